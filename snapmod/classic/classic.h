/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What the papers' constructions share: processes, and sequentially consistent memory.
 *
 * construction	One figure of one paper. Its file uses the paper's names, and the
 *		numbers in the margin are the figure's lines.
 * process		What the paper calls one: an id, and its local variables.
 * m, n		How many components and processes an object has.
 * register	One word, through register_read() and register_write(); or any
 *		number of words, through wide.h.
 * collect		One read of each register in an array.
 *
 *	a call	[borrow a process] [run the figure as that process] [give it back]
 *
 * All but one construction have a fixed number of processes, made with the object.
 * Nothing is freed before the object is.
 */
#ifndef SNAPMOD_CLASSIC_H
#define SNAPMOD_CLASSIC_H

#include <snapmod/core/algorithms.h>
#include <snapmod/engines/stats.h>

#include "wide.h"

/* So that a set of processes is one word. */
#define CLASSIC_MAX_PROCESSES	64
#define CLASSIC_MAX_COMPONENTS	1024

/* Distinct components, in the order of their adding. */
struct component_set {
	u32 count;
	u32 *list;
	bool *has;
};

enum classic_op { CLASSIC_SET, CLASSIC_ADD, CLASSIC_CMPXCHG, CLASSIC_APPLY };

struct classic_update {
	enum classic_op op;
	u64 value;
	u64 expected;	/* for cmpxchg */
	u64 old;	/* out, for add and cmpxchg */
	void (*apply)(void *argument);
	void *argument;
};

struct process {
	struct classic *object;
	u32 id;
	struct snapmod_call *call;
	/* What a scan is to read, and by component what it found. */
	struct component_set wanted;
	u64 *values;
	u64 counter;	/* of its updates */
	u64 *local;	/* the construction's own, zeroed at first */
	struct wide_reader reader;
};

struct classic {
	struct snapmod_table table;
	struct snapmod_ops ops;		/* those that its features allow */
	const struct construction *construction;
	u32 m, n;			/* components and processes */
	struct process **processes;	/* NULL for one that has not joined */
	struct snapmod_active_set joined, borrowed;
	struct snapmod_active_set updating;	/* where updates exclude each other */
	struct block *blocks;

	/* The construction's init() sets these, as far as it has them. */
	size_t local_words;
	struct wide *components, *announcements;
	u32 helping_registers;
};

struct construction {
	struct snapmod_algorithm algorithm;	/* whose table starts with a struct classic */
	int (*init)(struct classic *c);
	/* For a process that joins at its first call. */
	int (*join)(struct process *p);
	int (*update)(struct process *p, u32 index, struct classic_update *update);
	/* Fills in p->values, at least for p->wanted. */
	void (*scan)(struct process *p);
	int (*reduce)(struct process *p, u64 *result);
};

int classic_init(struct snapmod_table *table);
void classic_destroy(struct snapmod_table *table);

#define CLASSIC_ENGINE(type) \
	.sleeps = true, .size = sizeof(type), .init = classic_init, .destroy = classic_destroy

#define CONSTRUCTION(its_name, its_features, type)					\
	.algorithm = {									\
		.info = { .name = its_name, .features = its_features,			\
			  .max_components = CLASSIC_MAX_COMPONENTS,			\
			  .max_processes = CLASSIC_MAX_PROCESSES },			\
		CLASSIC_ENGINE(type),							\
	}

/* list.c. It ends with NULL. */
extern const struct snapmod_algorithm * const classic_algorithms[];

extern const struct construction afek_unbounded, afek_bounded, afek_multi_writer;
extern const struct construction attiya_registers, attiya_cas;
extern const struct construction imbs_raynal, imbs_raynal_per_component, imbs_raynal_llsc;
extern const struct construction imbs_raynal_full;
extern const struct construction castaneda_solo, castaneda, castaneda_unbounded, amram;
extern const struct snapmod_algorithm attiya_active_set;

static inline struct classic *classic_of(const struct snapmod_table *table)
{
	return container_of((struct snapmod_table *)table, struct classic, table);
}

/* Zeroed, and freed with the object. */
void *classic_allocate(struct classic *c, size_t count, size_t size);
int classic_set_init(struct classic *c, struct snapmod_active_set *set, u32 capacity);

/* Pairs with register_write(): a read, as the papers have it. */
#define register_read(x)	smp_load_acquire(&(x))

#define register_write(x, value) do {						\
	/* Pairs with register_read(): what came before is done. */		\
	smp_store_release(&(x), value);						\
	/* Pairs with itself in another process: no later read passes it. */	\
	smp_mb();								\
} while (0)

static inline void set_clear(struct component_set *set)
{
	while (set->count)
		set->has[set->list[--set->count]] = false;
}

static inline void set_add(struct component_set *set, u32 component)
{
	if (!set->has[component])
		set->list[set->count++] = component;
	set->has[component] = true;
}

static inline void want_all(struct process *p)
{
	u32 k;

	for (k = 0; k < p->object->m; k++)
		set_add(&p->wanted, k);
}

/* Take a view of all the components from somebody else's scan. */
static inline void borrow_view(struct process *p, const u64 *view)
{
	memcpy(p->values, view, p->object->m * sizeof(*view));
	p->call->helped++;
}

#endif
