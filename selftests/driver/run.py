# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Run tests in guests and on this machine, save their logs, and report on each as it ends."""

import os
import re
import shlex
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

import plan
from cases import Case, Outcome, excuse, failure, forbid_skip, judge, unwrap
from plan import ROOT, Guest
from tally import Tally

BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()
LOGS = BUILD / "logs"
KMEMLEAK = "" if os.environ.get("KMEMLEAK") == "0" else "kmemleak=on"
COMMAND_LINES = {
    # With red zones, its kmalloc() gives only the alignment that it promises.
    "6.1": "slub_debug=Z",
    "debug": KMEMLEAK,
    plan.BPF_KERNEL: KMEMLEAK,
    # Watch more accesses than by default, and a prime keeps out of step with loops.
    "kcsan": "kcsan.skip_watch=997",
}
# For all that a guest does besides its tests.
SPARE_SECONDS = 300
# It is long, and minds no delay, so it gets the time that the other tests leave idle.
BACKGROUND_TEST = "verify"
EXCERPT_LINES = 60
# How often a rare path ran.
COUNT = re.compile(r"# +\d+ \w")


def script(path: str, *arguments: str) -> str:
    return subprocess.run([ROOT / path, *arguments], check=True, text=True,
                          stdout=subprocess.PIPE).stdout.strip()


def start(command: list[str]) -> subprocess.Popen[str]:
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8",
                            errors="replace")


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


def build(guest: Guest) -> str:
    """Return the folder of a release's guest. Today's are built where guest/run looks."""
    print(f"Building {guest.kind} for the {guest.kernel} kernel", flush=True)
    if guest.release:
        return script("selftests/release/build", guest.release, guest.way, guest.kernel,
                      *guest.tests)
    script("tools/scripts/build-programs", "-k", guest.kernel, *guest.tests)
    script("selftests/guest/modules", guest.kernel)
    return ""


@dataclass
class Runner:
    tally: Tally
    timeout: int
    in_background: dict[str, subprocess.Popen[str]] = field(default_factory=dict)

    def output_of(self, command: list[str], name: str) -> Iterator[str]:
        """Yield the command's lines as they come, and log them. A bad status is a failure."""
        log = LOGS / f"{name}.log"
        process = self.in_background.pop(name, None) or start(command)
        with log.open("w", buffering=1) as saved, process:
            assert process.stdout
            for line in process.stdout:
                saved.write(line)
                yield line.rstrip("\n")
        if process.returncode:
            self.tally.fail(f"{name}: ended with status {process.returncode}; see {log}")

    def run_local(self, tests: list[str]) -> None:
        if not tests:
            return
        print("Building the selftests for libsnapmod-local", flush=True)
        script("tools/scripts/build-programs", "-l", *tests)
        print("Running them; the logs say why a case needs a kernel and is skipped", flush=True)
        for test in tests:
            started = time.monotonic()
            command = [str(BUILD / "local/kselftest/run_kselftest.sh"), "-o", str(self.timeout),
                       "-t", f"snapmod:{test}"]
            lines, status = unwrap(list(self.output_of(command, f"local-{test}")), 0)
            cases = judge(lines, status)
            report(test, self.tally.add("local", test, cases), started)
            explain(cases, lines)

    def run_on_host(self, tests: plan.Table) -> None:
        if tests:
            print("Running on this machine", flush=True)
        for test, command in tests.items():
            started, failed_before = time.monotonic(), self.tally.failed
            lines = list(self.output_of(command, test))
            totals = re.fullmatch(r"(\d+) passed, (\d+) failed", lines[-1] if lines else "")
            if not totals or totals[1] == totals[2] == "0":
                self.tally.fail(f"{test}: reported no cases")
            else:
                self.tally.passed += int(totals[1])
                if int(totals[2]):
                    # A bad status has already been counted as one of these.
                    counted = self.tally.failed - failed_before
                    self.tally.fail(f"{test}: {totals[0]}", int(totals[2]) - counted)
            report(test, totals[0] if totals else "no totals", started)
            if self.tally.failed > failed_before:
                excerpt([line for line in lines if not line.startswith("ok ")][-EXCERPT_LINES:])
            else:
                for line in lines:
                    if re.match(r"ok .* schedules|# NOT NOTICED", line):
                        print(f"    | {line}", flush=True)

    def run(self, guests: list[Guest], on_host: plan.Table) -> None:
        # A build that fails should do so before any long test.
        folders = [build(guest) for guest in guests]
        if command := on_host.get(BACKGROUND_TEST):
            self.in_background[BACKGROUND_TEST] = start(["nice", "-n", "19", *command])
        for guest, folder in zip(guests, folders):
            self.run_guest(guest, folder)
        self.run_on_host(on_host)

    def record(self, guest: Guest, test: str, cases: list[Case]) -> str:
        if guest.release:
            return self.tally.add(f"{guest.kernel}, {guest.way}", f"{test} of {guest.release}",
                                  cases)
        return self.tally.add(guest.kernel, test, cases)

    def run_guest(self, guest: Guest, folder: str) -> None:
        print(f"Running {guest.kind} on the {guest.kernel} kernel", flush=True)
        name = f"{guest.kind}-{guest.kernel}"
        kernel_log = LOGS / f"{name}.kernel.log"
        kernel_log.write_text("")
        options = ["-b", folder, "-f", script("tools/scripts/kernel-tools")] if folder else ["-T"]
        command = ["selftests/guest/run", "-k", guest.kernel, *options, "-L", str(kernel_log),
                   "-t", str(SPARE_SECONDS + self.timeout * len(guest.tests)),
                   "-s", str(SPARE_SECONDS + self.timeout),
                   "-a", COMMAND_LINES.get(guest.kernel, ""),
                   shlex.join(["exec", "run-tests", str(self.timeout), *guest.tests])]
        excuses = plan.read_table(Path(folder) / "excuses.conf") if folder else {}

        waiting, started = list(guest.tests), time.monotonic()
        lines: list[str] = []
        for line in self.output_of(command, name):
            if line.startswith("@@ begin "):
                lines, started = [], time.monotonic()
            elif match := re.fullmatch(r"@@ end status=(\d+) unload=(\d+)", line):
                test, status = waiting.pop(0), int(match[1])
                if not guest.release:
                    lines, status = unwrap(lines, status)
                skips = plan.expected_skips(guest.kernel, test)
                cases = [forbid_skip(excuse(test, case, excuses), skips)
                         for case in judge(lines, status)]
                if int(match[2]):
                    cases.append(failure("the modules could not be unloaded afterwards"))
                report(test, self.record(guest, test, cases), started)
                explain(cases, lines)
                lines = []
            else:
                lines.append(line)
        excerpt(lines[-EXCERPT_LINES:])
        # The closing lines may be all that is kept of a run, so they name the cause.
        log = kernel_log.read_text(errors="replace")
        self.tally.failures += re.findall(r"run: FAILED (on .*)", log)
        for test in waiting:
            self.record(guest, test, [failure("did not run to its end")])
