#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Check that the tiers cannot make a test drop out."""

import sys
import tempfile
from pathlib import Path

from checks import totals

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "driver"))
import plan  # noqa: E402

KERNELS = plan.DEFAULT_KERNELS
TESTS = ["long_test", "new_test", "new_test.sh"]


def places(table: str, tiered: bool = True) -> dict[str, list[str]]:
    """Where each test of a tree with this tiers.conf runs, or nothing if the table is refused."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "selftests/driver").mkdir(parents=True)
        (Path(folder) / "selftests/driver/tiers.conf").write_text(table)
        for name in ("long_test.c", "new_test.c", "new_test.sh"):
            (Path(folder) / "selftests" / name).touch()
        try:
            guests = plan.todays_guests(Path(folder), TESTS, KERNELS, tiered)
        except ValueError:
            return {}
    return {test: [guest.kernel for guest in guests if test in guest.tests] for test in TESTS}


def main() -> int:
    tree = plan.ROOT
    every = sorted(plan.guest_tests(tree, KERNELS))
    planned = {test for guest in plan.todays_guests(tree, every, KERNELS, True)
               for test in guest.tests}
    checks = {
        "a long test runs where it is listed, and a new one everywhere":
            places("long_test 6.1 debug") == {
                "long_test": ["6.1", "debug"], "new_test": KERNELS, "new_test.sh": KERNELS},
        "test-all ignores the table": places("long_test 6.1", False)["long_test"] == KERNELS,
        "a misspelt kernel is refused": not places("long_test 6.2"),
        "a test with no kernel is refused": not places("long_test"),
        "a misspelt test is refused": not places("lung_test 6.1"),
        "the kernel for BPF runs only its tests":
            {test[:3] for guest in plan.todays_guests(tree, every, [plan.BPF_KERNEL], False)
             for test in guest.tests} == {"bpf"},
        "each of our tests runs": planned == set(every),
        "the KUnit suites are among them": "snapmod_api_kunit" in planned,
    }
    return totals(checks)


if __name__ == "__main__":
    sys.exit(main())
