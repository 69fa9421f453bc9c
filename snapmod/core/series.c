// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The table of series. Its arrays double as it fills, so unused capacity costs nothing.
 * Updates and scans never come here. The lock is never held across a user access, so
 * no caller can stop, or be killed, with the table half changed.
 */
#include "series.h"

#define FIRST_ROOM	16U

struct snapmod_series {
	struct snapmod_series *next;	/* in its chain */
	u32 hash;
	u32 index;
	u32 size;
	char values[];			/* in the order of the keys, each with its NUL */
};

void snapmod_series_init(struct snapmod_series_table *table, struct snapmod_table *components)
{
	table->components = components;
	table->account = &components->account;
	table->capacity = components->config.components;
	get_random_bytes(&table->secret, sizeof(table->secret));
	mutex_init(&table->lock);
}

void snapmod_series_destroy(struct snapmod_series_table *table)
{
	u32 i;

	for (i = 0; i < table->count; i++) {
		kvfree(table->by_index[i]);
		cond_resched();
	}
	kvfree(table->by_index);
	mutex_destroy(&table->lock);
}

static struct snapmod_series **chain_of(struct snapmod_series_table *table, u32 hash)
{
	return &table->chains[hash & (table->room - 1)];
}

static void enter(struct snapmod_series_table *table, struct snapmod_series *series)
{
	struct snapmod_series **chain = chain_of(table, series->hash);

	series->next = *chain;
	*chain = series;
	table->by_index[series->index] = series;
}

static size_t array_bytes(u32 room)
{
	return 2 * (size_t)room * sizeof(struct snapmod_series *);
}

static int grow(struct snapmod_series_table *table)
{
	u32 i, room = max(2 * table->room, FIRST_ROOM);
	struct snapmod_series **old = table->by_index;
	struct snapmod_series **arrays = snapmod_allocate(table->account, array_bytes(room));

	if (!arrays)
		return -ENOMEM;
	table->by_index = arrays;
	table->chains = arrays + room;
	table->room = room;
	for (i = 0; i < table->count; i++) {
		enter(table, old[i]);
		cond_resched();
	}
	if (old)
		snapmod_free(table->account, old, array_bytes(room / 2));
	return 0;
}

static int insert(struct snapmod_series_table *table, const char *values, size_t size, u32 hash)
{
	struct snapmod_series *series;

	if (table->count == table->capacity)
		return -ENOSPC;
	if ((table->count == table->room && grow(table)) ||
	    snapmod_table_provide(table->components, table->count + 1))
		return -ENOMEM;
	series = snapmod_allocate(table->account, sizeof(*series) + size);
	if (!series)
		return -ENOMEM;
	series->hash = hash;
	series->index = table->count++;
	series->size = size;
	memcpy(series->values, values, size);
	enter(table, series);
	return series->index;
}

static int lookup(struct snapmod_series_table *table, const char *values, size_t size, u32 hash)
{
	struct snapmod_series *series = table->room ? *chain_of(table, hash) : NULL;

	for (; series; series = series->next)
		if (series->hash == hash && series->size == size &&
		    !memcmp(series->values, values, size))
			return series->index;
	return -ENOENT;
}

/* Returns the component; or -ENOENT, or with @add -ENOSPC or -ENOMEM. */
int snapmod_series_find(struct snapmod_series_table *table, const char *values, size_t size,
			bool add)
{
	u32 hash = siphash(values, size, &table->secret);
	int index;

	mutex_lock(&table->lock);
	index = lookup(table, values, size, hash);
	if (index < 0 && add)
		index = insert(table, values, size, hash);
	mutex_unlock(&table->lock);
	return index;
}

u32 snapmod_series_count(struct snapmod_series_table *table)
{
	u32 count;

	mutex_lock(&table->lock);
	count = table->count;
	mutex_unlock(&table->lock);
	return count;
}

/* Copy the values of as many series as fit in *@size, and lower that. Returns how many. */
int snapmod_series_read(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size)
{
	size_t used = 0;
	int result;
	u32 i;

	mutex_lock(&table->lock);
	for (i = first; i < table->count; i++) {
		struct snapmod_series *series;

		series = table->by_index[array_index_nospec(i, table->count)];
		if (series->size > *size - used)
			break;
		memcpy(buffer + used, series->values, series->size);
		used += series->size;
	}
	result = i == first && i < table->count ? -EMSGSIZE : (int)(i - first);
	mutex_unlock(&table->lock);
	*size = used;
	return result;
}
