"""Miss-ratio curves, against a naive LRU and against `compare`."""

import csv
import io
import os
import pty
import random
import subprocess
from collections import OrderedDict
from statistics import mean

import pytest
from test_reference import TRACES


def naive_lru(rows, capacity, warmup=0):
    """The miss ratio of rows of (key, size, op)."""
    cache, reads, misses = OrderedDict(), 0, 0
    for position, (key, size, op) in enumerate(rows):
        if op == "get" and position >= warmup:
            reads += 1
            misses += key not in cache
        if op == "get" and key in cache:
            cache.move_to_end(key)
            continue
        cache.pop(key, None)
        if op != "delete" and size <= capacity:
            cache[key] = size
            while sum(cache.values()) > capacity:
                cache.popitem(last=False)
    return pytest.approx(misses / reads, abs=1e-12)


def points(curve):
    return {point["capacity"]: point["miss_ratio"] for point in curve["points"]}


def listed(capacities):
    return ",".join(map(str, capacities))


def compared(cacheseer, source, policy, capacities):
    answer = cacheseer.json("compare", *source, "-p", policy, "-c", listed(capacities))
    return {result["capacity"]: result["miss_ratio"] for result in answer["results"]}


ZIPF = ["-w", "zipfian", "-n", 20_000, "--universe", 3000]


@pytest.mark.parametrize(
    ("size_of", "ops", "method"),
    [
        (lambda key, row: 1, ["get"], "stack-distances"),
        (lambda key, row: 1 + key * 7919 % 90_001, ["get", "get", "set"], "stack-distances"),
        (lambda key, row: 1 + (key + row) % 9, ["get", "set"], "replay"),
        (lambda key, row: 1, ["get", "get", "delete"], "replay"),
    ],
)
@pytest.mark.parametrize("warmup", [0, 700])
def test_lru_equals_a_naive_model(cacheseer, write_csv, size_of, ops, method, warmup):
    draw = random.Random(1)
    keys = [int(200 ** draw.random()) for _ in range(3000)]
    rows = [(key, size_of(key, row), draw.choice(ops)) for row, key in enumerate(keys)]
    trace = write_csv("key,size,op", rows)
    answer = cacheseer.json("mrc", "-", "--warmup", warmup, stdin=trace.read_bytes())
    (curve,) = answer["curves"]
    assert curve["method"] == method
    assert len(curve["points"]) > 10
    assert answer["least_miss_ratio"] == naive_lru(rows, 2**62, warmup)
    (given,) = cacheseer.json("mrc", trace, "--warmup", warmup, "-c", "1000003,5,5,300001")[
        "curves"
    ]
    assert list(points(given)) == [5, 300_001, 1_000_003]
    for capacity, ratio in (points(curve) | points(given)).items():
        assert ratio == naive_lru(rows, capacity, warmup)


def test_an_expired_object_misses(cacheseer, write_csv):
    trace = write_csv("time,key,ttl", [(0, 1, 5), (1, 1, 5), (9, 1, 5), (10, 1, 5)])
    assert points(cacheseer.json("mrc", trace)["curves"][0]) == {1: 0.5}


def test_every_policy_equals_compare_and_needs_what_is_said(cacheseer):
    answer = cacheseer.json("mrc", *ZIPF, "-p", "lru,fifo,belady", "--target-hit-ratio", 0.6)
    assert [curve["policy"] for curve in answer["curves"]] == ["lru", "fifo", "belady"]
    for curve in answer["curves"]:
        assert points(curve) == compared(cacheseer, ZIPF, curve["policy"], points(curve))
        needed = curve["capacity_needed"]
        less = needed - max(needed // 200, 1)
        ratios = compared(cacheseer, ZIPF, curve["policy"], [less, needed])
        assert ratios[needed] <= 0.4 < ratios[less]


def test_a_loop_needs_its_length_and_first_reads_are_out_of_reach(cacheseer, write_trace):
    command = ["mrc", write_trace(list(range(50)) * 10), "-p", "lru,fifo", "-c", 3]
    assert cacheseer.ok(*command, "--target-hit-ratio", "90%").count("needs 50 objects") == 2
    table = cacheseer.ok(*command, "--target-hit-ratio", 0.91)
    assert table.count("cannot reach it") == 2
    assert "hits only 90.00%" in table
    answer = cacheseer.json(*command, "--target-hit-ratio", 0.91)
    assert [curve["capacity_needed"] for curve in answer["curves"]] == [None, None]


@pytest.mark.parametrize("policy", ["lru", "fifo", "belady"])
def test_a_sample_scales_the_cache_and_adjusts_the_reads(cacheseer, policy):
    options = [*ZIPF, "-p", policy, "--sample", 0.25]
    (small,) = cacheseer.json("compare", *options, "-c", 100)["results"]
    (curve,) = cacheseer.json("mrc", *options, "-c", 400)["curves"]
    assert points(curve) == {400: small["misses"] / 5000}


def test_csv(cacheseer, write_trace):
    text = cacheseer.ok("mrc", write_trace([1, 2, 1, 2]), "--csv", "--target-hit-ratio", 0.5)
    assert list(csv.reader(io.StringIO(text))) == [
        ["trace", "policy", "capacity", "unit", "miss_ratio", "sample", "capacity_needed"],
        ["trace", "lru", "1", "objects", "1.000000000", "1", "2"],
        ["trace", "lru", "2", "objects", "0.500000000", "1", "2"],
    ]


def test_only_a_terminal_gets_a_drawing(cacheseer, write_trace):
    arguments = ["mrc", write_trace([1, 2, 1, 2])]
    assert "log scale" not in cacheseer.ok(*arguments)
    ours, theirs = pty.openpty()
    subprocess.run(cacheseer.command(*arguments), stdout=theirs, check=True, timeout=60)
    screen = b""
    while b"* lru" not in screen and b"log scale" not in screen:
        screen += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    rows = {line[:6].strip(): line[8:] for line in screen.decode().splitlines()}
    assert rows["0%"].startswith("*")
    assert rows["26%"].strip().startswith("*")
    assert not rows["0%"].endswith("*")


@pytest.mark.parametrize(
    ("code", "arguments", "cause"),
    [
        (2, ["--json", "--csv"], "not both"),
        (2, ["--points", 1], "from 2"),
        (2, ["--points", 5, "-c", 5], "not both"),
        (2, ["--target-hit-ratio", 90], "--target-hit-ratio"),
        (2, ["-p", "segcache"], "engine"),
        (1, ["--warmup", 9], "shorter --warmup"),
        (1, ["--sample", "0.0001%"], "higher --sample"),
    ],
)
def test_refusals(cacheseer, write_trace, code, arguments, cause):
    assert cause in cacheseer.error(code, "mrc", write_trace([1, 2, 1]), *arguments)


@pytest.mark.long
@pytest.mark.parametrize("name", TRACES)
def test_the_exact_curve_equals_compare_on_real_traces(cacheseer, shared, name):
    source = [shared / "traces" / f"{name}.oracleGeneral.zst", "--ignore-size"]
    (curve,) = cacheseer.json("mrc", *source)["curves"]
    assert (curve["method"], len(curve["points"])) == ("stack-distances", 20)
    assert points(curve) == compared(cacheseer, source, "lru", points(curve))


@pytest.mark.long
@pytest.mark.parametrize("name", ["cloudphysics-w106", "scarab-recs", "arc-oltp"])
def test_a_tenth_of_the_keys_is_within_a_point(cacheseer, shared, name):
    trace = shared / "traces" / f"{name}.oracleGeneral.zst"
    exact = points(cacheseer.json("mrc", trace)["curves"][0])
    sampled = points(
        cacheseer.json("mrc", trace, "--sample", 0.1, "-c", listed(exact))["curves"][0]
    )
    assert mean(abs(sampled[capacity] - exact[capacity]) for capacity in exact) < 0.01
