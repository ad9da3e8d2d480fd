"""Logged misses, and the writes that change a resident, in every part that replays them."""

import random

import pytest
from key_value_model import counts_of, naive_counts, requests_of, result_of
from replay_servers import Memcached

HEADER = "time,key,size,op,ttl"
OPS = ["get"] * 6 + ["get_miss", "set"] * 3
OPS += ["incr", "decr", "append", "prepend", "update", "touch", "delete"]
ENGINES = ["cuckoo(item-size=4096)", "segcache(segment-size=4096)"]


def draw(seed, ttls=(0, 0, 16, 64)):
    """Eight seconds apart, so that no deadline falls inside one of segcache's TTL classes."""
    pick = random.Random(seed)
    rows = []
    for row in range(3000):
        op = pick.choice(OPS)
        size = 0 if op in ("get_miss", "touch") else pick.randint(2, 40)
        rows.append((row // 10 * 8, pick.randrange(40), size, op, pick.choice(ttls)))
    return rows


@pytest.fixture
def twitter(tmp_path):
    def write(*rows):
        """Rows are (time, value size, op, TTL), for one key of 20 bytes."""
        path = tmp_path / "twitter.csv"
        path.write_text("".join(f"{t},k,20,{size},1,{op},{ttl}\n" for t, size, op, ttl in rows))
        return path

    return write


def test_a_repeated_miss_in_meta_kv_never_hits(cacheseer, write_csv):
    path = write_csv("key,op,size,op_count,key_size", [(9, "GET", 0, 5, 40)])
    for flags in ([], ["--ignore-size"]):
        result = result_of(cacheseer, path, 1000, *flags)
        assert (result["hits"], result["misses"], result["skipped"]) == (0, 5, 0)
    assert counts_of(cacheseer, path, 1000, "--ignore-size", "--ignore-op") == (4, 1)
    assert cacheseer.json("info", path)["compulsory_miss_ratio"] == 1
    assert "skipped" not in cacheseer("compare", path).stderr
    points = cacheseer.json("mrc", path)["curves"][0]["points"]
    assert {point["miss_ratio"] for point in points} == {1}


def test_a_logged_miss_is_not_cached_at_the_size_of_its_key(cacheseer, twitter):
    path = twitter((0, 0, "get", 0), (1, 100_000, "get", 0), (2, 100_000, "gets", 0))
    assert counts_of(cacheseer, path, "1KiB") == (0, 3)
    assert cacheseer.json("info", path)["footprint"] == 100_020


def test_a_logged_miss_weighs_as_much_as_its_refill(cacheseer, twitter):
    path = twitter((0, 0, "get", 0), (0, 80, "set", 0), (1, 80, "get", 0), (2, 0, "get", 0))
    wanted = ["get_miss 100", "set 100", "get 100", "get_miss 0"]
    assert requests_of(cacheseer, path, "op size") == wanted
    result = result_of(cacheseer, path, 1000)
    assert (result["hits"], result["inserts"], result["byte_miss_ratio"]) == (2, 1, 0.5)
    workload = ["-w", f"file-trace(path='{path}')", "-n", 4, "-p", "lru", "-c", 1000]
    assert cacheseer.json("compare", *workload)["results"][0]["byte_miss_ratio"] == 0.5


def test_a_users_own_get_of_size_0_is_still_skipped(cacheseer, write_csv):
    path = write_csv(HEADER, [(0, 1, 0, "get", 0), (0, 1, 9, "set", 0), (0, 1, 9, "get", 0)])
    result = result_of(cacheseer, path, 100)
    assert (result["hits"], result["misses"], result["skipped"]) == (1, 0, 1)


@pytest.mark.parametrize("policy", ["lru", "belady", *ENGINES])
@pytest.mark.parametrize("op", ["incr", "decr", "append", "prepend"])
def test_a_change_keeps_the_ttl_and_creates_nothing(cacheseer, twitter, policy, op):
    for time, wanted in ((30, (1, 0)), (100, (0, 1))):
        path = twitter((0, 5, "set", 60), (1, 5, op, 0), (time, 5, "get", 0))
        assert counts_of(cacheseer, path, "1M", policy=policy) == wanted
    path = twitter((0, 5, op, 0), (1, 5, "get", 0))
    assert counts_of(cacheseer, path, "1M", policy=policy) == (0, 1)


def test_an_append_adds_its_value_and_an_incr_nothing(cacheseer, twitter):
    rows = [(0, 70, "set", 0), (1, 10, "append", 0), (1, 500, "incr", 0), (2, 80, "get", 0)]
    assert counts_of(cacheseer, twitter(*rows), 100) == (1, 0)
    assert counts_of(cacheseer, twitter(*rows), 99) == (0, 1)
    assert counts_of(cacheseer, twitter(*rows), 1, "--ignore-size") == (1, 0)
    assert cacheseer.json("info", twitter(*rows))["footprint"] == 90


def test_a_refill_is_one_use(cacheseer, write_csv):
    """Were a's miss and its refill two uses, LFU would keep a rather than b."""
    rows = [("a", "get_miss"), ("a", "set"), ("b", "get"), ("b", "get"), ("a", "touch")]
    rows += [("c", "get"), ("b", "get")]
    assert counts_of(cacheseer, write_csv("key,op", rows), 2, policy="lfu") == (2, 3)


def test_an_oracle_keeps_an_object_for_the_read_after_an_incr(cacheseer, write_csv):
    rows = [("a", "set"), ("b", "set"), ("d", "set"), ("c", "set"), ("d", "incr"), ("a", "incr")]
    rows += [("a", "get"), ("b", "get")]
    assert counts_of(cacheseer, write_csv("key,op", rows), 3, policy="belady") == (2, 0)


@pytest.mark.parametrize("seed", range(3))
def test_policies_curves_and_tiers_agree_with_the_naive_model(cacheseer, write_csv, seed):
    rows = draw(seed)
    path = write_csv(HEADER, rows)
    for capacity in (45, 300):
        hits, misses = naive_counts(rows, capacity)
        assert counts_of(cacheseer, path, capacity) == (hits, misses)
        point = cacheseer.json("mrc", path, "-c", capacity)["curves"][0]["points"][0]
        assert point["miss_ratio"] == pytest.approx(misses / (hits + misses))
        tiers = cacheseer.json("compare", path, "--tier", f"lru:{capacity}", "--tier", "lru:1")
        assert tiers["results"][0]["hits"] == hits


@pytest.mark.parametrize("seed", range(2))
def test_caches_that_never_evict_agree_with_the_naive_model(cacheseer, write_csv, seed):
    rows = draw(seed)
    path, wanted = write_csv(HEADER, rows), naive_counts(rows, 10**9)
    for policy in [*cacheseer.online_policies(), "belady", "belady-size", ENGINES[0]]:
        assert counts_of(cacheseer, path, "64M", policy=policy) == wanted, policy
    for mode in ("inclusive", "exclusive"):
        tiers = ["--tier", "lru:100", "--tier", f"{ENGINES[0]}:64M", "--tier-mode", mode]
        assert cacheseer.json("compare", path, *tiers)["results"][0]["hits"] == wanted[0]
    rows = draw(seed, ttls=[0])  # a segment expires with its earliest item
    wanted = naive_counts(rows, 10**9)
    assert counts_of(cacheseer, write_csv(HEADER, rows), "64M", policy=ENGINES[1]) == wanted


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_a_converted_trace_gives_the_same_counts(cacheseer, write_csv, tmp_path, name):
    path = write_csv(HEADER, draw(7))
    cacheseer.ok("convert", "-i", path, "-o", tmp_path / name)
    for policy in ("lru", "s3-fifo", "belady"):
        both = [result_of(cacheseer, each, 300, policy=policy) for each in (path, tmp_path / name)]
        assert both[0] | {"seconds": 0} == both[1] | {"seconds": 0}


@pytest.mark.parametrize(("op", "version"), [("update", b"1"), ("get_miss", b"2"), ("touch", b"2")])
def test_parquet_takes_a_new_version_only_for_a_new_op(cacheseer, write_csv, tmp_path, op, version):
    parquet = pytest.importorskip("pyarrow.parquet")
    path = tmp_path / "out.parquet"
    cacheseer.ok("convert", "-i", write_csv("key,op", [(1, "get"), (1, op), (1, "")]), "-o", path)
    assert parquet.read_metadata(path).metadata[b"cacheseer.format_version"] == version


def test_the_client_refills_no_logged_miss_and_sets_nothing_for_an_incr(cacheseer, write_csv):
    rows = [(1, 0, "get_miss"), (1, 0, "get_miss"), (1, 9, "set"), (1, 9, "get")]
    path = write_csv("key,size,op", [*rows, (2, 9, "incr"), (3, 0, "get_miss")])
    with Memcached() as server:
        cacheseer.ok("replay", path, "--server", server.address)
        assert server.counts() == {"hits": 1, "misses": 3, "sets": 1}
