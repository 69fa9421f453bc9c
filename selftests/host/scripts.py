#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Check that broken, short or skipped test output cannot pass for a success."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "driver"))
from cases import excuse, forbid_skip, judge, parse, unwrap  # noqa: E402
from tally import Tally  # noqa: E402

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
    "chatter": (["1..1\nokay\n1000\nok 1 a"], (1, 0, 0)),
}

EXCUSES: dict[str, list[str]] = {"a.c:7": ["why"], "a.sh:1": ["why"], "a.c:9": []}
AT_7, AT_8, AT_9 = (f"# dir/a.c:{line}:a:Expected 0 (0) == b (1)\n" for line in (7, 8, 9))

# A test, what its one failed case printed, and whether that is excused.
EXCUSED = {
    "an excused assertion": ("a", AT_7 + "# a: Test failed\n", True),
    "another assertion": ("a", AT_8, False),
    "an excused assertion and another": ("a", AT_7 + AT_8, False),
    "an excuse with no reason": ("a", AT_9, False),
    "an excused assertion, then a crash": ("a", AT_7 + "# a: Test terminated by timeout\n", False),
    "a failure with no assertion": ("a", "", False),
    "an excused case of a script": ("a.sh", "", True),
    "that case of another script": ("b.sh", "", False),
    "an excused KUnit expectation": ("a", "# a: EXPECTATION FAILED at dir/a.c:7\n", True),
    "a KUnit case that is cut short": ("a", "# a: ASSERTION FAILED at dir/a.c:7\n", False),
}

# What a failed case printed, and what the closing lines add to its name.
CAUSES = {
    "an assertion": ("# 5 races\n" + AT_7 + AT_8, ": dir/a.c:7:a:Expected 0 (0) == b (1)"),
    "a timeout": ("# a: Test terminated by timeout\n", ": a: Test terminated by timeout"),
    "no word of why": ("# 5 races\n", ""),
}

ONE, END = "1..1\n# 1..1\n# ok 1 a", " 1 selftests: snapmod: t"

# What run_kselftest.sh printed, and the cases that pass and fail where "needs x" may skip.
NESTED = {
    "a pass": (f"{ONE}\nok{END}", (1, 0)),
    "a failure": (f"1..1\n# 1..1\n# not ok 1 a\nnot ok{END} # exit=1", (0, 1)),
    "a failure inside a pass": (f"1..1\n# 1..1\n# not ok 1 a\nok{END}", (0, 1)),
    "a bad status alone": (f"{ONE}\nnot ok{END} # exit=3", (1, 1)),
    "a timeout": (f"{ONE}\n#\nnot ok{END} # TIMEOUT 9 seconds", (1, 1)),
    "no verdict": (ONE, (1, 1)),
    "a missing file": (f"1..1\n# Warning: file t is missing!\nnot ok{END}", (0, 1)),
    "a silent pass": (f"1..1\nok{END}", (0, 1)),
    "an expected skip": (f"1..1\n# 1..0 # SKIP needs x: get it\nok{END} # SKIP", (0, 0)),
    "another skip": (f"1..1\n# 1..0 # SKIP needs y\nok{END} # SKIP", (0, 1)),
    "a skip with no reason": (f"1..1\n# 1..0\nok{END}", (0, 1)),
    "a skipped case": (f"1..1\n# 1..2\n# ok 1 a\n# ok 2 b # SKIP needs y\nok{END}", (1, 1)),
}


def main() -> int:
    failed = 0
    for name, (outputs, expected) in EXPECTED.items():
        tally = Tally()
        for output in outputs:
            tally.add("guest", "test", parse(output.splitlines()))
        got = (tally.passed, tally.failed, len(tally.never_ran()))
        if got != expected:
            print(f"{name}: expected {expected}, got {got}")
            failed += 1
    for name, (test, log, excused) in EXCUSED.items():
        tally = Tally()
        cases = parse(f"1..1\n{log}not ok 1 a".splitlines())
        tally.add("guest", test, [excuse(test, case, EXCUSES) for case in cases])
        if (tally.passed, tally.failed) != (0, int(not excused)):
            print(f"{name}: {tally.passed} passed and {tally.failed} failed")
            failed += 1
    for name, (log, cause) in CAUSES.items():
        tally = Tally()
        tally.add("guest", "t", parse(f"1..1\n{log}not ok 1 a".splitlines()))
        if tally.failures != [f"guest: t: a{cause}"]:
            print(f"{name}: the closing lines are {tally.failures}")
            failed += 1
    for name, (output, counts) in NESTED.items():
        tally = Tally()
        cases = judge(*unwrap(output.splitlines(), 0))
        tally.add("guest", "t", [forbid_skip(case, ["needs x"]) for case in cases])
        if (tally.passed, tally.failed) != counts:
            print(f"{name}: {tally.passed} passed and {tally.failed} failed")
            failed += 1
    total = len(EXPECTED) + len(EXCUSED) + len(CAUSES) + len(NESTED)
    print(f"{total - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
