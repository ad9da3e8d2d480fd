"""The embeddable cache's resident memory: for each entry, and at its peak as sizes change."""

from typing import NamedTuple

from bench.support import process
from bench.support.report import Report

MEBI = 1 << 20
MOST_BYTES_AN_ENTRY = {"seer": 56, "lru": 32}
# With a key of 20 bytes, a value of 198 is rounded up the most.
VALUE_SIZES = ("32", "100", "198", "200", "32-200")
SWINGS = (
    "8 65536 8 65536",
    "0 12000000 8 4000000 16-16000log",
    "8-4000000log",
    "16-2047log",
)
LONGEST_PAUSE_MILLISECONDS = 10


class Run(NamedTuple):
    entries: int
    payload: int
    resident: int
    peak: int
    longest_pause: int


def measure(policy: str, mebibytes: int, shards: int, phases: str) -> Run:
    arguments: process.Command = [policy, mebibytes * MEBI, shards, *phases.split()]
    output = process.output_of([process.built("cache_memory"), *arguments])
    return Run(*map(int, output.split()))


def density(policy: str, report: Report) -> None:
    for sizes in VALUE_SIZES:
        full = measure(policy, 128, 0, sizes)
        overhead = (full.resident - full.payload) / full.entries
        what = f"{policy}, values of {sizes} bytes: other bytes for each entry"
        report.at_most(what, overhead, MOST_BYTES_AN_ENTRY[policy])


def peaks(policy: str, report: Report) -> None:
    for mebibytes, shards in ((32, 0), (32, 1), (32, 64), (128, 0)):
        peak = max(measure(policy, mebibytes, shards, each).peak for each in SWINGS)
        what = f"{policy}, {mebibytes} MiB in {shards or 'the default'} shards: highest peak"
        report.at_most(what, peak / (mebibytes * MEBI), 1.05, "x")


def pauses(report: Report) -> None:
    """With one shard, any work that grows with the cache shows in full."""
    for mebibytes in (32, 512):
        longest = measure("seer", mebibytes, 1, "100 400").longest_pause / 1e6
        what = f"seer, {mebibytes} MiB in one shard: longest time for 16 requests"
        report.at_most(what, longest, LONGEST_PAUSE_MILLISECONDS, " ms")


def run(report: Report) -> None:
    for policy in MOST_BYTES_AN_ENTRY:
        density(policy, report)
    for policy in ("seer", "lru", "s3-fifo"):
        peaks(policy, report)
    pauses(report)
