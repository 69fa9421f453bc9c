# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Run the tests that selftests/runner/test has built, and report on them."""

import os
import re
import shlex
import subprocess
import sys
import time
from fnmatch import fnmatch
from pathlib import Path
from typing import Iterator

import tap
from tally import Tally

ROOT = Path(os.environ["ROOT"])
BUILD = Path(os.environ["BUILD"])
LOGS = BUILD / "logs"
KSRC = Path(os.environ["KSRC"])
KERNELS = os.environ["KERNELS"].split()
PATTERNS = os.environ["TESTS"].split()
TIMEOUT = int(os.environ["TIMEOUT"])

# No stock kernel has KUnit.
KUNIT_KERNELS = [kernel for kernel in KERNELS if kernel in ("debug", "kcsan")]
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


def chosen(names: set[str]) -> list[str]:
    return sorted(name for name in names if any(fnmatch(name, glob) for glob in PATTERNS))


def kunit_modules() -> set[str]:
    """A suite with a source file is expected even if nothing built it."""
    return {source.stem for source in (ROOT / "snapmod/tests").glob("*_kunit.c")}


def selftests() -> set[str]:
    """Likewise for a program."""
    return ({path.stem for path in (ROOT / "selftests").glob("*_test.c")}
            | {path.name for path in (ROOT / "selftests").glob("*_test.sh")})


def native_tests() -> dict[str, list[str]]:
    """Commands that run on this machine, and end with their own totals."""
    tests = {"scripts": [sys.executable, "-B", str(ROOT / "selftests/runner/tap_test.py")]}
    tests["formats"] = [sys.executable, "-B", str(ROOT / "selftests/runner/formats_test.py")]
    tests["guests"] = [str(ROOT / "selftests/guest/test")]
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
    """Show what a test printed, without the cases that passed."""
    kept: list[str] = []
    pending: list[str] = []
    for line in lines:
        pending.append(line)
        if match := tap.RESULT.match(line):
            kept += pending if match[2] else []
            pending = []
    for line in [line for line in kept + pending if line][:EXCERPT_LINES]:
        print(f"    | {line}", flush=True)


def judge(lines: list[str], status: int, unload: int) -> list[tap.Case]:
    cases = tap.parse(lines)
    skipped = status == 4 and all(case.outcome is tap.Outcome.SKIP for case in cases)
    if status == 128 + 9:
        cases.append(tap.failure(f"was killed (the time limit is {TIMEOUT} s)"))
    elif status and not skipped and not tap.any_failed(cases):
        cases.append(tap.failure(f"ended with status {status}"))
    if unload:
        cases.append(tap.failure("the modules could not be unloaded afterwards"))
    return cases


def run_guest(kind: str, kernel: str, tests: list[str], tally: Tally) -> None:
    print(f"Running {kind} on the {kernel} kernel", flush=True)
    script = shlex.join(["run-tests", str(TIMEOUT), *tests])
    kernel_log = LOGS / f"{kind}-{kernel}.kernel.log"
    kernel_log.write_text("")
    command = [str(ROOT / "selftests/guest/run"), "-k", kernel, "-T", "-f", str(KSRC),
               "-t", str(SPARE_SECONDS + TIMEOUT * len(tests)),
               "-s", str(SPARE_SECONDS + TIMEOUT), "-L", str(kernel_log),
               "-a", COMMAND_LINES.get(kernel, ""), f"KSRC=/files/{KSRC.name} {script}"]

    waiting, started = list(tests), time.monotonic()
    lines: list[str] = []
    for line in output_of(command, LOGS / f"{kind}-{kernel}.log", tally, f"{kernel}: the guest"):
        if line.startswith("@@ begin "):
            lines, started = [], time.monotonic()
        elif match := re.fullmatch(r"@@ end status=(\d+) unload=(\d+)", line):
            test = waiting.pop(0)
            cases = judge(lines, int(match[1]), int(match[2]))
            report(test, tally.add(kernel, test, cases), started)
            if tap.any_failed(cases):
                excerpt(lines)
            else:
                excerpt([line for line in lines if COUNT.match(line)])
            lines = []
        else:
            lines.append(line)
    excerpt(lines)
    # The closing lines may be all that is kept of a run, so they name the cause.
    tally.failures += re.findall(r"run: FAILED (on .*)", kernel_log.read_text(errors="replace"))
    for test in waiting:
        tally.add(kernel, test, [tap.failure("did not run to its end")])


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


def main() -> int:
    tally = Tally()
    LOGS.mkdir(parents=True, exist_ok=True)
    suites = kunit_modules() if KUNIT_KERNELS else set()
    programs, native = selftests(), native_tests()

    for glob in PATTERNS:
        if not any(fnmatch(name, glob) for name in suites | programs | set(native)):
            tally.fail(f"no test matches '{glob}' on these kernels; there are: "
                       + " ".join(sorted(suites | programs | set(native))))
    if PATTERNS == ["*"] and (not programs or (KUNIT_KERNELS and not suites)):
        tally.fail("the KUnit suites or the selftests are missing")

    if tests := chosen(suites):
        for kernel in KUNIT_KERNELS:
            run_guest("kunit", kernel, tests, tally)
    if tests := chosen(programs):
        for kernel in KERNELS:
            run_guest("selftests", kernel, tests, tally)
    if tests := chosen(set(native)):
        print("Running on this machine", flush=True)
        for test in tests:
            run_native(test, native[test], tally)

    # In a run on some kernels only, a case may be meant for one of the others.
    every_kernel = set(os.environ["DEFAULT_KERNELS"].split()) <= set(KERNELS)
    for name in tally.never_ran():
        if every_kernel or not tally.passed:
            tally.fail(f"skipped in every guest: {name}")
        else:
            print(f"skipped: {name}")

    for reason in tally.failures:
        print(f"FAILED {reason}")
    print(f"Logs are in {LOGS}")
    print(f"{tally.passed} passed, {tally.failed} failed")
    return 1 if tally.failures else 0


if __name__ == "__main__":
    sys.exit(main())
