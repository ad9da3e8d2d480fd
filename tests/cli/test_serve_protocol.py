"""The server's protocols, against replies worked out from memcached's protocol.txt."""

import random
import struct
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
import serving
from serve_packets import GET, INCREMENT, NO_OP, SET, STAT, Response, packet, responses

CLIENTS = 8


@pytest.fixture
def server(cacheseer):
    with serving.ours(cacheseer) as running:
        yield running


@pytest.fixture
def client(server):
    with server.connect() as connected:
        yield connected


def lines(script):
    """A bar stands for the end of a line."""
    return (script + "|").replace("|", "\r\n").encode()


def expect(client, script, replies):
    client.send(lines(script))
    assert client.stream.read(len(lines(replies))) == lines(replies)


def replies_until_closed(server, *pieces):
    """Another client's round trip between the pieces gives the server time to read each alone."""
    with server.connect() as client, server.connect() as other:
        for piece in pieces:
            client.send(piece)
            other.ask(b"mn")
        return client.stream.read()


def wait_until_gone(client, key):
    deadline = time.monotonic() + 30
    while client.ask(b"mg " + key) != b"EN":
        assert time.monotonic() < deadline
        time.sleep(0.02)


def in_parallel(server, work):
    start = Barrier(CLIENTS, timeout=30)

    def run(_):
        with server.connect() as client:
            start.wait()
            return work(client)

    with ThreadPoolExecutor(CLIENTS) as pool:
        return list(pool.map(run, range(CLIENTS)))


def test_memccapable_passes(cacheseer):
    with serving.ours(cacheseer, tcp=True) as server:
        host, port = server.address
        command = ["memccapable", "-h", host, "-p", str(port), "-t", "30"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "All tests passed" in done.stdout


def test_items_last_until_their_relative_or_absolute_time(client):
    started, second = time.monotonic(), int(time.time()) + 2
    script = f"set relative 0 1 1|x|set absolute 0 {second} 1|x|set saved 0 1 1|x|touch saved 0"
    expect(client, script, "STORED|STORED|STORED|TOUCHED")
    wait_until_gone(client, b"relative")
    assert time.monotonic() - started >= 1
    wait_until_gone(client, b"absolute")
    assert time.time() >= second - 0.01
    expect(client, "mg saved t|add relative 0 0 1|y", "HD t-1|STORED")


def test_thirty_days_is_the_longest_relative_time(client):
    expect(client, "set a 0 2592000 1|x|set b 0 2592001 1|x|mg b", "STORED|STORED|EN")
    assert 2592000 - 60 < int(client.ask(b"mg a t").removeprefix(b"HD t")) <= 2592000


@pytest.mark.parametrize(
    ("script", "replies"),
    [
        ("set a 0 -1 1|y", "STORED"),
        ("touch a -1", "TOUCHED"),
        ("gat -1 a", "VALUE a 0 1|1|END"),
        ("mg a T-1 v", "VA 1|1"),
        ("ma a T-1 v", "VA 1|2"),
        ("md a I T-1", "HD"),
    ],
)
def test_a_negative_time_ends_an_item_at_once(client, script, replies):
    expect(client, f"set a 0 0 1|1|{script}|get a", f"STORED|{replies}|END")


def test_a_delayed_flush_takes_what_was_stored_before_it_is_due(client):
    started = time.monotonic()
    expect(client, "set before 0 0 1|x|flush_all 1|set between 0 0 1|x", "STORED|OK|STORED")
    wait_until_gone(client, b"before")
    assert time.monotonic() - started >= 1
    expect(client, "mg between|set after 0 0 1|x|mg after", "EN|STORED|HD")


def test_a_delayed_flush_brings_nothing_back(client):
    script = "set a 0 0 1|x|flush_all|set b 0 0 1|x|flush_all 1000|mg a|mg b"
    expect(client, script, "STORED|OK|STORED|OK|EN|HD")


def test_flushing_can_be_turned_off(cacheseer):
    with serving.ours(cacheseer, "-F") as server, server.connect() as client:
        replies = "STORED|CLIENT_ERROR flush_all not allowed|HD"
        expect(client, "set a 0 0 1|x|flush_all|mg a", replies)


def test_cas_can_be_turned_off_as_in_memcached(cacheseer):
    script = "set a 0 0 1|1|gets a|cas a 0 0 1 0|2|cas b 0 0 1 0|2|mg a c|ma a c|ms c 1 c|x|gets a"
    script += "".join(f"|cas a 0 0 1 {guess}|3" for guess in range(1, 40))

    def converse(client):
        client.send(lines(script + "|mn"))
        return list(iter(client.line, b"MN")), client.stats("settings")["cas_enabled"]

    our_replies, their_replies = serving.from_both(cacheseer, converse, "-C")
    assert our_replies == their_replies


TEXT = (
    lines(
        "set a 5 0 4|x|y|append a 0 0 1 noreply|z|get a b|ms n 2 T0 k|41|incr n 1|mg n v s Oo|"
        "ms n 2 !|no|set a 0 0 1|xyz|delete a|quit"
    ),
    lines(
        "STORED|VALUE a 5 5|x|yz|END|HD kn|42|VA 2 s2 Oo|42|CLIENT_ERROR invalid flag|"
        "CLIENT_ERROR bad data chunk|ERROR|DELETED"
    ),
)
QUIET_SET, QUIET_INCREMENT, QUIET_QUIT = 0x11, 0x15, 0x17
PACKETS = (
    packet(QUIET_SET, struct.pack(">II", 5, 0), b"n", b"41")
    + packet(QUIET_INCREMENT, struct.pack(">QQI", 1, 0, 0), b"n")
    + packet(0xFF, key=b"unknown", value=b"command")
    + packet(GET, key=b"n", opaque=7)
    + packet(QUIET_QUIT)
)


def splits(content):
    yield [content[place : place + 1] for place in range(len(content))]
    yield from ([content[:place], content[place:]] for place in range(1, len(content)))


def test_text_may_be_split_at_any_byte(cacheseer):
    with serving.ours(cacheseer, "-t", 1) as server:
        for pieces in splits(TEXT[0]):
            assert replies_until_closed(server, *pieces) == TEXT[1], pieces


def test_packets_may_be_split_at_any_byte(cacheseer):
    with serving.ours(cacheseer, "-t", 1) as server:
        for pieces in splits(PACKETS):
            unknown, got = responses(replies_until_closed(server, *pieces))
            assert unknown == Response(0xFF, 0x81, 0, 0, b"", b"", b"Unknown command")
            assert got._replace(cas=0) == Response(GET, 0, 7, 0, b"\0\0\0\5", b"", b"42")


@pytest.mark.parametrize("command", [b"get", b"gets", b"gat 0"])
def test_a_get_may_have_more_replies_than_any_buffer_holds(client, command):
    dice = random.Random(1)
    sizes = [0, 1, 100, 2047, 2048, 2049, 8193, 40_000, 300_000]
    values = {b"key%d" % size: dice.randbytes(size) for size in sizes}
    for key, value in values.items():
        assert client.ask(b"set %s 3 0 %d\r\n%s" % (key, len(value), value)) == b"STORED"
    keys = dice.choices([*values, b"absent"], [50, 50, 50, 20, 20, 30, 10, 3, 1, 50], k=4000)
    hits = [key for key in keys if key in values]
    client.send(b" ".join([command, *keys]) + b"\r\nmn\r\n")
    for key in hits:
        assert client.line().split()[:4] == [b"VALUE", key, b"3", b"%d" % len(values[key])]
        assert client.stream.read(len(values[key]) + 2) == values[key] + b"\r\n"
    assert [client.line(), client.line()] == [b"END", b"MN"]
    stats, kind = client.stats(), "touch" if command == b"gat 0" else "get"
    assert (int(stats[f"cmd_{kind}"]), int(stats[f"{kind}_hits"])) == (len(keys), len(hits))


@pytest.mark.parametrize("size", [1000, 2048, 2049, 5000, 50_000])
def test_the_cache_sees_each_key_of_a_long_get_once(cacheseer, tmp_path, size):
    keys = [b"%0250d" % number for number in range(200)]
    record = tmp_path / "trace.csv"
    with serving.ours(cacheseer, "--record", record) as server, server.connect() as client:
        assert {client.set(key, b"v" * size) for key in keys} == {b"STORED"}
        client.send(b"get %b\r\n" % b" ".join(keys))
        assert len(list(iter(client.line, b"END"))) == 2 * len(keys)
    rows = [row.split(",") for row in record.read_text().splitlines()]
    gets = [key for _, op, key, *_ in rows if op == "get"]
    assert len(gets) == len(set(gets)) == len(keys)


def test_a_long_key_spoils_only_its_own_get(client):
    replies = "STORED|CLIENT_ERROR bad command line format|MN"
    expect(client, f"set a 0 0 1|x|get a {'k' * 251}|mn", replies)


def test_a_long_opaque_token_changes_nothing(client):
    refusal, token = "CLIENT_ERROR opaque token too long", "O" + "o" * 32
    expect(client, f"mg a N0 {token}|ma a N0 {token}|mg a", f"{refusal}|{refusal}|EN")


def test_numbers_wrap_round_upwards_and_stop_at_zero_downwards(client):
    script = f"set a 0 0 20|{2**64 - 2}|incr a 1|incr a 3|decr a 5"
    expect(client, script, f"STORED|{2**64 - 1}|2|0")


def test_a_number_that_gains_a_digit_takes_its_new_time(client):
    expect(client, "set a 0 100 1|9|ma a T0|mg a t v", "STORED|HD|VA 2 t-1|10")


def test_white_space_is_no_number(client):
    refusal = "CLIENT_ERROR cannot increment or decrement non-numeric value"
    expect(client, "set a 0 0 1| |incr a 1", f"STORED|{refusal}")


@pytest.mark.parametrize("content", [b"POST / HTTP/1.1\r\n\r\nmn\r\n", b"x" * (16 * 1024 + 1)])
def test_it_hangs_up_on_a_browser_and_on_an_endless_line(server, content):
    assert replies_until_closed(server, content) == b""


@pytest.mark.parametrize(
    ("preparation", "flags"),
    [("mn", "N100"), ("ms {0} 1 q|x|md {0} I", ""), ("ms {0} 1 T100|x", "R1000")],
    ids=["absent", "stale", "expiring"],
)
def test_one_of_many_clients_wins_a_lease(server, client, preparation, flags):
    keys = [f"key{number}" for number in range(200)]
    for key in keys:
        assert client.ask(lines(preparation.format(key))[:-2]) in (b"MN", b"HD")

    def race(racer):
        racer.send(lines("|".join(f"mg {key} {flags}" for key in keys)))
        return [racer.line().replace(b" X", b"") for _ in keys]

    for replies in zip(*in_parallel(server, race), strict=True):
        assert sorted(replies) == [b"HD W"] + [b"HD Z"] * (CLIENTS - 1)


@pytest.mark.parametrize("command", ["incr n 1", "ma created N0 J1 v"])
def test_concurrent_increments_each_get_their_own_number(server, client, command):
    expect(client, "set n 0 0 1|0", "STORED")

    def count(racer):
        racer.send(lines("|".join([command] * 1000) + "|mn"))
        return [int(line) for line in iter(racer.line, b"MN") if not line.startswith(b"VA")]

    numbers = [number for each in in_parallel(server, count) for number in each]
    assert sorted(numbers) == list(range(1, CLIENTS * 1000 + 1))


@pytest.fixture
def guarded(cacheseer, tmp_path):
    """A server with an item, which only ann may use."""
    (tmp_path / "accounts").write_text("ann:open sesame\n")
    with serving.ours(cacheseer, "-Y", tmp_path / "accounts", "-A") as server:
        with server.connect() as client:
            expect(client, "set any 0 0 15|ann open sesame|set a 0 0 1|7", "STORED|STORED")
        yield server


def test_no_text_is_served_before_authentication(guarded):
    commands = "get a|gets a|gat 0 a|touch a -1|delete a|incr a 1|add b 0 0 1|mg a v|ms a 1|md a"
    commands += "|ma a|me a|mn|stats|version|flush_all|verbosity 1|shutdown|watch"
    with guarded.connect() as client:
        for command in commands.split("|"):
            expect(client, command, "CLIENT_ERROR unauthenticated")
        for wrong in ["ann open", "ann open sesame!", "bob open sesame", "ann "]:
            expect(client, f"set a 0 0 {len(wrong)}|{wrong}", "CLIENT_ERROR authentication failure")
            expect(client, "get a", "CLIENT_ERROR unauthenticated")
        expect(client, "set a 0 0 15|ann open sesame|get a any", "STORED|VALUE a 0 1|7|END")
        stats = client.stats()
        assert (stats["auth_cmds"], stats["auth_errors"]) == ("6", "4")


def test_no_packet_is_served_before_authentication(guarded):
    requests = [packet(GET, key=b"a"), packet(SET, bytes(8), b"a", b"8"), packet(STAT)]
    for request in [*requests, packet(INCREMENT, b"\1" * 20, b"a")]:
        with guarded.connect() as client:
            assert client.ask(request) == b"CLIENT_ERROR unauthenticated"
    with guarded.connect() as client:
        expect(client, "set a 0 0 15 noreply|ann open sesame|get a", "STORED|VALUE a 0 1|7|END")


def test_stats_tell_the_truth_and_can_be_reset(server, client):
    script, replies = "set a 0 0 2|hi|set b 0 0 1|x|get a c", "STORED|STORED|VALUE a 0 2|hi|END"
    expect(client, script, replies)
    counts = {"cmd_set": 2, "cmd_get": 2, "get_hits": 1, "get_misses": 1, "total_items": 2}
    levels = {"curr_items": 2, "limit_maxbytes": 64 << 20, "threads": 4, "pid": server.process.pid}
    traffic = {"bytes_read": len(lines(script + "|stats ")), "bytes_written": len(lines(replies))}
    stats, expected = client.stats(), counts | levels | traffic
    assert {name: int(stats[name]) for name in expected} == expected
    expect(client, "stats reset", "RESET")
    stats, expected = client.stats(), dict.fromkeys(counts, 0) | levels
    assert {name: int(stats[name]) for name in expected} == expected


def test_packets_give_the_same_stats(server, client):
    replies = replies_until_closed(server, packet(STAT) + packet(NO_OP) + packet(QUIET_QUIT))
    *stats, end, no_op = responses(replies)
    assert [each.key.decode() for each in stats] == list(client.stats())
    assert (end.opcode, end.key, end.value, no_op.opcode) == (STAT, b"", b"", NO_OP)
