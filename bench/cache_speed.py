"""The embeddable cache's throughput and latency, beside the first release's."""

from statistics import median
from typing import NamedTuple

from bench.support import process, release
from bench.support.paths import BUILD, ROOT
from bench.support.report import Report

ROUNDS = 31
THREADS = (1, 2)
# A round of training takes milliseconds, so requests that waited for it would show above this.
LONGEST_TAIL_MICROSECONDS = 100


class Turn(NamedTuple):
    contender: float
    threads: float
    millions_a_second: float
    hit_ratio: float
    p50: float
    p99: float
    p999: float


def race() -> dict[tuple[str, int], list[Turn]]:
    """The turns of each contender, by its name and the number of threads."""
    ours = release.cache_library(ROOT, BUILD / "bench-cache")
    contenders: dict[str, process.Command] = {
        "seer": [ours, "seer"],
        "lru": [ours, "lru"],
        "released seer": [release.cache_library(release.sources()), "seer"],
    }
    arguments = [word for words in contenders.values() for word in words]
    output = process.output_of([process.built("cache_speed"), ROUNDS, *arguments])
    turns = [Turn(*map(float, line.split())) for line in output.splitlines()]
    return {
        (name, threads): [each for each in turns if each[:2] == (number, threads)]
        for number, name in enumerate(contenders)
        for threads in THREADS
    }


def speedup(turns: list[Turn], others: list[Turn]) -> float:
    """Each turn is set against the other's in the same round."""
    pairs = zip(turns, others, strict=True)
    return median(turn.millions_a_second / other.millions_a_second for turn, other in pairs)


def run(report: Report) -> None:
    turns = race()
    report.line("policy        threads     M/s    hits  p50 ns  p99 ns  p99.9 ns")
    for (name, threads), each in turns.items():
        middle = Turn(*map(median, zip(*each, strict=True)))
        report.line(
            f"{name:14}{threads:7}{middle.millions_a_second:8.2f}{middle.hit_ratio:8.1%}"
            f"{middle.p50:8.0f}{middle.p99:8.0f}{middle.p999:10.0f}"
        )
    for threads in THREADS:
        for rival, target in (("released seer", 2), ("lru", 0.5)):
            ratio = speedup(turns["seer", threads], turns[rival, threads])
            report.at_least(f"seer over {rival}, {threads} at a time", ratio, target, "x")
    for name in ("lru", "seer"):
        ratio = speedup(turns[name, 2], turns[name, 1])
        report.at_least(f"{name}: two threads over one", ratio, 1.6, "x")
    tail = max(median(each.p999 for each in turns["seer", threads]) for threads in THREADS)
    report.at_most("seer's p99.9", tail / 1000, LONGEST_TAIL_MICROSECONDS, " us")
