# SPDX-License-Identifier: GPL-2.0 OR MIT
"""For a Python test that is a list of checks."""

import subprocess
from pathlib import Path
from typing import Mapping


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.decode()


def sections(output: str) -> dict[str, str]:
    """The text that follows each line "@@ TITLE", by its title."""
    parts = (part.partition("\n") for part in output.split("@@ ")[1:])
    return {title: text for title, _, text in parts}


def totals(checks: Mapping[str, object]) -> int:
    """Name the checks that are false, and return the exit status."""
    failures = [name for name, holds in checks.items() if not holds]
    for name in failures:
        print(f"FAILED {name}")
    print(f"{len(checks) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures else 0
