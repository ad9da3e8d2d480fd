"""`replay`, against real servers, a real proxy, and mocks that misbehave."""

import json
import random
import socket
import threading
import time

import pytest
from replay_servers import Memcached, Mock, Nutcracker, Redis, RedisMock, free_port

DAY = 86400
ONE = ("--connections", 1)
# Worked by hand: 3 hits, 4 misses, 2 writes, 2 deletes, and a row that is skipped.
WORKED = [
    (1, 10, "get"),  # miss
    (2, 20, "get"),  # miss
    (1, 10, "get"),  # hit
    (3, 30, "set"),
    (3, 99, "gets"),  # hit, which keeps the size
    (1, 0, "delete"),
    (1, 11, "get"),  # miss
    (2, 25, "replace"),
    (2, 25, "get"),  # hit
    (4, 0, "get"),  # skipped
    (5, 50, "delete"),
    (5, 50, "get"),  # miss
]


@pytest.fixture(params=[Memcached, Redis])
def server(request):
    with request.param() as started:
        yield started


@pytest.fixture
def replay(cacheseer, write_csv):
    def run(server, header, rows, *options):
        trace = write_csv(header, rows)
        return cacheseer.json("replay", trace, "--server", server.address, *options)

    return run


def reads(*keys):
    return "key,size", [(key, 10) for key in keys]


def pick(report, names):
    return tuple(report[name] for name in names.split())


def mixed_rows(count):
    """Rows, and the hits of a cache that never evicts."""
    chooser, stored, rows, hits = random.Random(1), set(), [], 0
    for _ in range(count):
        key, op = chooser.randrange(200), chooser.choice(["get"] * 8 + ["set", "delete"])
        rows.append((key, chooser.randrange(1, 3000), op))
        hits += op == "get" and key in stored
        (stored.discard if op == "delete" else stored.add)(key)
    return rows, hits


def test_a_worked_trace(replay, server):
    server.set("other", b"kept")
    report = replay(server, "key,size,op", WORKED)
    assert pick(report, "requests reads writes deletes skipped") == (11, 7, 2, 2, 1)
    assert pick(report, "hits misses refills errors wrong_values") == (3, 4, 4, 0, 0)
    assert report["hit_ratio"] == pytest.approx(3 / 7)
    assert report["requests_per_second"] == pytest.approx(11 / report["seconds"])
    assert server.counts() == {"hits": 3, "misses": 4, "sets": 7}
    assert [len(server.get(f"cacheseer:{key}") or b"") for key in range(1, 6)] == [
        11,
        25,
        30,
        0,
        50,
    ]
    assert server.get("other") == b"kept"


def test_the_table(cacheseer, write_csv):
    with Memcached() as server:
        table = cacheseer.ok("replay", write_csv("key,size,op", WORKED), "--server", server.address)
    assert "Requests      11 (reads 7, writes 2, deletes 2)\n" in table
    assert "Hit ratio     42.86% (hits 3, misses 4)\n" in table
    assert "Skipped       1 of size 0" in table
    assert table.splitlines()[-2].split() == ["p50", "p90", "p99", "p99.9", "max"]


def test_many_connections_keep_each_keys_order(replay, server):
    rows, hits = mixed_rows(4000)
    report = replay(server, "key,size,op", rows, "--connections", 7)
    assert pick(report, "hits errors wrong_values") == (hits, 0, 0)
    assert server.counts()["hits"] == hits


@pytest.mark.parametrize("batch", [16, 1000])
def test_batches_of_a_workload_match_the_servers_counts(cacheseer, server, batch):
    options = ("-w", "zipfian", "-n", 9000, "--batch", batch, "--prefix", "p" * 230)
    report = cacheseer.json("replay", *options, "--server", server.address)
    hits, misses = pick(report, "hits misses")
    assert server.counts() == {"hits": hits, "misses": misses, "sets": misses}
    assert (hits + misses, report["errors"]) == (9000, 0)


def test_a_batch_is_full_until_a_write_or_the_end(replay):
    rows = [(key, 5, "set" if key == 5 else "get") for key in range(8)]
    with Mock() as mock:
        replay(mock, "key,size,op", rows, *ONE, "--batch", 3, "--prefix", "")
    sent = [" ".join(words[: 2 if words[0] == "set" else None]) for _, words in mock.commands]
    assert ",".join(sent) == (
        "get 0 1 2,set 0,set 1,set 2,get 3 4,set 3,set 4,set 5,get 6 7,set 6,set 7"
    )


def test_a_key_keeps_to_one_connection(replay):
    with Mock() as mock:
        replay(mock, *reads(*range(60), *range(60)), "--connections", 3)
    assert len({link for link, _ in mock.commands}) == 3
    assert len({(link, words[1]) for link, words in mock.commands}) == 60


def test_ttls(replay, server):
    ttls = [0, 600, 30 * DAY, 40 * DAY]
    replay(server, "key,time,ttl", [(key, 0, ttl) for key, ttl in enumerate(ttls)])
    found = [server.ttl(f"cacheseer:{key}") for key in range(4)]
    assert found[0] == -1
    assert found[1:] == pytest.approx(ttls[1:], abs=60)


def test_speed_scales_times_and_ttls(replay):
    rows = [(1, 5000, 3000), (2, 5010, 1), (3, 4000, 0), (4, 5020, 4 * 10**9)]
    with Mock() as mock:
        report = replay(mock, "key,time,ttl", rows, *ONE, "--speed", 100)
    exptimes = [int(words[3]) for _, words in mock.commands if words[0] == "set"]
    assert exptimes[:3] == [30, 1, 0]
    assert exptimes[3] == pytest.approx(min(time.time() + 4 * 10**7, 2**31 - 1), abs=600)
    assert report["seconds"] >= 0.1


def stall(reply):
    time.sleep(0.2)
    return reply


def test_a_stall_counts_against_every_request_that_it_delays(replay):
    with Mock(stall) as mock:
        rows = [(1, millisecond / 1000) for millisecond in range(50)]
        latency = replay(mock, "key,time", rows, "--speed", 1)["latency_ns"]
    assert 0.15e9 <= latency["p50"] <= latency["p90"] <= latency["p99"] <= latency["max"]
    assert latency["max"] >= 0.2e9


def test_value_size(replay, server):
    assert replay(server, "key,op", [(1, "get")])["value_size"] == 100
    assert replay(server, "key,size", [(2, 5), (3, 0)], "--value-size", "1K")["skipped"] == 0
    assert [len(server.get(f"cacheseer:{key}")) for key in (1, 2, 3)] == [100, 1024, 1024]


@pytest.mark.parametrize("span", ["3", "60%", "30s"])
def test_warmup(replay, span):
    rows = [(key, 10 * row) for row, key in enumerate([1, 2, 3, 1, 4])]
    with Mock() as mock:
        report = replay(mock, "key,time", rows, "--warmup", span)
    assert pick(report, "requests hits misses") == (2, 1, 1)
    assert pick(report["trace"], "requests warmup_requests") == (5, 3)


def test_values_larger_than_the_buffers(replay, server):
    rows = [(size, size) for size in (1, 7, 65_000, 65_536, 900_001)] * 2
    report = replay(server, "key,size", rows, *ONE, "--batch", 5)
    assert pick(report, "hits errors wrong_values") == (5, 0, 0)


def test_wrong_values_fail_the_run(cacheseer, write_csv, server):
    command = ("replay", write_csv(*reads(1, 2, 3, 4, 5)), "--server", server.address, *ONE)
    cacheseer.ok(*command)
    value = {key: server.get(f"cacheseer:{key}") for key in range(1, 6)}
    server.set("cacheseer:2", value[1])
    server.set("cacheseer:3", value[3][:-1])
    server.set("cacheseer:4", value[4][:-1] + bytes([value[4][-1] ^ 1]))
    server.set("cacheseer:5", b"")
    done = cacheseer(*command, "--json", "--warmup", 2)
    assert (done.returncode, json.loads(done.stdout)["wrong_values"]) == (1, 4)
    assert f"{server.address} returned 4 wrong values, first for cacheseer:2\n" in done.stderr


@pytest.mark.parametrize(
    ("limited", "cause"),
    [(Memcached(), "too large"), (Redis("--proto-max-bulk-len", "1mb"), "invalid bulk length")],
    ids=["memcached", "redis"],
)
def test_a_value_too_large_is_an_error_and_the_replay_goes_on(replay, limited, cause):
    rows = [(1, 3 << 20, "get"), (2, 1 << 40, "set"), (3, 1 << 40, "get"), *[(4, 9, "get")] * 2]
    with limited:
        report = replay(limited, "key,size,op", rows, *ONE)
    assert pick(report, "errors hits misses") == (3, 1, 3)
    assert cause in report["first_error"]


def test_through_a_proxy_and_with_a_back_end_down(replay):
    rows, hits = mixed_rows(500)
    with Memcached() as first, Memcached() as second, Nutcracker(first, second) as proxy:
        assert pick(replay(proxy, "key,size,op", rows), "hits errors") == (hits, 0)
        report = replay(proxy, *reads(*range(300)), "--batch", 16)
        assert first.counts()["hits"] + second.counts()["hits"] == hits + report["hits"]
        assert report["errors"] == 0
        second.stop()
        survivors = sum(first.get(f"cacheseer:{key}") is not None for key in range(300))
        report = replay(proxy, *reads(*range(300)))
    assert pick(report, "hits errors") == (survivors, 300 - survivors)
    assert report["first_error"].startswith("SERVER_ERROR")


@pytest.mark.parametrize("kind", [Mock, RedisMock])
@pytest.mark.parametrize("batch", [1, 2])
def test_replies_split_at_every_byte(replay, kind, batch):
    with kind(drip=True) as mock:
        report = replay(mock, "key,size,op", [*WORKED, (3, 1, "delete")], *ONE, "--batch", batch)
        assert pick(report, "hits misses errors wrong_values") == (3, 4, 0, 0)
        assert replay(mock, *reads(1, 2), *ONE, "--batch", batch)["hits"] == 2


@pytest.mark.parametrize(
    ("kind", "reply", "cause", "reconnects"),
    [
        (Mock, b"SERVER_ERROR busy\r\n", "SERVER_ERROR busy", 0),
        (Mock, b"CLIENT_ERROR what\r\n", "CLIENT_ERROR what", 1),
        (Mock, None, "the connection was closed", 1),
        (RedisMock, b"-ERR busy\r\n", "-ERR busy", 0),
        (RedisMock, None, "the connection was closed", 1),
    ],
)
def test_a_failed_read_is_neither_hit_nor_miss(replay, kind, reply, cause, reconnects):
    with kind(reply) as mock:
        report = replay(mock, *reads(1, 1, 1))
    assert pick(report, "reads errors misses hits") == (3, 1, 1, 1)
    assert pick(report, "first_error reconnects") == (cause, reconnects)


def test_an_error_within_an_mget_fails_one_key(replay):
    with RedisMock(b"*2\r\n-ERR down\r\n$-1\r\n") as mock:
        report = replay(mock, *reads(1, 2), *ONE, "--batch", 2)
    assert pick(report, "errors misses refills") == (1, 1, 1)


def test_a_reply_that_stops_halfway_times_out(replay):
    with Mock(b"VALUE cacheseer:1 0 10\r\nabc") as mock:
        report = replay(mock, *reads(1, 1, 1), "--timeout", "500ms")
    assert pick(report, "timeouts reconnects errors misses hits") == (1, 1, 1, 1, 1)
    assert report["latency_ns"]["max"] >= 0.5e9


@pytest.mark.parametrize(("reply", "count"), [(b"", 1000), (b"", 1), (None, 5)])
def test_a_server_that_never_replies(cacheseer, write_csv, reply, count):
    trace = write_csv(*reads(*range(count)))
    with Mock(*[reply] * count) as mock:
        message = cacheseer.error(1, "replay", trace, "--server", mock.address, "--timeout", "50ms")
    assert f"{mock.address} does not reply" in message


def test_a_server_that_restarts_and_one_that_stays_away(cacheseer, write_csv):
    def go_away(_):
        mock.stop()
        mock.folder.joinpath("socket").unlink()

    def restart(reply):
        go_away(reply)
        threading.Timer(0.1, mock.start).start()

    with Mock(restart) as mock:
        command = ("replay", write_csv(*reads(1, 1, 1)), "--server", mock.address, *ONE)
        assert pick(cacheseer.json(*command), "errors reconnects hits") == (1, 1, 1)
        mock.replies.append(go_away)
        message = cacheseer.error(1, *command, "--timeout", "500ms")
    assert f"cannot reconnect to {mock.address}" in message


@pytest.mark.parametrize(
    ("kind", "reply", "cause"),
    [
        (Mock, b"$-1\r\n", "'$-1' is not a memcached reply to a get"),
        (Mock, b"STORED\r\n", "'STORED' is not a memcached reply to a get"),
        (Mock, b"END\r\nEND\r\n", "'END' is not a memcached reply to anything"),
        (Mock, b"VALUE cacheseer:9 0 1\r\nx\r\nEND\r\n", "'VALUE cacheseer:9 0 1' is not"),
        (Mock, b"VALUE cacheseer:1 0 99999999999999999999\r\n", "is not a memcached reply"),
        (Mock, b"VALUE cacheseer:1 0 1\r\nxy\r\nEND\r\n", "does not end where its length says"),
        (Mock, b"x" * 5000, "is not a memcached reply"),
        (RedisMock, b"ERROR\r\n", "'ERROR' is not a redis reply to a get"),
        (RedisMock, b"*3\r\n", "'*3' is not a redis reply to a get"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_reply_outside_the_protocol(cacheseer, write_csv, kind, reply, cause):
    trace = write_csv(*reads(1, 2))
    with kind(reply) as mock:
        message = cacheseer.error(1, "replay", trace, "--server", mock.address, *ONE, "--batch", 2)
    assert mock.address in message
    assert cause in message


@pytest.mark.parametrize(
    ("host", "form"),
    [("127.0.0.1", "127.0.0.1:{}"), ("127.0.0.1", "memcached://127.0.0.1:{}"), ("::1", "[::1]:{}")],
)
def test_tcp_addresses(replay, host, form):
    try:
        free_port(host)
    except OSError:
        pytest.skip(f"cannot listen on {host}")
    with Mock(host=host) as mock:
        mock.address = form.format(mock.listener.server_address[1])
        assert replay(mock, *reads(1, 1))["hits"] == 1


def test_a_server_that_cannot_be_reached(cacheseer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"redis://127.0.0.1:{deaf.getsockname()[1]}", "./absent"):
            message = cacheseer.error(1, "replay", "-w", "zipfian", "--server", address)
            assert f"cannot connect to {address}: " in message


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("", "expected HOST:PORT"),
        ("cache.sock", "./cache.sock"),
        ("redis://cache.invalid", "expected HOST:PORT"),
        ("cache.invalid:65536", "a port from 1 to 65535"),
        ("redis://cache.invalid:1/2", "a port from 1 to 65535"),
        ("2001:db8::1:1", "goes in brackets"),
        ("http://cache.invalid:1", "memcached:// or redis://"),
        ("redis://me:secret@cache.invalid:1", "a password is not supported"),
        ("./" + "x" * 200, "too long"),
    ],
)
def test_bad_addresses(cacheseer, address, cause):
    message = cacheseer.error(2, "replay", "-w", "zipfian", "--server", address)
    assert cause in message
    assert "secret" not in message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--speed", 2), "has no times; leave out --speed"),
        (("--speed", 0), "not a number above 0"),
        (("--warmup", "5s"), "has no times"),
        (("--warmup", 2), "the warm-up covers all 2 requests"),
        (("--prefix", "a\r\nb"), "a space or a control character"),
        (("--prefix", "p" * 231), "longer than 230 bytes"),
        (("--connections", 1001), "more than 1000"),
        (("--batch", 0), "--batch"),
        (("--timeout", 5), "such as 250ms or 5s"),
        (("--server", "./second"), "give one server"),
    ],
)
def test_bad_options(cacheseer, write_csv, options, cause):
    trace = write_csv(*reads(1, 2))
    with Mock() as mock:
        assert cause in cacheseer.error(2, "replay", trace, "--server", mock.address, *options)


def test_there_is_no_default_address(cacheseer):
    assert "give --server" in cacheseer.error(2, "replay", "-w", "zipfian")
