#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Ask Prometheus, in a guest, what a dashboard would, and have other programs read the export."""

import importlib
import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable
from urllib.parse import quote

from checks import output_of, sections, totals

HERE = Path(__file__).resolve().parent

SIZES = "sum by (le) (http_response_size_bytes_bucket{job='server',method='GET'})"
# For each query, its answer by the values of the result's labels. The guest has the load.
ANSWERS: dict[str, dict[str, float]] = {
    "sum by (job, service) (http_requests_total)": {"nodeshop": 60, "nodemail": 7, "server": 60},
    "sum by (service) (http_response_size_bytes_count{job='node'})": {"shop": 50, "mail": 1},
    "sum by (status) (http_requests_total{job='server'})": {"200": 50, "404": 10},
    "sum by (method) (http_requests_total{job='server'})": {"GET": 50, "other": 10},
    "sum by (method) (http_response_size_bytes_sum{job='server'})": {
        "GET": 60500, "other": 200000},
    f"histogram_quantile(0.5, {SIZES})": {"": 550},
    f"histogram_quantile(0.9, {SIZES})": {"": 6400},
    "count(http_worker_start_time_seconds{job='server'} > 0)": {"": 4},
    "sum(histogram_quantile(0.5, http_request_duration_seconds_bucket))": {"": 0.625},
    "sum by (room) (room_celsius)": {"attic": 13.6},
    "sum(net_bytes_total)": {"": 7 * 1500},
    "sum(node_textfile_scrape_error)": {"": 0},
}
LINES = [
    "# HELP http_request_duration_seconds Time to answer.",
    'http_request_duration_seconds_bucket{method="GET",status="200",le="0.25"} 0',
    'http_request_duration_seconds_sum{method="GET",status="200"} 0.275',
    'room_celsius{room="attic"} 13.6',
]
EXPORTED = ["", 'a,b="c" d', r"\x09", r"\x5cx09", r"\x5cx5cx09", r"\x2d", "a\nb\\xff\xf6"]
IN_JSON = ["", 'a,b="c" d', "\t", r"\x09", r"\x5cx09", r"\x2d", "a\nb\\xff\xf6"]
HELP = 'A "quote", a \\ and a\nnew line.'


def run_guest() -> dict[str, str]:
    servers = Path(output_of(HERE / "prometheus", "amd64").strip())
    files = [HERE / "dashboard_guest.sh", *servers.glob("prometheus*")]
    output_of(HERE.parents[1] / "tools/scripts/build-programs")
    output = output_of(HERE.parent / "guest/run", "-l", "-c", "2", "-t", "600",
                       *(f"-f{file}" for file in files), "sh", "dashboard_guest.sh",
                       *(quote(query, safe="") for query in ANSWERS))
    return sections(output)


def families(module: str, text: str) -> dict[str, Any]:
    # By name, since the package has no types for mypy.
    parser = importlib.import_module(f"prometheus_client.{module}")
    return {family.name: family for family in parser.text_string_to_metric_families(text)}


def is_answered(reply: str, wanted: dict[str, float]) -> bool:
    got = {"".join(row["metric"].values()): float(row["value"][1])
           for row in json.loads(reply)["data"]["result"]}
    return got.keys() == wanted.keys() and all(math.isclose(got[key], wanted[key]) for key in got)


def main() -> int:
    promtool = output_of(HERE / "prometheus").strip() + "/promtool"
    outputs = run_guest()
    text = families("parser", outputs["text"])
    opened = families("openmetrics.parser", outputs["openmetrics"])
    net = json.loads(outputs["json"])

    def paths(parsed: dict[str, Any]) -> list[str]:
        return [sample.labels["path"] for sample in parsed["net_packets"].samples]

    checks: dict[str, Callable[[], object]] = {
        "twenty workers were killed": lambda: len(outputs["killed"].split()) == 20,
        "the manual's lines": lambda: set(LINES) <= set(outputs["text"].splitlines()),
        "promtool has no complaint": lambda: not subprocess.run(
            [promtool, "check", "metrics"], input=outputs["text"].encode()).returncode,
        "both formats have the same families": lambda: text.keys() == opened.keys(),
        "values stay text, and stay apart": lambda: paths(text) == paths(opened) == EXPORTED,
        "a description stays text": lambda: (
            text["net_bytes"].documentation == opened["net_bytes"].documentation == HELP),
        "OpenMetrics has the unit": lambda: opened["drift_seconds"].unit == "seconds",
        "keys in JSON": lambda: [row["keys"]["path"] for row in net["components"]] == IN_JSON,
        "decimals in JSON": lambda: json.loads(outputs["gauge"]) == {
            "name": "room_celsius", "kind": "register", "type": "gauge", "keys": ["room"],
            "decimals": 1, "series": 1,
            "components": [{"index": 0, "keys": {"room": "attic"}, "values": [13.6]}]},
    }
    results = {name: holds() for name, holds in checks.items()}
    for query, wanted in ANSWERS.items():
        reply = outputs[quote(query, safe="")]
        results[f"{query} gave {reply}"] = is_answered(reply, wanted)
    return totals(results)


if __name__ == "__main__":
    sys.exit(main())
