// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The table of series. series.h has the terms. Its arrays double as it fills. */
#include <snapmod/engines/removable.h>

#include "series.h"

#define FIRST_ROOM	16U

/* The mutex keeps an entry in the table, and RCU keeps one that has left it. */
#define entry_at(link)	rcu_dereference_raw(link)

/* What a caller looks for. */
struct wanted {
	const char *values;
	size_t size;
	u32 hash;
};

static struct wanted wanted(struct snapmod_series_table *table, const char *values, size_t size)
{
	return (struct wanted){ values, size, siphash(values, size, &table->secret) };
}

void snapmod_series_init(struct snapmod_series_table *table, struct snapmod_table *components)
{
	table->components = components;
	get_random_bytes(&table->secret, sizeof(table->secret));
	mutex_init(&table->lock);
	raw_spin_lock_init(&table->quick_lock);
	snapmod_vacancies_init(table);
}

void snapmod_series_destroy(struct snapmod_series_table *table)
{
	u32 i;

	snapmod_vacancies_destroy(table);
	for (i = 0; i < table->made; i++) {
		kvfree(entry_at(table->by_index[i]));
		cond_resched();
	}
	kvfree(table->by_index);
	mutex_destroy(&table->lock);
}

static struct snapmod_series __rcu **chain_of(struct snapmod_series_table *table, u32 hash)
{
	return &table->chains[hash & (table->room - 1)];
}

static struct snapmod_series __rcu **place_of(struct snapmod_series_table *table, u32 number)
{
	return &table->by_index[number & ~table->components->use_bits];
}

static void enter(struct snapmod_series_table *table, struct snapmod_series *entry)
{
	struct snapmod_series __rcu **chain = chain_of(table, entry->hash);

	RCU_INIT_POINTER(entry->next, entry_at(*chain));
	/* These pair with entry_at(): the entry is whole, and its number live. */
	rcu_assign_pointer(*chain, entry);
	rcu_assign_pointer(*place_of(table, entry->number), entry);
}

static size_t array_bytes(u32 room)
{
	return 2 * (size_t)room * sizeof(struct snapmod_series *);
}

/* Under the mutex. Make room for so many @components. */
int snapmod_series_grow(struct snapmod_series_table *table, u32 components)
{
	struct snapmod_account *account = &table->components->account;
	struct snapmod_series __rcu **arrays, **old = table->by_index;
	u32 i, old_room = table->room, room = max(old_room, FIRST_ROOM);

	if (components <= old_room)
		return 0;
	while (room < components)
		room *= 2;
	arrays = snapmod_allocate(account, array_bytes(room));
	if (!arrays)
		return -ENOMEM;
	table->by_index = arrays;
	table->chains = arrays + room;
	table->room = room;
	for (i = 0; i < table->made; i++) {
		if (entry_at(old[i]))
			enter(table, entry_at(old[i]));
		cond_resched();
	}
	if (old)
		snapmod_free(account, old, array_bytes(old_room));
	return 0;
}

/* Returns the entry or NULL, and in *@link what points to it. */
static struct snapmod_series *search(struct snapmod_series_table *table, struct wanted want,
				     struct snapmod_series __rcu ***link)
{
	struct snapmod_series *entry;

	if (!table->room)
		return NULL;
	for (*link = chain_of(table, want.hash); (entry = entry_at(**link)); *link = &entry->next)
		if (entry->hash == want.hash && entry->size == want.size &&
		    !memcmp(entry->values, want.values, want.size))
			break;
	return entry;
}

static int lookup(struct snapmod_series_table *table, struct wanted want)
{
	struct snapmod_series __rcu **link;
	struct snapmod_series *entry = search(table, want, &link);

	return entry ? (int)entry->number : -ENOENT;
}

/*
 * Under the quick lock. Give the series a vacant entry, unless it has come meanwhile; or return
 * -EAGAIN. With *@roomier, that stands in for the vacant one, which is left in its place.
 */
static int insert(struct snapmod_series_table *table, struct wanted want,
		  struct snapmod_series **roomier)
{
	int number = lookup(table, want);
	struct snapmod_series *entry;

	if (number >= 0)
		return number;
	entry = snapmod_dequeue(&table->vacant);
	if (!entry)
		return -EAGAIN;
	number = entry->number;
	if (roomier)
		swap(entry, *roomier);
	entry->number = number;
	entry->hash = want.hash;
	entry->size = want.size;
	memcpy(entry->values, want.values, want.size);
	if (table->components->numbers)
		snapmod_number_give(table->components, number);
	enter(table, entry);
	WRITE_ONCE(table->count, table->count + 1);
	return number;
}

/* Under the mutex. Returns -EAGAIN if a probe took the vacancy. */
static int try_to_add(struct snapmod_series_table *table, struct wanted want)
{
	int number = READ_ONCE(table->vacant.length) ? 0 : snapmod_vacancy_make(table);
	struct snapmod_series *entry;
	unsigned long flags;

	if (number)
		return number;
	entry = snapmod_entry_new(table, want.size);
	if (!entry)
		return -ENOMEM;
	flags = snapmod_quick_lock(table);
	number = insert(table, want, &entry);
	snapmod_quick_unlock(table, flags);
	snapmod_entry_free(table, entry);
	return number;
}

static int find(struct snapmod_series_table *table, struct wanted want, bool add)
{
	bool takes_from_reserve;
	int number;

	mutex_lock(&table->lock);
	number = lookup(table, want);
	takes_from_reserve = add && number < 0 && table->reserve;
	while (add && (number == -ENOENT || number == -EAGAIN))
		number = try_to_add(table, want);
	mutex_unlock(&table->lock);
	if (takes_from_reserve)
		snapmod_worker_wake(&table->filler);
	return number;
}

/* May sleep. Gives -ENOENT, or with @add -ENOSPC or -ENOMEM. */
int snapmod_series_find(struct snapmod_series_table *table, const char *values, size_t size,
			bool add)
{
	struct wanted want = wanted(table, values, size);
	int number = find(table, want, add);

	if (number != -ENOSPC)
		return number;
	if (table->components->numbers &&
	    snapmod_series_count(table) < snapmod_series_capacity(table))
		snapmod_worker_await(&table->cleaner);
	/* Even with nothing pending, since a probe may have given the last room to this series. */
	return find(table, want, add);
}

static int add_in_probe(struct snapmod_series_table *table, struct wanted want)
{
	unsigned long flags;
	bool is_full;
	int number;

	/* Two NMIs, each on top of one holder, would wait for each other. */
	if (READ_ONCE(table->is_locked) || !raw_spin_trylock_irqsave(&table->quick_lock, flags))
		return -EAGAIN;
	snapmod_set_locked(table, true);
	number = insert(table, want, NULL);
	is_full = table->count == snapmod_series_capacity(table);
	snapmod_quick_unlock(table, flags);
	if (is_full)
		return number < 0 ? -ENOSPC : number;
	if (number < 0)
		WRITE_ONCE(table->ran_dry, true);
	snapmod_worker_wake_anywhere(&table->filler);
	return number;
}

/* Any context. As snapmod_series_find(), with -EAGAIN in place of -ENOMEM. */
int snapmod_series_probe(struct snapmod_series_table *table, const char *values, size_t size,
			 bool add)
{
	struct wanted want = wanted(table, values, size);
	int number;

	preempt_disable();
	number = lookup(table, want);
	if (number < 0 && add)
		number = add_in_probe(table, want);
	preempt_enable();
	return number;
}

/* May sleep. Returns 0 or -ENOENT. */
int snapmod_series_remove(struct snapmod_series_table *table, const char *values, size_t size)
{
	struct wanted want = wanted(table, values, size);
	struct snapmod_series __rcu **link;
	struct snapmod_series *entry;
	unsigned long flags;

	mutex_lock(&table->lock);
	flags = snapmod_quick_lock(table);
	entry = search(table, want, &link);
	if (entry) {
		/* Pairs with entry_at(), as in enter(). */
		rcu_assign_pointer(*link, entry_at(entry->next));
		RCU_INIT_POINTER(*place_of(table, entry->number), NULL);
		snapmod_number_revoke(table->components, entry->number);
		snapmod_enqueue(&table->pending, entry);
		WRITE_ONCE(table->count, table->count - 1);
	}
	snapmod_quick_unlock(table, flags);
	mutex_unlock(&table->lock);
	if (!entry)
		return -ENOENT;
	snapmod_worker_wake(&table->cleaner);
	return 0;
}

/* Under the mutex. NULL if the component has no series. */
static struct snapmod_series *series_at(struct snapmod_series_table *table, u32 index)
{
	if (index >= table->made)
		return NULL;
	return entry_at(table->by_index[array_index_nospec(index, table->made)]);
}

/* Copy the values of as many series in a row as fit in *@size, and lower that. Returns how many. */
int snapmod_series_read(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size)
{
	struct snapmod_series *entry;
	size_t used = 0;
	u32 i;

	mutex_lock(&table->lock);
	for (i = first; (entry = series_at(table, i)) && entry->size <= *size - used; i++) {
		memcpy(buffer + used, entry->values, entry->size);
		used += entry->size;
	}
	mutex_unlock(&table->lock);
	*size = used;
	return i == first && entry ? -EMSGSIZE : (int)(i - first);
}

/* The same for the one series in the lowest component from @first on. Returns its number. */
int snapmod_series_next(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size)
{
	struct snapmod_series *entry = NULL;
	int number = -ENOENT;

	mutex_lock(&table->lock);
	for (; !entry && first < table->made; first++)
		entry = series_at(table, first);
	if (entry)
		number = entry->size <= *size ? (int)entry->number : -EMSGSIZE;
	*size = number < 0 ? 0 : entry->size;
	if (number >= 0)
		memcpy(buffer, entry->values, entry->size);
	mutex_unlock(&table->lock);
	return number;
}
