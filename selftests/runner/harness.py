# SPDX-License-Identifier: GPL-2.0 OR MIT
"""What 'make test' and 'make check' share: running a command, judging it, and the report."""

import os
import re
import shlex
import subprocess
import time
from fnmatch import fnmatch
from pathlib import Path
from typing import Callable, Iterator

from cases import Case, Outcome, any_failed, failure, parse
from tally import Tally

ROOT = Path(os.environ["ROOT"])
BUILD = Path(os.environ["BUILD"])
LOGS = BUILD / "logs"
PATTERNS = os.environ["TESTS"].split()
TIMEOUT = int(os.environ["TIMEOUT"])
EXCERPT_LINES = 60
# How often a rare path ran.
COUNT = re.compile(r"# +\d+ \w")


def script(path: str, *arguments: str) -> str:
    return subprocess.run([ROOT / path, *arguments], check=True, text=True,
                          stdout=subprocess.PIPE).stdout.strip()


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


def judge(lines: list[str], status: int) -> list[Case]:
    cases = parse(lines)
    skipped = status == 4 and all(case.outcome is Outcome.SKIP for case in cases)
    if status == 128 + 9:
        cases.append(failure(f"was killed (the time limit is {TIMEOUT} s)"))
    elif status and not skipped and not any_failed(cases):
        cases.append(failure(f"ended with status {status}"))
    return cases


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
            tally.fail(f"no test matches '{glob}' here; there are: "
                       + " ".join(sorted(names)))


def main(run_all: Callable[[Tally], None]) -> int:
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
