"""Prefix caches: the misses of `seer` on real prompts, and our speed beside kvcache-simulator's."""

import csv
import statistics
import time
from pathlib import Path
from typing import Any

from bench.support import process
from bench.support.paths import scratch, shared
from bench.support.report import Failed, Report

TRACES = {
    "mooncake_conversation.jsonl": "formats",
    "coding-agent.jsonl.zst": "prompts",
}
PERCENTS = ("1", "3", "10")
POLICIES = ("lru", "seer", "seer(objective=cost)", "belady")
TIMED = "coding-agent.jsonl.zst"
TIMED_CAPACITY = 3912
ROUNDS = 5
TARGET_MILLIONS = {"lru": 30, "seer": 8}


def path_of(name: str) -> Path:
    return shared(f"{TRACES[name]}/{name}")


def saved(ours: float, theirs: float) -> float:
    return 100 * (1 - ours / theirs)


def judge_case(report: Report, row: dict[str, str]) -> float:
    """Gives the percentage of LRU's misses that `seer` saves."""
    options = ("-p", ",".join(POLICIES), "-c", row["capacity"], "--no-search")
    lru, seer, costed, belady = process.compare(path_of(row["trace"]), *options)["results"]
    if (lru["misses"], belady["misses"]) != (int(row["lru"]), int(row["belady"])):
        raise Failed(f"lru or belady differs from the reference at {row['capacity']}")
    gain = saved(seer["misses"], lru["misses"])
    compute = [saved(1 - r["compute_saved"], 1 - lru["compute_saved"]) for r in (seer, costed)]
    report.line(
        f"{row['trace']} at {row['percent']}%: fewer misses than LRU: seer {gain:.2f}%, belady "
        f"{saved(belady['misses'], lru['misses']):.1f}%; less compute: seer {compute[0]:.1f}%, "
        f"with objective=cost {compute[1]:.1f}%"
    )
    return gain


def judge_misses(report: Report) -> None:
    table = shared("reference/prefix.tsv").read_text().splitlines()
    rows = list(csv.DictReader(table, delimiter="\t"))
    gains = [(row["percent"], judge_case(report, row)) for row in rows]
    judged = [gain for percent, gain in gains if percent in PERCENTS]
    report.at_least("seer's mean at 1%, 3% and 10%", statistics.mean(judged), 8, "%")
    report.at_least("seer's worst of those", min(judged), -0.5, "%")


def load_for_peer() -> Any:
    from kvcache_sim.trace import parse_trace_file

    with scratch() as folder:
        process.output_of(["zstd", "-d", path_of(TIMED), "-o", folder / "trace.jsonl"])
        return parse_trace_file(folder / "trace.jsonl", block_size=512)


def time_peer(trace: Any) -> tuple[Any, float]:
    from kvcache_sim.cpp_backend import run_cpp_sweep

    start = time.perf_counter()
    sweep = run_cpp_sweep(
        trace,
        capacities=[TIMED_CAPACITY],
        policies=["lru"],
        warmup_requests=trace.request_count // 2,
    )
    return sweep, time.perf_counter() - start


def judge_speed(report: Report) -> None:
    """The peer's time is that of its C++ core with its input, after it has parsed the JSON."""
    trace = load_for_peer()
    sweep, _ = time_peer(trace)  # which also compiles the core
    seconds: dict[str, list[float]] = {"lru": [], "seer": [], "peer": []}
    options = ("-c", TIMED_CAPACITY, "--threads", 1, "--no-search")
    options_of_peer = (*options, "--warmup", trace.request_starts[trace.request_count // 2])
    for _ in range(ROUNDS):
        for policy in TARGET_MILLIONS:
            (ours,) = process.compare(path_of(TIMED), "-p", policy, *options)["results"]
            seconds[policy].append(ours["seconds"])
        seconds["peer"].append(time_peer(trace)[1])
    rates = {name: len(trace.ids) / statistics.median(runs) / 1e6 for name, runs in seconds.items()}
    (ours,) = process.compare(path_of(TIMED), "-p", "lru", *options_of_peer)["results"]
    theirs = sweep.results["lru", TIMED_CAPACITY]
    report.line(
        f"kvcache-simulator's lru: {rates['peer']:.1f} million blocks a second; token hit ratio "
        f"{theirs.hitTokens / theirs.totalTokens:.6f}, and ours {ours['token_hit_ratio']:.6f}"
    )
    for policy, target in TARGET_MILLIONS.items():
        report.at_least(f"{policy}, million blocks a second", rates[policy], target)


def run(report: Report) -> None:
    judge_misses(report)
    judge_speed(report)
