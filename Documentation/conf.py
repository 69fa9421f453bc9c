# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Sphinx's settings. tools/scripts/docs names the kernel's own tools in KSRC."""

import os
import sys
from pathlib import Path

KSRC = Path(os.environ["KSRC"])
HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE), str(KSRC / "Documentation/sphinx")]

project = "snapmod"
extensions = ["kerneldoc", "constants"]
primary_domain = "c"
highlight_language = "none"
html_show_copyright = False
# Wide enough for a drawing of 100 columns.
html_theme_options = {"page_width": "min(1280px, 96%)", "body_max_width": "none"}
kerneldoc_bin = str(KSRC / "scripts/kernel-doc")
kerneldoc_srctree = str(HERE.parent)
