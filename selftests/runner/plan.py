# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Decide which guests to boot, and which tests each of them runs."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

SELFTESTS = Path(__file__).resolve().parents[1]
DEFAULT_KERNELS = ["6.1", "6.12", "debug"]
# No stock kernel has KUnit.
KUNIT_KERNELS = ["debug", "kcsan"]
# It is built for the bpf tests, and runs no others.
BPF_KERNEL = "bpf-debug"
# It tests libsnapmod-local itself, so only 'make check' runs it.
ONLY_LOCAL = "local_test"

Table = dict[str, list[str]]


@dataclass(frozen=True)
class Guest:
    kind: str
    kernel: str
    tests: list[str]
    # The release that selftests/release/build mixes in, if any, and how.
    release: str = ""
    way: str = ""


def read_table(path: Path) -> Table:
    rows = (line.split() for line in path.read_text().splitlines())
    return {row[0]: row[1:] for row in rows if row and not row[0].startswith("#")}


def read_places(path: Path, tests: set[str], places: list[str]) -> Table:
    """A slip in the table must not make a test run nowhere."""
    table = read_table(path)
    for test, its_places in table.items():
        if test not in tests:
            raise ValueError(f"{path} names {test}, which is no test")
        if not its_places or not set(its_places) <= set(places):
            raise ValueError(f"{path} must give {test} some of: {' '.join(places)}")
    return table


def chosen(names: set[str], patterns: list[str]) -> list[str]:
    return sorted(name for name in names if any(fnmatch(name, glob) for glob in patterns))


def kunit_modules(tree: Path) -> set[str]:
    """A suite with a source file is expected even if nothing built it."""
    return {source.stem for source in (tree / "snapmod/tests").glob("*_kunit.c")}


def selftests(tree: Path) -> set[str]:
    """Likewise for a program that runs in guests."""
    return ({path.stem for path in (tree / "selftests").glob("*_test.c")}
            | {path.name for path in (tree / "selftests").glob("*_test.sh")}) - {ONLY_LOCAL}


def runs_in(place: str, tests: list[str], table: Table) -> list[str]:
    return [test for test in tests if place in table.get(test, [place])]


def todays_guests(tree: Path, patterns: list[str], kernels: list[str], tiered: bool) -> list[Guest]:
    table = read_places(tree / "selftests/runner/tiers.conf", selftests(tree), DEFAULT_KERNELS)
    suites, programs = chosen(kunit_modules(tree), patterns), chosen(selftests(tree), patterns)
    guests = [Guest("kunit", kernel, suites) for kernel in kernels if kernel in KUNIT_KERNELS]
    for kernel in kernels:
        tests = chosen(set(programs), ["bpf*"]) if kernel == BPF_KERNEL else programs
        guests.append(Guest("selftests", kernel, runs_in(kernel, tests, table if tiered else {})))
    return [guest for guest in guests if guest.tests]


def release_guests(rows: str, patterns: list[str]) -> list[Guest]:
    """The rows are what selftests/release/plan prints."""
    guests = [Guest(f"release-{release}-{way}", kernel, chosen(set(tests), patterns), release, way)
              for release, way, kernel, *tests in map(str.split, rows.splitlines())]
    return [guest for guest in guests if guest.tests]
