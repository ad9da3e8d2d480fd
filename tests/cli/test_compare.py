"""What `compare` counts, against a naive model."""

import random
from collections import OrderedDict

import pytest


def naive(policy, capacity, keys, sizes, warmup=0):
    """The replay rules for reads, as plainly as they can be written."""
    cache, used = OrderedDict(), 0
    counts = dict.fromkeys(["hits", "misses", "inserts", "insert_failures", "skipped"], 0)
    read_bytes = missed_bytes = 0
    for row, (key, size) in enumerate(zip(keys, sizes, strict=True)):
        counted = row >= warmup
        read_bytes += counted * size
        if size == 0:
            counts["skipped"] += counted
        elif key in cache:
            counts["hits"] += counted
            if policy == "lru":
                cache.move_to_end(key)
        else:
            counts["misses"] += counted
            missed_bytes += counted * size
            counts["inserts" if size <= capacity else "insert_failures"] += counted
            if size <= capacity:
                while used + size > capacity:
                    used -= cache.popitem(last=False)[1]
                cache[key] = size
                used += size
    return counts | {
        "miss_ratio": pytest.approx(counts["misses"] / (counts["hits"] + counts["misses"])),
        "byte_miss_ratio": pytest.approx(missed_bytes / read_bytes),
    }


def skewed_keys(count, seed=1):
    chance = random.Random(seed)
    return [int(2000 * chance.random() ** 3) for _ in range(count)]


def assert_naive(report, keys, sizes, warmup=0):
    assert report["trace"]["requests"] == len(keys)
    assert report["trace"]["warmup_requests"] == warmup
    assert report["results"]
    for result in report["results"]:
        expected = naive(result["policy"], result["capacity"], keys, sizes, warmup)
        assert {name: result[name] for name in expected} == expected


def without_times(report):
    return [result | {"seconds": None} for result in report["results"]]


def column(report, name):
    return [result[name] for result in report["results"]]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("policies", "capacities"), [("lru", "300"), ("lru,fifo", "1,250,20K")])
def test_counts_equal_the_naive_model(cacheseer, write_trace, threads, policies, capacities):
    keys = skewed_keys(70_000)
    sizes = random.Random(2).choices([0, 1, 7, 40, 290], k=len(keys))
    trace = write_trace(keys, sizes)
    report = cacheseer.json(
        "compare", trace, "-p", policies, "-c", capacities, "--threads", threads
    )
    assert_naive(report, keys, sizes)
    assert set(column(report, "unit")) == {"bytes"}


@pytest.mark.parametrize(("warmup", "rows"), [("2500", 2500), ("33.3%", 1665), ("2m", 1200)])
def test_warmup_fills_the_cache_but_is_not_counted(cacheseer, write_trace, warmup, rows):
    keys = skewed_keys(5000)
    trace = write_trace(keys, times=[1000 + row // 10 for row in range(len(keys))])
    report = cacheseer.json("compare", trace, "-p", "lru,fifo", "-c", 200, "--warmup", warmup)
    assert_naive(report, keys, [1] * len(keys), rows)


def test_limit_and_ignore_size(cacheseer, write_trace):
    keys = skewed_keys(3000)
    trace = write_trace(keys, [100] * len(keys))
    report = cacheseer.json("compare", trace, "-plru", "-c10%", "--limit=1k", "--ignore-size")
    assert_naive(report, keys[:1000], [1] * 1000)
    assert column(report, "capacity") == [len(set(keys[:1000])) // 10]
    assert column(report, "unit") == ["objects"]


@pytest.mark.parametrize("capacity", ["5", "50%"])
@pytest.mark.parametrize(("last_size", "unit"), [(1, "objects"), (2, "bytes")])
def test_unit_is_objects_only_if_every_size_is_1(cacheseer, write_trace, capacity, last_size, unit):
    trace = write_trace(range(5000), [1] * 4999 + [last_size])
    report = cacheseer.json("compare", trace, "-p", "lru", "-c", capacity, "--threads", 1)
    assert column(report, "unit") == [unit]


def test_percentages_round_down_to_at_least_1(cacheseer, write_trace):
    trace = write_trace([*range(100), 0], [1] * 100 + [999])
    report = cacheseer.json("compare", trace, "-p", "lru", "-c", "29%,1.9%,0.1%,200%")
    assert column(report, "capacity") == [29, 1, 1, 200]


def test_results_are_what_was_asked_in_order(cacheseer, write_trace):
    trace = write_trace(skewed_keys(100), [3] * 100)
    report = cacheseer.json(
        "compare", "-t", trace, "-p", "Belady,S3_FIFO", "-c", "1k,7", "-p", "fifo", "-c", "1.5MiB"
    )
    assert column(report, "policy") == ["belady", "s3-fifo", "fifo"] * 3
    assert column(report, "capacity") == [1024] * 3 + [7] * 3 + [1572864] * 3


def test_label_keeps_the_arguments(cacheseer, write_trace):
    specs = "S3FIFO(small-ratio=0.2,promote-after=1), s3-fifo"
    report = cacheseer.json("compare", write_trace([1, 2, 1]), "-p", specs, "-c", 2)
    assert column(report, "policy") == ["s3-fifo(small-ratio=0.2,promote-after=1)", "s3-fifo"]


@pytest.mark.parametrize(
    ("objects", "size", "capacities"),
    [(5, 1, [1]), (3000, 1, [30, 300]), (3000, 10, [300, 3000]), (100_000, 1, [100, 1000, 10_000])],
)
def test_defaults(cacheseer, write_trace, objects, size, capacities):
    report = cacheseer.json("compare", write_trace(range(objects), [size] * objects))
    last = ["gdsf", "seer", "belady", "belady-size"] if size > 1 else ["seer", "belady"]
    policies = ["lru", "fifo", "2q", "arc", "s3-fifo", *last]
    assert column(report, "policy") == policies * len(capacities)
    assert column(report, "capacity")[:: len(policies)] == capacities
    assert (report["trace"]["objects"], report["trace"]["footprint"]) == (objects, objects * size)


def test_all_names_each_policy_once(cacheseer, write_trace):
    command = ["compare", write_trace([1, 2, 1]), "-c", 2, "-p"]
    names = [
        entry["name"]
        for entry in cacheseer.json("list", "policies")
        if all(parameter["default"] is not None for parameter in entry["parameters"])
        and entry["name"] not in ("segcache", "cuckoo", "memcached", "redis", "server")
    ]
    assert column(cacheseer.json(*command, "all"), "policy") == names
    mixed = column(cacheseer.json(*command, "arc,clock(bits=2),ALL"), "policy")
    assert mixed == ["arc", "clock(bits=2)", *(name for name in names if name != "arc")]
    assert "'all' takes no parameters" in cacheseer.error(2, *command, "all(bits=2)")


@pytest.mark.long
def test_counts_do_not_depend_on_threads_or_company(cacheseer):
    command = ["compare", "-w", "zipfian", "-n", 600_000, "--universe", 5000, "-c", 2000]
    names = [entry["name"] for entry in cacheseer.json("list", "policies")]
    # The others are in test_evaluate.py and test_server_models.py.
    others = ("learned", "memcached", "redis", "server")
    policies = ",".join(name for name in names if name not in others)
    together = without_times(cacheseer.json(*command, "-p", policies, "--threads", 1))
    assert without_times(cacheseer.json(*command, "-p", policies, "--threads", 4)) == together
    for result in together:
        alone = cacheseer.json(*command, "-p", result["policy"], "--threads", 1)
        assert without_times(alone) == [result]


def test_an_estimated_footprint_is_called_one(cacheseer, write_trace):
    command = ["compare", write_trace(range(200_000)), "-p", "lru", "-c", "1%", "--memory", "64K"]
    assert cacheseer.json(*command)["trace"]["footprint_is_estimate"] is True
    assert "a footprint of about" in cacheseer.ok(*command)
    assert "estimate" in cacheseer(*command, "--csv").stderr


def test_seed_and_universe_reach_the_workload(cacheseer):
    command = ["compare", "-w", "zipfian", "-n", "20k", "--universe", 50, "-p", "lru", "-c", "20%"]
    first, again, other = (cacheseer.json(*command, "--seed", seed) for seed in (1, 1, 2))
    assert (first["trace"]["requests"], first["trace"]["objects"]) == (20_000, 50)
    assert without_times(first) == without_times(again) != without_times(other)


@pytest.mark.parametrize(
    "options", [["-pbelady"], ["-plru", "-c50"], ["-plru", "-c50", "--warmup", "10%"]]
)
def test_a_pipe_gives_the_same_as_a_file(cacheseer, write_trace, options):
    trace = write_trace(skewed_keys(5000))
    piped = cacheseer.json("compare", "-", *options, stdin=trace.read_bytes())
    assert without_times(piped) == without_times(cacheseer.json("compare", trace, *options))


@pytest.mark.parametrize("threads", [1, 4])
def test_no_result_from_part_of_a_file(cacheseer, write_trace, threads):
    trace = write_trace(skewed_keys(140_000))
    trace.write_bytes(trace.read_bytes()[:-5])
    options = ["-f", "oracle-general", "-p", "lru,fifo", "-c", 9, "--threads", threads]
    assert trace.name in cacheseer.error(1, "compare", trace, *options)


def test_no_counted_read_is_an_error_with_the_fix(cacheseer, write_trace):
    trace = write_trace([1, 2, 1], [0, 0, 0])
    command = ["compare", trace, "-f", "oracle-general", "-p", "lru"]
    assert "--ignore-size" in cacheseer.error(1, *command)
    assert column(cacheseer.json(*command, "--ignore-size", "-c", 2), "hits") == [1]
    for warmup in ["3", "1h"]:
        message = cacheseer.error(1, *command, "--ignore-size", "--warmup", warmup)
        assert "shorter --warmup" in message
