"""`seer` where a learner could go wrong: every workload, changes of phase, and loops."""

from typing import Any

from bench.support import process
from bench.support.report import Report

POLICY = "seer"
REQUESTS = 1_000_000
SHARES = ("1%", "10%")
MOST_EXCESS_PERCENT = 2
WORST_SHOWN = 10

# The hot keys fit in the cache, and one long phase teaches the policy to keep the wrong ones.
HOT_KEYS, PHASE_CAPACITY, PHASE = 5000, 6000, 500_000
PHASED = {
    "flip-flop": f"set-a-size={HOT_KEYS},set-b-size={HOT_KEYS},flip-interval={PHASE}",
    "shifting-hotspot": f"hot-fraction=0.05,shift-interval={PHASE}",
}
GRACE = 10 * HOT_KEYS  # requests after the change; as many again are then counted
LEAST_RECOVERY_PERCENT = 98

LOOP_CAPACITIES = (100, 1000, 10_000)
LAPS = 100
LEAST_LOOP_PERCENT = 80


def excesses(results: list[dict[str, Any]]) -> list[tuple[float, str]]:
    """Each case's misses beyond LRU's in percent, with its name; the worst first."""
    found = []
    # Results come by workload, then capacity, then policy. A cold cache always has a miss.
    for case, (lru, ours) in enumerate(zip(results[::2], results[1::2], strict=True)):
        name = f"{lru['workload']} at {SHARES[case % len(SHARES)]}"
        found.append((100 * (ours["misses"] - lru["misses"]) / lru["misses"], name))
    return sorted(found, reverse=True)


def judge_suite(report: Report, answer: dict[str, Any]) -> None:
    cases = excesses(answer["results"])
    over = sum(excess > MOST_EXCESS_PERCENT for excess, _ in cases)
    report.line(f"{len(cases)} cases, {over} beyond the target. Misses against lru's, worst first:")
    for excess, name in cases[: max(over, WORST_SHOWN)]:
        report.line(f"{'':8}{name:36}{excess:+8.2f}%")
    for each in answer["left_out"]:
        report.line(f"left out {each['workload']}: {each['reason']}")
    excess, name = cases[0]
    report.at_most(f"most misses beyond lru's, on {name}", excess, MOST_EXCESS_PERCENT, "%")


def percent_of_hits(rival: str, *arguments: str | int) -> float:
    theirs, ours = process.compare("-p", f"{rival},{POLICY}", *arguments)["results"]
    return float(100 * ours["hits"] / theirs["hits"])


def recoveries(report: Report) -> None:
    window = ["--warmup", str(PHASE + GRACE), "-n", str(PHASE + 2 * GRACE)]
    for name, parameters in PHASED.items():
        kept = percent_of_hits("lru", "-w", f"{name}({parameters})", "-c", PHASE_CAPACITY, *window)
        what = f"{name}: share of lru's hits, {GRACE:,} requests after a change"
        report.at_least(what, kept, LEAST_RECOVERY_PERCENT, "%")


def loops(report: Report) -> None:
    for capacity in LOOP_CAPACITIES:
        for length in (capacity + 1, capacity * 11 // 10):
            loop = f"loop(working-set-size={length})"
            kept = percent_of_hits("belady", "-w", loop, "-n", LAPS * length, "-c", capacity)
            what = f"a loop of {length:,} in a cache of {capacity:,}: share of belady's hits"
            report.at_least(what, kept, LEAST_LOOP_PERCENT, "%")


def run(report: Report) -> None:
    grid = ["-p", f"lru,{POLICY}", "-c", ",".join(SHARES)]
    judge_suite(report, process.compare("--suite", "all", "-n", REQUESTS, *grid))
    recoveries(report)
    loops(report)
