# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The variants that leave out one barrier each."""

import re
from pathlib import Path
from typing import Iterator

from variant import Variant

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
    "test_and_clear_bit in stop_asking": "register weak two_readers_and_no_quiet",
    "smp_mb in snapmod_request_open": "register weak no_quiet_moment",
    "smp_store_release in snapmod_request_open": "register weak busy_neighbour",
}
UNNOTICED = {
    "smp_mb in snapmod_owners_claim": LOADS,
    "cmpxchg in snapmod_row_allocate": PLAIN_STORES,
    "test_and_set_bit in ask": LOADS,
    "cmpxchg in snapmod_request_serve": PLAIN_STORES,
    "xchg in snapmod_request_withdraw": LOADS,
    "smp_store_release in make_slot": PLAIN_STORES,
    "test_and_set_bit in snapmod_active_join": LOADS,
    "test_and_clear_bit in snapmod_active_leave": PLAIN_STORES,
}


def barriers(root: Path, subjects: list[str]) -> Iterator[Variant]:
    """One variant for each barrier in the core, with that one left out."""
    pattern = re.compile(r"^\w[^\n(;]*\b(\w+)\(|\b(" + "|".join(BARRIERS) + r")\(", re.M)
    for path in sorted(root.glob("snapmod/[pe]*/*.[ch]")):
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
