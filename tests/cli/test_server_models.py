"""The models of servers: in each command, and against the servers themselves."""

import json
import random
import re

import pytest
from replay_servers import Memcached, Redis
from serving import Client, Server

MODELS = ["memcached", "redis", "server"]
ZIPFIAN = ("-w", "zipfian", "--universe", "20k", "-n", "40k")


def miss_ratio(cacheseer, spec, capacity, *trace):
    (result,) = cacheseer.json("compare", *trace, "-p", spec, "-c", capacity)["results"]
    return result["miss_ratio"]


def assert_close(cacheseer, address, spec, capacity, points):
    """The cache must be full, or any model would do."""
    real = cacheseer.json("replay", *ZIPFIAN, "--server", address, "--value-size", 2000)
    spec = spec.format(f"size=2000,add-key=true,rate={real['requests_per_second']:.0f}")
    modelled = miss_ratio(cacheseer, spec, capacity, *ZIPFIAN)
    assert modelled > miss_ratio(cacheseer, spec, "1G", *ZIPFIAN) + 0.05
    assert modelled == pytest.approx(1 - real["hit_ratio"], abs=points / 100)


# On a busy machine a replay's rate is uneven, which the margins allow for.
@pytest.mark.long
def test_memcached_misses_as_its_model_does(cacheseer):
    with Memcached("-m", 4) as server:
        assert_close(cacheseer, server.address, "memcached({})", "4M", 2.5)


@pytest.mark.long
@pytest.mark.parametrize("policy", ["allkeys-lru", "allkeys-lfu", "allkeys-random"])
def test_redis_misses_as_its_model_does(cacheseer, policy):
    flags = ("--maxmemory", "4mb", "--maxmemory-policy", policy, "--lfu-decay-time", 0)
    with Redis(*flags) as server:
        spec = f"redis(policy={policy},lfu-decay-time=0,{{}})"
        assert_close(cacheseer, server.address, spec, "4M", 2.5)


@pytest.mark.long
@pytest.mark.parametrize("policy", ["seer", "s3-fifo"])
def test_our_server_misses_as_its_model_does(cacheseer, policy):
    with Server([cacheseer.path, "serve"], "-m", 4, "--policy", policy) as server:
        assert_close(cacheseer, server.address, f"server(policy={policy},{{}})", "4M", 1.5)


def keys_held(cacheseer, write_csv, spec, capacity, size):
    """Stores more keys than fit, and looks for each without storing it again."""
    keys = range(10_000, 40_000)
    rows = [(key, size, op) for op in ("set", "get_miss") for key in keys]
    trace = write_csv("key,size,op", rows)
    return cacheseer.json("compare", trace, "-p", spec, "-c", capacity)["results"][0]["hits"]


def fill(cacheseer, address, size):
    trace = "".join(f"{key}\n" for key in range(10_000, 40_000)).encode()
    flags = ("--server", address, "--value-size", size, "--connections", 1, "--batch", 100)
    cacheseer.ok("replay", "-", *flags, stdin=trace)


@pytest.mark.parametrize(
    ("flags", "parameters"),
    [((), ""), (("-C",), ",cas=false"), (("-f", 2, "-n", 100), ",growth-factor=2,min-size=100")],
)
def test_memcached_holds_as_many_items(cacheseer, write_csv, flags, parameters):
    """With CAS, an item is one byte too large for the chunks of 240."""
    with Memcached("-m", 3, *flags) as server:
        fill(cacheseer, server.address, 167)
        with Client(server.path) as client:
            real = int(client.stats()["curr_items"])
    spec = f"memcached(add-key=true,key-size=15{parameters})"
    assert keys_held(cacheseer, write_csv, spec, "3M", 167) == real


def test_redis_holds_as_many_keys(cacheseer, write_csv):
    with Redis("--maxmemory", "4mb", "--maxmemory-policy", "allkeys-random") as server:
        fill(cacheseer, server.address, 100)
        real = int(server.call("DBSIZE"))
    spec = "redis(policy=allkeys-random,add-key=true,key-size=15)"
    assert keys_held(cacheseer, write_csv, spec, "4M", 100) == pytest.approx(real, rel=0.03)


def test_a_recording_is_replayed_without_its_charges(cacheseer, write_csv, tmp_path):
    recording = tmp_path / "recording.csv"
    with Server([cacheseer.path, "serve"], "--record", recording) as server:
        fill(cacheseer, server.address, 100)
        server.process.terminate()
        server.process.wait()
    charge = int(re.search(r",get,\d+,([1-9]\d*),", recording.read_text())[1])
    for model in MODELS:
        recorded = keys_held(cacheseer, write_csv, f"{model}(recorded-by=seer)", "2M", charge)
        assert recorded == keys_held(cacheseer, write_csv, model, "2M", 115)


@pytest.fixture
def every_op(write_csv):
    draws = random.Random(1)
    ops = ["get"] * 4 + ["get_miss", "set", "update", "append", "incr", "touch", "delete"]
    sizes = [0, 50, 50, 300, 9000, 70_000, 600_000]
    rows = [
        (row // 20, draws.randrange(300), draws.choice(ops), size, draws.choice([0, 5, 60]))
        for row in range(10_000)
        for size in [draws.choice(sizes)]
    ]
    return write_csv("time,key,op,size,ttl", rows)


def test_with_ample_memory_they_count_as_a_policy_does(cacheseer, every_op):
    specs = "lru,memcached(max-item-size=1G),redis,server(max-item-size=1G)"
    report = cacheseer.json("compare", every_op, "-p", specs, "-c", "1T", "--warmup", 1000)
    names = ("hits", "misses", "byte_miss_ratio", "inserts", "deletes", "skipped", "expired")
    lru, *models = ([result[name] for name in names] for result in report["results"])
    assert models == [lru] * 3


def test_counts_repeat_on_any_number_of_threads(cacheseer, every_op):
    policies = ["allkeys-lru", "allkeys-lfu", "volatile-lru", "volatile-ttl", "allkeys-random"]
    specs = ",".join(["memcached", "server", *(f"redis(policy={each})" for each in policies)])

    def misses(threads):
        flags = ("-p", specs, "-c", "2M,12M", "--threads", threads)
        return [each["misses"] for each in cacheseer.json("compare", every_op, *flags)["results"]]

    assert misses(1) == misses(3)


def test_a_sweep_runs_them(cacheseer, every_op, tmp_path):
    flags = (every_op, "-p", "lru,memcached,redis,server(policy='slru(segments=2)')", "-c", "4M")
    cacheseer.ok("sweep", "-o", tmp_path / "out", *flags)
    swept = json.loads((tmp_path / "out/results.json").read_text())["results"]
    compared = cacheseer.json("compare", *flags)["results"]
    assert [each["misses"] for each in swept] == [each["misses"] for each in compared]


def test_all_leaves_them_out(cacheseer, write_trace):
    report = cacheseer.json("compare", write_trace([1, 2, 1]), "-p", "all", "-c", 2)
    assert not {result["policy"] for result in report["results"]} & set(MODELS)


@pytest.mark.parametrize("model", MODELS)
def test_what_they_cannot_do_is_refused_by_name(cacheseer, write_trace, model):
    trace = write_trace([1, 2, 1])
    for source in ([trace], ZIPFIAN):
        assert f"{model}(size=" in cacheseer.error(2, "compare", *source, "-p", model, "-c", "4M")
    assert model in cacheseer.error(2, "compare", trace, "--tier", f"{model}:4M")
    assert f"compare -p {model}" in cacheseer.error(2, "simulate", trace, model)


@pytest.mark.parametrize("spec", ["memcached", "redis", "server", "server(max-item-size=1K)"])
def test_a_small_capacity_is_refused_with_the_least(cacheseer, write_trace, spec):
    command = ("compare", write_trace([1, 2], sizes=[50, 50]), "-p", spec, "-c")
    least = int(re.search(r"([\d,]+) bytes", cacheseer.error(2, *command, 1))[1].replace(",", ""))
    cacheseer.error(2, *command, least - 1)
    cacheseer.ok(*command, least)


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("server(policy=belady)", "future"),
        ("server(policy=lur)", "did you mean 'lru'"),
        ("redis(recorded-by=lru,size=9)", "leave out"),
        ("memcached(hot-lru-pct=50)", "80"),
    ],
)
def test_bad_parameters_are_explained(cacheseer, spec, hint):
    assert hint in cacheseer.error(2, "compare", *ZIPFIAN, "-p", spec)
