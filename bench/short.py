"""How long `seer` takes on short traces, which pay most for training."""

import csv
import statistics
from functools import partial

from bench.support import process
from bench.support.paths import scratch, shared
from bench.support.report import Failed, Report

REQUESTS = range(75_000, 135_000)
ROUNDS = 11
TARGET_MILLISECONDS = 50


def cases() -> list[tuple[str, int]]:
    """Each trace of about 100,000 requests, at the reference table's two capacities."""
    with shared("reference/libcachesim.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["policy"] == "lru"]
    return [
        (row["trace"], int(row["capacity"])) for row in rows if int(row["requests"]) in REQUESTS
    ]


def run(report: Report) -> None:
    chosen = cases()
    if not chosen:
        raise Failed("the reference table has no trace of about 100,000 requests")
    with scratch() as folder:
        traces = {name: process.unpacked(name, folder) for name in dict(chosen)}
        contenders = {
            f"{name} at {capacity:,}": partial(process.replay, traces[name], "seer", capacity)
            for name, capacity in chosen
        }
        runs = process.race(contenders, ROUNDS)
    for case, each in runs.items():
        milliseconds = 1000 * statistics.median(replay.seconds for replay in each)
        what = f"seer on {case}, {each[0].requests:,} requests"
        report.at_most(what, milliseconds, TARGET_MILLISECONDS, " ms")
