# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The variants that leave out one barrier each.

They share one build, in which every barrier has a number, and WITHOUT=number turns it off.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

PORT = Path(__file__).with_name("port") / "snapmod/atomic.h"
PRIMITIVES = re.findall(r"^#define (\w+)_if\(", PORT.read_text(), re.M)

# For each barrier: the run that notices its removal. One in no list is tried on many.
NOTICED_BY = {
    "snapmod_cas128 in snapmod_cell_update": "register weak store_then_update",
    "smp_mb in snapmod_cell_update": "register weak store_then_dropped_set",
    "smp_mb in snapmod_before_rounds": "register weak store_then_scan",
    "smp_mb in serve": "counter weak unseen_helper",
    "smp_wmb in snapmod_row_add": "counter weak quick_rounds",
    "smp_wmb in snapmod_row_add (2)": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_add": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_add (2)": "counter weak quick_rounds",
    "smp_store_release in snapmod_row_recover": "counter weak short_heir",
    "test_and_clear_bit in stop_asking": "register weak two_readers_and_no_quiet",
    "smp_mb in snapmod_request_open": "register weak no_quiet_moment",
    "smp_store_release in snapmod_request_open": "register weak busy_neighbour",
    "test_and_set_bit in snapmod_active_join": "register weak one_writer",
    "smp_load_acquire in snapmod_active_word": "register weak one_writer",
    "smp_load_acquire in snapmod_cell_update": "register weak one_component",
    "smp_load_acquire in snapmod_read_cells": "register weak one_writer",
    "smp_load_acquire in snapmod_record_round": "record weak one_writer",
    "smp_load_acquire in snapmod_share_read": "counter weak one_writer",
    "smp_rmb in snapmod_tags_add_up": "register weak one_writer",
    "smp_rmb in snapmod_rows_round": "counter weak one_writer",
    "smp_rmb in run_rounds": "register weak closed_request",
    "smp_load_acquire in snapmod_request_find": "register weak longer_list",
    "smp_mb in call_rcu": "register weak longer_list",
    "smp_load_acquire in read_half_cells": "register weak prepared",
    "smp_rmb in end_pass": "register weak load_then_prepared",
    "smp_rmb in snapmod_scan_prepared": "register weak load_then_prepared",
    "smp_load_acquire in snapmod_seats_round": "roster weak handed_on_and_back",
    "smp_rmb in snapmod_seats_round": "roster weak handed_on_and_back",
    "smp_load_acquire in snapmod_look": "struct weak loads",
    "snapmod_cas128 in snapmod_record_try": "struct weak store_then_replace",
    "smp_store_release in snapmod_intend": "struct weak heir_before_the_next_swap",
    "smp_load_acquire in is_in_cell": "struct weak swap_in_a_takeover",
    "smp_load_acquire in is_intended": "struct weak stamp_in_a_takeover",
    "smp_rmb in snapmod_begin": "epochs-counter weak load_then_update",
    "smp_store_release in snapmod_begin": "epochs-counter weak ack_in_a_collect",
    "smp_wmb in snapmod_begin": "epochs-record weak reused_log",
    "smp_wmb in snapmod_before_marks": "epochs-record weak passes",
    "smp_wmb in snapmod_before_changes": "epochs-record weak passes",
    "smp_store_release in snapmod_commit": "epochs-record weak passes",
    "smp_wmb in snapmod_commit": "epochs-counter weak rounds",
    "smp_store_release in snapmod_take_over": "epochs-record weak read_after_close",
    "smp_load_acquire in snapmod_position": "epochs-record weak passes",
    "smp_load_acquire in snapmod_acked_at": "epochs-counter weak ack_in_a_collect",
    "smp_load_acquire in snapmod_settled": "epochs-counter weak own_update",
    "smp_rmb in snapmod_undo": "epochs-record weak reused_log",
    "smp_rmb in snapmod_solo_mend": "epochs-record weak passes",
    "smp_rmb in snapmod_solo_copy": "epochs-record weak passes",
    "smp_rmb in snapmod_solo_start": "epochs-register weak load_then_scan",
    "smp_rmb in snapmod_tag": "epochs-counter weak rounds",
    "smp_rmb in snapmod_epoch_round_of": "epochs-counter weak change_in_a_round",
    "smp_rmb in snapmod_load_share": "epochs-counter weak cuts_in_kernel",
    "smp_rmb in snapmod_older_share": "epochs-counter weak copy_in_a_read",
    "smp_rmb in read_view": "epochs-counter weak reused_copy",
    "smp_rmb in begin_turn": "epochs-counter weak own_update",
    "smp_mb in scan_in_slot": "epochs-counter weak own_update",
    "cmpxchg in agree": "epochs-counter weak own_update",
    "test_and_clear_bit in agree_sleeping": "epochs-counter weak reused_reserve",
    "cmpxchg in snapmod_epochs_open_writer": "epochs-record weak two_writers",
    "smp_store_release in snapmod_epochs_close_writer": "epochs-record weak two_writers",
    "cmpxchg in take_row": "epochs-register weak borrowers",
    "smp_store_release in leave": "epochs-register weak borrowers",
    "smp_rmb in snapmod_peek_share": "percpu-counter weak change_in_a_peek",
    "smp_rmb in snapmod_cell_update": "removable-register weak late_compare",
    "smp_store_release in snapmod_number_give": "removable-percpu weak guessed_number",
    "smp_mb in await_writers": "removable-register weak two_late_sets",
    "smp_load_acquire in register_read": "wide-register weak one_reader",
    "smp_store_release in register_write": "wide-register weak one_reader",
    "smp_mb in register_write": "wide-register weak one_reader",
}

PLAIN = "it orders plain accesses, which the model does not reorder"
POINTER = "what follows is read through the pointer, which orders it too"
NEIGHBOURS = "it is there to be atomic, and the accesses beside it have barriers of their own"
AT_ONCE = "the model lets all CPUs see an atomic operation at once, and after earlier loads"
# Or else why no run can.
UNNOTICED = {
    "cmpxchg in snapmod_request_serve": PLAIN,
    "xchg in snapmod_request_withdraw": PLAIN,
    "test_and_clear_bit in snapmod_active_leave": PLAIN,
    "smp_store_release in publish_slot": PLAIN,
    "smp_store_release in make_table": PLAIN,
    "smp_load_acquire in has_table": POINTER,
    "cmpxchg in snapmod_stock_end": PLAIN,
    "smp_load_acquire in snapmod_slot": POINTER,
    "smp_store_release in rcu_assign_pointer": PLAIN,
    "smp_mb in give_row": "the model's exit of a thread has the same effect",
    "test_and_set_bit in ask": "an old word of the bitmap has only marks to spare",
    "cmpxchg in make_page": PLAIN,
    "test_and_set_bit in agree_sleeping": PLAIN,
    "test_and_set_bit in make_page": AT_ONCE,
    "cmpxchg in advance": AT_ONCE,
    "smp_store_release in provide": PLAIN,
    "smp_rmb in snapmod_numbers_check": "each way of reading has a barrier after its loads already",
    "smp_rmb in snapmod_numbers_note": "a scan has a barrier next, and no peek guesses its number",
    "xchg in wide_write": PLAIN,
    "snapmod_cas128 in wide_sc": PLAIN,
    "cmpxchg in answer": PLAIN,
    "smp_rmb in answer": POINTER,
    "smp_store_release in wide_read": "it keeps a store behind a load, as the model always does",
    "smp_rmb in read_component": "it follows a callback, and no subject has one",
    "xchg in apply": NEIGHBOURS,
    "atomic64_fetch_add in apply": NEIGHBOURS,
    "cmpxchg in apply": NEIGHBOURS,
    "atomic64_fetch_add in attiya_join": NEIGHBOURS,
    "cmpxchg in attiya_join": NEIGHBOURS,
    "test_and_set_bit in attiya_join": NEIGHBOURS,
    "test_and_clear_bit in attiya_leave": NEIGHBOURS,
    "xchg in classic_allocate": "it is there only to be atomic",
    "snapmod_cas128 in attiya_get_set": NEIGHBOURS,
    "test_and_set_bit in join": NEIGHBOURS,
    "test_and_clear_bit in leave": NEIGHBOURS,
}
# Only metrics come to these, so a search of other programs would be in vain.
OF_METRICS = ("smp_store_release in make_table", "smp_load_acquire in has_table")
# Between them, these run each classic barrier.
CLASSIC_SUBJECTS = ("wide-register", "attiya-active-set", "castaneda-solo", "imbs-raynal-llsc")
EPOCHS_SUBJECTS = ("epochs-counter", "epochs-register")


@dataclass(frozen=True)
class Barrier:
    name: str
    file: Path
    number: int
    end: int  # of the primitive's name in the file

    def runs(self, engine_subjects: list[str]) -> list[str]:
        if self.name in NOTICED_BY:
            return [NOTICED_BY[self.name]]
        if self.file.name.startswith(("percpu", "removable")):
            return ["removable-percpu weak"]
        if self.name in OF_METRICS:
            return ["epochs-counter weak first_cuts"]
        if self.file.name.startswith("epochs"):
            return [f"{subject} weak" for subject in EPOCHS_SUBJECTS]
        subjects = CLASSIC_SUBJECTS if "classic" in self.file.parts else engine_subjects
        return [f"{subject} weak" for subject in subjects]


def shipped_files(root: Path) -> Iterator[Path]:
    """All C but tests, examples, and the ports that define the primitives."""
    for top in root.iterdir():
        if top.name in ("selftests", "Documentation") or top.name.startswith((".", "build")):
            continue
        for path in top.rglob("*.[ch]"):
            file = path.relative_to(root)
            is_replaced = file.name in (PORT.name, "worker.c")
            if not is_replaced and not {"tests", "bench"} & set(file.parts):
                yield file


def find_barriers(root: Path) -> list[Barrier]:
    pattern = re.compile(r"^(?:#define |\w[^\n(;]*\b)(\w+)\(|\b(" + "|".join(PRIMITIVES) + r")\(",
                         re.M)
    barriers: list[Barrier] = []
    counts: Counter[str] = Counter()
    for file in sorted(shipped_files(root)):
        source = (root / file).read_text()
        code = re.sub(r"/\*.*?\*/", lambda comment: " " * len(comment[0]), source, flags=re.S)
        function = ""
        for match in pattern.finditer(code):
            if match[1]:
                function = match[1]
                continue
            name = f"{match[2]} in {function}"
            counts[name] += 1
            name += f" ({counts[name]})" if counts[name] > 1 else ""
            barriers.append(Barrier(name, file, len(barriers) + 1, match.end(2)))
    return barriers


def number_barriers(copy: Path, barriers: list[Barrier]) -> None:
    """From the last to the first, so that no edit moves one that is still to come."""
    for barrier in reversed(barriers):
        source = (copy / barrier.file).read_text()
        head, arguments = source[:barrier.end], source[barrier.end + 1:]
        comma = "" if arguments.startswith(")") else ", "
        (copy / barrier.file).write_text(
            f"{head}_if(barrier_left_out != {barrier.number}{comma}{arguments}")


def built_files(root: Path, objects: Path) -> set[Path]:
    """What the compiler says that it read."""
    paths = {(root / "selftests/model" / word).resolve() for record in objects.rglob("*.d")
             for word in record.read_text().split() if word.endswith((".c", ".h"))}
    return {path.relative_to(root) for path in paths if path.is_relative_to(root)}


def list_faults(barriers: list[Barrier], built: set[Path]) -> Iterator[str]:
    """No barrier may drop out of the search because its file was moved."""
    for name in sorted({*NOTICED_BY, *UNNOTICED} - {b.name for b in barriers}):
        yield f"variants.py lists '{name}', which the source does not have"
    for barrier in barriers:
        if barrier.file not in built:
            yield f"'{barrier.name}' is in {barrier.file}, which the model does not build"
