"""The embeddable cache: its speed, and its misses on real traces against the simulator's."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from bench.support import process
from bench.support.paths import scratch, shared
from bench.support.report import Report

ROUNDS = 5
THREADS = (1, 2)
# Room for about a tenth of each trace's objects, at 4 KiB a value.
CAPACITIES = {"orm-busy": 32 << 20, "scarab-recs": 108 << 20}
# A round of training takes milliseconds, so requests that waited for it would show above this.
LONGEST_TAIL_MICROSECONDS = 100


class Round(NamedTuple):
    threads: float
    millions_a_second: float
    hit_ratio: float
    p50: float
    p99: float
    p999: float
    trainings: float


def median_rounds(policy: str, report: Report) -> list[Round]:
    output = process.output_of([process.built("cache_speed"), policy, ROUNDS])
    rounds = sorted(Round(*map(float, line.split())) for line in output.splitlines())
    medians = rounds[ROUNDS // 2 :: ROUNDS]
    for each in medians:
        report.line(
            f"{policy:6}{each.threads:8.0f}{each.millions_a_second:8.2f}{each.hit_ratio:8.1%}"
            f"{each.p50:8.0f}{each.p99:8.0f}{each.p999:10.0f}{each.trainings:11.0f}"
        )
    return medians


def speed(report: Report) -> None:
    report.line("policy threads     M/s    hits  p50 ns  p99 ns  p99.9 ns  trainings")
    lru, seer = median_rounds("lru", report), median_rounds("seer", report)
    for threads, ours, theirs in zip(THREADS, seer, lru, strict=True):
        ratio = ours.millions_a_second / theirs.millions_a_second
        report.at_least(f"seer's throughput over lru's, {threads} at a time", ratio, 0.5, "x")
    for name, (one, two) in (("lru", lru), ("seer", seer)):
        ratio = two.millions_a_second / one.millions_a_second
        report.at_least(f"{name}: two threads over one", ratio, 1.6, "x")
    tail = max(each.p999 for each in seer) / 1000
    report.at_most("seer's p99.9", tail, LONGEST_TAIL_MICROSECONDS, " us")


def live(trace: Path, policy: str, capacity: int, *recording: Path) -> dict[str, Any]:
    command: process.Command = [process.built("cache_replay"), trace, policy, capacity, *recording]
    return dict(json.loads(process.output_of(command)))


def gain(name: str, report: Report) -> None:
    """Equal entries shows what shards and background training cost; equal bytes, metadata too."""
    trace = shared(f"traces/{name}.oracleGeneral.zst")
    lru, seer = (live(trace, policy, CAPACITIES[name]) for policy in ("lru", "seer"))
    base, best = (process.replay(trace, each, seer["entries"]).misses for each in ("lru", "seer"))
    kept, simulated = 1 - seer["misses"] / base, 1 - best / base
    net = 1 - seer["misses"] / lru["misses"]
    report.line(
        f"{name}: fewer misses than lru: {simulated:.2%} simulated, {kept:.2%} live in"
        f" {seer['shards']} shards, {net:.2%} after paying for metadata"
    )
    report.at_least(f"{name}: gain kept at equal entries", 100 * kept / simulated, 80, "%")
    report.at_least(f"{name}: gain kept at equal bytes", 100 * net / simulated, 80, "%")


def equality(name: str, report: Report) -> None:
    trace = shared(f"traces/{name}.oracleGeneral.zst")
    with scratch() as folder:
        recording = folder / "requests.csv"
        ours = live(trace, "seer", CAPACITIES[name], recording)
        command = process.compare_command(recording, ours["policy"], ours["entry_capacity"])
        (replayed,) = json.loads(process.output_of([*command, "--seed", 1]))["results"]
    difference = abs(ours["misses"] - replayed["misses"])
    report.at_most(f"{name}: misses by which one shard and its replay differ", difference, 0)


def run(report: Report) -> None:
    speed(report)
    for name in CAPACITIES:
        gain(name, report)
    equality("scarab-recs", report)
