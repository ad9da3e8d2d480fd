"""Misses on real traces, against those that libCacheSim counted."""

import csv
from collections import defaultdict

import pytest

# On one worker, so that the replays behind `cases` run once.
pytestmark = pytest.mark.xdist_group("reference")

TRACES = [
    "arc-oltp",
    "arc-p3",
    "arc-p6",
    "azure-llm-code",
    "cloudphysics-io",
    "cloudphysics-w106",
    "mooncake-conversation",
    "orm-busy",
    "scarab-recs",
    "sprite",
    "tencent-cbs-1326",
    "tencent-cbs-3300",
    "tencent-cbs-5592",
    "web07",
]

# The same misses in every case. belady is held to that only on the traces without sizes.
EXACT = ["lru", "fifo", "clock", "sieve", "lfu", "belady"]

# In how many of the 28 cases the miss ratio must be no more than a point above the reference's.
CLOSE = {
    "s3-fifo": 28,
    "slru": 28,
    "2q": 28,
    "arc": 28,
    "lirs": 27,
    "w-tinylfu": 26,
    "lhd": 26,
    "gdsf": 28,
    "lecar": 27,
}


@pytest.fixture(scope="module")
def reference(shared):
    with (shared / "reference" / "libcachesim.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        by_case = {(row["trace"], int(row["capacity"]), row["policy"]): row for row in rows}
    assert sorted({trace for trace, _, _ in by_case}) == TRACES
    return by_case


@pytest.fixture(scope="module")
def cases(cacheseer, shared, reference):
    """By policy, each result with its row of the reference. One run a trace serves them all."""
    by_policy = defaultdict(list)
    for trace in TRACES:
        (unit,) = {row["unit"] for case, row in reference.items() if case[0] == trace}
        policies = [name for name in [*EXACT, *CLOSE] if name != "belady" or unit == "objects"]
        path = shared / "traces" / f"{trace}.oracleGeneral.zst"
        report = cacheseer.json("compare", path, "-p", ",".join(policies), "-c", "1%,10%")
        for result in report["results"]:
            row = reference[trace, result["capacity"], result["policy"]]
            assert result["hits"] + result["misses"] == int(row["requests"])
            assert result["unit"] == unit
            by_policy[result["policy"]].append((result, row))
    return by_policy


@pytest.mark.parametrize("policy", EXACT)
@pytest.mark.long
def test_misses_are_the_same(cases, policy):
    assert len(cases[policy]) == (18 if policy == "belady" else 28)
    for result, row in cases[policy]:
        assert result["misses"] == int(row["misses"]), row
        expected = float(row["byte_miss_ratio"])
        assert result["byte_miss_ratio"] == pytest.approx(expected, abs=1e-5), row


@pytest.mark.parametrize("policy", CLOSE)
@pytest.mark.long
def test_misses_are_close_or_fewer(cases, policy):
    points_behind = {
        (row["trace"], row["capacity"]): (
            100 * (result["misses"] - int(row["misses"])) / int(row["requests"])
        )
        for result, row in cases[policy]
    }
    far = {case: points for case, points in points_behind.items() if points > 1}
    assert len(points_behind) - len(far) >= CLOSE[policy], far
