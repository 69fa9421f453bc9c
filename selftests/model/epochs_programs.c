// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The programs of the epochs algorithm. Its calls are long, so each program is small and
 * after one race. A first update makes a version, a row and pages for the next to find.
 *
 * Scripts reach each rare path, and the races that a search would be slow to find. Their
 * letters are those of enum place, in epochs_subjects.c.
 */
#include "subjects.h"

#define COUNTER		.only = "epochs-counter"
#define REGISTER	.only = "epochs-register"
#define RECORD		.only = "epochs-record"

const struct program epochs_programs[] = {
	{ "cuts", 2, { "W u1 b01 a1", "I r01 r10" } },
	{ "cuts_in_kernel", 2, { "I u0 b01 a0", "K r01 r10" }, 2 },
	{ "overtaken", 2, { "K u0 r0 b01 r0 b01", "I r01" } },
	{ "two_scanners", 1, { "W u0 u1", "I r01 r1", "I r10" }, 3 },
	{ "kernel_scanners", 1, { "W b01 u1", "K r01", "K r1 r10" }, 3 },
	{ "mixed_scanners", 1, { "K u0 u1", "L r01", "K r10 r0 r1" } },
	{ "one_slot", 1, { "K b01", "L r01", "L r10" }, .scanners = 1 },
	{ "killed_writer", 2, { "W u1 b01", "L q01 r1 x q01 u0 r01" } },
	{ "closed_writer", 1, { "W u1 b01", "W x u1", "L q01 r01 q01" }, 3 },
	{ "interrupted_writer", 2, { "W u0 b01", "W! u1 q01 r01" } },
	{ "interrupted_update", 1, { "K u0 b01", "K! u0 r01", "I r01" } },
	{ "interrupted_scan", 1, { "K r01", "K! u0 r10", "L b01" } },

	{ "served", 1, { "I r0 r0", "I u0 r0 r0 r0 r0" }, .script = "1. 0d 1.2 0. 0d 1. 1v 0." },
	{ "no_helper", 1, { "K u0 m r0", "L r0" }, .no_helpers = true, .script = "0.2 0v 1. 0." },
	{ "unsettled", 1, { "L r0", "L u0 r0" }, .scanners = 1, .script = "1. 0d2 0! 1." },
	{ "commit_in_a_collect", 1, { "K u0", "K r0" }, .script = "0p2 1p2 0. 1." },
	{ "ack_in_a_collect", 1, { "K u0 m u0", "K r0" }, .script = "0.2 1p 0. 1." },
	{ "two_straddlers", 1, { "W u0 m u0 u0", "K r0" }, .script = "0.4 1." },
	{ "stopped_writer", 1, { "W u0 u0", "L q0 r0 x q0" }, .script = "0. 0p2 0! 1.4" },
	{ "killed_straddler", 1, { "W u0 u0", "K x", "K r0" }, .script = "0. 0p2 0! 2v 1. 2." },
	{ "busy_handle", 1, { "W u0 u0", "W! u0" }, .script = "0. 0v 1. 0." },
	{ "copy_in_a_read", 1, { "K u1 m u1", "K r1" }, .script = "0.2 1v 0. 1." },
	{ "reused_copy", 1, { "I r0", "K u0 m u0 r1 u0" }, .script = "1.2 0v 1. 0y2 1.2 0." },
	{ "reused_reserve", 1, { "I r0", "I u0 m r0 u0 m", "I r0" },
	  .script = "1.2 0g 1. 0d 1.2 2. 0." },
	{}
};

const struct program many_rows_programs[] = {
	{ "rounds", 2, { "L u1 b01 u0", "L q01 q10" } },
	{ "rounds_in_kernel", 2, { "K b01 b010", "K q01 q10" } },
	{ "one_word", 2, { "L u0 Wu1 b01", "L q01 r01 p10" }, COUNTER, .words = 1 },
	{ "three_words", 2, { "L u1 u1", "L q1 r1" }, COUNTER, .words = 3 },
	{ "two_rows", 2, { "L u1 Ku0 Ku0 u1", "K r01" } },
	{ "straddler", 2, { "K u0", "K u1 q01", "K r01" }, 2 },
	{ "late_row", 1, { "L u1", "W u0", "L q01 r01" }, 2 },
	{ "own_update", 2, { "K u0 r0", "K r0" }, 8, COUNTER },
	{ "no_quiet_moment", 1, { "L q01 q10", "K* u0 b01" } },
	{ "killed_thread", 2, { "L u1 b01", "L u0 q01 r01" } },
	{ "heir", 1, { "L u1 b01", "L u0", "L u1", "I r01 q01" }, 3 },
	{ "signal_handler", 1, { "L u0 b01", "L! u0 q01", "I r01" } },
	{ "store_then_update", 2, { "K w u0", "L q0 l" }, COUNTER },
	{ "store_then_cuts", 2, { "K w u0", "K r0 l" }, COUNTER },
	{ "view_then_update", 2, { "K u0", "K q0 u1", "K r01" }, COUNTER },
	{ "late_window", 1, { "L q01 q10", "L u1 Iu0 u1" }, COUNTER, .lazy = true },
	{ "first_cuts", 1, { "I r0", "I u0 r0" }, COUNTER, .lazy = true },

	{ "row_in_a_scan", 1, { "K r0", "L u0" }, .script = "0p 1. 0." },
	{ "short_heir", 1, { "L u0 u0", "L u0 q0" }, .script = "0. 0p2 0! 1.2" },
	{ "change_in_a_round", 1, { "K u0 m u0", "K q0" }, .script = "0.2 1v3 0. 1." },
	{ "round_before_the_cuts", 1, { "K u0", "K u1 q01", "K r01" }, COUNTER,
	  .script = "0p2 2p 1.2 0. 2." },
	{ "rival_cuts", 1, { "K u0", "K u1 q01", "K r01", "K r01" }, COUNTER,
	  .script = "0p2 3a 2p 3p 2. 1.2 0. 3." },
	{ "reused_cuts", 1, { "I r01", "K u0 Wu1 u0 Wu1 r0 r0" }, COUNTER,
	  .script = "1.2 0c2 1.4 0." },
	{ "load_then_update", 1, { "K u0 m u0 m w", "K u1 m l u1", "K r01" }, COUNTER,
	  .script = "0.2 1.2 2p 0.3 1.2 2." },
	/* Only the caller's barrier keeps an update from taking effect ahead of its store. */
	{ "barrier_then_update", 1, { "K u0 m w m u0", "K u1 m l", "K r01" }, COUNTER,
	  .script = "0.2 0p2 2p 1.3 0. 2." },
	/* An observation that finds a copy due starts again, and by then in another epoch. */
	{ "second_start", 1, { "W u1 r0 u0 r0 u0 u1 u0", "K r0 r1" },
	  .only = "epochs-histogram", .script = "0.5 0v 1. 0.2 1." },
	{}
};

const struct program one_row_programs[] = {
	{ "passes", 2, { "W u1 b01 u0", "L q01 q10" } },
	{ "passes_in_kernel", 2, { "O b01 a1 b010", "K q01 q10" } },
	{ "compare", 2, { "W c0 c0 a0 x Ic1 Kc1", "L q01 r01" }, REGISTER },
	{ "three_words", 2, { "W u1 a1", "L q1 r1" }, RECORD, .words = 3 },
	{ "four_words", 2, { "W u1 u1", "L q1 r1 p10" }, RECORD, .words = 4 },
	{ "prepared", 3, { "W u0 b01 u1", "L p01 p01 p01 p01" } },
	{ "prepared_and_quiet", 2, { "L p10 p10 p10", "W u0 b01 u1" } },
	{ "own_view", 2, { "W u0 q01 u1 p01", "L q01 q10" } },
	{ "own_update", 2, { "O u0 r0", "K r0" } },
	{ "rivals", 1, { "I u0 a1", "K a0 u1", "W a0 x", "L q01" } },
	{ "borrowers", 2, { "I a0", "K a0 q0" } },
	{ "two_writers", 2, { "W a0 x a1", "O a1 x q01" } },
	{ "no_quiet_moment", 1, { "L q01 p10 p10", "W* u0 b01" } },
	{ "read_after_close", 2, { "W u0", "K x", "L q0" } },
	{ "interrupted_owner", 1, { "O u0 b01", "O! u1 q01", "I r01" } },
	{ "store_then_update", 2, { "W u1 w u0", "L q0 l" }, REGISTER },
	{ "load_then_scan", 2, { "W u0 m w", "L l q0" }, REGISTER },
	{ "load_then_prepared", 2, { "W u0 m w", "L p01 l p01" }, REGISTER },

	{ "reused_log", 1, { "W u0 m u0", "L q0" }, .script = "1v 0.2 1l2 0. 1." },
	{}
};
