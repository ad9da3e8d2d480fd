"""`features`, and through it the training rows, against a model that keeps every access."""

import bisect
import math
import random
import re
import statistics
from collections import defaultdict

import pytest

HEADER = (
    "recency,frequency,log_recency,log_frequency,interval_variance,avg_interval,age,"
    "recent_access_rate,reuse_distance"
)


def skewed(count, seed):
    rng = random.Random(seed)
    return [int(300 ** rng.random()) for _ in range(count)]


def parse(text):
    header, *lines = text.splitlines()
    assert header == HEADER
    return [[float(cell) if cell else None for cell in line.split(",")] for line in lines]


def accesses(keys):
    found = defaultdict(list)
    for position, key in enumerate(keys):
        found[key].append(position)
    return found


def describe(seen, now, recency):
    gaps = [seen[i] - seen[i - 1] for i in range(1, len(seen))]
    mean = statistics.fmean(gaps) if gaps else None
    return [
        recency,
        len(seen),
        None if recency is None else math.log1p(recency),
        math.log1p(len(seen)),
        statistics.fmean((gap - mean) ** 2 for gap in gaps) if gaps else None,
        mean,
        now - seen[0],
        sum(now - position < 100 for position in seen),
    ]


def agree(row, expected):
    return all(
        a is b if None in (a, b) else math.isclose(a, b, rel_tol=1e-6)
        for a, b in zip(row, expected, strict=True)
    )


def drawn(cacheseer, path, *options):
    """The training rows, the test rows and the horizon."""
    done = cacheseer("features", path, "-o", "-", "--at-eviction", *options)
    assert done.returncode == 0, done.stderr
    figures = re.findall(r"\d+", done.stderr.splitlines()[-1].replace(",", ""))
    train, test, horizon = map(int, figures)
    rows = parse(done.stdout)
    assert len(rows) == train + test
    return rows[:train], rows[train:], horizon


def test_a_row_for_each_access(cacheseer, write_trace):
    keys = skewed(2500, 1)
    positions = accesses(keys)
    rows = parse(cacheseer.ok("features", write_trace(keys), "-o", "-"))
    for now, (key, row) in enumerate(zip(keys, rows, strict=True)):
        count = bisect.bisect(positions[key], now)
        seen, later = positions[key][:count], positions[key][count:]
        expected = describe(seen, now, now - seen[-2] if count > 1 else None)
        assert agree(row, [*expected, later[0] - now if later else None]), now


def test_rows_at_eviction_are_true_moments_clear_of_their_parts_end(cacheseer, write_trace):
    keys = skewed(1000, 2)
    train, test, horizon = drawn(cacheseer, write_trace(keys))
    stretches = defaultdict(list)
    for positions in accesses(keys).values():
        for count, following in enumerate([*positions[1:], math.inf], 1):
            stretches[count, positions[count - 1] - positions[0]].append(
                (positions[:count], following)
            )
    for rows, start, end in ((train, 0, 800), (test, 800, 1000)):
        assert len(rows) > 50
        for row in rows:
            idle = row[0]
            possible = [
                [*describe(seen, now, idle), min(following - now, horizon)]
                for seen, following in stretches[row[1], row[6] - idle]
                if start <= (now := seen[-1] + idle) < min(end - horizon, following)
            ]
            assert any(agree(row, expected) for expected in possible), row
    assert min(row[0] for row in train) < 5
    assert max(row[0] for row in train) > 200


@pytest.mark.parametrize("options", [(), ("--max-rows", 300)])
def test_training_rows_do_not_depend_on_the_test_part(cacheseer, write_trace, options):
    endings = [skewed(1000, 4), range(1000, 2000), [1] * 1000]
    parts = [drawn(cacheseer, write_trace([*skewed(4000, 3), *e]), *options) for e in endings]
    assert parts[0][0] == parts[1][0] == parts[2][0]
    assert parts[0][1] != parts[1][1]


def test_the_cap_samples_evenly_by_seed(cacheseer, write_trace):
    path = write_trace(skewed(5000, 5))
    every = drawn(cacheseer, path)[0]
    some = drawn(cacheseer, path, "--max-rows", 1000)[0]
    assert len(some) == 1000 < len(every) / 4
    assert set(map(tuple, some)) <= set(map(tuple, every))
    ages = [statistics.fmean(row[6] for row in rows) for rows in (some, every)]
    assert ages[0] == pytest.approx(ages[1], rel=0.1)
    assert some != drawn(cacheseer, path, "--max-rows", 1000, "--seed", 1)[0]


def test_compression_and_standard_input(cacheseer, tmp_path):
    path = tmp_path / "out.csv.zst"
    cacheseer.ok("features", "-", "-o", path, stdin=b"1\n2\n1\n")
    assert path.read_bytes().startswith(b"\x28\xb5\x2f\xfd")
    rows = parse(cacheseer.ok("features", "-", "-o", "-", stdin=b"1\n2\n1\n"))
    assert [row[-1] for row in rows] == [2, None, None]


def test_a_failure_writes_nothing(cacheseer, write_trace, tmp_path):
    path = write_trace([1])
    out = tmp_path / "out.csv"
    assert "no row to train on" in cacheseer.error(1, "features", path, "-o", out, "--at-eviction")
    assert "is the input" in cacheseer.error(2, "features", path, "-o", path)
    assert ".csv" in cacheseer.error(2, "features", path, "-o", tmp_path / "out.parquet")
    assert "out.gz" in cacheseer.error(2, "features", path, "-o", tmp_path / "out.gz")
    assert list(tmp_path.iterdir()) == [path]
