# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Excuse the released assertions that selftests/release/excuses.conf lists, and no others."""

import re
from dataclasses import replace

from cases import Case, Outcome
from plan import Table

KSELFTEST = re.compile(r"# (?:\S*/)?(\w+\.[ch]:\d+):\w+:Expected ")
KUNIT = re.compile(r"\s*# \w+: (?:EXPECTATION|ASSERTION) FAILED at (?:\S*/)?(\w+\.[ch]:\d+)")
# A case that was cut short has left its later assertions untried.
CUT_SHORT = re.compile(r"Test terminated|ASSERTION FAILED|try (timed out|faulted)")


def failed_assertions(test: str, case: Case) -> list[str]:
    if test.endswith(".sh"):
        return [f"{test}:{case.number}"]
    return [match[1] for line in case.log if (match := KSELFTEST.match(line) or KUNIT.match(line))]


def excuse(test: str, case: Case, excuses: Table) -> Case:
    if case.outcome is not Outcome.FAIL or any(CUT_SHORT.search(line) for line in case.log):
        return case
    assertions = failed_assertions(test, case)
    if not assertions or not all(excuses.get(assertion) for assertion in assertions):
        return case
    reasons = {f"{assertion}: {' '.join(excuses[assertion])}" for assertion in assertions}
    return replace(case, outcome=Outcome.EXCUSED, detail="; ".join(sorted(reasons)))
