/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A metric's series, by their values and by their components.
 *
 * entry	What the table keeps for one component: its number, and the values of its series.
 * number	What names a series. It is the component, except on a removable metric: see
 *		protocol/removable.h.
 * vacant	Of an entry: its component is zero and has its memory, and no series has it.
 * pending	Of an entry: its series was removed, and its component is still to be cleared.
 * probe	A caller in any context, on a per-CPU metric. It can neither sleep nor allocate.
 *
 *		  made as needed           an add              a removal
 *	no entry ----------------> vacant -------> in the table ---------> pending
 *				     ^                                        |
 *				     +------------- the cleaner --------------+
 *
 * No lock is held across a user access, so no caller can stop, or be killed, with the table half
 * changed. Updates and scans never come here.
 */
#ifndef SNAPMOD_CORE_SERIES_H
#define SNAPMOD_CORE_SERIES_H

#include <snapmod/engines/table.h>

struct snapmod_series {
	struct snapmod_series __rcu *next;	/* in its chain, where a probe may still be */
	struct snapmod_series *queued;		/* the next that is vacant or pending */
	u32 hash;
	u32 number;
	u16 size, room;				/* of the values */
	char values[];				/* in the order of the keys, each with its NUL */
};

/* The oldest is first. */
struct snapmod_series_queue {
	struct snapmod_series *first, *last;
	u32 length;
};

struct snapmod_series_table {
	struct snapmod_table *components;	/* that the series stand for */
	siphash_key_t secret;			/* so that nobody can choose values that collide */

	/* For all that may sleep. Under it, only a probe can change the table, by an add. */
	struct mutex lock;
	u32 made;				/* the first so many components have entries */
	u32 room;				/* in each array: zero or a power of two */
	struct snapmod_series __rcu **by_index;
	struct snapmod_series __rcu **chains;	/* in the same allocation */

	/* For changes to those arrays, and for the rest. A probe only ever tries it. */
	raw_spinlock_t quick_lock;
	bool is_locked;				/* without CONFIG_SMP, a try cannot tell */
	u32 count;
	struct snapmod_series_queue vacant, pending;

	u32 reserve;				/* vacancies to keep for probes, if any */
	bool ran_dry;				/* a probe found none */
	bool is_spoiled;			/* a writer has made its components unreadable */
	struct snapmod_worker filler, cleaner;
};

/* series.c. A lookup returns a number. */
void snapmod_series_init(struct snapmod_series_table *table, struct snapmod_table *components);
void snapmod_series_destroy(struct snapmod_series_table *table);
int snapmod_series_grow(struct snapmod_series_table *table, u32 components);
int snapmod_series_find(struct snapmod_series_table *table, const char *values, size_t size,
			bool add);
int snapmod_series_probe(struct snapmod_series_table *table, const char *values, size_t size,
			 bool add);
int snapmod_series_remove(struct snapmod_series_table *table, const char *values, size_t size);
int snapmod_series_read(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size);
int snapmod_series_next(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size);

/* vacancies.c */
void snapmod_vacancies_init(struct snapmod_series_table *table);
void snapmod_vacancies_destroy(struct snapmod_series_table *table);
int snapmod_vacancies_admit_probes(struct snapmod_series_table *table);
int snapmod_vacancy_make(struct snapmod_series_table *table);
struct snapmod_series *snapmod_entry_new(struct snapmod_series_table *table, size_t size);
void snapmod_entry_free(struct snapmod_series_table *table, struct snapmod_series *entry);

static inline u32 snapmod_series_capacity(const struct snapmod_series_table *table)
{
	return table->components->config.components;
}

static inline u32 snapmod_series_count(const struct snapmod_series_table *table)
{
	return READ_ONCE(table->count);
}

static inline void snapmod_set_locked(struct snapmod_series_table *table, bool is_locked)
{
	/* Both pair with add_in_probe() on this CPU: it finds the flag while we hold the lock. */
	barrier();
	WRITE_ONCE(table->is_locked, is_locked);
	barrier();
}

/* Returns the flags for the unlock. */
static inline unsigned long snapmod_quick_lock(struct snapmod_series_table *table)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&table->quick_lock, flags);
	snapmod_set_locked(table, true);
	return flags;
}

static inline void snapmod_quick_unlock(struct snapmod_series_table *table, unsigned long flags)
{
	snapmod_set_locked(table, false);
	raw_spin_unlock_irqrestore(&table->quick_lock, flags);
}

/* These two are for under the quick lock. */
static inline void snapmod_enqueue(struct snapmod_series_queue *queue, struct snapmod_series *entry)
{
	entry->queued = NULL;
	if (queue->first)
		queue->last->queued = entry;
	else
		queue->first = entry;
	queue->last = entry;
	WRITE_ONCE(queue->length, queue->length + 1);
}

static inline struct snapmod_series *snapmod_dequeue(struct snapmod_series_queue *queue)
{
	struct snapmod_series *entry = queue->first;

	if (entry) {
		queue->first = entry->queued;
		WRITE_ONCE(queue->length, queue->length - 1);
	}
	return entry;
}

#endif
