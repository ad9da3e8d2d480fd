"""The server beside memcached: speed, the memory for an equal hit ratio, and `stats curve`."""

from functools import partial
from statistics import median
from typing import Any

from bench.support.paths import shared
from bench.support.report import Report
from bench.support.serving import MEMCACHED, OURS, Server, replay, serving

ROUNDS = 9
# Both servers hit about 90% of these gets, and evict all the while.
WORKLOAD = ("-w", "zipfian", "--universe", "1M", "--connections", 16)
SPEED_FLAGS = "-t 1 -m 48"
REQUESTS = {1: "150K", 16: "1M"}
TRACES = ("scarab-recs", "arc-oltp")
MEGABYTES, VALUE_BYTES = 32, 1000
MEBI = 1 << 20


def speed(ours: Server, theirs: Server, batch: int, report: Report) -> None:
    """Each round has another seed, or it would find the last round's keys."""

    def turn(server: Server, seed: int) -> dict[str, Any]:
        return replay(server, *WORKLOAD, "-n", REQUESTS[batch], "--batch", batch, "--seed", seed)

    seeds = range(100 * batch, 100 * batch + ROUNDS)
    rounds = [(turn(ours, seed), turn(theirs, seed)) for seed in seeds]
    for name, runs in zip(("cacheseer", "memcached"), zip(*rounds, strict=True), strict=True):
        rate = median(run["requests_per_second"] for run in runs)
        p99 = median(run["latency_ns"]["p99"] for run in runs) / 1000
        hits = median(run["hit_ratio"] for run in runs)
        report.line(f"batch {batch}, {name}: {rate:,.0f}/s, p99 {p99:.0f} µs, {hits:.1%} hits")
    rates = (a["requests_per_second"] / b["requests_per_second"] for a, b in rounds)
    tails = (a["latency_ns"]["p99"] / b["latency_ns"]["p99"] for a, b in rounds)
    report.at_least(f"batch {batch}: throughput against memcached's", median(rates), 1)
    report.at_most(f"batch {batch}: p99 against memcached's", median(tails), 1.2)


def run_trace(program: tuple[str, ...], name: str, megabytes: int) -> dict[str, float]:
    """Gives the hit ratio, the peak memory in MiB and, for our server, its curve."""
    trace = shared(f"traces/{name}.oracleGeneral.zst")
    with serving(program, f"-t 1 -m {megabytes}") as server:
        flags = ("--value-size", VALUE_BYTES, "--connections", 1, "--batch", 16)
        hit_ratio = replay(server, trace, *flags)["hit_ratio"]
        curve = server.stats("curve") if program == OURS else {}
        figures = {"hit_ratio": hit_ratio, "memory": server.peak_memory() / MEBI}
    return {key: float(value) for key, value in curve.items()} | figures


def match(name: str, ours: dict[str, float], report: Report) -> None:
    """Bisects for the least -m, to 2 MiB, at which memcached hits as often."""
    theirs = partial(run_trace, MEMCACHED, name)
    low, high, enough = MEGABYTES // 2, MEGABYTES * 5 // 2, None
    while high - low > 2:
        middle = (low + high) // 2
        result = theirs(middle)
        if result["hit_ratio"] >= ours["hit_ratio"]:
            high, enough = middle, result
        else:
            low = middle
    needs = f"-m {high} and {enough['memory']:.1f} MiB" if enough else f"more than -m {low}"
    report.line(
        f"{name}: we hit {ours['hit_ratio']:.2%} with -m {MEGABYTES} and "
        f"{ours['memory']:.1f} MiB resident; memcached needs {needs}"
    )


def curve(name: str, ours: dict[str, float], report: Report) -> None:
    for scale in (0.5, 2):
        real = run_trace(OURS, name, int(MEGABYTES * scale))["hit_ratio"]
        estimate = ours[f"hit_ratio_at_{scale}x"]
        what = f"{name} at {scale}x: points between the estimate {estimate:.2%} and {real:.2%}"
        report.at_most(what, 100 * abs(estimate - real), 2)


def run(report: Report) -> None:
    with serving(OURS, SPEED_FLAGS) as ours, serving(MEMCACHED, SPEED_FLAGS) as theirs:
        for server in (ours, theirs):
            replay(server, *WORKLOAD, "-n", "3M", "--batch", 16)
        for batch in REQUESTS:
            speed(ours, theirs, batch, report)
    for name in TRACES:
        figures = run_trace(OURS, name, MEGABYTES)
        curve(name, figures, report)
        match(name, figures, report)
