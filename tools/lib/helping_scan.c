// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Scans in layout 1, the default algorithm's mapping. snapmod/protocol has the rounds. */
#include "route.h"

static __always_inline int scan(struct snapmod *s, struct snapmod_selection sel, u64 *view,
				fallback_fn *otherwise, snapmod_round_fn *round)
{
	snapmod_before_rounds();
	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (likely(round(&s->store, sel, view, NULL)))
			return 0;
	return otherwise(s, sel, view);
}

static int scan_registers(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
			  fallback_fn *otherwise)
{
	return scan(s, snapmod_select(indices, first, count), view, otherwise,
		    snapmod_round_of_registers);
}

static int scan_records(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
			fallback_fn *otherwise)
{
	return scan(s, snapmod_select(indices, first, count), view, otherwise,
		    snapmod_round_of_records);
}

static int scan_counters(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
			 fallback_fn *otherwise)
{
	return scan(s, snapmod_select(indices, first, count), view, otherwise,
		    snapmod_round_of_counters);
}

scan_fn *libsnapmod_helping_scan(const struct snapmod *s)
{
	if (!s->store.user_cells)
		return scan_counters;
	return s->store.buffers ? scan_records : scan_registers;
}
