# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Mistakes in the epochs algorithm."""

from variant import ROUNDS, TORN, variant

READ, WRITE = "protocol/epochs_read.h", "protocol/epochs_write.h"
SCAN, CUTS, ROWS = "engines/epochs_scan.c", "engines/epochs_cuts.c", "engines/epochs_rows.c"
UPDATE = "engines/epochs_update.c"
OLDER_SHARE = "static inline bool snapmod_older_share("

EPOCHS_MISTAKES = [
    variant("epochs: a round in an unsettled epoch", READ, "snapmod_epoch(store) == settled", "1",
            "epochs-counter strong round_before_the_cuts", TORN),
    variant("epochs: no saved copy", WRITE, "READ_ONCE(*share) - 1 < 2 * draft.acked_at", "0",
            "epochs-record strong cuts", TORN),
    variant("epochs: one log", WRITE, "READ_ONCE(log->number) == draft.acked_at", "0",
            "epochs-record strong cuts", "void"),
    variant("epochs: a straddler that is out is kept", READ, "if (version <= 2 * cut)", "if (1)",
            "epochs-record strong cuts", TORN),
    variant("epochs: cuts that are not agreed", CUTS,
            "\t\t\tagree(e, &e->cuts.spares[lane], settled);",
            "u32 own = e->cuts.spares[lane]; agree(e, &e->cuts.spares[lane], settled);"
            "*cuts = e->cuts.buffers[own];"
            "if (snapmod_settled(&e->store) != settled) return 0;",
            "epochs-counter strong rival_cuts", TORN),
    variant("epochs: one collect of the cuts", CUTS, "if (!collect(e, epoch, cuts))", "if (0)",
            "epochs-counter weak two_rows", TORN),
    variant("epochs: the version before the words", READ, OLDER_SHARE,
            "\n#define snapmod_load_share(map, at, out) ({ u64 v = snapmod_row_load(map, at);"
            "snapmod_load_words(map, at, out); v; })\n" + OLDER_SHARE,
            "epochs-record strong cuts", TORN),
    variant("epochs: a commit for each share", READ, "unlikely(version & 1) && 2 *", "0 && 2 *",
            "epochs-counter strong rounds", TORN),
    variant("epochs: the current epoch will do", SCAN, "snapmod_epoch(&e->store) + 1",
            "snapmod_epoch(&e->store)", "epochs-counter strong cuts", TORN),
    variant("epochs: no second look at the epoch", SCAN, "snapmod_epoch(store) != scan->epoch",
            "0", "epochs-counter strong reused_cuts", TORN),
    variant("epochs: scanners that do not help", SCAN,
            "READ_ONCE(request->scanner->first_epoch) <= scan->epoch", "0",
            "epochs-counter strong two_scanners", ROUNDS),
    variant("epochs: no barrier before the first epoch", SCAN, "\tsmp_mb();", "",
            "epochs-counter weak own_update", TORN),
    variant("epochs: a takeover that acks", ROWS, "\tsnapmod_take_over(",
            "struct snapmod_epoch_row *head = snapmod_row_head(snapmod_map_row(&e->store, row));"
            "u64 epoch = READ_ONCE(e->store.state->epoch);"
            "if (epoch != head->acked) { WRITE_ONCE(head->acked_at, head->position);"
            "WRITE_ONCE(head->acked, epoch); } snapmod_take_over(",
            "epochs-record strong killed_straddler", TORN),

    variant("epochs: a row with no address is taken for empty", "protocol/epochs_row.h",
            "return map->base;", "static u64 none[4096]; return map->base = map->base ?: none;",
            "epochs-counter strong late_window", TORN),
    variant("epochs: an advance before there are buffers of cuts", SCAN,
            "err = snapmod_cuts_prepare(e, cuts_lane(&scan));", ";",
            "epochs-counter strong first_cuts", "crashed"),
    variant("epochs: no takeover", ROWS, "\tsnapmod_take_over(", "if (0) snapmod_take_over(",
            "epochs-counter strong killed_thread", TORN),
    variant("epochs: a page with no bit", ROWS, "\ttest_and_set_bit(",
            "if (!number) test_and_set_bit(", "epochs-counter strong rounds", TORN),
    variant("epochs: a help with an epoch that is too old", SCAN,
            "READ_ONCE(request->scanner->first_epoch) <= scan->epoch", "1",
            "epochs-counter strong two_scanners", TORN),
    variant("epochs: a refused scan that does not settle", SCAN, "\t\tbegin_turn(&scan);", ";",
            "epochs-counter strong unsettled", "does not end"),
    variant("epochs: an advance past a kernel scan that got no help", SCAN,
            "snapmod_slot_is_fixed(caller->slots, scanner->id) ? -EAGAIN : 0", "0",
            "epochs-counter strong no_helper", ROUNDS),
    variant("epochs: a caller that needs a barrier, and has none",
            "selftests/model/epochs_programs.c", '"K u0 m w m u0"', '"K u0 m w u0"',
            "epochs-counter weak barrier_then_update", TORN),
    variant("epochs: an update that waits for the cuts", UPDATE, "\tif (solo && unlikely(!take_row",
            "for (int i = 0; i < 99 && READ_ONCE(e->store.state->settled) >> SNAPMOD_SETTLED_SHIFT"
            " != e->store.state->epoch; i++); if (solo && (!take_row",
            "epochs-record strong cuts_in_kernel", "more steps"),
    variant("epochs: an owner with a full barrier", UPDATE, "\tWRITE_ONCE(e->owner_is_busy, true);",
            "WRITE_ONCE(e->owner_is_busy, true); smp_mb();",
            "epochs-record strong passes_in_kernel", "a locked instruction"),
]
