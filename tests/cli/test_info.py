"""info and --sample, against a naive model."""

import math
import random
import statistics
from collections import Counter

import pytest

READS = {"get", "gets", ""}


def spread(values):
    values = sorted(value for value in values if value > 0)
    ranks = {f"p{p}": values[-(-p * len(values) // 100) - 1] for p in (25, 50, 75, 90, 99)}
    mean = pytest.approx(sum(values) / len(values))
    ends = {"min": values[0], "max": values[-1]}
    return {"requests": len(values), "mean": mean, "is_estimate": False} | ends | ranks


def zipf_fit(counts):
    ranked = enumerate(sorted((count for count in counts if count > 1), reverse=True), 1)
    x, y, w = zip(*((math.log(r), math.log(count), 1 / r) for r, count in ranked), strict=True)

    def covariance(a, b):
        mean_a, mean_b = statistics.fmean(a, w), statistics.fmean(b, w)
        return statistics.fmean([(p - mean_a) * (q - mean_b) for p, q in zip(a, b, strict=True)], w)

    slope = covariance(x, y) / covariance(x, x)
    return -slope, slope * covariance(x, y) / covariance(y, y)


def model(rows):
    times, keys, sizes, ops, ttls = zip(*rows, strict=True)
    counts, first_size, stored, reads = Counter(keys), {}, set(), []
    for _, key, size, op, _ in rows:
        if size > 0:
            if op in READS:
                reads.append(key not in stored)
            if op != "delete":
                stored.add(key)
                first_size.setdefault(key, size)
    exponent, r_squared = zipf_fit(counts.values())
    return {
        "schema": 1,
        "name": "stdin",
        "format": "csv",
        "requests": len(rows),
        "bad_rows": 0,
        "objects": len(counts),
        "footprint": sum(first_size.values()),
        "unit": "bytes",
        "one_hit_wonder_share": pytest.approx(list(counts.values()).count(1) / len(counts)),
        "compulsory_miss_ratio": pytest.approx(sum(reads) / len(reads)),
        "zipf_exponent": pytest.approx(exponent),
        "zipf_r_squared": pytest.approx(r_squared),
        "is_estimate": False,
        "reads": sum(op in READS for op in ops),
        "writes": ops.count("set"),
        "deletes": ops.count("delete"),
        "zero_size_requests": sizes.count(0),
        "ops": Counter(op or "none" for op in ops),
        "time": {
            "earliest": min(times),
            "latest": max(times),
            "span": max(times) - min(times),
            "steps_back": sum(b < a for a, b in zip(times, times[1:], strict=False)),
        },
        "size": spread(sizes),
        "ttl": spread(ttls),
    }


def make_rows(seed, count):
    draw = random.Random(seed)
    return [
        (
            100 + row // 10 - draw.randrange(3),
            int(count ** draw.random()),
            draw.choice([0, 65_535, 65_536, draw.randrange(99), int(2 ** draw.uniform(16, 40))]),
            draw.choice(["get", "get", "gets", "", "set", "delete"]),
            draw.choice([0, 0, 60, 86_400, draw.randrange(10**6)]),
        )
        for row in range(count)
    ]


def as_csv(rows):
    lines = ["time,key,size,op,ttl", *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines).encode()


@pytest.mark.parametrize("count", [300, 20_000])
def test_every_figure_equals_the_model_s_without_a_temporary_file(cacheseer, count):
    rows = make_rows(count, count)
    info = cacheseer.json("info", "-", stdin=as_csv(rows), env={"TMPDIR": "/nonexistent"})
    del info["reading"]
    assert info == model(rows)


def test_past_the_budget_figures_are_close_and_marked(cacheseer):
    rows = make_rows(1, 60_000)
    arguments = ["info", "-", "--memory", "200K"]
    info, exact = cacheseer.json(*arguments, stdin=as_csv(rows)), model(rows)
    assert info["is_estimate"] and info["size"]["is_estimate"]
    for name in ["objects", "one_hit_wonder_share", "compulsory_miss_ratio", "zipf_exponent"]:
        assert info[name] == pytest.approx(getattr(exact[name], "expected", exact[name]), rel=0.1)
    for name in ["requests", "ops", "time"]:
        assert info[name] == exact[name]
    for name in ["min", "max", "mean", "requests"]:
        assert info["size"][name] == exact["size"][name]
    for name in ["p50", "p90", "p99"]:
        assert 0.99 * exact["size"][name] <= info["size"][name] <= exact["size"][name]
    table = cacheseer.ok(*arguments, stdin=as_csv(rows))
    assert f"about {info['objects']:,}" in table and table.count("More --memory") == 2


def test_the_table_of_a_worked_case(cacheseer):
    rows = [(10, 1, 100, "get", 0), (70, 2, 2048, "set", 7200), (60, 2, 2048, "get", 0)]
    rows.append((310, 3, 0, "delete", 0))
    assert cacheseer.ok("info", "-", stdin=as_csv(rows)).splitlines() == [
        "Trace                  stdin (csv)",
        "Requests               4",
        "Objects                3",
        "Footprint              2.1 KiB",
        "Time span              5 min (the clock steps back 1 time)",
        "One-hit wonders        66.7% of objects",
        "Compulsory miss ratio  50.0%",
        "Zipf exponent          too few objects recur",
        "",
        "Reads                  2 (50.0%)",
        "  get                  2 (50.0%)",
        "Writes                 1 (25.0%)",
        "  set                  1 (25.0%)",
        "Deletes                1 (25.0%)",
        "With a TTL             1 (25.0%)",
        "Of size 0              1 (25.0%)",
        "",
        "           min       p25       p50       p75       p90       p99       max",
        "Size     100 B     100 B     2 KiB     2 KiB     2 KiB     2 KiB     2 KiB",
        "TTL        2 h       2 h       2 h       2 h       2 h       2 h       2 h",
    ]


def test_what_a_trace_lacks_is_null(cacheseer):
    info = cacheseer.json("info", "-t", "-", stdin=b"1\n2\n1\n")
    assert (info["objects"], info["footprint"], info["unit"]) == (2, 2, "objects")
    assert [info[name] for name in ["ops", "time", "size", "ttl", "zipf_exponent"]] == [None] * 5
    writes = cacheseer.json("info", "-", stdin=b"key,op\n1,set\n")
    assert writes["compulsory_miss_ratio"] is None


@pytest.mark.parametrize("exponent", [0.6, 1.0, 1.3])
def test_the_fit_finds_a_workload_s_exponent(cacheseer, exponent):
    info = cacheseer.json("info", "-w", f"zipfian(exponent={exponent})", "-n", "300K")
    assert info["zipf_exponent"] == pytest.approx(exponent, abs=0.04)


def test_a_loop_has_exponent_zero(cacheseer, write_trace):
    assert cacheseer.json("info", write_trace([*range(50)] * 3))["zipf_exponent"] == 0


def test_json_counts_the_bad_rows_that_were_skipped(cacheseer):
    text = b"key,size\n" + b"1,5\n" * 20 + b"2,oops\n3,5\n"
    assert cacheseer.json("info", "-", "--skip-bad-rows", stdin=text)["bad_rows"] == 1
    assert cacheseer.json("compare", "-", "--skip-bad-rows", stdin=text)["trace"]["bad_rows"] == 1


def sampled(cacheseer, rows, *options):
    text = cacheseer.ok("convert", "-", "-o", "-", "--to", "csv", *options, stdin=as_csv(rows))
    cells = (line.split(",") for line in text.splitlines()[1:])
    return [(int(t), int(key), int(size), op, int(ttl)) for t, key, size, op, ttl, _ in cells]


def test_a_sample_keeps_whole_objects_and_follows_the_limit(cacheseer):
    rows = make_rows(2, 20_000)
    tenth = sampled(cacheseer, rows, "--sample", "0.1")
    keys = {row[1] for row in tenth}
    assert tenth == [row for row in rows if row[1] in keys]
    assert len(keys) == pytest.approx(len({row[1] for row in rows}) / 10, rel=0.15)
    assert {row[1] for row in sampled(cacheseer, rows, "--sample", "1%")} < keys
    limited = sampled(cacheseer, rows, "--sample", "10%", "--limit", 5000, "--seed", 9)
    assert limited == [row for row in rows[:5000] if row[1] in keys]
    assert sampled(cacheseer, rows, "--sample", "1") == rows


def test_the_sampled_keys_never_change(cacheseer, write_trace):
    def splitmix64(key):
        x = (key + 2 * 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    trace = write_trace(range(30_000))
    text = cacheseer.ok("convert", trace, "-o", "-", "--to", "txt", "--sample", "2e-4")
    assert text.split() == [str(key) for key in range(30_000) if splitmix64(key) < 2**64 // 5000]


def test_an_empty_sample_is_an_error(cacheseer):
    assert "higher --sample" in cacheseer.error(1, "info", "-", "--sample", "1e-9", stdin=b"1\n2\n")


@pytest.mark.parametrize("rate", ["0", "10", "101%", "-0.1", "half", "0.1x"])
def test_a_bad_rate_is_refused(cacheseer, rate):
    assert "0.1 or 10%" in cacheseer.error(2, "info", "-w", "zipfian", "--sample", rate)
