"""Many clients of all three protocols at once. `make races` runs this under ThreadSanitizer."""

import os
import random
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest
from serving import Server

ROUNDS = 300
BINARY_HEADER = struct.Struct(">BBHBxHI12x")
ADMIN = [b"stats reset", b"flush_all", b"flush_all 1", b"verbosity 0"]


@pytest.fixture
def command(request):
    """The build for ThreadSanitizer has the server alone."""
    program = os.environ.get("CACHESEER_SERVER")
    return [program] if program else request.getfixturevalue("cacheseer").command("serve")


def text(client, key, value, other):
    assert client.set(key, value) == b"STORED"
    assert client.ask(b"touch %b 100" % other) in (b"TOUCHED", b"NOT_FOUND")
    assert client.ask(b"incr counter 1").strip(b"0123456789") in (b"", b"NOT_FOUND")
    return client.get(other)


def meta(client, key, value, other):
    assert client.ask(b"ms %b %d T1\r\n%b" % (key, len(value), value)) == b"HD"
    assert client.ask(b"ma counter N0") in (b"HD", b"NS")
    assert client.ask(b"md %b I" % key) in (b"HD", b"NF")
    header = client.ask(b"mg %b v c t l h" % other).split()
    return client.stream.read(int(header[1]) + 2)[:-2] if header[0] == b"VA" else None


def binary(client, key, value, other):
    def ask(opcode, extras, key, value):
        body = extras + key + value
        client.send(BINARY_HEADER.pack(0x80, opcode, len(key), len(extras), 0, len(body)) + body)
        *_, skipped, status, size = BINARY_HEADER.unpack(client.stream.read(BINARY_HEADER.size))
        reply = client.stream.read(size)
        return reply[skipped:] if status == 0 else None

    assert ask(1, bytes(8), key, value) == b""
    return ask(0, b"", other, b"")


def administer(server, draw):
    with server.connect() as client:
        assert client.stats(draw.choice(["", "curve", "settings"]))
        if draw.random() < 0.1:
            assert client.ask(draw.choice(ADMIN)) in (b"OK", b"RESET")


def work(server, number):
    """A value is its key many times over. Returns how many it has checked."""
    draw = random.Random(number)
    exchange, hits = (text, meta, binary)[number % 3], 0
    with server.connect() as client:
        for _ in range(ROUNDS):
            key, other = (b"%04d" % draw.randrange(draw.choice([20, 5000])) for _ in range(2))
            found = exchange(client, key, key * draw.choice([1, 50, 1000, 20_000]), other)
            assert found is None or found == other * (len(found) // len(other))
            hits += found is not None
            if draw.random() < 0.03:
                administer(server, draw)
    return hits


@pytest.mark.parametrize("policy", ["seer", "lru"])
def test_many_clients_get_only_right_values(command, policy, tmp_path):
    flags = ["-m", 8, "-t", 4, "--policy", policy, "--record", tmp_path / "trace.csv"]
    with Server(command, *flags) as server, ThreadPoolExecutor(18) as pool:
        assert all(pool.map(work, [server] * 18, range(18)))
