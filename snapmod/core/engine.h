/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_ENGINE_H
#define SNAPMOD_CORE_ENGINE_H

#include "cell.h"
#include "slot.h"

struct snapmod_engine {
	struct snapmod_cell *user_cells;	/* user space may write these */
	u32 *marks;
	bool untrusted;				/* and it really can, so loops have caps */
	struct snapmod_active_set scanning;
	struct snapmod_slots slots;
};

/* One operation. The caller sets the first two fields, and afterwards adds up the counters. */
struct snapmod_call {
	bool atomic;		/* by kernel code; any other borrows what it needs, and may sleep */
	bool contended;		/* a scan whose caller has tried the quick rounds itself */
	struct snapmod_slot *slot;	/* the fixed slot of an atomic call */
	u32 requests;
	u32 helped;
	u32 helps;
	u32 late_helps;
	u32 rounds;
	u32 max_rounds;
};

/*
 * The caller zeroes @engine, sets its first three fields, and destroys it even if
 * this fails. It also checks each index, and each count against @max_scan.
 */
int snapmod_engine_init(struct snapmod_engine *engine, u32 max_scan, u32 scanners, u32 fixed);
void snapmod_engine_destroy(struct snapmod_engine *engine);

int snapmod_engine_update(struct snapmod_engine *engine, struct snapmod_call *call, u32 index,
			  struct snapmod_update *update);
void snapmod_engine_help(struct snapmod_engine *engine, struct snapmod_call *call, u32 index);
int snapmod_engine_scan(struct snapmod_engine *engine, struct snapmod_call *call,
			struct snapmod_selection sel, u64 *view);

#endif
