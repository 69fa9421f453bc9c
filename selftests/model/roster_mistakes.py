# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Mistakes in rosters."""

from variant import ROUNDS, TORN, variant

PROTOCOL, ENGINE = "protocol/roster.h", "engines/seats.c"
STRAY = "its holder had left"
RAISE = "\tmove_bound(r, max(bound_of(r), (u32)seat + 1));\n"
CLEAR = "\tWRITE_ONCE(r->tokens->of_seat[seat], 0);\n"

ROSTER_MISTAKES = [
    variant("a roster's bound not loaded before a scan", PROTOCOL, "\tsnapmod_before_rounds();",
            "snapmod_before_rounds();"
            "if (!read(context, 1) && snapmod_bound_of(READ_ONCE(tokens->bound)) <= 1) return 0;",
            "roster strong handed_back", TORN),
    variant("a roster's bound not loaded after a scan", PROTOCOL,
            "READ_ONCE(tokens->bound) == word", "1", "roster strong handed_on", TORN),
    variant("a roster's bound not loaded after its second scan", PROTOCOL,
            "READ_ONCE(tokens->bound) == word", "tries || READ_ONCE(tokens->bound) == word",
            "roster strong handed_on_twice", TORN),
    variant("a roster's last scan kept within its bound", PROTOCOL, "read(context, seats)",
            "read(context, snapmod_bound_of(READ_ONCE(tokens->bound)))",
            "roster strong handed_on_at_last", TORN),
    variant("a roster's bound with no version", ENGINE, " + SNAPMOD_BOUND_VERSION", "",
            "roster strong handed_on_and_back", TORN),
    variant("a roster's bound raised after the value", ENGINE, RAISE,
            "replace_value(r, seat, value);" + RAISE, "roster strong seen_in_mid_enter", TORN),
    variant("a roster's bound never lowered", ENGINE, "!r->holders[bound - 1]", "0",
            "roster strong handed_back", "the bound is not"),
    variant("a roster's token not checked", "protocol/helping_cell.h",
            "READ_ONCE(*update->token) != update->expected", "0",
            "roster strong set_against_leave", STRAY),
    variant("a roster's token checked only once", "protocol/helping_cell.h",
            "READ_ONCE(*update->token) != update->expected",
            "!lost && READ_ONCE(*update->token) != update->expected",
            "roster strong set_against_leave", STRAY),
    variant("a roster's token cleared after the value", ENGINE, CLEAR + "\t/* This fails",
            "replace_value(r, seat, 0);" + CLEAR + "if (0) /* This fails",
            "roster strong set_against_last_leave", STRAY),
    variant("a roster's idle seat left with its tag", ENGINE, "\treplace_value(r, seat, 0);",
            "if (READ_ONCE(r->user_seats[seat].cell.value)) replace_value(r, seat, 0);",
            "roster strong set_against_last_leave", STRAY),
    variant("a roster's sets in the library that do not help", "tools/lib/roster.c",
            "snapmod_gate_is_open(gate)", "!gate", "roster strong no_quiet_seat", ROUNDS),
    variant("a roster's sets in the kernel that do not help", ENGINE,
            "snapmod_marked(marks, seat)", "0", "roster strong no_quiet_seat_in_kernel", ROUNDS),
    variant("a roster's enters and leaves that do not help", ENGINE,
            "snapmod_helping_help(snapmod_helping_of(table), SNAPMOD_NO_LANE, seat);", "",
            "roster strong no_quiet_door", ROUNDS),
]
