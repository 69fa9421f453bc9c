# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Mistakes in the classic algorithms, those of the papers among them."""

from variant import ROUNDS, TORN, Variant, variant

LOADS = "more loads than the bound allows"
UNREPORTED = "more loads than its reported rounds allow"


def printed(name: str, file: str, old: str, new: str, run: str, fault: str = TORN) -> Variant:
    return variant(name, f"classic/{file}", old, new, run, fault)


CLASSIC_MISTAKES = [
    printed("Afek et al., Figure 4, as printed", "afek_multi_writer.c", "for (j = 0, q = 0; j < n;",
            "for (j = 0; round == 1 && j < n;", "afek-multi-writer strong stale_handshake"),
    printed("Attiya et al., Figure 1, read literally", "attiya.c", "if (arrived && may_borrow(",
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
    printed("ten extra collects with CAS", "attiya.c", "\t\tattiya_leave(",
            "for (k = 0; k < 10 * p->wanted.count; k++) "
            "wide_read(p, &o->c.components[p->wanted.list[k % p->wanted.count]]); attiya_leave(",
            "attiya-cas strong", LOADS),
    printed("ten extra collects of a full scan", "imbs_raynal_full.c", "\twant_all(p);",
            "want_all(p); for (w = 0; w < 10; w++) imbs_collect(p, imbs_aa(p));",
            "imbs-raynal-full strong", LOADS),
    printed("passes that are not counted", "castaneda_solo.c",
            "snapmod_count_round(p->call, pass);", "", "castaneda-solo strong", UNREPORTED),
]
