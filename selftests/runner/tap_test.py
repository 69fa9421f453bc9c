# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Check that broken, short or skipped test output cannot pass for a success."""

import sys

import tap
from tally import Tally

SUITE = "KTAP version 1\n1..1\n    # Subtest: s\n    1..2\n"

# The output of one test in each guest, and the cases that pass, fail and never run.
EXPECTED: dict[str, tuple[list[str], tuple[int, int, int]]] = {
    "all pass": (["1..2\nok 1 a\n# ok 9 comment\nok 2 b"], (2, 0, 0)),
    "plan last": (["ok 1 a\n1..1"], (1, 0, 0)),
    "one fails": (["1..2\nok 1 a\nnot ok 2 b"], (1, 1, 0)),
    "failure called a skip": (["1..1\nnot ok 1 a # SKIP"], (0, 1, 0)),
    "silence": ([""], (0, 1, 0)),
    "no plan": (["ok 1 a"], (1, 1, 0)),
    "cut short": (["1..2\nok 1 a"], (1, 1, 0)),
    "past the plan": (["1..1\nok 1 a\nok 1 a"], (2, 1, 0)),
    "bail out": (["1..1\nok 1 a\nBail out! why"], (1, 1, 0)),
    "nothing planned": (["1..0 # SKIP why"] * 2, (0, 0, 1)),
    "nothing planned once": (["1..0 # SKIP why", "1..1\nok 1 a"], (1, 0, 0)),
    "always skipped": (["1..2\nok 1 a\nok 2 b # SKIP why"] * 2, (2, 0, 1)),
    "skipped once": (["1..1\nok 1 a # SKIP why", "1..1\nok 1 a"], (1, 0, 0)),
    "nameless, skipped once": (["1..1\nok 1 # SKIP a", "1..1\nok 1 a"], (1, 0, 0)),
    "nameless, always skipped": (["1..2\nok 1\nok 2 # SKIP b"] * 2, (2, 0, 1)),
    "two suites": ([(SUITE + "    ok 1 a\n    ok 2 b\nok 1 s\n") * 2], (4, 0, 0)),
    "suite with a failure": ([SUITE + "    ok 1 a\n    not ok 2 b\nnot ok 1 s"], (1, 1, 0)),
    "suite fails alone": ([SUITE + "    ok 1 a\n    ok 2 b\nnot ok 1 s"], (2, 1, 0)),
    "suite cut short": ([SUITE + "    ok 1 a\nok 1 s"], (1, 1, 0)),
    "suite never ends": ([SUITE + "    ok 1 a\n    ok 2 b"], (0, 2, 0)),
    "parameters": ([SUITE + "        ok 1 x\n        ok 2 # SKIP\n    ok 1 a\n    ok 2 b\nok 1 s"],
                   (2, 0, 1)),
}


def main() -> int:
    failed = 0
    for name, (outputs, expected) in EXPECTED.items():
        tally = Tally()
        for output in outputs:
            tally.add("guest", "test", tap.parse(output.splitlines()))
        got = (tally.passed, tally.failed, len(tally.never_ran()))
        if got != expected:
            print(f"{name}: expected {expected}, got {got}")
            failed += 1
    print(f"{len(EXPECTED) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
