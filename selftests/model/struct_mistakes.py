# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Mistakes in tables of structs."""

from variant import ROUNDS, TORN, variant

STEPS, ENGINE = "protocol/helping_struct.h", "engines/helping_structs.c"
LIBRARY = "tools/lib/structs.c"
LOST = "a buffer was lost"
CELL, INTENTS = "is_in_cell(h, index, spare)", "is_intended(h, spare)"
STAMP = "is_restamped(h, spare)"
EVIDENCE = f"{CELL} || {INTENTS} || {STAMP}"
STAMPING = "WRITE_ONCE(*snapmod_stamp(records, spare, words), spare);"

STRUCT_MISTAKES = [
    variant("a struct's store with no intent", STEPS, ".row = row",
            ".row = &(struct snapmod_struct_row){}", "struct strong heir_before_the_stamp", LOST),
    variant("a struct's buffer not stamped", STEPS, STAMPING,
            "READ_ONCE(*snapmod_stamp(records, spare, words));",
            "struct strong heir_after_the_next_swap", LOST),
    variant("a struct's buffer stamped after the next intent", STEPS, STAMPING,
            "WRITE_ONCE(row->spare, spare); WRITE_ONCE(row->intent, 0);" + STAMPING,
            "struct strong heir_before_the_stamp", LOST),
    variant("a struct's ticket used again", STEPS, "spare += SNAPMOD_TICKET_STEP;", "",
            "struct strong heir_after_the_next_swap", LOST),
    variant("a struct's heir skips the cell", ENGINE, EVIDENCE, f"{INTENTS} || {STAMP}",
            "struct strong killed_at_the_swap", LOST),
    variant("a struct's heir skips the intents", ENGINE, EVIDENCE, f"{CELL} || {STAMP}",
            "struct strong heir_before_the_stamp", LOST),
    variant("a struct's heir loads the stamp too soon", ENGINE, EVIDENCE,
            f"{CELL} || {STAMP} || {INTENTS}", "struct strong stamp_in_a_takeover", LOST),
    variant("a struct's heir loads the intents too soon", ENGINE, EVIDENCE,
            f"{INTENTS} || {CELL} || {STAMP}", "struct strong swap_in_a_takeover", LOST),
    variant("a struct's heir does not stamp", ENGINE,
            "snapmod_keep(h->records, row, READ_ONCE(row->intent), h->table.config.words);",
            "WRITE_ONCE(row->spare, READ_ONCE(row->intent) + SNAPMOD_TICKET_STEP);",
            "struct strong killed_heir", LOST),
    variant("a struct's replace counted as a set", STEPS, "snapmod_next_tag(old.tag, false)",
            "snapmod_next_tag(old.tag, true)", "struct strong replaces_beat_a_store", TORN),
    variant("a struct's replace fails on a spoiled round", LIBRARY,
            "snapmod_record_load(records_of(s, size), index, found, size) &&",
            "snapmod_record_load(records_of(s, size), index, found, size),",
            "struct strong replace_among_stores", TORN),
    variant("a struct's writers in the library do not help", LIBRARY, "snapmod_gate_is_open(gate)",
            "!gate", "struct strong stores_beat_a_load", ROUNDS),
]
