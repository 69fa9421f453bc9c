# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Build and run the tests that selftests/runner/test asks for, and report on them."""

import os
import re
import shlex
import sys
import time
from functools import cache
from pathlib import Path

import plan
from cases import Case, failure
from excuses import excuse
from harness import (BUILD, EXCERPT_LINES, LOGS, PATTERNS, ROOT, TIMEOUT, check_patterns, excerpt,
                     explain, judge, main, output_of, report, run_native, script)
from plan import Guest
from tally import Tally

KERNELS = os.environ["KERNELS"].split() or plan.DEFAULT_KERNELS
RELEASE_PATTERNS = os.environ["RELEASE_TESTS"].split()

COMMAND_LINES = {
    # With red zones, its kmalloc() gives only the alignment that it promises.
    "6.1": "slub_debug=Z",
    "debug": "kmemleak=on" if os.environ["KMEMLEAK"] == "1" else "",
    plan.BPF_KERNEL: "kmemleak=on" if os.environ["KMEMLEAK"] == "1" else "",
    # Watch more accesses than by default, and a prime keeps out of step with loops.
    "kcsan": "kcsan.skip_watch=997",
}
# For all that a guest does besides its tests.
SPARE_SECONDS = 300


@cache
def kernel_tools() -> Path:
    return Path(script("tools/scripts/kernel-tools"))


def native_tests() -> dict[str, list[str]]:
    """Commands that run on this machine, and end with their own totals."""
    tests = {"scripts": [sys.executable, "-B", str(ROOT / "selftests/runner/tap_test.py")]}
    tests["tiers"] = [sys.executable, "-B", str(ROOT / "selftests/runner/plan_test.py")]
    tests["formats"] = [sys.executable, "-B", str(ROOT / "selftests/runner/formats_test.py")]
    tests["dashboard"] = [sys.executable, "-B", str(ROOT / "selftests/runner/dashboard_test.py")]
    tests["ordering"] = [sys.executable, "-B", str(ROOT / "selftests/runner/ordering_test.py")]
    tests["guests"] = [str(ROOT / "selftests/guest/test")]
    tests["paths"] = [str(ROOT / "selftests/install/paths")]
    tests["plugins"] = [str(ROOT / "selftests/plugins/test")]
    tests["tsan"] = [str(ROOT / "selftests/library/tsan")]
    tests["valgrind"] = [str(ROOT / "selftests/library/valgrind")]
    tests["backport"] = [str(ROOT / "selftests/install/backport")]
    tests["abi"] = [str(ROOT / "selftests/abi/check")]
    tests["verify"] = ["make", "-s", "-C", str(ROOT), f"BUILD={BUILD}", "verify"]
    return tests


def build(guest: Guest) -> list[str]:
    """Return the options with which selftests/guest/run finds what was built."""
    print(f"Building {guest.kind} for the {guest.kernel} kernel", flush=True)
    if guest.way:
        return ["-b", script("selftests/release/build", guest.release, guest.way, guest.kernel,
                             *guest.tests)]
    if guest.kind == "selftests":
        script("tools/scripts/build-programs", "-k", guest.kernel, *guest.tests)
    script("selftests/guest/modules", guest.kernel)
    return ["-T"]


def record(guest: Guest, test: str, cases: list[Case], tally: Tally) -> str:
    if guest.way:
        return tally.add(f"{guest.kernel}, {guest.way}", f"{test} of {guest.release}", cases)
    return tally.add(guest.kernel, test, cases)


def run_guest(guest: Guest, options: list[str], tally: Tally) -> None:
    print(f"Running {guest.kind} on the {guest.kernel} kernel", flush=True)
    name, ksrc = f"{guest.kind}-{guest.kernel}", kernel_tools()
    run_tests = shlex.join(["run-tests", str(TIMEOUT), *guest.tests])
    kernel_log = LOGS / f"{name}.kernel.log"
    kernel_log.write_text("")
    command = [str(ROOT / "selftests/guest/run"), "-k", guest.kernel, *options, "-f", str(ksrc),
               "-t", str(SPARE_SECONDS + TIMEOUT * len(guest.tests)),
               "-s", str(SPARE_SECONDS + TIMEOUT), "-L", str(kernel_log),
               "-a", COMMAND_LINES.get(guest.kernel, ""), f"KSRC=/files/{ksrc.name} {run_tests}"]
    excuses = plan.read_table(Path(options[-1]) / "excuses.conf") if guest.way else {}

    waiting, started = list(guest.tests), time.monotonic()
    lines: list[str] = []
    for line in output_of(command, LOGS / f"{name}.log", tally, f"{name}: the guest"):
        if line.startswith("@@ begin "):
            lines, started = [], time.monotonic()
        elif match := re.fullmatch(r"@@ end status=(\d+) unload=(\d+)", line):
            test = waiting.pop(0)
            cases = [excuse(test, case, excuses) for case in judge(lines, int(match[1]))]
            if int(match[2]):
                cases.append(failure("the modules could not be unloaded afterwards"))
            report(test, record(guest, test, cases, tally), started)
            explain(cases, lines)
            lines = []
        else:
            lines.append(line)
    excerpt(lines[-EXCERPT_LINES:])
    # The closing lines may be all that is kept of a run, so they name the cause.
    tally.failures += re.findall(r"run: FAILED (on .*)", kernel_log.read_text(errors="replace"))
    for test in waiting:
        record(guest, test, [failure("did not run to its end")], tally)


def release_guests(tally: Tally) -> list[Guest]:
    rows = script("selftests/release/plan", *(["-a"] if os.environ["WHOLE_MATRIX"] == "1" else []))
    if not rows:
        print("skipped: release (the history lacks the released commit)")
        return []
    every = plan.release_guests(rows, ["*"])
    check_patterns(RELEASE_PATTERNS, {test for guest in every for test in guest.tests}, tally)
    guests = plan.release_guests(rows, RELEASE_PATTERNS)
    if "debug" in KERNELS:
        return guests
    print("skipped: the released tests that need the debug kernel")
    return [guest for guest in guests if guest.kernel != "debug"]


def run_all(tally: Tally) -> None:
    has_kunit = bool(set(KERNELS) & set(plan.KUNIT_KERNELS))
    suites = plan.kunit_modules(ROOT) if has_kunit else set()
    programs, native = plan.selftests(ROOT), native_tests()
    check_patterns(PATTERNS, suites | programs | set(native) | {"release"}, tally)
    if PATTERNS == ["*"] and (not programs or (has_kunit and not suites)):
        tally.fail("the KUnit suites or the selftests are missing")

    guests = plan.todays_guests(ROOT, PATTERNS, KERNELS, tiered=not os.environ["KERNELS"])
    if plan.chosen({"release"}, PATTERNS):
        guests += release_guests(tally)
    # A build that fails should do so before any long test.
    for guest, options in [(guest, build(guest)) for guest in guests]:
        run_guest(guest, options, tally)
    if tests := plan.chosen(set(native), PATTERNS):
        print("Running on this machine", flush=True)
        for test in tests:
            run_native(test, native[test], tally)

    # In a run on some kernels only, a case may be meant for one of the others.
    every_kernel = set(plan.DEFAULT_KERNELS) <= set(KERNELS)
    for name in tally.never_ran():
        if every_kernel or not tally.passed:
            tally.fail(f"skipped in every guest: {name}")
        else:
            print(f"skipped: {name}")


if __name__ == "__main__":
    sys.exit(main(run_all))
