#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Have other programs read what snapmodctl writes in a guest: promtool, and Python's json."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable

from checks import output_of, sections, totals

SELFTESTS = Path(__file__).resolve().parents[1]

# A quote, a backslash, a newline, an escape, bad UTF-8, good UTF-8 and a change of direction.
NASTY = r'a"b\\c\nd\033e\377f\303\266g\342\200\256'
IN_JSON = 'a"b\\c\nd\x1be\\xfff\xf6g\u202e'
IN_PROMETHEUS = r'"a\"b\\c\nd\\x1be\\xfff' + "\xf6" + r'g\\xe2\\x80\\xae"'
ON_TERMINAL = r'a"b\\c\x0ad\x1be\xfff' + "\xf6" + r"g\xe2\x80\xae"

SCRIPT = f"""
set -e
nasty=$(printf '{NASTY}')
show() {{ echo "@@ $*"; snapmodctl "$@"; }}
show list --json
snapmodctl create 9.reg-ms 2 --labels "$nasty"
snapmodctl create 9_reg_ms 1 --unsigned
snapmodctl create record 2 --fields "$nasty,camelCase_count"
snapmodctl create counter 2 --counter --fields packets,bytes --labels same,same
snapmodctl create histogram 1 --bounds -5,10 --labels "$nasty"
snapmodctl set 9_reg_ms 0 18446744073709551615
snapmodctl set record 1 -1,2
snapmodctl add counter 1 1,1500
for value in -9 0 10 11; do snapmodctl observe histogram 0 $value; done
for name in 9.reg-ms record counter histogram; do
    show export $name; show scan $name --json; show info $name --json; show watch $name --count 1
done
show export
show info record
show scan 9_reg_ms --json
echo '@@ names'; snapmodctl list --json
"""


def run_guest() -> dict[str, str]:
    subprocess.run([SELFTESTS.parent / "tools/scripts/build-programs"], check=True)
    return sections(output_of(SELFTESTS / "guest/run", "-l", "-t", "300", SCRIPT))


def main() -> int:
    promtool = output_of(SELFTESTS / "host/prometheus").strip() + "/promtool"
    outputs = run_guest()

    def accepted(text: str, quiet: bool = False) -> bool:
        series = [line.rpartition(" ")[0] for line in text.splitlines() if line[0] != "#"]
        return (bool(series) and len(set(series)) == len(series) and not subprocess.run(
            [promtool, "check", "metrics"], input=text.encode(), capture_output=quiet).returncode)

    def parsed(command: str) -> Any:
        return json.loads(outputs[command])

    buckets = [line.rpartition(",")[2] for line in outputs["export histogram"].splitlines()[2:5]]
    checks: dict[str, Callable[[], object]] = {
        "promtool accepts each kind, and all at once": lambda: all(
            accepted(text) for command, text in outputs.items() if command.startswith("export")),
        "promtool can refuse": lambda: not accepted('snapmod_value{a="\\q"} 1\n', quiet=True),
        "buckets are cumulative": lambda: buckets == ['le="-5"} 1', 'le="10"} 3', 'le="+Inf"} 4'],
        "a label in Prometheus text": lambda: f"label={IN_PROMETHEUS}" in outputs["export"],
        "a field in Prometheus text": lambda: f"field={IN_PROMETHEUS}" in outputs["export"],
        "a label on a terminal": lambda: ON_TERMINAL in outputs["watch histogram --count 1"],
        "a field on a terminal": lambda: all(
            ON_TERMINAL in outputs[command] for command in ("watch record --count 1",
                                                            "info record")),
        "a record in JSON": lambda: parsed("scan record --json") == {
            "name": "record", "kind": "record", "fields": [IN_JSON, "camelCase_count"],
            "components": [{"index": 0, "values": [0, 0]}, {"index": 1, "values": [-1, 2]}]},
        "a histogram in JSON": lambda: parsed("scan histogram --json") == {
            "name": "histogram", "kind": "histogram", "bounds": [-5, 10],
            "components": [{"index": 0, "label": IN_JSON, "values": [4, 12, 1, 2, 1]}]},
        "an unsigned word in JSON": lambda: (
            parsed("scan 9_reg_ms --json")["components"][0]["values"] == [2**64 - 1]),
        "info in JSON": lambda: all(parsed(f"info {name} --json")["kind"] == name
                                    for name in ("record", "counter", "histogram")),
        "list in JSON": lambda: parsed("list --json") == [] and len(parsed("names")) == 5,
    }
    return totals({name: holds() for name, holds in checks.items()})


if __name__ == "__main__":
    sys.exit(main())
