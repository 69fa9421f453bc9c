# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Read the TAP of a selftest, or the nested KTAP of KUnit, as a flat list of cases."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Iterable

PLAN = re.compile(r"( *)1\.\.(\d+)\s*(?:#\s*(.*))?$")
RESULT = re.compile(r"( *)(not )?ok (\d+)(?: -)?([^#]*)(?:#\s*(.*))?$")
INDENT = 4


class Outcome(Enum):
    PASS = "passed"
    FAIL = "failed"
    SKIP = "skipped"


@dataclass(frozen=True)
class Case:
    outcome: Outcome
    name: str
    number: int = 0
    detail: str = ""


@dataclass
class Level:
    """What has been read at one depth of nesting, since its parent's last result."""

    planned: int | None = None
    results: int = 0
    cases: list[Case] = field(default_factory=list)

    def close(self) -> list[Case]:
        if self.planned in (None, self.results):
            return self.cases
        return self.cases + [failure(f"planned {self.planned} cases but ran {self.results}")]


def failure(reason: str) -> Case:
    return Case(Outcome.FAIL, reason)


def any_failed(cases: Iterable[Case]) -> bool:
    return any(case.outcome is Outcome.FAIL for case in cases)


def _result(match: re.Match[str], children: list[Case]) -> list[Case]:
    """A result stands for its children, unless it has none or failed without them."""
    name, directive = match[4].strip(), match[5] or ""
    if match[2]:
        outcome = Outcome.FAIL
    else:
        outcome = Outcome.SKIP if directive.upper().startswith("SKIP") else Outcome.PASS
    cases = [replace(child, name=f"{name}.{child.name}") for child in children]
    if not cases or (outcome is Outcome.FAIL and not any_failed(cases)):
        cases.append(Case(outcome, name, int(match[3]), directive))
    return cases


def parse(lines: Iterable[str]) -> list[Case]:
    """Return the innermost cases. Output that is cut short or has no plan adds a failure."""
    levels: defaultdict[int, Level] = defaultdict(Level)
    top = levels[0]
    for line in lines:
        if line.startswith("Bail out!"):
            top.cases.append(failure(line.strip()))
        elif match := PLAN.match(line):
            level = levels[len(match[1]) // INDENT]
            # A module's suites come as one document after another.
            level.planned = (level.planned or 0) + int(match[2])
        elif match := RESULT.match(line):
            depth = len(match[1]) // INDENT
            levels[depth].results += 1
            levels[depth].cases += _result(match, levels.pop(depth + 1, Level()).close())
    if top.planned is None:
        top.cases.append(failure("printed no plan"))
    elif len(levels) > 1:
        top.cases.append(failure("ended inside a subtest"))
    return top.close()
