"""Healthy clients of a server whose buffers are all held by stalled ones.

Stalled clients are closed only when another has waited for a second or more. So while
`read_buf_oom` is 0 and the buffers are full, whatever was served did not wait for buffers.
"""

import random
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from serve_packets import GET, NO_OP, SET, packet, responses
from serving import ours, wait_until

LARGE = random.Random(0).randbytes(1_000_000)
QUIET_QUIT = 0x17


class Squeezed:
    """A server of one thread, with 2 MiB for buffers."""

    def __init__(self, stack, server):
        self.stack, self.server = stack, server
        self.watcher = self.connect()

    def connect(self):
        return self.stack.enter_context(self.server.connect())

    def figure(self, name):
        return int(self.watcher.stats()[name])

    def stall(self):
        """Two uploads that never come take all of it."""
        held = self.figure("read_buf_bytes")
        for _ in range(2):
            self.connect().send(b"set k 0 0 1048400\r\n")
        wait_until(lambda: self.figure("read_buf_bytes") > held + 2_000_000)

    def trickle(self, client, content, step):
        """The watcher's round trips give the server time to look at each piece alone."""
        for start in range(0, len(content), step):
            client.send(content[start : start + step])
            assert self.watcher.ask(b"mn") == b"MN"


@pytest.fixture(params=[False, True], ids=["unix", "tcp"])
def squeezed(cacheseer, request):
    flags = ("-t", 1, "-o", "read_buf_mem_limit=2")
    with ours(cacheseer, *flags, tcp=request.param) as server, ExitStack() as stack:
        yield Squeezed(stack, server)


def test_new_clients_make_small_requests_with_no_wait(squeezed):
    squeezed.stall()
    for size in (0, 100, 3000, 32_000):
        client = squeezed.connect()
        assert client.set(b"k", LARGE[:size]) == b"STORED"
        assert client.get(b"k") == LARGE[:size]
    binary = squeezed.connect()
    binary.send(packet(SET, bytes(8), b"b", b"x") + packet(GET, key=b"b") + packet(QUIET_QUIT))
    assert [each.value for each in responses(binary.stream.read())] == [b"", b"x"]
    assert squeezed.figure("read_buf_oom") == 0


def test_small_requests_pass_those_that_wait_for_buffers(squeezed):
    """Each two of the fifty get a tenth of a second at least, in their turn."""
    squeezed.stall()
    for _ in range(50):
        squeezed.connect().send(b"set k 0 0 1048400\r\n")
    assert squeezed.connect().set(b"k", b"x") == b"STORED"
    assert squeezed.figure("read_buf_oom") < 25


@pytest.mark.parametrize("held", [0, 2, 14])
def test_a_small_request_may_come_in_pieces(squeezed, held):
    client, script = squeezed.connect(), b"set k 0 0 2\r\nhi\r\nget k k\r\n"
    squeezed.trickle(client, script[:held], 1)
    squeezed.stall()
    squeezed.trickle(client, script[held:], 3)
    assert list(iter(client.line, b"END")) == [b"STORED", *[b"VALUE k 0 2", b"hi"] * 2]
    assert squeezed.figure("read_buf_oom") == 0


def test_a_pipeline_may_have_more_replies_than_a_socket_holds(squeezed):
    client, value = squeezed.connect(), b"v" * 10_000
    assert client.set(b"k", value) == b"STORED"
    squeezed.stall()
    client.send(b"get%b\r\n" % (b" k" * 100) * 10)
    for _ in range(10):
        assert list(iter(client.line, b"END")) == [b"VALUE k 0 10000", value] * 100
    assert squeezed.figure("get_hits") == 1000


def test_clients_that_never_read_take_no_buffers(squeezed):
    assert squeezed.watcher.set(b"k", bytes(30_000)) == squeezed.watcher.set(b"l", LARGE)
    squeezed.stall()
    held = squeezed.figure("read_buf_bytes")
    for request in [b"get k\r\n", b"get l\r\n"] * 3:
        squeezed.trickle(squeezed.connect(), request * 1000, 10_000)
    for _ in range(300):
        stats = squeezed.watcher.stats()
        assert stats["read_buf_oom"] != "0" or int(stats["read_buf_bytes"]) < held + 200_000


def test_large_values_wait_their_turn_and_are_served_once(squeezed):
    assert squeezed.watcher.set(b"l", LARGE) == squeezed.watcher.set(b"s", b"1") == b"STORED"
    split, meta, binary, uploader = (squeezed.connect() for _ in range(4))
    squeezed.trickle(split, b"get s", 5)
    squeezed.stall()
    split.send(b" l s\r\n")
    meta.send(b"incr s 0\r\nmg l v\r\n")
    meta.socket.shutdown(socket.SHUT_WR)
    binary.send(packet(GET, key=b"l") + packet(NO_OP) + packet(QUIET_QUIT))
    assert meta.line() == b"1"
    small = b"VALUE s 0 1\r\n1\r\n"
    expected = small + b"VALUE l 0 1000000\r\n" + LARGE + b"\r\n" + small + b"END\r\n"
    with ThreadPoolExecutor(3) as pool:
        sizes = [len(expected), -1, -1]
        replies = pool.map(lambda each, size: each.stream.read(size), [split, meta, binary], sizes)
        assert uploader.set(b"u", LARGE) == b"STORED"
        assert next(replies) == expected
        assert next(replies) == b"VA 1000000\r\n" + LARGE + b"\r\n"
        assert [each.value for each in responses(next(replies))] == [LARGE, b""]
    assert (squeezed.figure("get_hits"), squeezed.figure("incr_hits")) == (5, 1)
    assert squeezed.figure("read_buf_oom") in (1, 2)
