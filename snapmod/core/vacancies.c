// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Where vacant entries come from. series.h has the terms.
 *
 * filler	The worker that keeps a reserve of new ones for probes.
 * cleaner	The worker that clears the components of removed series. Nobody else does, or two
 *		could clear one in turn, the second time under its next series.
 */
#include <snapmod/engines/removable.h>

#include "series.h"

/* The reserve doubles whenever probes have used it up. */
#define LEAST_RESERVE	8U
#define MOST_RESERVE	256U
/* In one run of the cleaner. Each may cost a look at every row, and a writer can forge them. */
#define MOST_FAILURES	SNAPMOD_MAX_ROWS

/* With room for @size bytes of values. A probe may get any entry of a per-CPU metric. */
struct snapmod_series *snapmod_entry_new(struct snapmod_series_table *table, size_t size)
{
	size_t least = table->components->percpu ? SNAPMOD_ATOMIC_VALUES_SIZE : 0;
	size_t room = max(size, least);
	struct snapmod_series *entry;

	entry = snapmod_allocate(&table->components->account, sizeof(*entry) + room);
	if (entry)
		entry->room = room;
	return entry;
}

void snapmod_entry_free(struct snapmod_series_table *table, struct snapmod_series *entry)
{
	snapmod_free(&table->components->account, entry, sizeof(*entry) + entry->room);
}

static void put_in(struct snapmod_series_table *table, struct snapmod_series_queue *queue,
		   struct snapmod_series *entry)
{
	unsigned long flags;

	flags = snapmod_quick_lock(table);
	snapmod_enqueue(queue, entry);
	snapmod_quick_unlock(table, flags);
}

static struct snapmod_series *take_from(struct snapmod_series_table *table,
					struct snapmod_series_queue *queue)
{
	unsigned long flags = snapmod_quick_lock(table);
	struct snapmod_series *entry = snapmod_dequeue(queue);

	snapmod_quick_unlock(table, flags);
	return entry;
}

/* Under the mutex. Give the next component its memory. Returns 0, -ENOSPC or -ENOMEM. */
int snapmod_vacancy_make(struct snapmod_series_table *table)
{
	u32 index = table->made;
	struct snapmod_series *entry;

	if (index == snapmod_series_capacity(table))
		return -ENOSPC;
	entry = snapmod_entry_new(table, 0);
	if (!entry)
		return -ENOMEM;
	if (snapmod_series_grow(table, index + 1) ||
	    snapmod_table_provide(table->components, index + 1)) {
		snapmod_entry_free(table, entry);
		return -ENOMEM;
	}
	entry->number = table->components->numbers ? snapmod_next_number(index) : index;
	table->made++;
	put_in(table, &table->vacant, entry);
	return 0;
}

/* Under the mutex. Probes may take them as they come, so this counts what it makes. */
static int fill_reserve(struct snapmod_series_table *table)
{
	u32 have = READ_ONCE(table->vacant.length);
	int err = 0;

	for (; !err && have < table->reserve; have++)
		err = snapmod_vacancy_make(table);
	return err == -ENOSPC ? 0 : err;
}

static void fill(struct snapmod_worker *filler)
{
	struct snapmod_series_table *table = container_of(filler, typeof(*table), filler);
	int err;

	mutex_lock(&table->lock);
	if (READ_ONCE(table->ran_dry))
		table->reserve = min(2 * table->reserve, MOST_RESERVE);
	WRITE_ONCE(table->ran_dry, false);
	err = fill_reserve(table);
	mutex_unlock(&table->lock);
	/* Every probe with a new key now wakes us again, even one that watches this worker. */
	if (err)
		snapmod_nap();
}

/* Before the first probe. The arrays get their full size, since they cannot move under one. */
int snapmod_vacancies_admit_probes(struct snapmod_series_table *table)
{
	int err;

	mutex_lock(&table->lock);
	table->reserve = LEAST_RESERVE;
	err = snapmod_series_grow(table, snapmod_series_capacity(table)) ?: fill_reserve(table);
	if (err)
		table->reserve = 0;
	mutex_unlock(&table->lock);
	return err;
}

/* Returns 0, or the error that leaves @entry pending. */
static int make_vacant(struct snapmod_series_table *table, struct snapmod_series *entry)
{
	struct snapmod_table *components = table->components;
	int err = components->algorithm->clear(components, snapmod_component_of(entry->number));

	/* Each further try would take as long, and no user pays for a worker's time. */
	table->is_spoiled = err == -ETIMEDOUT;
	if (err)
		return err;
	entry->number = snapmod_next_number(entry->number);
	put_in(table, &table->vacant, entry);
	return 0;
}

/* Later removals wait for the next run. So does a component that cannot be cleared now. */
static void clean(struct snapmod_worker *cleaner)
{
	struct snapmod_series_table *table = container_of(cleaner, typeof(*table), cleaner);
	unsigned long flags = snapmod_quick_lock(table);
	u32 count = table->pending.length, failures = 0;

	snapmod_quick_unlock(table, flags);
	if (!count || table->is_spoiled)
		return;
	/* On a per-CPU metric this also waits for the probes that are still in these entries. */
	if (table->components->algorithm->await_writers(table->components))
		return;
	while (count-- && failures < MOST_FAILURES && !table->is_spoiled &&
	       !snapmod_worker_must_stop(cleaner)) {
		struct snapmod_series *entry = take_from(table, &table->pending);

		if (make_vacant(table, entry)) {
			put_in(table, &table->pending, entry);
			failures++;
		}
		cond_resched();
	}
}

void snapmod_vacancies_init(struct snapmod_series_table *table)
{
	if (table->components->percpu)
		snapmod_worker_init(&table->filler, fill, true);
	if (table->components->numbers)
		snapmod_worker_init(&table->cleaner, clean, false);
}

/* Before the table of components ends, since the workers use that. */
void snapmod_vacancies_destroy(struct snapmod_series_table *table)
{
	struct snapmod_series *entry;

	if (table->components->percpu)
		snapmod_worker_destroy(&table->filler);
	if (table->components->numbers)
		snapmod_worker_destroy(&table->cleaner);
	while ((entry = snapmod_dequeue(&table->vacant) ?: snapmod_dequeue(&table->pending)))
		kvfree(entry);
}
