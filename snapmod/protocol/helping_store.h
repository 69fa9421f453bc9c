/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A store is the memory that the default algorithm shares with the library. The files
 * included here each draw one kind of it, and engines/helping_setup.c the whole.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_STORE_H
#define SNAPMOD_PROTOCOL_HELPING_STORE_H

#include "helping_marks.h"
#include "helping_record.h"
#include "helping_row.h"

/* Registers have only cells, records have buffers too, and counters have rows instead. */
struct snapmod_store {
	struct snapmod_cell *user_cells;	/* user space may write a register's */
	struct snapmod_marks marks;
	u32 words;
	u64 *buffers;
	struct snapmod_rows rows;
};

/* A round over one kind of store. Returns whether it was clean, and so @view a snapshot. */
typedef bool snapmod_round_fn(const struct snapmod_store *store, struct snapmod_selection sel,
			      u64 *view, const struct snapmod_watch *watch);

static __always_inline bool snapmod_round_of_registers(const struct snapmod_store *store,
						       struct snapmod_selection sel, u64 *view,
						       const struct snapmod_watch *watch)
{
	/* The same call twice, so that neither copy of its loops asks which kind @sel is. */
	if (sel.indices)
		return snapmod_register_round(store->user_cells, sel, view, watch);
	return snapmod_register_round(store->user_cells, snapmod_select(NULL, sel.first, sel.count),
				      view, watch);
}

static inline bool snapmod_round_of_records(const struct snapmod_store *store,
					    struct snapmod_selection sel, u64 *view,
					    const struct snapmod_watch *watch)
{
	/* Only the kernel writes these cells, so any bound above the largest object will do. */
	struct snapmod_records records = { store->user_cells, store->buffers, .bound = INT_MAX };

	return snapmod_by_size(store->words, snapmod_record_round, records, sel, view, watch);
}

static inline bool snapmod_round_of_counters(const struct snapmod_store *store,
					     struct snapmod_selection sel, u64 *view,
					     const struct snapmod_watch *watch)
{
	return snapmod_by_size(store->words, snapmod_rows_round, &store->rows, sel, view, watch);
}

#endif
