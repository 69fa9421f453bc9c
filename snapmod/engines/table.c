// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The areas of a table's mapping. */
#include "table.h"

/* Regions are placed in the order of their numbers, each behind the last. */
struct snapmod_area *snapmod_table_place(struct snapmod_table *table, u32 region, size_t bytes)
{
	struct snapmod_area *area = &table->areas[region];
	u32 i;

	for (i = 0; i < region; i++)
		area->region.offset += table->areas[i].region.size;
	area->region.size = PAGE_ALIGN(bytes);
	return area;
}

/* All the areas before the rows at once, so that too large an object is refused before any work. */
int snapmod_table_allocate_block(struct snapmod_table *table)
{
	size_t bytes = 0;
	u32 i;

	for (i = 0; i < SNAPMOD_REGION_KERNEL_ROWS; i++)
		bytes += table->areas[i].region.size;
	table->block = snapmod_allocate_pages(&table->account, bytes);
	if (!table->block)
		return -ENOMEM;
	for (i = 0; i < SNAPMOD_REGION_KERNEL_ROWS; i++)
		if (table->areas[i].region.size)
			table->areas[i].memory = table->block + table->areas[i].region.offset;
	return 0;
}
