# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Mistakes in per-CPU counters, and in removing series."""

from variant import TORN, variant

UPDATE, SETUP = "engines/percpu_update.c", "engines/percpu_setup.c"
READ, SCAN = "protocol/epochs_read.h", "engines/epochs_scan.c"
NUMBERS, CLEANER = "engines/removable.c", "core/vacancies.c"
WRITE, CELL = "protocol/epochs_write.h", "protocol/helping_cell.h"
CLEAR = "engines/epochs_clear.c"
PART = "a part of an add"

SERIES_MISTAKES = [
    variant("per-CPU: an interrupt in a row that is busy", UPDATE,
            "unlikely(READ_ONCE(row->begun))", "0", "percpu-counter strong interrupted_update",
            TORN),
    variant("per-CPU: contexts with one share", UPDATE,
            "displacement += (1 + words) * sizeof(u64);", "",
            "percpu-counter strong interrupted_update", TORN),
    variant("per-CPU: a batch that finds only its first component", UPDATE,
            "!err && i < count", "!err && i < 1", "percpu-counter strong late_series", "crashed"),
    variant("per-CPU: blocks that are loaded before the instant", SCAN, "\twhile ((err = scan_at",
            "bool had[8]; for (u32 i = 0; i < sel.count; i++)"
            "had[i] = READ_ONCE(table->percpu->blocks[sel.indices[i]]);"
            "err = scan_at_cuts(snapmod_epochs_of(table), SNAPMOD_NO_LANE, sel, view);"
            "for (u32 i = 0; i < sel.count; i++) if (!had[i]) view[2 * i] = view[2 * i + 1] = 0;"
            "while (0 && (err = scan_at", "percpu-counter strong late_series", TORN),
    variant("per-CPU: one collect of the cuts", "engines/epochs_cuts.c",
            "if (!collect(e, epoch, cuts))", "if (0)", "percpu-counter weak rows_in_a_collect",
            TORN),
    variant("per-CPU: a peek with no log", READ, "whole = !(tag & 1) ||", "whole = 1 ||",
            "percpu-counter strong peek_in_an_update", PART),
    variant("per-CPU: a peek that waits for the writer", READ, "whole = !(tag & 1) ||",
            "whole = !(tag & 1); if (0)", "percpu-counter strong peek_in_an_update",
            "does not end"),
    variant("per-CPU: a peek with no second look", READ, " || snapmod_tag(map, share) != tag", "",
            "percpu-counter strong change_in_a_peek", PART),

    variant("series: a per-CPU update with no check", UPDATE,
            "snapmod_check_number(p->numbers,", "0 && (p->numbers,",
            "removable-percpu strong late_update_in_kernel", TORN),
    variant("series: a per-CPU update that checks with preemption on", UPDATE,
            "\tpreempt_disable();\n\terr = find_component(p, *index, index);",
            "err = find_component(p, *index, index); READ_ONCE(*p->blocks); preempt_disable();",
            "removable-percpu strong late_update_in_kernel", TORN),
    variant("series: a per-CPU batch that checks only its first number", UPDATE,
            "!err && i < count", "!err && i < 1", "removable-percpu strong late_batch_in_kernel",
            TORN),
    variant("series: no wait for per-CPU updates", SETUP, "\tsynchronize_rcu();", "",
            "removable-percpu strong late_update_in_kernel", TORN),
    variant("series: a block that keeps its saved copies", SETUP, "i < bytes / sizeof(*own)",
            "i < bytes / sizeof(*own) / 2", "removable-percpu strong old_copy", TORN),
    variant("series: a component that is not cleared", CLEANER, "components->algorithm->clear(",
            "0 && (",
            "removable-percpu strong first_update", TORN),
    variant("series: a number that is given again", CLEANER,
            "\tentry->number = snapmod_next_number(entry->number);", "",
            "removable-percpu strong late_update_in_kernel", TORN),
    variant("series: a scan that checks its numbers only before", NUMBERS,
            " && snapmod_is_live(table->numbers, sel.indices[i])", "",
            "removable-percpu strong late_scan", TORN),
    variant("series: a scan that checks its numbers only after", NUMBERS, "were_live[i] && ", "",
            "removable-percpu strong guessed_number", TORN),
    variant("series: a peek that does not check its number", UPDATE,
            "return p->numbers ? ", "return 0 ? ", "removable-percpu strong late_peek", "a peek"),

    variant("series: an add with no check after its mark", WRITE, "\tif (!w.numbers)", "if (1)",
            "removable-counter strong late_update", TORN),
    variant("series: an add that checks before its mark", WRITE,
            "\tstruct snapmod_draft draft = snapmod_begin_whole(w, index, share);\n"
            "\tint err = snapmod_check_marked(w, index);\n\tsize_t word",
            "int err = snapmod_check_marked(w, index);"
            "struct snapmod_draft draft = snapmod_begin_whole(w, index, share); size_t word",
            "removable-counter strong late_update", TORN),
    variant("series: an add by kernel code with no check after its mark",
            "engines/epochs_update.c", "\tw->numbers = table->numbers;", "",
            "removable-counter strong late_update_in_kernel", TORN),
    variant("series: a batch that checks only its first number", WRITE,
            "w.numbers && !err && i < count", "w.numbers && !err && i < 1",
            "removable-counter strong late_batch", TORN),
    variant("series: no barrier on every CPU", CLEAR, "snapmod_barrier_everywhere()",
            "({ smp_mb(); 0; })", "removable-counter weak first_update", TORN),
    variant("series: a cleaner that minds no mark", CLEAR, "if (is_being_changed(e, index))",
            "if (0)", "removable-counter strong late_update", TORN),
    variant("series: a cleaner that minds no mark of kernel code's", CLEAR,
            "row < store->whole_rows ||", "row >= store->whole_rows &&",
            "removable-counter strong late_update_in_kernel", TORN),
    variant("series: a cleaner that takes every writer for dead", CLEAR,
            "!snapmod_owner_is_gone(", "0 && (", "removable-counter strong late_update", TORN),
    variant("series: a cleaner with a plain sum", CLEAR,
            "snapmod_epochs_scan(table, snapmod_select(&index, 0, 1), words, SNAPMOD_SLEEPING)",
            "0; words[0] = words[1] = 0; for (u32 r = 0; r < e->store.used.capacity; r++)"
            "for (int i = 0; i < 2 && snapmod_active_has(&e->store.used, r); i++)"
            "words[i] += READ_ONCE(snapmod_epoch_share(e->store.rows[r], 2, index)[1 + i])",
            "removable-counter strong dead_writer", TORN),
    variant("series: a gauge with no check", CELL, "if (update->numbers)", "if (0)",
            "removable-register strong late_update", TORN),
    variant("series: a gauge that checks only at its first try", CELL, "if (update->numbers)",
            "if (update->numbers && !lost)", "removable-register strong late_update", TORN),
    variant("series: a record with no check", "engines/helping_update.c",
            "\trecords.numbers = table->numbers;", "number = snapmod_component_of(number);",
            "removable-record strong late_update", TORN),
    variant("series: a gauge that is zero keeps its tag", "engines/helping_setup.c",
            "\treturn table->index_ops->set_words(",
            "if (!READ_ONCE(snapmod_helping_of(table)->store.user_cells[index].value)) return 0;"
            "return table->index_ops->set_words(", "removable-register strong first_update", TORN),
]
