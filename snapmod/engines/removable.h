/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A removable metric's table of numbers, and its scans. protocol/removable.h has the terms. */
#ifndef SNAPMOD_ENGINES_REMOVABLE_H
#define SNAPMOD_ENGINES_REMOVABLE_H

#include <snapmod/protocol/removable.h>

#include "stats.h"

void snapmod_removable_init(struct snapmod_table *table, u32 *numbers,
			    const struct snapmod_ops *ops);
void snapmod_number_give(struct snapmod_table *table, u32 number);
void snapmod_number_revoke(struct snapmod_table *table, u32 number);
void snapmod_numbers_note(const struct snapmod_table *table, struct snapmod_selection sel,
			  bool *were_live);
int snapmod_numbers_check(const struct snapmod_table *table, struct snapmod_selection sel,
			  const bool *were_live, u64 *view);
int snapmod_removable_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			   unsigned int how);

/* Count an update that is to return @err. */
static inline int snapmod_refused(struct snapmod_table *table, int err)
{
	snapmod_count_refusal(table);
	return err;
}

static inline size_t snapmod_numbers_bytes(const struct snapmod_table *table)
{
	return table->config.components * sizeof(*table->numbers);
}

#endif
