// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Structs of 32 bytes: ours, a seqlock in each, and libatomic's, which std::atomic uses. */
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <stdlib.h>

#include <snapmod.h>

#include "bench.h"

#define WORDS 4

struct four {
	uint64_t words[WORDS];
};

static struct snapmod *table;

static void create(const struct implementation *self, uint32_t size)
{
	table = snapmod_structs(NULL, sizeof(struct four), size, 0);
	if (!table)
		err(1, "cannot make a table of structs");
}

static void destroy(void)
{
	snapmod_close(table);
}

static int store(uint32_t index, uint64_t value)
{
	struct four four = { { value, value, value, value } };

	return snapmod_store(table, index, &four, sizeof(four));
}

/* Each load takes the next struct of the order, so that a large table is not read in one place. */
static inline uint32_t next_of(const struct list *list)
{
	static __thread uint32_t turn;

	return list->order[turn++ & (list->order_length - 1)];
}

static int load(const struct list *list, uint64_t *view)
{
	return snapmod_load(table, next_of(list), view, sizeof(struct four));
}

const struct implementation our_structs = {
	"snapmod", false, create, destroy, NULL, NULL, store, load
};

static struct guarded {
	ck_spinlock_t lock;
	ck_sequence_t sequence;
	uint64_t words[WORDS];
} __attribute__((__aligned__(64))) *guarded;

static void seqlock_create(const struct implementation *self, uint32_t size)
{
	guarded = allocate(size * sizeof(*guarded));
}

static void seqlock_destroy(void)
{
	free(guarded);
}

static int seqlock_store(uint32_t index, uint64_t value)
{
	struct guarded *g = &guarded[index];

	ck_spinlock_lock(&g->lock);
	ck_sequence_write_begin(&g->sequence);
#pragma GCC unroll 4
	for (int i = 0; i < WORDS; i++)
		ck_pr_store_64(&g->words[i], value);
	ck_sequence_write_end(&g->sequence);
	ck_spinlock_unlock(&g->lock);
	return 0;
}

static int seqlock_load(const struct list *list, uint64_t *view)
{
	const struct guarded *g = &guarded[next_of(list)];
	unsigned int version;

	do {
		version = ck_sequence_read_begin(&g->sequence);
#pragma GCC unroll 4
		for (int i = 0; i < WORDS; i++)
			view[i] = __atomic_load_n(&g->words[i], __ATOMIC_RELAXED);
	} while (ck_sequence_read_retry(&g->sequence, version));
	return 0;
}

const struct implementation seqlock_structs = {
	"seqlock", false, seqlock_create, seqlock_destroy, NULL, NULL, seqlock_store, seqlock_load
};

static struct four *fours;

static void libatomic_create(const struct implementation *self, uint32_t size)
{
	fours = allocate(size * sizeof(*fours));
}

static void libatomic_destroy(void)
{
	free(fours);
}

static int libatomic_store(uint32_t index, uint64_t value)
{
	struct four four = { { value, value, value, value } };

	__atomic_store(&fours[index], &four, __ATOMIC_SEQ_CST);
	return 0;
}

static int libatomic_load(const struct list *list, uint64_t *view)
{
	__atomic_load(&fours[next_of(list)], (struct four *)view, __ATOMIC_SEQ_CST);
	return 0;
}

const struct implementation libatomic_structs = {
	"libatomic", false, libatomic_create, libatomic_destroy, NULL, NULL, libatomic_store,
	libatomic_load
};
