# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Usage: verify.py FOLDER [PATTERN]

Run the native tests that are built in FOLDER, or those whose names contain PATTERN.
"""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Callable, Iterable

import histories
import variants
from classic_mistakes import CLASSIC_MISTAKES
from epochs_mistakes import EPOCHS_MISTAKES
from mistakes import MISTAKES
from roster_mistakes import ROSTER_MISTAKES
from series_mistakes import SERIES_MISTAKES
from struct_mistakes import STRUCT_MISTAKES
from variant import Variant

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


def notice(explore: str, runs: Iterable[str], settings: dict[str, str]) -> str:
    """Return the first failure of the runs, once its replay has given the same."""
    for arguments in runs:
        status, output = run([explore, *arguments.split()], settings)
        if match := re.search("^# replay: .*explore (.*)\nFAILED (.*)", output, re.M):
            if not run([explore, *match[1].split()], settings)[1].endswith(output[match.start():]):
                raise ValueError("its replay went another way")
            return match[2]
        if not re.search("^(ok|FAILED) .* schedules", output, re.M):
            raise ValueError(f"'{arguments}' ended with status {status}: {output}")
    return ""


def copy_sources(copy: Path) -> Path:
    for top in SOURCES:
        shutil.copytree(ROOT / top, copy / top)
    return copy


def build_explorer(copy: Path) -> str:
    explore = str(copy / "out/explore")
    status, output = run(["make", "-s", "-C", str(copy / "selftests/model"), f"O={copy}/out",
                          "SANITIZE=", "CFLAGS=-O1 -w", "WERROR=", explore], {"MAKEFLAGS": ""})
    if status:
        raise ValueError(f"it does not compile:\n{output}")
    return explore


def try_variant(copies: SimpleQueue[Path], variant: Variant) -> str:
    copy = copies.get()
    path = copy / variant.file
    source = path.read_text()
    try:
        path.write_text(variant.apply(source))
        fault = notice(build_explorer(copy), variant.runs, VARIANT_SETTINGS)
    except ValueError as error:
        return f"FAILED variant: {variant.name}: {error}\n"
    finally:
        path.write_text(source)
        copies.put(copy)

    if fault and variant.fault in fault:
        return f"ok variant: {variant.name}: caught by {fault}\n"
    return f"FAILED variant: {variant.name}: got '{fault}', and not '{variant.fault}'\n"


def build_numbered(copy: Path, barriers: list[variants.Barrier]) -> str:
    variants.number_barriers(copy_sources(copy), barriers)
    return build_explorer(copy)


def try_without(explore: Future[str], barrier: variants.Barrier, subjects: list[str]) -> str:
    title, excuse = f"variant: no {barrier.name}", variants.UNNOTICED.get(barrier.name)
    settings = EXCUSED_SETTINGS if excuse else VARIANT_SETTINGS
    try:
        fault = notice(explore.result(), barrier.runs(subjects),
                       settings | {"WITHOUT": str(barrier.number)})
    except ValueError as error:
        return f"FAILED {title}: {error}\n"

    if excuse and not fault:
        return f"# NOT NOTICED: no {barrier.name}: {excuse}\n"
    if fault and not excuse:
        return f"ok {title}: caught by {fault}\n"
    return f"FAILED {title}: got '{fault}', which is not what variants.py says\n"


def check_lists(barriers: list[variants.Barrier], built: set[Path]) -> str:
    faults = [f"FAILED barriers: {fault}\n" for fault in variants.list_faults(barriers, built)]
    return "".join(faults) or f"ok barriers: all {len(barriers)} are accounted for\n"


def main(folder: Path, pattern: str = "") -> int:
    explore = str(folder / "explore")
    subjects = run([explore])[1].split()
    shutil.rmtree(folder / "variants", ignore_errors=True)
    copies: SimpleQueue[Path] = SimpleQueue()
    for number in range(WORKERS):
        copies.put(copy_sources(folder / "variants" / str(number)))
    jobs: dict[str, Callable[[], str]] = {name: partial(run_program, str(folder / name))
                                          for name in ("litmus", "chosen", "endurance")}
    for name, case in histories.CASES.items():
        jobs[f"checker: {name}"] = partial(check_history, folder / "check", name, *case)
    for subject in subjects:
        for memory in ("strong", "weak"):
            jobs[f"{subject} {memory}"] = partial(run_program, explore, subject, memory)
    # In this order, a build mostly has little to do.
    mistakes = [*MISTAKES, *EPOCHS_MISTAKES, *ROSTER_MISTAKES, *STRUCT_MISTAKES,
                *SERIES_MISTAKES, *CLASSIC_MISTAKES]
    for variant in sorted(mistakes, key=lambda v: v.file):
        jobs[f"variant: {variant.name}"] = partial(try_variant, copies, variant)

    barriers, built = variants.find_barriers(ROOT), variants.built_files(ROOT, folder / "objects")
    jobs["barriers"] = partial(check_lists, barriers, built)
    barriers = [barrier for barrier in barriers if barrier.file in built]
    chosen = [barrier for barrier in barriers if pattern in f"variant: no {barrier.name}"]

    passed = failed = 0
    with ThreadPoolExecutor(WORKERS) as pool:
        if chosen:
            numbered = pool.submit(build_numbered, folder / "variants/numbered", barriers)
        for barrier in chosen:
            jobs[f"variant: no {barrier.name}"] = partial(try_without, numbered, barrier,
                                                          subjects[:ENGINE_SUBJECTS])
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
