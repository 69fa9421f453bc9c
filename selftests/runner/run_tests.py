# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Build and run the tests that selftests/runner/test asks for, and report on them."""

import os
import re
import shlex
import subprocess
import sys
import time
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Iterator

import plan
from cases import Case, Outcome, any_failed, failure, parse
from excuses import excuse
from plan import Guest
from tally import Tally

ROOT = Path(os.environ["ROOT"])
BUILD = Path(os.environ["BUILD"])
LOGS = BUILD / "logs"
KERNELS = os.environ["KERNELS"].split() or plan.DEFAULT_KERNELS
PATTERNS = os.environ["TESTS"].split()
RELEASE_PATTERNS = os.environ["RELEASE_TESTS"].split()
TIMEOUT = int(os.environ["TIMEOUT"])

COMMAND_LINES = {
    # With red zones, its kmalloc() gives only the alignment that it promises.
    "6.1": "slub_debug=Z",
    "debug": "kmemleak=on" if os.environ["KMEMLEAK"] == "1" else "",
    # Watch more accesses than by default, and a prime keeps out of step with loops.
    "kcsan": "kcsan.skip_watch=997",
}
# For all that a guest does besides its tests.
SPARE_SECONDS = 300
EXCERPT_LINES = 60
# How often a rare path ran.
COUNT = re.compile(r"# +\d+ \w")


def script(path: str, *arguments: str) -> str:
    return subprocess.run([ROOT / path, *arguments], check=True, text=True,
                          stdout=subprocess.PIPE).stdout.strip()


@cache
def kernel_tools() -> Path:
    return Path(script("tools/scripts/kernel-tools"))


def native_tests() -> dict[str, list[str]]:
    """Commands that run on this machine, and end with their own totals."""
    tests = {"scripts": [sys.executable, "-B", str(ROOT / "selftests/runner/tap_test.py")]}
    tests["tiers"] = [sys.executable, "-B", str(ROOT / "selftests/runner/plan_test.py")]
    tests["formats"] = [sys.executable, "-B", str(ROOT / "selftests/runner/formats_test.py")]
    tests["guests"] = [str(ROOT / "selftests/guest/test")]
    tests["paths"] = [str(ROOT / "selftests/install/paths")]
    tests["abi"] = [str(ROOT / "selftests/abi/check")]
    tests["verify"] = ["make", "-s", "-C", str(ROOT), f"BUILD={BUILD}", "verify"]
    return tests


def output_of(command: list[str], log: Path, tally: Tally, label: str) -> Iterator[str]:
    """Yield the command's lines as they come and save them. A bad status is a failure."""
    with log.open("w", buffering=1) as saved, subprocess.Popen(
            command, stdout=subprocess.PIPE, encoding="utf-8", errors="replace") as process:
        assert process.stdout
        for line in process.stdout:
            saved.write(line)
            yield line.rstrip("\n")
    if process.returncode:
        tally.fail(f"{label}: ended with status {process.returncode}; see {log}")


def report(test: str, text: str, started: float) -> None:
    print(f"  {test:<28} {text} ({time.monotonic() - started:.0f} s)", flush=True)


def excerpt(lines: list[str]) -> None:
    for line in [line for line in lines if line][:EXCERPT_LINES]:
        print(f"    | {line}", flush=True)


def explain(cases: list[Case], lines: list[str]) -> None:
    """Show what the failed cases printed, or else how often the rare paths ran."""
    failed = [case for case in cases if case.outcome is Outcome.FAIL]
    for case in failed:
        excerpt([*case.log, f"not ok {case.name}"] if case.number else lines[-EXCERPT_LINES:])
    if not failed:
        excerpt([line for line in lines if COUNT.match(line)])
    excerpt([f"excused {case.detail}" for case in cases if case.outcome is Outcome.EXCUSED])


def judge(lines: list[str], status: int, unload: int) -> list[Case]:
    cases = parse(lines)
    skipped = status == 4 and all(case.outcome is Outcome.SKIP for case in cases)
    if status == 128 + 9:
        cases.append(failure(f"was killed (the time limit is {TIMEOUT} s)"))
    elif status and not skipped and not any_failed(cases):
        cases.append(failure(f"ended with status {status}"))
    if unload:
        cases.append(failure("the modules could not be unloaded afterwards"))
    return cases


def build(guest: Guest) -> list[str]:
    """Return the options with which selftests/guest/run finds what was built."""
    print(f"Building {guest.kind} for the {guest.kernel} kernel", flush=True)
    if guest.way:
        return ["-b", script("selftests/release/build", guest.way, guest.kernel, *guest.tests)]
    if guest.kind == "selftests":
        script("tools/scripts/build-programs", "-k", guest.kernel, *guest.tests)
    script("selftests/guest/modules", guest.kernel)
    return ["-T"]


def record(guest: Guest, test: str, cases: list[Case], tally: Tally) -> str:
    if guest.way:
        return tally.add(f"{guest.kernel}, {guest.way}", f"released {test}", cases)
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
    excuses = plan.read_table(ROOT / "selftests/release/excuses.conf") if guest.way else {}

    waiting, started = list(guest.tests), time.monotonic()
    lines: list[str] = []
    for line in output_of(command, LOGS / f"{name}.log", tally, f"{name}: the guest"):
        if line.startswith("@@ begin "):
            lines, started = [], time.monotonic()
        elif match := re.fullmatch(r"@@ end status=(\d+) unload=(\d+)", line):
            test = waiting.pop(0)
            cases = [excuse(test, case, excuses)
                     for case in judge(lines, int(match[1]), int(match[2]))]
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


def run_native(test: str, command: list[str], tally: Tally) -> None:
    started, failed_before = time.monotonic(), tally.failed
    lines = list(output_of(command, LOGS / f"{test}.log", tally, test))
    totals = re.fullmatch(r"(\d+) passed, (\d+) failed", lines[-1] if lines else "")
    if not totals or totals[1] == totals[2] == "0":
        tally.fail(f"{test}: reported no cases")
    else:
        tally.passed += int(totals[1])
        if int(totals[2]):
            # A bad status has already been counted as one of these.
            tally.fail(f"{test}: {totals[0]}", int(totals[2]) - (tally.failed - failed_before))
    report(test, totals[0] if totals else "no totals", started)
    if tally.failed > failed_before:
        excerpt([line for line in lines if not line.startswith("ok ")][-EXCERPT_LINES:])
    else:
        for line in lines:
            if re.match(r"ok .* schedules|# NOT NOTICED", line):
                print(f"    | {line}", flush=True)


def check_patterns(patterns: list[str], names: set[str], tally: Tally) -> None:
    for glob in patterns:
        if not any(fnmatch(name, glob) for name in names):
            tally.fail(f"no test matches '{glob}' on these kernels; there are: "
                       + " ".join(sorted(names)))


def release_guests(tally: Tally) -> list[Guest]:
    source = script("selftests/release/source")
    if not source:
        print("skipped: release (the history lacks the released commit)")
        return []
    debug, tiered = "debug" in KERNELS, os.environ["WHOLE_MATRIX"] != "1"
    if not debug:
        print("skipped: the released tests that need the debug kernel")
    every = plan.release_guests(Path(source), ["*"], debug, tiered)
    check_patterns(RELEASE_PATTERNS, {test for guest in every for test in guest.tests}, tally)
    return plan.release_guests(Path(source), RELEASE_PATTERNS, debug, tiered)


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


def main() -> int:
    tally = Tally()
    LOGS.mkdir(parents=True, exist_ok=True)
    try:
        run_all(tally)
    except subprocess.CalledProcessError as error:
        tally.fail(f"{shlex.join(map(str, error.cmd))} ended with status {error.returncode}")
    except ValueError as error:
        tally.fail(str(error))

    for reason in tally.failures:
        print(f"FAILED {reason}")
    print(f"Logs are in {LOGS}")
    print(f"{tally.passed} passed, {tally.failed} failed")
    return 1 if tally.failures else 0


if __name__ == "__main__":
    sys.exit(main())
