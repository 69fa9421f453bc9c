# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Add up the cases of a test run, and find those that no guest ran."""

from collections import Counter, defaultdict

from cases import Case, Outcome, cause


class Tally:
    def __init__(self) -> None:
        self.passed = 0
        self.failed = 0
        self.failures: list[str] = []
        self._cases: defaultdict[str, list[Case]] = defaultdict(list)

    def add(self, guest: str, test: str, cases: list[Case]) -> str:
        """Record one test in one guest, and describe how it went."""
        self._cases[test] += cases
        counts = Counter(case.outcome for case in cases)
        self.passed += counts[Outcome.PASS]
        for case in cases:
            if case.outcome is Outcome.FAIL:
                self.fail(": ".join(filter(None, [guest, test, case.name, cause(case)])))
        parts = [f"{counts[outcome]} {outcome.value}" for outcome in Outcome if counts[outcome]]
        return ", ".join(parts)

    def fail(self, reason: str, count: int = 1) -> None:
        self.failed += count
        self.failures.append(reason)

    def never_ran(self) -> list[str]:
        """Name the tests and the cases that were skipped wherever they were tried."""
        found: dict[str, str] = {}
        for test, cases in self._cases.items():
            ran = [case for case in cases if case.outcome is not Outcome.SKIP]
            # kselftest.h prints a skipped case with a number but no name.
            names, numbers = {case.name for case in ran}, {case.number for case in ran}
            if ran:
                # A skip of the whole test has the number 0.
                numbers.add(0)
            for case in cases:
                if not (case.name in names if case.name else case.number in numbers):
                    found[f"{test}: {case.name or case.number or 'all'}"] = case.detail
        return [f"{name} ({reason})" for name, reason in found.items()]
