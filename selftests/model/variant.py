# SPDX-License-Identifier: GPL-2.0 OR MIT
"""A broken form of the shipped source: one edit, made in a copy."""

from dataclasses import dataclass

TORN = "not linearizable"
ROUNDS = "more rounds than the bound"


@dataclass(frozen=True)
class Variant:
    name: str
    file: str
    old: str
    new: str
    # Arguments for explore, to be tried in turn, and the failure that one of them must report.
    runs: tuple[str, ...]
    fault: str = ""

    def apply(self, source: str) -> str:
        if self.old not in source:
            raise ValueError(f"{self.file} no longer has the text that '{self.name}' replaces")
        return source.replace(self.old, self.new, 1)


def variant(name: str, file: str, old: str, new: str, run: str, fault: str) -> Variant:
    path = file if file.startswith(("tools/", "selftests/")) else f"snapmod/{file}"
    return Variant(name, path, old, new, (run,), fault)
