# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Turn a test's output into a flat list of cases. python3-tap reads the lines."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from typing import Iterable, Mapping

# KUnit indents a subtest's output by this, and then gives its result.
INDENT = "    "
RESULT = re.compile(r"(not )?ok (\d+)\b *(?:- )?([^#]*?) *(?:# *(SKIP\b)? *(.*))?")
PLAN = re.compile(r"1\.\.(\d+) *(?:# *SKIP\b *(.*))?")
# How run_kselftest.sh says that a test has ended.
VERDICT = re.compile(r"(not )?ok 1 selftests: \S+ \S+(?: # (SKIP|TIMEOUT|exit=(\d+)).*)?")
KSFT_SKIP = 4
KILLED = 128 + 9

KSELFTEST = re.compile(r"# (?:\S*/)?(\w+\.[ch]:\d+):\w+:Expected ")
KUNIT = re.compile(r"\s*# \w+: (?:EXPECTATION|ASSERTION) FAILED at (?:\S*/)?(\w+\.[ch]:\d+)")
# A case that was cut short has left its later assertions untried.
CUT_SHORT = re.compile(r"Test terminated|ASSERTION FAILED|try (timed out|faulted)")


class Outcome(Enum):
    PASS = "passed"
    FAIL = "failed"
    SKIP = "skipped"
    EXCUSED = "excused"


@dataclass(frozen=True)
class Case:
    outcome: Outcome
    name: str
    number: int = 0
    detail: str = ""
    # What was printed between the last result and this one.
    log: tuple[str, ...] = ()


def failure(reason: str) -> Case:
    return Case(Outcome.FAIL, reason)


def any_failed(cases: Iterable[Case]) -> bool:
    return any(case.outcome is Outcome.FAIL for case in cases)


def cause(case: Case) -> str:
    """The first line of a failed case's log that says what went wrong, if there is one."""
    return next((line.strip("# ") for line in case.log
                 if KSELFTEST.match(line) or KUNIT.match(line) or CUT_SHORT.search(line)), "")


def _subtests(log: Iterable[str]) -> list[Case]:
    inner = [line.removeprefix(INDENT) for line in log if line.startswith(INDENT)]
    return parse(inner, needs_plan=False)


def _innermost(case: Case) -> list[Case]:
    """A result stands for its subtests, unless it has none or failed without them."""
    if not any(line.startswith(INDENT) for line in case.log):
        return [case]
    cases = [replace(child, name=f"{case.name}.{child.name}") for child in _subtests(case.log)]
    if not cases or (case.outcome is Outcome.FAIL and not any_failed(cases)):
        cases.append(case)
    return cases


def parse(lines: Iterable[str], needs_plan: bool = True) -> list[Case]:
    """Return the innermost cases. Output that is cut short or has no plan adds a failure."""
    cases: list[Case] = []
    plans: list[int] = []
    log: list[str] = []
    results = 0
    for text in lines:
        if match := RESULT.fullmatch(text.rstrip()):
            outcome = Outcome.FAIL if match[1] else Outcome.SKIP if match[4] else Outcome.PASS
            cases += _innermost(Case(outcome, match[3], int(match[2]), match[5] or "", tuple(log)))
            results += 1
            log = []
        elif match := PLAN.fullmatch(text.rstrip()):
            # A module's suites come as one document after another.
            plans.append(int(match[1]))
            if not plans[-1]:
                cases.append(Case(Outcome.SKIP, "", detail=match[2] or ""))
        elif text.startswith("Bail out!"):
            cases.append(failure(text.strip()))
        else:
            log.append(text)

    if log and _subtests(log):
        cases.append(failure("ended inside a subtest"))
    if needs_plan and not plans:
        cases.append(failure("printed no plan"))
    if plans and sum(plans) != results:
        cases.append(failure(f"planned {sum(plans)} cases but ran {results}"))
    return cases


def unwrap(lines: list[str], status: int) -> tuple[list[str], int]:
    """A test's own output and status, given those of run_kselftest.sh, which ends with 0 anyway."""
    inner = [line[2:] for line in lines if line.startswith("# ")]
    verdicts = [match for line in lines if (match := VERDICT.fullmatch(line))]
    if status or len(verdicts) != 1:
        return inner, status or 1
    failed, how, code = verdicts[0].groups()
    return inner, {"SKIP": KSFT_SKIP, "TIMEOUT": KILLED}.get(how, int(code or bool(failed)))


def judge(lines: list[str], status: int) -> list[Case]:
    """A test's cases, and a failure if its status tells of more than they do."""
    cases = parse(lines)
    skipped = status == KSFT_SKIP and all(case.outcome is Outcome.SKIP for case in cases)
    if status == KILLED:
        cases.append(failure("was killed, as at the time limit"))
    elif status and not skipped and not any_failed(cases):
        cases.append(failure(f"ended with status {status}"))
    return cases


def forbid_skip(case: Case, expected: list[str]) -> Case:
    """A skip is a failure, unless its reason begins as one of those."""
    if case.outcome is not Outcome.SKIP or case.detail.startswith(tuple(expected)):
        return case
    return replace(case, outcome=Outcome.FAIL,
                   name=f"{case.name or 'the test'} skipped: {case.detail}")


def excuse(test: str, case: Case, excuses: Mapping[str, list[str]]) -> Case:
    """A released case may fail at the assertions that selftests/release/excuses.conf lists."""
    if case.outcome is not Outcome.FAIL or any(CUT_SHORT.search(line) for line in case.log):
        return case
    if test.endswith(".sh"):
        assertions = [f"{test}:{case.number}"]
    else:
        assertions = [match[1] for line in case.log
                      if (match := KSELFTEST.match(line) or KUNIT.match(line))]
    if not assertions or not all(excuses.get(assertion) for assertion in assertions):
        return case
    reasons = {f"{assertion}: {' '.join(excuses[assertion])}" for assertion in assertions}
    return replace(case, outcome=Outcome.EXCUSED, detail="; ".join(sorted(reasons)))
