/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_SERIES_H
#define SNAPMOD_CORE_SERIES_H

#include <snapmod/engines/table.h>

struct snapmod_series;

/* A metric's series, by their values and by their components. None is ever removed. */
struct snapmod_series_table {
	struct snapmod_table *components;	/* that the series stand for */
	struct snapmod_account *account;
	siphash_key_t secret;		/* so that nobody can choose values that collide */
	u32 capacity;

	struct mutex lock;		/* for the rest */
	u32 count;
	u32 room;			/* in each array: zero or a power of two */
	struct snapmod_series **by_index;
	struct snapmod_series **chains;	/* in the same allocation */
};

void snapmod_series_init(struct snapmod_series_table *table, struct snapmod_table *components);
void snapmod_series_destroy(struct snapmod_series_table *table);
int snapmod_series_find(struct snapmod_series_table *table, const char *values, size_t size,
			bool add);
u32 snapmod_series_count(struct snapmod_series_table *table);
int snapmod_series_read(struct snapmod_series_table *table, u32 first, char *buffer, size_t *size);

#endif
