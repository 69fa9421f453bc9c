# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Usage: verify.py FOLDER [PATTERN]

Run the native tests that are built in FOLDER, or those whose names contain PATTERN.
"""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Callable

import histories
from classic_mistakes import CLASSIC_MISTAKES
from mistakes import MISTAKES
from variant import Variant
from variants import barriers

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("snapmod", "include", "uapi", "tools", "selftests/model")
WORKERS = len(os.sched_getaffinity(0))
ENGINE_SUBJECTS = 4
TIME_LIMIT = 3600
# Enough to catch each variant; and a barrier that nothing notices costs a whole search.
VARIANT_SETTINGS = {"SEEDS": "10000", "DEEPER": "0"}
EXCUSED_SETTINGS = {"SEEDS": "1000", "DEEPER": "-1"}


def run(command: list[str], settings: dict[str, str] | None = None) -> tuple[int, str]:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace", timeout=TIME_LIMIT, env=os.environ | (settings or {}))
    return done.returncode, done.stdout


def run_program(*command: str) -> str:
    status, output = run(list(command))
    if status and not re.search("^FAILED ", output, re.M):
        output += f"FAILED {' '.join(command)}: ended with status {status}\n"
    return output if status or os.environ.get("V") else re.sub("^# .*\n", "", output, flags=re.M)


def check_history(check: Path, name: str, text: str, status: int, message: str) -> str:
    path = check.with_name("history-" + re.sub(r"\W", "-", name))
    path.write_text(text)
    got, output = run([str(check), str(path)])
    path.unlink()
    if got == status and message in output:
        return f"ok checker: {name}\n"
    return f"FAILED checker: {name}: status {got}: {output}\n"


def notice(explore: str, variant: Variant) -> str:
    """Return the failure that the variant causes, once its replay has given the same."""
    for arguments in variant.runs:
        output = run([explore, *arguments.split()],
                     EXCUSED_SETTINGS if variant.excuse else VARIANT_SETTINGS)[1]
        if match := re.search("^# replay: .*explore (.*)\nFAILED (.*)", output, re.M):
            if not run([explore, *match[1].split()])[1].endswith(output[match.start():]):
                raise ValueError("its replay went another way")
            return match[2]
    return ""


def try_variant(copies: SimpleQueue[Path], variant: Variant) -> str:
    copy = copies.get()
    path, explore = copy / variant.file, copy / "out/explore"
    source = path.read_text()
    try:
        path.write_text(variant.apply(source))
        status, output = run(["make", "-s", "-C", str(copy / "selftests/model"), f"O={copy}/out",
                              "SANITIZE=", "CFLAGS=-O1 -w", "WERROR=", str(explore)],
                             {"MAKEFLAGS": ""})
        if status:
            raise ValueError(f"it does not compile:\n{output}")
        fault = notice(str(explore), variant)
    except ValueError as error:
        return f"FAILED variant: {variant.name}: {error}\n"
    finally:
        path.write_text(source)
        copies.put(copy)

    if variant.excuse and not fault:
        return f"# NOT NOTICED: {variant.name}: {variant.excuse}\n"
    if fault and variant.fault in fault and not variant.excuse:
        return f"ok variant: {variant.name}: caught by {fault}\n"
    return f"FAILED variant: {variant.name}: got '{fault}', which is not what variants.py says\n"


def make_copies(folder: Path) -> SimpleQueue[Path]:
    copies: SimpleQueue[Path] = SimpleQueue()
    shutil.rmtree(folder, ignore_errors=True)
    for number in range(WORKERS):
        for top in SOURCES:
            shutil.copytree(ROOT / top, folder / str(number) / top)
        copies.put(folder / str(number))
    return copies


def main(folder: Path, pattern: str = "") -> int:
    explore = str(folder / "explore")
    subjects = run([explore])[1].split()
    copies = make_copies(folder / "variants")
    jobs: dict[str, Callable[[], str]] = {name: partial(run_program, str(folder / name))
                                          for name in ("chosen", "endurance")}
    for name, case in histories.CASES.items():
        jobs[f"checker: {name}"] = partial(check_history, folder / "check", name, *case)
    for subject in subjects:
        for memory in ("strong", "weak"):
            jobs[f"{subject} {memory}"] = partial(run_program, explore, subject, memory)
    # In this order, a build mostly has little to do.
    variants = [*MISTAKES, *CLASSIC_MISTAKES, *barriers(ROOT, subjects[:ENGINE_SUBJECTS])]
    for variant in sorted(variants, key=lambda v: v.file):
        jobs[f"variant: {variant.name}"] = partial(try_variant, copies, variant)

    passed = failed = 0
    with ThreadPoolExecutor(WORKERS) as pool:
        for output in pool.map(lambda name: jobs[name](), [n for n in jobs if pattern in n]):
            print(output, end="", flush=True)
            passed += len(re.findall("^ok ", output, re.M))
            failed += len(re.findall("^FAILED ", output, re.M))
    print(f"{passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), *sys.argv[2:]))
