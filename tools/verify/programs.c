// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Each subject runs the programs whose calls it takes. */
#include "subjects.h"

const struct program programs[] = {
	{ "one_writer", 3, { "L u0 u1 u0", "I r01 r10" } },
	{ "quick_rounds", 3, { "K u0 u1 u0 u1", "L q01" } },
	{ "one_component", 2, { "L u0 u0", "K u0 u0", "I u0 r0" } },
	{ "mixed_updates", 2, { "L s0 s0", "K s0 a0", "I a0 c0 r0" } },
	{ "sets_beat_a_set", 1, { "K s0 s1 q01", "I* s0" } },
	{ "adds_beat_a_set", 1, { "L s0 q0", "K* a0" } },
	{ "two_writers", 2, { "I u0 u1", "K u1 u0", "K r01 r01" } },
	{ "two_scanners", 2, { "K u0 u1 u0", "I r01 r1", "K r10 q01" } },
	{ "other_component", 2, { "I u1 u0", "K r1", "I r0 r1" } },
	{ "no_quiet_moment", 2, { "L q01 q10", "L* u0 u1" } },
	{ "no_quiet_moment_in_kernel", 2, { "K q01 q10", "K* u0 u1" } },
	{ "busy_neighbour", 2, { "K u0", "I r01", "L* u1" } },
	{ "interrupted_update", 2, { "K u0 u1", "K! u0 r01", "I r01" } },
	{ "interrupted_scan", 2, { "K r01 r01", "K! u0", "L u1 u0" } },
	{ "signal_handler", 2, { "L u0 u0 q01", "L! u0 q01", "I r01" } },
	{ "late_row", 2, { "L u1 u0", "L u1 q1", "L q01" } },
	{ "heir", 2, { "L u0 u1", "L u0 q01", "L u1 u0", "L q01" } },
	{ "short_heir", 2, { "L u0", "L u0", "L q0" }, 15 },
	{ "unseen_helper", 2, { "L u1 q01", "K u0", "K r01" }, 25 },
	{ "store_then_scan", 2, { "L w q0", "L s0 l" } },
	{ "store_then_update", 2, { "L w u0", "L q0 l" } },
	{ "store_then_lost_set", 2, { "L w s0 q0", "L s0 l" } },
	{ "store_then_dropped_set", 1, { "L w s0 q0", "L* s0 l" } },
	{ "crowd", 1, { "L u0 u1 u0", "K u1 u0 u1", "I u0 u1", "K r01 r0 r01", "I r10 q01" } },
	{ "come_and_go", 3, { "I j v j", "I j v", "I g g" } },
	{ "interrupted_join", 3, { "I j g v", "I! j v", "I g j g" } },
	{}
};
