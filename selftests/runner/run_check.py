# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Build and run the tests that need no kernel, for selftests/runner/check."""

import subprocess
import sys
import time

import plan
from harness import (BUILD, LOGS, PATTERNS, ROOT, TIMEOUT, check_patterns, explain, judge, main,
                     report, run_native, script)
from tally import Tally

SHORT_SEARCH = ["SEEDS=200", "DEEPER=-1"]


def native_tests() -> dict[str, list[str]]:
    tests = {"scripts": [sys.executable, "-B", str(ROOT / "selftests/runner/tap_test.py")]}
    tests["local"] = [str(ROOT / "selftests/install/local")]
    for memory in ("strong", "weak"):
        tests[f"explore-{memory}"] = ["make", "-s", "-C", str(ROOT), f"BUILD={BUILD}", "verify",
                                      f"ONLY={memory}", *SHORT_SEARCH]
    return tests


def run_selftest(test: str, tally: Tally) -> None:
    started, log = time.monotonic(), LOGS / f"local-{test}.log"
    with log.open("w") as output:
        status = subprocess.run(["timeout", "--foreground", "-s", "KILL", str(TIMEOUT),
                                 BUILD / "local/kselftest/snapmod" / test], stdout=output, stderr=output).returncode
    lines = log.read_text(errors="replace").splitlines()
    cases = judge(lines, status)
    report(test, tally.add("local", test, cases), started)
    explain(cases, lines)


def run_all(tally: Tally) -> None:
    # The scripts run snapmodctl, whose objects must outlive each command.
    programs = {test for test in plan.selftests(ROOT) if not test.endswith(".sh")}
    programs.add(plan.ONLY_LOCAL)
    native = native_tests()
    check_patterns(PATTERNS, programs | set(native), tally)

    if tests := plan.chosen(programs, PATTERNS):
        print("Building the selftests for libsnapmod-local", flush=True)
        script("tools/scripts/build-programs", "-l", *tests)
        print("Running them; the logs say why a case needs a kernel and is skipped", flush=True)
        for test in tests:
            run_selftest(test, tally)
    for test in plan.chosen(set(native), PATTERNS):
        run_native(test, native[test], tally)
    if not tally.passed and not tally.failures:
        tally.fail("every chosen case needs a kernel: use 'make test'")


if __name__ == "__main__":
    sys.exit(main(run_all))
