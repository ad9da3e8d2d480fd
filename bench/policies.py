"""Replay speed of each policy that libcachesim also has, side by side on one thread."""

import statistics
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from bench.support import peer, process
from bench.support.paths import scratch
from bench.support.process import Replay
from bench.support.report import Failed, Report

TRACE, CAPACITY = "cloudphysics-w106", 27517
ROUNDS = 3
TARGET = 3.0
# lru, fifo and s3-fifo are in `speed`, with a higher target.
ON_WHOLE_TRACE = ["random", "clock", "sieve", "lfu", "slru", "2q", "arc"]
# The peer is slow at these, so both sides replay only the start of the trace.
ON_PREFIX = ["lirs", "w-tinylfu", "lhd", "gdsf", "lecar"]
PREFIX_REQUESTS = 1_500_000
RECORD_BYTES = 24
FITTED_HASHPOWER = peer.fitted_hashpower(CAPACITY)


def measure(trace: Path, policy: str) -> dict[str, list[Replay]]:
    theirs = partial(peer.replay, trace, policy, CAPACITY)
    contenders = {
        "ours": partial(process.replay, trace, policy, CAPACITY),
        "peer": partial(theirs, peer.DEFAULT_HASHPOWER),
    }
    return process.race(contenders, ROUNDS) | {"fitted": [theirs(FITTED_HASHPOWER)]}


def judge(report: Report, policy: str, runs: Mapping[str, list[Replay]]) -> None:
    every = [run for each in runs.values() for run in each]
    if len({run.requests for run in every}) != 1:
        raise Failed(f"{policy} and the peer's disagree on the number of requests")
    if policy in peer.SAME_MISSES and len({run.misses for run in every}) != 1:
        raise Failed(f"{policy} and the peer's disagree on misses")
    ours, theirs, fitted = (
        statistics.median(run.requests / run.seconds / 1e6 for run in runs[name])
        for name in ("ours", "peer", "fitted")
    )
    report.at_least(f"{policy} against the peer's", ours / theirs, TARGET, "x")
    report.line(
        f"{'':8}{ours:.1f} against {theirs:.1f} M req/s; {ours / fitted:.3g}x with hashpower "
        f"{FITTED_HASHPOWER}; {runs['ours'][0].misses:,} misses against {runs['peer'][0].misses:,}"
    )


def race_all(report: Report, trace: Path, policies: list[str]) -> None:
    requests = trace.stat().st_size // RECORD_BYTES
    report.line(
        f"\n{TRACE}, {requests:,} requests, {CAPACITY:,} objects, median of {ROUNDS} rounds"
    )
    for policy in policies:
        judge(report, policy, measure(trace, policy))


def run(report: Report) -> None:
    with scratch() as folder:
        trace = process.unpacked(TRACE, folder)
        race_all(report, trace, ON_WHOLE_TRACE)
        prefix = folder / "prefix.oracleGeneral"
        with trace.open("rb") as records:
            prefix.write_bytes(records.read(PREFIX_REQUESTS * RECORD_BYTES))
        race_all(report, prefix, ON_PREFIX)
