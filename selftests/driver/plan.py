# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Which tests there are, and where each of them runs."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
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
    kernel: str
    tests: list[str]
    # The release that selftests/release/build mixes in, if any, and how.
    release: str = ""
    way: str = ""

    @property
    def kind(self) -> str:
        return f"release-{self.release}-{self.way}" if self.release else "selftests"


def read_rows(path: Path) -> list[list[str]]:
    rows = (line.split() for line in path.read_text().splitlines())
    return [row for row in rows if row and not row[0].startswith("#")]


def read_table(path: Path) -> Table:
    return {row[0]: row[1:] for row in read_rows(path)}


def timeout() -> int:
    return int((ROOT / "selftests/settings").read_text().partition("timeout=")[2].split()[0])


def kernels(named: list[str]) -> list[str]:
    known = list(read_table(ROOT / "selftests/guest/kernels.conf"))
    if named == ["all"]:
        return known
    for name in named:
        if name not in known:
            raise ValueError(f"no kernel is named '{name}'; choose from: {' '.join(known)}")
    return named or DEFAULT_KERNELS


def choose(names: set[str], patterns: list[str]) -> list[str]:
    for glob in patterns:
        if not any(fnmatch(name, glob) for name in names):
            raise ValueError(f"no test matches '{glob}' here; there are: {' '.join(sorted(names))}")
    return sorted(name for name in names if any(fnmatch(name, glob) for glob in patterns))


def local_tests(tree: Path) -> set[str]:
    """The scripts are left out. They run snapmodctl, whose objects must outlive each command."""
    return {path.stem for path in tree.glob("selftests/*_test.c")}


def guest_tests(tree: Path, kernels: list[str]) -> set[str]:
    """A test with a source file is expected, even if nothing built it."""
    tests = local_tests(tree) - {ONLY_LOCAL}
    tests |= {path.name for path in tree.glob("selftests/*_test.sh")}
    if set(kernels) & set(KUNIT_KERNELS):
        tests |= {path.stem for path in tree.glob("snapmod/tests/*_kunit.c")}
    return tests


def host_tests(target: str) -> Table:
    """The command of each test that the target runs on this machine."""
    return {name: command for name, (targets, *command) in read_table(HERE / "host.conf").items()
            if target in targets.split(",")}


def read_tiers(tree: Path) -> Table:
    """A slip in the table must not make a test run nowhere."""
    path = tree / "selftests/driver/tiers.conf"
    table = read_table(path)
    for test, places in table.items():
        if test not in guest_tests(tree, []):
            raise ValueError(f"{path} names {test}, which is no test")
        if not places or not set(places) <= set(DEFAULT_KERNELS):
            raise ValueError(f"{path} must give {test} some of: {' '.join(DEFAULT_KERNELS)}")
    return table


def todays_guests(tree: Path, tests: list[str], kernels: list[str], tiered: bool) -> list[Guest]:
    tiers = read_tiers(tree)

    def runs_on(kernel: str, test: str) -> bool:
        return (test in guest_tests(tree, [kernel])
                and (kernel != BPF_KERNEL or test.startswith("bpf"))
                and (not tiered or kernel in tiers.get(test, [kernel])))

    guests = [Guest(name, [test for test in tests if runs_on(name, test)]) for name in kernels]
    return [guest for guest in guests if guest.tests]


def release_guests(rows: str, patterns: list[str]) -> list[Guest]:
    """The rows are what selftests/release/plan prints."""
    table = [row.split() for row in rows.splitlines()]
    chosen = choose({test for row in table for test in row[3:]}, patterns)
    guests = [Guest(kernel, [test for test in chosen if test in tests], release, way)
              for release, way, kernel, *tests in table]
    return [guest for guest in guests if guest.tests]


def expected_skips(kernel: str, test: str) -> list[str]:
    """How the reasons begin for which the test may skip on that kernel."""
    return [" ".join(reason) for glob, places, *reason in read_rows(HERE / "skips.conf")
            if fnmatch(test, glob) and kernel in places.split(",")]
