"""Real servers on loopback, captured with the commands of docs/captures.md."""

import contextlib
import os
import random
import re
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from key_value_model import counts_of, naive_counts
from serving import free_port, wait_for_listener

PAGE = Path(__file__).resolve().parents[2] / "docs" / "captures.md"
CAPACITY = 20_000


@contextlib.contextmanager
def running(command, folder):
    """The process leads a group of its own, so that a pipeline ends with it."""
    process = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, start_new_session=True
    )
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(text, path, nudge=lambda: None):
    deadline = time.monotonic() + 60
    while not (path.exists() and text in path.read_bytes()):
        assert time.monotonic() < deadline, f"{text} never came to {path}"
        nudge()
        time.sleep(0.02)


@contextlib.contextmanager
def capturing(folder, name, usual_port, port):
    """Runs the page's command that writes `name`."""
    command = re.search(rf"^.*> {name}$", PAGE.read_text(), re.MULTILINE)[0]
    with running(["bash", "-c", command.replace(str(usual_port), str(port))], folder):
        wait_for(b"OK", folder / name)
        yield folder / name


class Client:
    def __init__(self, port):
        self.link = socket.create_connection(("127.0.0.1", port), timeout=60)
        self.stream = self.link.makefile("rb")

    def close(self):
        self.stream.close()
        self.link.close()

    def ask(self, request):
        self.link.sendall(request)
        return self.stream.readline()


class RedisClient(Client):
    def call(self, *words):
        parts = b"".join(b"$%d\r\n%b\r\n" % (len(word), word) for word in words)
        reply = self.ask(b"*%d\r\n" % len(words) + parts)
        is_value = reply.startswith(b"$") and reply != b"$-1\r\n"
        return self.stream.read(int(reply[1:]) + 2) if is_value else None

    def get(self, key):
        return self.call(b"GET", key) is not None

    def set(self, key, value):
        self.call(b"SET", key, value, b"EX", b"3600")

    def append(self, key, value):
        self.call(b"APPEND", key, value)


class MemcachedClient(Client):
    def get(self, key):
        reply = self.ask(b"get %b\r\n" % key)
        if reply.startswith(b"VALUE"):
            self.stream.read(int(reply.split()[3]) + len(b"\r\nEND\r\n"))
        return reply.startswith(b"VALUE")

    def set(self, key, value, verb=b"set"):
        assert (
            self.ask(b"%b %b 0 3600 %d\r\n%b\r\n" % (verb, key, len(value), value)) == b"STORED\r\n"
        )

    def append(self, key, value):
        self.set(key, value, b"append")


def drive(kind, port, append_op):
    """A cache-aside application on three connections. Returns its requests, for the naive model."""
    pick, sizes, rows = random.Random(1), {}, []
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(contextlib.closing(kind(port))) for _ in range(3)]
        for _ in range(1500):
            client = pick.choice(clients)
            key = b'user:"%d%%\xc3\xa9' % int(200 * pick.random() ** 2)
            if key in sizes and pick.random() < 0.05:
                client.append(key, b"\0\r\n")
                sizes[key] += 3
                rows.append((0, key, 3 if append_op == "append" else sizes[key], append_op, 0))
            elif client.get(key):
                rows.append((0, key, sizes[key], "get", 0))
            else:
                value = pick.randbytes(pick.randint(1, 900))
                client.set(key, value)
                sizes[key] = len(key) + len(value)
                rows += [(0, key, 0, "get_miss", 0), (0, key, sizes[key], "set", 0)]
    return rows


def check(cacheseer, path, rows, format_name):
    assert cacheseer.json("info", path)["format"] == format_name
    hits, misses = naive_counts(rows, CAPACITY)
    assert hits > 100
    assert misses > 300
    assert counts_of(cacheseer, path, CAPACITY, "--limit", len(rows)) == (hits, misses)


@pytest.mark.parametrize("name", ["redis.log", "redis.csv"])
def test_redis(cacheseer, tmp_path, name):
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with running(command, tmp_path) as server:
        assert wait_for_listener(server, ("127.0.0.1", port))
        with capturing(tmp_path, name, 6379, port) as path:
            rows = drive(RedisClient, port, "update")
            with contextlib.closing(RedisClient(port)) as client:
                client.call(b"ECHO", b"the-end")
                wait_for(b"the-end", path)
    check(cacheseer, path, rows, "redis-monitor")


def test_memcached(cacheseer, tmp_path):
    """With one thread the lines come in order. The last ones come only once others follow them."""
    port = free_port()
    user = ["-u", "root"] if os.getuid() == 0 else []
    with running(
        ["memcached", "-l", "127.0.0.1", "-p", str(port), "-t", "1", *user], tmp_path
    ) as server:
        assert wait_for_listener(server, ("127.0.0.1", port))
        with capturing(tmp_path, "memcached.log", 11211, port) as path:
            rows = drive(MemcachedClient, port, "append")
            with contextlib.closing(MemcachedClient(port)) as client:
                wait_for(b"the-end", path, lambda: client.get(b"the-end"))
    check(cacheseer, path, rows, "memcached-watch")
