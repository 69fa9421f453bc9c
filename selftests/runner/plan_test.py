# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Check that the tiers cannot make a test drop out."""

import sys
import tempfile
from pathlib import Path

import plan
from checks import totals

KERNELS = plan.DEFAULT_KERNELS


def places(table: str, tiered: bool = True) -> dict[str, list[str]]:
    """Where each test of a tree with this tiers.conf runs, or nothing if the table is refused."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "selftests/runner").mkdir(parents=True)
        (Path(folder) / "selftests/runner/tiers.conf").write_text(table)
        for name in ("long_test.c", "new_test.c", "new_test.sh"):
            (Path(folder) / "selftests" / name).touch()
        try:
            guests = plan.todays_guests(Path(folder), ["*"], KERNELS, tiered)
        except ValueError:
            return {}
    return {test: [guest.kernel for guest in guests if test in guest.tests]
            for test in ("long_test", "new_test", "new_test.sh")}


def main() -> int:
    tree = plan.SELFTESTS.parent
    planned = {test for guest in plan.todays_guests(tree, ["*"], KERNELS, True)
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
            {test[:3] for guest in plan.todays_guests(tree, ["*"], [plan.BPF_KERNEL], False)
             for test in guest.tests} == {"bpf"},
        "each of our tests runs": planned == plan.selftests(tree) | plan.kunit_modules(tree),
    }
    return totals(checks)


if __name__ == "__main__":
    sys.exit(main())
