// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Scans in layout 1, the default algorithm's mapping. snapmod/protocol has the rounds. */
#include "route.h"

/* Apart, since a loop round the first try would make that spill its registers. */
static noinline int try_again(struct snapmod *s, struct snapmod_selection sel, u64 *view,
			      fallback_fn *otherwise, snapmod_round_fn *round)
{
	for (int rounds = 1; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (round(&s->store, sel, view, NULL))
			return 0;
	return otherwise(s, sel, view);
}

/* The barrier comes before any register is saved, or it would wait for those stores too. */
#define DEFINE_SCAN(kind)									\
static noinline int try_##kind(struct snapmod *s, const u32 *indices, u32 first, u32 count,	\
			       u64 *view, fallback_fn *otherwise)				\
{												\
	struct snapmod_selection sel = { indices, first, count };				\
												\
	return likely(snapmod_round_of_##kind(&s->store, sel, view, NULL)) ? 0 :		\
	       try_again(s, sel, view, otherwise, snapmod_round_of_##kind);			\
}												\
												\
static int scan_##kind(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,	\
		       fallback_fn *otherwise)							\
{												\
	snapmod_before_rounds();								\
	return try_##kind(s, indices, first, count, view, otherwise);				\
}

DEFINE_SCAN(registers)
DEFINE_SCAN(records)
DEFINE_SCAN(counters)

scan_fn *libsnapmod_helping_scan(const struct snapmod *s)
{
	if (!s->store.user_cells)
		return scan_counters;
	return s->store.buffers ? scan_records : scan_registers;
}
