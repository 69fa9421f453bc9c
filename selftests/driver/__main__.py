# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Usage: [VARIABLE=VALUE]... python3 selftests/driver check|test|torture

Build what the chosen tests need, with warnings as errors, and run them. The last line is
"N passed, N failed".

  check    the selftests on libsnapmod-local, and the tests that host.conf gives to 'check'
  test     the selftests and the releases' tests in guests, and those that it gives to 'test'
  torture  torture_test for MINUTES (default 20), and the other random tests once, with a new seed

  TESTS          names or patterns, such as 'hammer_test *_kunit release' (default: all)
  KERNELS        names from selftests/guest/kernels.conf, or all; each runs every chosen test
                 (default: 6.1 6.12 debug, with the long tests only where tiers.conf says)
  RELEASE_TESTS  as TESTS, for the released tests that 'release' runs
  TIMEOUT        seconds that one selftest may take (default: as selftests/settings says)
  KMEMLEAK       0 not to look for memory leaks in the debug kernels
"""

import os
import random
import re
import shlex
import subprocess
import sys

import plan
from plan import ROOT, Guest
from run import LOGS, Runner, script
from tally import Tally

RANDOM_TESTS = "fuzz_test history_test hostile_test torture_test"


def patterns(variable: str) -> list[str]:
    return os.environ.get(variable, "").split() or ["*"]


def number(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not re.fullmatch("[1-9][0-9]*", text):
        raise ValueError(f"{variable} must be a positive whole number, not '{text}'")
    return int(text)


def check(tally: Tally) -> None:
    runner = Runner(tally, number("TIMEOUT", plan.timeout()))
    programs, host = plan.local_tests(ROOT), plan.host_tests("check")
    tests = plan.choose(programs | set(host), patterns("TESTS"))

    runner.run_local([test for test in tests if test in programs])
    runner.run_on_host({test: host[test] for test in tests if test in host})
    if not tally.passed and not tally.failures:
        tally.fail("every chosen case needs a kernel: use 'make test'")


def release_guests(kernels: list[str], whole_matrix: bool) -> list[Guest]:
    rows = script("selftests/release/plan", *["-a"] * whole_matrix)
    if not rows:
        print("skipped: release (the history lacks the released commit)")
        return []
    guests = plan.release_guests(rows, patterns("RELEASE_TESTS"))
    if "debug" in kernels:
        return guests
    print("skipped: the released tests that need the debug kernel")
    return [guest for guest in guests if guest.kernel != "debug"]


def test(tally: Tally) -> None:
    runner = Runner(tally, number("TIMEOUT", plan.timeout()))
    named = os.environ.get("KERNELS", "").split()
    kernels, host = plan.kernels(named), plan.host_tests("test")
    tests = plan.choose(plan.guest_tests(ROOT, kernels) | {*host, "release"}, patterns("TESTS"))

    guests = plan.todays_guests(ROOT, tests, kernels, tiered=not named)
    if "release" in tests:
        guests += release_guests(kernels, whole_matrix=named == ["all"])
    runner.run(guests, {test: host[test] for test in tests if test in host})

    # In a run on some kernels only, a case may be meant for one of the others.
    if set(plan.DEFAULT_KERNELS) <= set(kernels) or not tally.passed:
        for name in tally.never_ran():
            tally.fail(f"skipped in every guest: {name}")


def torture(tally: Tally) -> None:
    seconds = 60 * number("MINUTES", 20)
    defaults = {"KERNELS": "debug", "SNAPMOD_SEED": random.randrange(1 << 15),
                "TIMEOUT": seconds + plan.timeout()}
    os.environ.update({name: os.environ.get(name) or str(defaults[name]) for name in defaults},
                      TESTS=RANDOM_TESTS, SNAPMOD_TORTURE_SECONDS=str(seconds))
    print(f"The seed is {os.environ['SNAPMOD_SEED']}")
    test(tally)


def main() -> int:
    command = {"check": check, "test": test, "torture": torture}.get(" ".join(sys.argv[1:]))
    if not command:
        print(__doc__, end="", file=sys.stderr)
        return 2
    # The tests start makes of their own, which must not inherit the caller's variables.
    for variable in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL"):
        os.environ.pop(variable, None)
    os.environ.update(WERROR="1", SNAPMOD_TESTS="1", PYTHONDONTWRITEBYTECODE="1")
    LOGS.mkdir(parents=True, exist_ok=True)

    tally = Tally()
    try:
        command(tally)
    except subprocess.CalledProcessError as error:
        tally.fail(f"{shlex.join(map(str, error.cmd))} ended with status {error.returncode}")
    except ValueError as error:
        tally.fail(str(error))

    for reason in tally.failures:
        print(f"FAILED {reason}")
    print(f"Logs are in {LOGS}")
    print(f"{tally.passed} passed, {tally.failed} failed")
    return 1 if tally.failures else 0


if __name__ == "__main__":
    sys.exit(main())
