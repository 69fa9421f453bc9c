/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_ENGINE_H
#define SNAPMOD_CORE_ENGINE_H

#include "call.h"
#include "slot.h"
#include "store.h"

struct snapmod_engine {
	struct snapmod_store store;
	bool untrusted;		/* user space may update it, so loops have caps */
	struct snapmod_active_set scanning;
	struct snapmod_slots slots;
	u64 padding[8];		/* keeps the next one off the lines that every call reads */
	unsigned long bitmap_taken;
	u64 more_padding[7];
};

/*
 * The caller zeroes @engine, sets its first two fields, and destroys it even if
 * this fails. It also checks each index, and each count against @max_scan.
 */
int snapmod_engine_init(struct snapmod_engine *engine, u32 max_scan, u32 scanners, u32 fixed);
void snapmod_engine_destroy(struct snapmod_engine *engine);

void snapmod_engine_help(struct snapmod_engine *engine, struct snapmod_call *call, u32 index);
int snapmod_engine_scan(struct snapmod_engine *engine, struct snapmod_call *call,
			struct snapmod_selection sel, u64 *view);

#endif
