/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The memory of rows, for both algorithms. protocol/helping_row.h and protocol/epochs_row.h
 * each say what is in a row.
 *
 * kernel row	A row that calls inside the kernel write. A counter has one for each
 *		lane (lane.h). Registers and records of epochs have one in all.
 * user row	A row that a thread or a writer handle has claimed: see owners.h.
 *
 *	0             kernel_rows
 *	| kernel rows | max_rows user rows |
 *
 * A row is allocated when it is first needed, and then joins the used set. It is freed
 * only with its table, so whoever finds it in that set may read it with no lock.
 */
#ifndef SNAPMOD_ENGINES_ROWS_H
#define SNAPMOD_ENGINES_ROWS_H

#include "lane.h"
#include "stock.h"
#include "table.h"

static inline u32 snapmod_row_count(const struct snapmod_table *table)
{
	return table->kernel_rows + table->config.max_rows;
}

int snapmod_rows_init(struct snapmod_table *table, struct snapmod_active_set *used,
		      u32 kernel_rows, size_t row_bytes);
void snapmod_rows_destroy(struct snapmod_table *table);
struct snapmod_stock snapmod_rows_stock(struct snapmod_table *table, u32 first, u32 count);
int snapmod_row_allocate(struct snapmod_table *table, u32 row);
void *snapmod_row_page(struct snapmod_table *table, u32 row, size_t offset, bool make);
void snapmod_rows_describe(const struct snapmod_table *table,
			   const struct snapmod_active_set *used, struct snapmod_info *info);
int snapmod_row_enter_new(struct snapmod_table *table, struct snapmod_active_set *used, int lane,
			  unsigned int how);

/* As snapmod_lane_enter(), for a lane whose row exists and is in @used. It can be -ENOMEM. */
static __always_inline int snapmod_row_enter(struct snapmod_table *table,
					     struct snapmod_active_set *used, unsigned int how)
{
	int lane = snapmod_lane_enter();

	if (unlikely(lane < 0) || likely(snapmod_active_has(used, lane)))
		return lane;
	return snapmod_row_enter_new(table, used, lane, how);
}

#endif
