"""Real clients and a real proxy, in front of `cacheseer serve`."""

import json
import subprocess
from contextlib import ExitStack, closing
from types import SimpleNamespace

import bmemcached
import meta_memcache
import pymemcache
import pytest
from replay_servers import Nutcracker
from serving import ours

LARGE = bytes(range(256)) * 2000
PHP = """
$cache = new Memcached();
$cache->setOption(Memcached::OPT_BINARY_PROTOCOL, $argv[2] == "binary");
$cache->addServer("127.0.0.1", (int) $argv[1]);
$large = random_bytes(500000);
$cache->setMulti(["list" => [1, "two"], "count" => 5, "large" => $large]);
$token = $cache->get("count", null, Memcached::GET_EXTENDED)["cas"];
echo json_encode([
    "several" => $cache->getMulti(["list", "absent", "count"]),
    "large" => $cache->get("large") === $large,
    "cas" => [$cache->cas($token, "count", 6), $cache->cas($token, "count", 7)],
    "count" => $cache->increment("count", 4),
    "add" => $cache->add("count", 0),
    "touch" => $cache->touch("list", 100),
    "delete" => [$cache->delete("list"), $cache->get("list")],
    "items" => current($cache->getStats())["curr_items"],
    "version" => current($cache->getVersion()),
    "flush" => [$cache->flush(), $cache->get("count")],
]);
"""


@pytest.fixture
def address(cacheseer):
    with ours(cacheseer, tcp=True) as server:
        yield server.address


def output_of(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_pymemcache(address):
    with closing(pymemcache.Client(address, default_noreply=False, timeout=30)) as cache:
        assert cache.set_many({"count": b"5", "large": LARGE}) == []
        assert cache.get_many(["count", "absent", "large"]) == {"count": b"5", "large": LARGE}
        _, token = cache.gets("count")
        assert (cache.cas("count", b"6", token), cache.cas("count", b"7", token)) == (True, False)
        assert (cache.incr("count", 4), cache.add("count", b"0")) == (10, False)
        cache.append("count", b"!", noreply=True)
        assert (cache.touch("count", 100), cache.get("count")) == (True, b"10!")
        assert (cache.delete("count"), cache.get("count")) == (True, None)
        assert cache.stats()[b"curr_items"] == 1
        assert (cache.flush_all(), cache.get("large")) == (True, None)


def test_meta_memcache(address):
    cache = meta_memcache.CacheClient.cache_client_from_servers(
        [meta_memcache.ServerAddress(*address)],
        meta_memcache.connection_pool_factory_builder(connection_timeout=30, recv_timeout=30),
    )
    values = {"list": [1, "two"], "large": LARGE, "naïve key": "text"}
    assert all(cache.set(key, value, ttl=100) for key, value in values.items())
    assert {key.key: value for key, value in cache.multi_get(list(values)).items()} == values
    _, token = cache.get_cas("list")
    assert [cache.set("list", 1, ttl=100, cas_token=token) for _ in range(2)] == [True, False]
    assert [cache.delta_initialize_and_get("count", 4, 6, 100) for _ in range(2)] == [6, 10]
    assert cache.get_or_lease("leased", meta_memcache.LeasePolicy()) is None
    assert (cache.touch("large", 50), cache.delete("large"), cache.get("large")) == (
        True,
        True,
        None,
    )


def test_python_binary_memcached(address):
    cache = bmemcached.Client(["{}:{}".format(*address)], socket_timeout=30)
    values = {"list": [1, "two"], "count": 5, "large": LARGE}
    assert cache.set_multi(values) == []
    assert cache.get_multi([*values, "absent"]) == values
    _, token = cache.gets("count")
    assert (cache.cas("count", 6, token), cache.cas("count", 7, token)) == (True, False)
    assert (cache.incr("count", 4), cache.add("count", 0)) == (10, False)
    assert (cache.delete("list"), cache.get("list")) == (True, None)
    assert [int(each["curr_items"]) for each in cache.stats().values()] == [2]
    assert (cache.flush_all(), cache.get("count")) == (True, None)
    cache.disconnect_all()


@pytest.mark.parametrize("protocol", ["text", "binary"])
def test_php(address, protocol):
    assert json.loads(output_of("php", "-r", PHP, address[1], protocol)) == {
        "several": {"list": [1, "two"], "count": 5},
        "large": True,
        "cas": [True, False],
        "count": 10,
        "add": False,
        "touch": True,
        "delete": [True, False],
        "items": 2,
        "version": "1.6.18",
        "flush": [True, False],
    }


def test_libmemcacheds_tools(address):
    servers = "--servers={}:{}".format(*address)
    output_of("memcping", servers)
    assert "curr_items: 0" in output_of("memcstat", servers)


def test_three_servers_behind_nutcracker_go_on_when_one_is_killed(cacheseer, write_csv):
    trace = write_csv("key,size", [(key, 100) for key in range(600)])
    with ExitStack() as stack:
        servers = [stack.enter_context(ours(cacheseer)) for _ in range(3)]
        proxy = stack.enter_context(Nutcracker(*(SimpleNamespace(path=s.address) for s in servers)))

        def replay(*options):
            report = cacheseer.json("replay", trace, "--server", proxy.address, *options)
            return [report[name] for name in ("hits", "misses", "errors", "wrong_values")]

        assert replay() == [0, 600, 0, 0]
        assert replay("--batch", 16) == [600, 0, 0, 0]
        lost = int(stack.enter_context(servers[0].connect()).stats()["curr_items"])
        assert 0 < lost < 600
        servers[0].process.kill()
        servers[0].process.wait()
        assert replay() == [600 - lost, 0, lost, 0]
