# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Turn a test's output into a flat list of cases. python3-tap reads the lines."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Iterable

from tap.parser import Parser  # type: ignore[import]

# KUnit indents a subtest's output by this, and then gives its result.
INDENT = "    "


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
        line = Parser().parse_line(text)
        # The parser alone would take "okay" for a result, and "1000" for a plan.
        if line.category == "test" and line.number:
            outcome = Outcome.SKIP if line.skip else Outcome.PASS
            cases += _innermost(Case(outcome if line.ok else Outcome.FAIL,
                                     line.description.removeprefix("- "), line.number,
                                     line.directive.text, tuple(log)))
            results += 1
            log = []
        elif line.category == "plan" and text.startswith("1.."):
            # A module's suites come as one document after another.
            plans.append(line.expected_tests)
        elif line.category == "bail":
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
