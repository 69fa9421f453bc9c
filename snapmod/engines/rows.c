// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Allocating rows. rows.h has the terms. */
#include "rows.h"
#include "stats.h"

static void **allocate_list(struct snapmod_table *table)
{
	size_t bytes = snapmod_row_count(table) * sizeof(*table->rows);

	/* By default it is just over a power of two, which a slab would nearly double. */
	if (PAGE_ALIGN(bytes) < kmalloc_size_roundup(bytes))
		return snapmod_allocate_pages(&table->account, PAGE_ALIGN(bytes));
	return snapmod_allocate(&table->account, bytes);
}

/* Places the regions of rows, and allocates the table's block. */
int snapmod_rows_init(struct snapmod_table *table, struct snapmod_active_set *used,
		      u32 kernel_rows, size_t row_bytes)
{
	struct snapmod_area *bits, *user_rows;

	table->kernel_rows = kernel_rows;
	table->row_size = PAGE_ALIGN(row_bytes);
	used->capacity = snapmod_row_count(table);
	bits = snapmod_table_place(table, SNAPMOD_REGION_USED_ROWS, snapmod_active_bytes(used));
	snapmod_table_place(table, SNAPMOD_REGION_KERNEL_ROWS, kernel_rows * table->row_size);
	user_rows = snapmod_table_place(table, SNAPMOD_REGION_USER_ROWS,
					table->config.max_rows * table->row_size);
	user_rows->writable = true;

	table->rows = allocate_list(table);
	if (!table->rows || snapmod_table_allocate_block(table))
		return -ENOMEM;
	used->bits = bits->memory;
	return 0;
}

void snapmod_rows_destroy(struct snapmod_table *table)
{
	u32 row;

	for (row = 0; table->rows && row < snapmod_row_count(table); row++)
		kvfree(table->rows[row]);
	kvfree(table->rows);
}

struct snapmod_stock snapmod_rows_stock(struct snapmod_table *table, u32 first, u32 count)
{
	return (struct snapmod_stock){ &table->account, table->rows + first, count, table->row_size,
				       .mappable = true };
}

/* Make sure that a row exists. May sleep. */
int snapmod_row_allocate(struct snapmod_table *table, u32 row)
{
	return snapmod_stock_fill(snapmod_rows_stock(table, row, 1));
}

/* For rows that are allocated whole, so there is never a page to make. */
void *snapmod_row_page(struct snapmod_table *table, u32 row, size_t offset, bool make)
{
	void *memory = READ_ONCE(table->rows[row]);

	return memory ? memory + offset : NULL;
}

void snapmod_rows_describe(const struct snapmod_table *table,
			   const struct snapmod_active_set *used, struct snapmod_info *info)
{
	struct snapmod_active_cursor cursor = {};
	u32 row;

	for (row = 0; row < used->capacity; row++)
		info->rows += !!READ_ONCE(table->rows[row]);
	while (snapmod_active_next(used, &cursor, &row))
		info->used_rows++;
}

/* The caller may change CPU while it allocates, but each try gives one more lane its row. */
int snapmod_row_enter_new(struct snapmod_table *table, struct snapmod_active_set *used, int lane,
			  unsigned int how)
{
	while (!READ_ONCE(table->rows[lane])) {
		snapmod_lane_exit();
		if (WARN_ON_ONCE(!(how & SNAPMOD_SLEEPING)) || snapmod_row_allocate(table, lane)) {
			snapmod_count_refusal(table);
			return -ENOMEM;
		}
		lane = snapmod_lane_enter();
		if (lane < 0)
			return lane;
	}
	snapmod_active_join(used, lane);
	return lane;
}
