"""Lists of the server's keys, beside memcached's."""

import re
import subprocess
import time

import pytest
from serving import from_both, memcached, ours, wait_until

TOOL = "/usr/share/memcached/scripts/memcached-tool"
FUTURE = int(time.time()) + 100_000


def listing(client, command):
    client.send(command + b"\r\n")
    return [line.rstrip() for line in iter(client.stream.readline, b"END\r\n")]


def store_odd_keys(client):
    assert client.ask(b"set a%%\xc3:/~_-.Z9 7 %d 2\r\nxy" % FUTURE) == b"STORED"
    assert client.set(b"plain", b"") == b"STORED"
    assert client.ask(b"ms AAEg 1 b\r\nx") == b"HD"
    assert client.ask(b"set gone 0 -1 1\r\nx") == b"STORED"


def comparable(line):
    """memcached's clock may be off by two seconds. Sizes and CAS values are each server's own."""
    line = re.sub(rb"\d{10}", lambda time: b"%d" % round(int(time[0]) - FUTURE, -2), line)
    return re.sub(rb"(cas|size|la)=-?\d+", rb"\1", line)


@pytest.mark.parametrize(
    ("command", "count"),
    [
        (b"lru_crawler metadump all", 3),
        (b"lru_crawler metadump 2,1", 3),
        (b"lru_crawler metadump 2", 0),
        (b"stats cachedump 1 0", 2),
        (b"stats cachedump 2 0", 0),
    ],
)
def test_keys_are_listed_as_by_memcached(cacheseer, command, count):
    def dump(client):
        store_odd_keys(client)
        assert client.get(b"plain") == b"" and client.get(b"gone") is None
        return sorted(map(comparable, listing(client, command)))

    our_lines, their_lines = from_both(cacheseer, dump, "-o", "no_lru_maintainer")
    assert (our_lines, len(our_lines)) == (their_lines, count)


@pytest.mark.parametrize("flags", [(), ("-X",)])
def test_refusals_are_memcacheds(cacheseer, flags):
    commands = [b"stats cachedump " + rest for rest in (b"", b"1", b"x 1", b"1 x", b"64 1")]
    commands += [b"lru_crawler metadump " + rest for rest in (b"", b"0", b"x", b"1,x", b"1 2")]
    commands += [b"slabs automove", b"slabs automove x", b"slabs automove 1", b"slabs reassign 1"]
    commands += [b"slabs reassign x 1", b"lru_crawler sleep x", b"lru_crawler tocrawl 5"]

    def ask(client):
        return [*map(client.ask, commands), client.stats("settings")["dump_enabled"]]

    our_replies, their_replies = from_both(cacheseer, ask, *flags)
    assert our_replies == their_replies


def store_many(client, keys):
    client.send(b"".join(b"set %b 0 0 1 noreply\r\nx\r\n" % key for key in keys))
    assert client.ask(b"mn") == b"MN"


def test_a_long_list_has_each_key_once_and_reads_none(cacheseer):
    keys = [b"%d" % number for number in range(20_000)]
    with ours(cacheseer) as server, server.connect() as client:
        store_many(client, [b"flushed" + key for key in keys])
        assert client.ask(b"flush_all") == b"OK"
        store_many(client, keys[1:])
        assert client.set(keys[0], bytes(500_000)) == b"STORED"
        lines = listing(client, b"stats cachedump 1 0")
        assert sorted(line.split()[1] for line in lines) == sorted(keys)
        assert len(listing(client, b"stats cachedump 1 5000")) == 5000
        assert {line.split()[4] for line in listing(client, b"lru_crawler metadump all")} == {
            b"fetch=no"
        }


def test_a_list_misses_no_key_while_others_are_deleted(cacheseer):
    """The list is far longer than a socket holds, so it waits for its reader."""
    keys = [b"%0100d" % number for number in range(20_000)]
    with ours(cacheseer, "-m", 8) as server, server.connect() as reader, server.connect() as other:
        store_many(other, keys)
        first = reader.ask(b"stats cachedump 1 0")
        other.send(b"".join(b"delete %b noreply\r\n" % key for key in keys[::2]))
        wait_until(lambda: other.stats()["curr_items"] == "10000")
        listed = {line.split()[1] for line in [first, *iter(reader.line, b"END")]}
        assert listed >= set(keys[1::2])


def test_memcached_tool_copies_the_items_to_memcached(cacheseer):
    with ours(cacheseer) as source, source.connect() as client:
        assert client.ask(b"set a/b 7 1000 2\r\nxy") == client.set(b"c", b"z") == b"STORED"
        dump = subprocess.check_output([TOOL, source.address, "dump"], timeout=30)
    with memcached() as target, target.connect() as client:
        client.send(dump)
        assert [client.line(), client.line(), client.get(b"c")] == [b"STORED", b"STORED", b"z"]
        assert re.fullmatch(rb"HD f7 s2 t(9\d\d|100\d)", client.ask(b"mg a/b f s t"))
        target.process.kill()
        target.process.wait()
