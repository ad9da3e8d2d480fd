"""How fast each workload generates requests into memory, on one thread."""

import json
import statistics

from bench.support import process
from bench.support.paths import CACHESEER, scratch
from bench.support.report import Report

REQUESTS = 3_000_000
ROUNDS = 3
TARGET_MILLIONS = {"uniform": 200, "zipfian": 30}
FLOOR_MILLIONS = 3


def rate(spec: str) -> float:
    command: process.Command = [process.built("generators"), spec, REQUESTS]
    return statistics.median(float(process.output_of(command)) for _ in range(ROUNDS))


def run(report: Report) -> None:
    rates = {}
    with scratch() as folder:
        trace = folder / "trace.oracleGeneral"
        process.output_of([CACHESEER, "generate", "zipfian", "-o", trace])
        quoted = "'" + str(trace).replace("'", "''") + "'"
        for entry in json.loads(process.output_of([CACHESEER, "list", "workloads", "--json"])):
            name = entry["name"]
            required = [each["name"] for each in entry["parameters"] if each["default"] is None]
            rates[name] = rate(f"{name}({','.join(f'{each}={quoted}' for each in required)})")
            report.line(f"{name:24}{rates[name]:8.1f} million requests a second")
    for name, target in TARGET_MILLIONS.items():
        report.at_least(f"{name}: requests a second", rates[name], target, "M")
    slowest = min(rates, key=rates.__getitem__)
    report.at_least(f"the slowest, {slowest}", rates[slowest], FLOOR_MILLIONS, "M")
