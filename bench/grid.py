"""Eight heuristics at eight capacities on two threads, side by side with libcachesim."""

import json
import statistics
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from bench.support import peer, process
from bench.support.paths import CACHESEER, scratch
from bench.support.report import Failed, Report

TRACE = "cloudphysics-w106"
POLICIES = ["lru", "fifo", "clock", "sieve", "lfu", "2q", "arc", "s3-fifo"]
CAPACITIES = [1000 << doublings for doublings in range(8)]  # 0.4% to 47% of its objects
CELLS = [(policy, capacity) for capacity in CAPACITIES for policy in POLICIES]
THREADS = 2
ROUNDS = 3
TARGET = 8

Run = tuple[list[int], float]  # the misses in each cell, and the seconds for all


def ours(trace: Path) -> Run:
    grid = ["-p", ",".join(POLICIES), "-c", ",".join(map(str, CAPACITIES))]
    command: process.Command = [CACHESEER, "compare", trace, *grid, "--threads", THREADS, "--json"]
    output, seconds = process.timed(command)
    return [result["misses"] for result in json.loads(output)["results"]], seconds


def theirs(trace: Path, pool: str, is_fitted: bool = False) -> Run:
    jobs = [
        (policy, size, peer.fitted_hashpower(size) if is_fitted else peer.DEFAULT_HASHPOWER)
        for policy, size in CELLS
    ]
    return peer.replay_all(trace, jobs, pool, THREADS)


def judge(report: Report, runs: Mapping[str, list[Run]]) -> None:
    """The target is against the peer as it ships, in whichever kind of pool suits it."""
    every = (misses for each in runs.values() for misses, _ in each)
    for (policy, capacity), *misses in zip(CELLS, *every, strict=True):
        if policy in peer.SAME_MISSES and len(set(misses)) != 1:
            raise Failed(f"{policy} and the peer's disagree on misses at {capacity:,} objects")
    seconds = {name: statistics.median(time for _, time in each) for name, each in runs.items()}
    for name, time in seconds.items():
        report.line(f"{name:24}{time:8.2f} s")
    pool = min(peer.POOLS, key=lambda each: seconds[f"peer, {each}"])
    ratio = seconds[f"peer, {pool}"] / seconds["ours"]
    report.at_least(f"the grid against the peer's on {THREADS} {pool}", ratio, TARGET, "x")
    fitted = seconds["peer, fitted"] / seconds["ours"]
    report.line(f"{'':8}{fitted:.3g}x with the peer's hashpower fitted to each capacity")


def run(report: Report) -> None:
    with scratch() as folder:
        trace = process.unpacked(TRACE, folder)
        report.line(f"{TRACE}, {len(CELLS)} caches, median of {ROUNDS} rounds")
        contenders = {"ours": partial(ours, trace)}
        contenders |= {f"peer, {pool}": partial(theirs, trace, pool) for pool in peer.POOLS}
        runs = process.race(contenders, ROUNDS)
        fitted = (theirs(trace, pool, is_fitted=True) for pool in peer.POOLS)
        judge(report, runs | {"peer, fitted": [min(fitted, key=lambda each: each[1])]})
