"""Memory and time in caches of millions of objects."""

import json
import statistics
from functools import partial

from bench.support import process
from bench.support.paths import CACHESEER
from bench.support.report import Failed, Report

# Over a universe that grows with the cache, so that every size has about the same miss ratio.
WORKLOAD = "zipfian(exponent=0.7)"
KEYS_PER_RESIDENT = 20
SMALL, LARGE = 1_000_000, 10_000_000
LEAST_TURNOVERS = 10  # several times what fills the ghosts
TIMED_REQUESTS = 20_000_000
ROUNDS = 3
TARGET_BYTES = 96
TARGET_SLOWDOWN = 3


def bytes_a_resident(policy: str) -> float:
    """The whole process is counted: its code, the generator, and any copy made to grow an array."""
    keys = KEYS_PER_RESIDENT * SMALL
    workload: process.Command = ["-w", WORKLOAD, "--universe", keys, "-n", keys]
    cache: process.Command = ["-p", policy, "-c", SMALL, "--threads", 1]
    output, kib = process.with_peak_memory([CACHESEER, "compare", *workload, *cache, "--json"])
    (result,) = json.loads(output)["results"]
    if result["inserts"] - SMALL < LEAST_TURNOVERS * SMALL:
        raise Failed(f"{policy} stored only {result['inserts']:,} objects, too few to fill ghosts")
    return 1024 * kib / SMALL


def steady(policy: str, capacity: int) -> tuple[float, float]:
    """Nanoseconds a request, and the miss ratio."""
    workload: process.Command = [WORKLOAD, KEYS_PER_RESIDENT * capacity, TIMED_REQUESTS]
    output = process.output_of([process.built("steady"), policy, capacity, *workload])
    nanoseconds, miss_ratio = map(float, output.split())
    return nanoseconds, miss_ratio


def slowdown(report: Report, policy: str) -> float:
    contenders = {f"{size:,}": partial(steady, policy, size) for size in (SMALL, LARGE)}
    medians = []
    for size, runs in process.race(contenders, ROUNDS).items():
        medians.append(statistics.median(nanoseconds for nanoseconds, _ in runs))
        figures = f"{medians[-1]:8.1f} ns a request{runs[0][1]:8.1%} misses"
        report.line(f"{policy:6}{size:>12} residents{figures}")
    return medians[1] / medians[0]


def run(report: Report) -> None:
    what = f"bytes for each of {SMALL:,} residents"
    report.line(f"lru: {what}: {bytes_a_resident('lru'):.4g}")
    report.at_most(f"seer: {what}", bytes_a_resident("seer"), TARGET_BYTES)
    what = f"time a request at {LARGE:,} residents over {SMALL:,}"
    report.line(f"lru: {what}: {slowdown(report, 'lru'):.4g}x")
    report.at_most(f"seer: {what}", slowdown(report, "seer"), TARGET_SLOWDOWN, "x")
