# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The directive ``.. constants:: HEADER``, which lists a header's constants.

kernel-doc would want a comment of several lines for each. Here a constant's meaning is the comment
at the end of its line, or else the one just above it. Any other comment between a constant and the
code before it is a heading. A constant with no meaning is an error.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

COMMENT = re.compile(r"/\* (.*) \*/")
DEFINE = re.compile(rf"#define (SNAPMOD_\w+)\s+(.*?)(?:\s*{COMMENT.pattern})?")
DIRECTIVE = re.compile(r"^\.\. constants:: (.*)$", re.MULTILINE)


def entries(header: Path) -> Iterator[str]:
    comments: list[str] = []
    for line in header.read_text().splitlines():
        if comment := COMMENT.fullmatch(line):
            comments.append(comment[1])
            continue
        if define := DEFINE.fullmatch(line):
            name, value, meaning = define.groups()
            if not meaning and not comments:
                raise ValueError(f"{header}: no comment says what {name} means")
            meaning = meaning or comments.pop()
            for heading in comments:
                yield f".. rubric:: {heading}\n"
            yield f".. c:macro:: {name}\n\n   ``{value}``: {meaning}\n"
        if line:
            comments = []


def expand(app: Any, page: str, source: list[str]) -> None:
    def replace(directive: re.Match[str]) -> str:
        header = Path(app.config.kerneldoc_srctree, directive[1])
        app.env.note_dependency(str(header))
        return "\n".join(entries(header))

    source[0] = DIRECTIVE.sub(replace, source[0])


def setup(app: Any) -> None:
    app.connect("source-read", expand)
