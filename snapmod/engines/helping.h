/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The helping engine, which is the default algorithm. helping_scan.c says how it works. */
#ifndef SNAPMOD_ENGINES_HELPING_H
#define SNAPMOD_ENGINES_HELPING_H

#include <snapmod/protocol/helping_store.h>

#include "owners.h"
#include "slot.h"

struct snapmod_helping {
	struct snapmod_table table;
	struct snapmod_store store;
	snapmod_round_fn *round;
	struct snapmod_records records;
	struct snapmod_struct_row *lane_rows;	/* of records */
	bool has_kernel_callers;
	struct snapmod_slots slots;

	/* Scanners and claims write these, so they keep off the lines that every call reads. */
	unsigned long bitmap_taken ____cacheline_aligned;
	struct snapmod_owners owners;
};

static inline struct snapmod_helping *snapmod_helping_of(struct snapmod_table *table)
{
	return container_of(table, struct snapmod_helping, table);
}

/* helping_update.c, by kind. */
extern const struct snapmod_ops snapmod_helping_ops[], snapmod_helping_removable_ops[];
extern const struct snapmod_ops snapmod_struct_ops;

/* helping_structs.c */
int snapmod_structs_init(struct snapmod_helping *h);
void snapmod_structs_inherit(struct snapmod_helping *h, u32 number);
int snapmod_structs_claim_row(struct snapmod_table *table, u64 key);

/* helping_scan.c */
int snapmod_helping_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			 unsigned int how);
int snapmod_helping_scan_in_lane(struct snapmod_table *table, int lane,
				 struct snapmod_selection sel, u64 **view);
void snapmod_helping_help(struct snapmod_helping *h, int lane, u32 index);

#endif
