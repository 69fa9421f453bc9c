#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Check that each primitive of the user-space port orders what the kernel's namesake does.

No test can run on weakly ordered hardware, so this reads what the compilers make of them. It
follows every path through the instructions, and into libgcc's outline atomics.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PORT = ROOT / "tools/lib/port"


class Ordering(NamedTuple):
    """What every path must match: its accesses and barriers, each followed by a semicolon."""

    x86: str
    arm64: str


# A path with no store is a CAS that failed, which need order nothing. An acquire and a release
# make a full barrier only in one instruction, and only if that keeps the value which it loads.
FULL = Ordering("(load;)*(locked;)+",
                r"(cas|casp|swp|ldadd|ldset|ldclr)al;(dmb ish;)?"
                r"|(lda?x[rp];(stlx[rp];)?)*stlx[rp];(dmb ish;)+"
                r"|(lda?x[rp];stlx[rp];)*lda?x[rp];(dmb ish;)*")
LOAD = Ordering("load;", "ldr;")
STORE = Ordering("store;", "str;")

CALLS = {
    "READ_ONCE(*p)": LOAD,
    "smp_load_acquire(p)": Ordering("load;", "ldap?r;"),
    "cmpxchg(p, a, b)": FULL,
    "xchg(p, a)": FULL,
    "atomic64_fetch_add(a, p)": FULL,
    "test_and_set_bit(a, p)": FULL,
    "test_and_clear_bit(a, p)": FULL,
    "snapmod_cas128((void *)p, (struct snapmod_cell){ a, b }, (struct snapmod_cell){ b, a })": FULL,
}
# The repeated accesses show that the compiler, too, moves nothing across a barrier.
STATEMENTS = {
    "WRITE_ONCE(*p, a)": STORE,
    "smp_store_release(p, a)": Ordering("store;", "stlr;"),
    "atomic_add(a, (atomic_t *)p)": Ordering("locked;", "ldadd;|stadd;|(ldxr;stxr;)+"),
    "a = *p; smp_rmb(); return a ^ *p": Ordering("load;load;", "ldr;dmb ish(ld)?;ldr;"),
    "*p = a; smp_wmb(); *p = b": Ordering("store;store;", "str;dmb ish(st)?;str;"),
    "*p = a; smp_mb(); return *p": Ordering("store;(locked|mfence);load;", "str;dmb ish;ldr;"),
}
# A compiler may choose a weaker instruction when the result is not used.
PROBES = ({f"return {call}": ordering for call, ordering in CALLS.items()}
          | {call: ordering for call, ordering in CALLS.items() if ordering is FULL} | STATEMENTS)

ARM64_FLAGS = ("-mno-outline-atomics", "-moutline-atomics", "-march=armv8.1-a")
COMPILERS = [("x86_64", compiler) for compiler in ("x86_64-linux-gnu-gcc",
                                                   "clang --target=x86_64-linux-gnu")]
COMPILERS += [("aarch64", f"{compiler} {flag}") for flag in ARM64_FLAGS
              for compiler in ("aarch64-linux-gnu-gcc", "clang --target=aarch64-linux-gnu")]


class Instruction(NamedTuple):
    name: str
    operands: str
    following: int


def disassemble(machine: str, compiler: str, folder: Path) -> str:
    source, objects, library = (str(folder / name) for name in ("p.c", "p.o", "p.so"))
    Path(source).write_text("#include <snapmod/primitives.h>\n" + "".join(
        f"u64 probe{n}(u64 *p, u64 a, u64 b) {{ {text}; return 0; }}\n"
        for n, text in enumerate(PROBES)))
    subprocess.run([*compiler.split(), "-O2", "-fPIC", f"-I{PORT}", f"-I{ROOT}/uapi", f"-I{ROOT}",
                    "-c", "-o", objects, source], check=True)
    subprocess.run([f"{machine}-linux-gnu-gcc", "-shared", "-o", library, objects], check=True)
    return subprocess.check_output([f"{machine}-linux-gnu-objdump", "-d", "--no-show-raw-insn",
                                    library], text=True)


def parse(listing: str) -> dict[int, Instruction]:
    lines = re.findall(r"^ +([0-9a-f]+):\t(\S+)[ \t]*(.*)", listing, re.M)
    return {int(address, 16): Instruction(name, operands, int(following[0], 16))
            for (address, name, operands), following in zip(lines, lines[1:])}


def x86_event(name: str, operands: str) -> str:
    in_memory = "(" in operands
    if name == "lock" or (name == "xchg" and in_memory):
        return "locked;"
    if name.endswith("fence"):
        return f"{name};"
    if not in_memory or "%rsp" in operands or re.match("lea|nop|cs|data16", name):
        return ""
    return "store;" if operands.endswith(")") else "load;"


def arm64_event(name: str, operands: str) -> str:
    if name == "dmb":
        return f"dmb {operands};"
    # The one byte that is loaded is libgcc's flag for LSE.
    if "[" not in operands or "[sp" in operands or name in ("ldrb", "prfm"):
        return ""
    if re.match("swp|ld(add|set|clr)", name) and re.search(r"zr, \[", operands):
        return f"{name} to nowhere;"
    return f"{name};"


def paths(machine: str, code: dict[int, Instruction], at: int, returns: tuple[int, ...] = (),
          seen: tuple[int, ...] = ()) -> Iterator[str]:
    """The events on each way from an address to the last return, with each loop taken twice."""
    if seen.count(at) == 2:
        return
    name, operands, following = code[at]
    target = re.search(r"\b([0-9a-f]+) <", operands)
    if name == "ret" and not returns:
        yield ""
        return
    if name == "ret":
        successors, returns = [returns[-1]], returns[:-1]
    elif target and name in ("bl", "call"):
        successors, returns = [int(target[1], 16)], (*returns, following)
    elif target and name in ("b", "jmp"):
        successors = [int(target[1], 16)]
    elif target and re.match(r"b\.|[ct]bn?z|j", name):
        successors = [int(target[1], 16), following]
    else:
        successors = [following]
    event = (x86_event if machine == "x86_64" else arm64_event)(name, operands)
    for successor in successors:
        for rest in paths(machine, code, successor, returns, (*seen, at)):
            yield event + rest


def faults(machine: str, listing: str) -> Iterator[tuple[str, str]]:
    """Each probe, with a path of it that is wrong or else with nothing."""
    code = parse(listing)
    starts = {int(n): int(address, 16)
              for address, n in re.findall(r"^([0-9a-f]+) <probe(\d+)>:", listing, re.M)}
    for n, (text, ordering) in enumerate(PROBES.items()):
        found = sorted(set(paths(machine, code, starts[n])), key=len)
        pattern = ordering.x86 if machine == "x86_64" else ordering.arm64
        wrong = [path or "nothing" for path in found if not re.fullmatch(pattern, path)]
        if ordering is FULL and machine == "x86_64" and "locked;" not in {
                path.replace("load;", "") for path in found}:
            wrong.append("more than one locked instruction")
        if ordering is FULL and not re.search("locked|al;|stlx", "".join(found)):
            wrong.append("no store")
        yield text, wrong[0] if wrong else ""


def main() -> int:
    subprocess.run([ROOT / "tools/scripts/deps", "gcc", "clang", "guest-arm64"], check=True)
    passed = failed = 0
    for machine, compiler in COMPILERS:
        with tempfile.TemporaryDirectory() as folder:
            listing = disassemble(machine, compiler, Path(folder))
        for text, fault in faults(machine, listing):
            if fault:
                print(f"FAILED {compiler}: {text}: {fault}")
            failed += bool(fault)
            passed += not fault
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
