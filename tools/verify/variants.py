# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Broken forms of the shipped source. Each is one edit, made in a copy."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

TORN = "not linearizable"
ROUNDS = "more rounds than the bound"


@dataclass(frozen=True)
class Variant:
    name: str
    file: str
    old: str
    new: str
    # Arguments for explore, to be tried in turn, and the failure that one of them must report.
    runs: tuple[str, ...]
    fault: str = ""
    # Which occurrence of the old text to replace, if there are several.
    offset: int = 0
    # Why no run can notice it.
    excuse: str = ""

    def apply(self, source: str) -> str:
        head, tail = source[:self.offset], source[self.offset:]
        if self.old not in tail:
            raise ValueError(f"{self.file} no longer has the text that '{self.name}' replaces")
        return head + tail.replace(self.old, self.new, 1)


def variant(name: str, file: str, old: str, new: str, run: str, fault: str) -> Variant:
    return Variant(name, file if "/" in file else f"snapmod/core/{file}", old, new, (run,), fault)


MISTAKES = [
    variant("one collect only", "cell.h", "return !sum;", "return true;",
            "register strong quick_rounds", TORN),
    variant("no helping in the kernel", "calls.c", "snapmod_marked(&engine->store.marks, index)",
            "0", "register strong no_quiet_moment_in_kernel", ROUNDS),
    variant("no helping in the library", "tools/lib/update.c", "snapmod_gate_is_open(gate)",
            "!gate", "register strong no_quiet_moment", ROUNDS),
    variant("no request number", "engine.c", " + REQUEST_NUMBER_ONE", "",
            "register strong one_writer", TORN),
    variant("a request opened before its marks", "engine.c", "\tsnapmod_mark(&engine",
            "add_to_gate(engine, 1); smp_store_release(&slot->request, request); smp_mb();"
            "snapmod_mark(&engine->store.marks, sel, slot->owns_bitmap, true); smp_mb();"
            "return request; snapmod_mark(&engine",
            "register strong busy_neighbour", ROUNDS),
    variant("a withdrawal by a plain store", "engine.c",
            "request = xchg(&slot->request, request_number(request));",
            "request = READ_ONCE(slot->request);"
            "WRITE_ONCE(slot->request, request_number(request));",
            "register strong one_writer", "the gate was left open"),
    variant("a buffer reused early", "engine.c", "helper->held = request_buffer(request);", "",
            "register strong two_scanners", ""),
    variant("a lost set dropped behind an add", "cell.h", " && (old.tag & SNAPMOD_TAG_SET)", "",
            "register strong adds_beat_a_set", TORN),
    variant("a set dropped at its first loss", "cell.h", "lost >= 2", "lost >= 1",
            "register weak store_then_lost_set", TORN),
    variant("a lost set never dropped", "cell.h", "lost >= 2", "0",
            "register strong store_then_dropped_set", "more than two CASes"),
    variant("help for every scan", "engine.c", "snapmod_selected(sel, i) == index", "1",
            "register strong other_component", "does not read it"),
    variant("help before the change", "calls.c", "\tif (!suits(",
            "\tsnapmod_engine_help(engine, call, index); if (!suits(",
            "register strong two_scanners", "lacks its own update"),
    variant("marks that stay", "engine.c", "\tsnapmod_mark(&engine->store.marks, ann",
            "if (0) snapmod_mark(&engine->store.marks, ann",
            "register strong one_writer", "a mark was left"),
    variant("a record's buffer reused too soon", "record.h", "if (changed > 0)", "if (0)",
            "record strong quick_rounds", TORN),
    variant("a record's buffer taken by a dropped set", "record.h", "changed > 0", "changed >= 0",
            "record strong sets_beat_a_set", TORN),
    variant("a record read with no second pass", "record.h",
            "snapmod_tags_add_up(cells, sel, sum)", "true", "record strong quick_rounds", TORN),
    variant("the log ignored", "row.h", "unlikely(number & 1)", "0",
            "counter strong quick_rounds", TORN),
    variant("a word logged twice counted twice", "row.h",
            "if (!logged[word])\n\t\t\tsums[word] += READ_ONCE(row", "sums[word] += READ_ONCE(row",
            "counter strong quick_rounds", TORN),
    variant("a row first used in mid-round missed", "row.h", "\tu64 sum = 0;\n\tu32 i, n;",
            "\tu64 sum = 0; u32 i, n; unsigned long once = snapmod_active_word(&rows->used, 0);"
            "second_pass = first_pass = (struct snapmod_active_cursor){ 1, once };",
            "counter strong late_row", TORN),
    variant("a dead writer's add left half done", "table.c", "\tsnapmod_row_recover(",
            "\tif (0) snapmod_row_recover(", "counter strong heir", TORN),
    variant("an add with a full barrier", "row.h", "u32 i;\n\n\t/* Pairs", "u32 i; smp_mb(); /*",
            "counter strong one_writer", "a locked instruction"),
    variant("a signal handler in its thread's row", "tools/lib/update.c",
            "self->adding || ", "", "counter strong signal_handler", TORN),
    variant("a prepared scan that trusts one pass", "tools/lib/prepared.c", "\t\t\tcontinue;", ";",
            "register strong prepared", TORN),
    variant("an old view kept with new tags", "tools/lib/prepared.c", "\tp->kept = 0;", "",
            "register strong prepared", TORN),
    variant("a bitmap with two owners", "engine.c", "!test_and_set_bit(0, &engine->bitmap_taken)",
            "1", "register strong two_readers_and_no_quiet", ROUNDS),
    variant("a gate that a served request lowers twice", "engine.c",
            "\tif (request & REQUEST_OPEN)\n\t\tadd", "add", "register strong one_writer", "gate"),
    variant("a leave that stays", "active_set.h", "test_and_clear_bit", "test_and_set_bit",
            "active-set strong come_and_go", "wrong members"),
]


def printed(name: str, file: str, old: str, new: str, run: str, fault: str = TORN) -> Variant:
    return variant(name, f"snapmod/classic/{file}", old, new, run, fault)


MISTAKES += [
    printed("Afek et al., Figure 4, as printed", "afek_multi_writer.c", "for (j = 0, q = 0; j < n;",
            "for (j = 0; round == 1 && j < n;", "afek-multi-writer strong stale_handshake"),
    printed("Attiya et al., Figure 1, as printed", "attiya.c", "if (arrived && may_borrow(",
            "if (round == 1 && k == 2 && x[STAMP] % o->c.n == last[0] % o->c.n && "
            "x[STAMP] % o->c.n == last[1] % o->c.n ? 1 : arrived && may_borrow(",
            "attiya-registers strong old_values"),
    printed("Attiya et al., Figure 2, as printed", "attiya_set.c", "entry == j << TICKET_SHIFT",
            "!MEMBER(entry)", "attiya-active-set strong come_and_go", "wrong members"),
    printed("Imbs and Raynal, Figure 2, as printed", "imbs_raynal.c", "\t\tborrow(p, w);",
            "{ join_or_leave(p, snapmod_active_leave); borrow(p, w); }",
            "imbs-raynal strong leave_then_borrow"),
    printed("Imbs and Raynal, section 6.2, as printed", "imbs_raynal.c",
            "\tjoin_or_leave(p, snapmod_active_join);\t\t\t\t/* 02 */\n"
            "\timbs_collect(p, imbs_aa(p));",
            "for (u32 k = 0; k < p->wanted.count; k++) { struct snapmod_active_set set = "
            "active_set(object_of(p), p->wanted.list[k]); snapmod_active_join(&set, p->id); "
            "imbs_read(p, imbs_aa(p), p->wanted.list[k]); }",
            "imbs-raynal-per-component strong joins_between_reads"),
    printed("Castaneda and Hernandez, Figure 6, as printed", "castaneda.c",
            "l += before != after || before & 1;",
            "l += before == ABSENT ? wide_read(p, &rmw_of(p)->h[j])[IS_SET] : "
            "before != after || before & 1;", "castaneda-unbounded strong uncounted_newcomers"),
    printed("Castaneda and Hernandez, Figure 4, as printed", "castaneda.c",
            "\t\tif (pass == 1) {",
            "for (u32 j = 0; pass > 1 && j < n; j++)"
            "init.at[j] += t.at[j] - p->local[4 * n - 1 - j];"
            "for (u32 j = 0; j < n; j++) p->local[4 * n - 1 - j] = t1.at[j]; if (pass == 1) {",
            "castaneda strong moves_between_passes", ROUNDS),
    printed("a held buffer reused", "wide.c", "*spare && is_held(p->object, *spare)", "0",
            "wide-register strong"),
    printed("a reader's request not answered", "wide.c",
            "(hazard & 1 ? answer(reader, hazard) : hazard)", "hazard", "wide-register strong"),
    printed("no handshake", "afek_bounded.c", "a[j].p == a[j].q && p_bit(b, p) == a[j].q && ", "",
            "afek-bounded strong"),
    printed("an update that reads everything", "attiya.c", "\tembedded_scan(p);\n\n\twords",
            "want_all(p); embedded_scan(p); words", "attiya-registers strong", "nobody announced"),
    printed("one active set for all components", "imbs_raynal.c",
            "&o->sets[o->per_component ? r : 0]", "o->sets",
            "imbs-raynal-per-component strong other_component", ""),
    printed("no further collects", "castaneda.c", "i < l / 2", "0",
            "castaneda strong uncounted_newcomers"),
    printed("no colours", "amram.c", "own->counter % COLORS", "0", "amram-fscan strong"),
    printed("no timestamps", "amram.c", "\treturn v.cycle == u.cycle ?",
            "return true; return v.cycle == u.cycle ?", "amram-fscan strong"),
    printed("an Fscan of V", "amram.c", "\t*result = winner->ans;",
            "*result = winner->ans; scan_of(p, &object_of(p)->v);", "amram-fscan strong",
            "other than Flags"),
]

BARRIERS = ("smp_mb", "smp_wmb", "smp_store_release", "cmpxchg", "xchg", "snapmod_cas128",
            "test_and_set_bit", "test_and_clear_bit")
PLAIN_STORES = "it orders plain stores, which the model does not delay"
LOADS = "it orders later loads, which the model does not reorder"

# For each barrier: the run that notices its removal, or else why none can. Any other
# barrier is tried on every subject.
NOTICED_BY = {
    "snapmod_cas128 in snapmod_cell_update": "register weak store_then_update",
    "smp_mb in snapmod_cell_update": "register weak store_then_dropped_set",
    "smp_mb in snapmod_quick_scan": "register weak store_then_scan",
    "smp_mb in serve": "counter weak unseen_helper",
    "smp_wmb in snapmod_row_add": "counter weak quick_rounds",
    "smp_wmb in snapmod_row_add (2)": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_add": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_add (2)": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_recover": "counter weak short_heir",
    "test_and_clear_bit in withdraw_request": "register weak two_readers_and_no_quiet",
    "smp_mb in open_request": "register weak no_quiet_moment",
    "smp_store_release in open_request": "register weak busy_neighbour",
}
UNNOTICED = {
    "cmpxchg in snapmod_table_allocate_row": PLAIN_STORES,
    "test_and_set_bit in open_request": LOADS,
    "cmpxchg in serve": PLAIN_STORES,
    "xchg in withdraw_request": LOADS,
    "smp_store_release in slot_allocate": PLAIN_STORES,
    "test_and_set_bit in snapmod_active_join": LOADS,
    "test_and_clear_bit in snapmod_active_leave": PLAIN_STORES,
}


def barriers(root: Path, subjects: list[str]) -> Iterator[Variant]:
    """One variant for each barrier in the core, with that one left out."""
    pattern = re.compile(r"^\w[^\n(;]*\b(\w+)\(|\b(" + "|".join(BARRIERS) + r")\(", re.M)
    for path in sorted((root / "snapmod/core").glob("*.[ch]")):
        code = re.sub(r"/\*.*?\*/", lambda m: " " * len(m[0]), path.read_text(), flags=re.S)
        function, names = "", []
        for match in pattern.finditer(code):
            if match[1]:
                function = match[1]
                continue
            name = f"{match[2]} in {function}"
            names.append(name)
            name += f" ({names.count(name)})" if names.count(name) > 1 else ""
            runs = [NOTICED_BY[name]] if name in NOTICED_BY else [f"{s} weak" for s in subjects]
            yield Variant(f"no {name}", str(path.relative_to(root)), match[2], f"weak_{match[2]}",
                          tuple(runs), offset=match.start(), excuse=UNNOTICED.get(name, ""))
