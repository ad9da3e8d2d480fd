"""`cacheseer serve` with too many clients, too few descriptors, and clients that misbehave."""

import os
import random
import resource
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from serving import ours, wait_until

MEBI = 1 << 20
LARGE = random.Random(0).randbytes(1_000_000)
SMALL_BUFFERS = ("-m", 16, "-t", 1, "-o", "read_buf_mem_limit=8")
MOST_A_THREAD = 6.5 * MEBI


@pytest.fixture
def stack():
    with ExitStack() as entered:
        yield entered


def crowd(stack, server, count):
    return [stack.enter_context(server.connect()) for _ in range(count)]


def figure(client, name):
    return int(client.stats()[name])


def peak_memory(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024


def kernel_counts(server):
    """The fields of proc(5)'s `stat`, from the third."""
    return Path(f"/proc/{server.process.pid}/stat").read_text().rsplit(")")[-1].split()


def page_faults(server):
    return int(kernel_counts(server)[7])


def processor_seconds(server):
    fields = kernel_counts(server)
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def is_served(server):
    with suppress(ConnectionError), server.connect() as client:
        return client.ask(b"mn") == b"MN"
    return False


def test_clients_beyond_the_limit_are_turned_away(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, "-c", 3))
    first = stack.enter_context(server.connect())
    wait_until(lambda: figure(first, "curr_connections") == 1)
    _, third, fourth = crowd(stack, server, 3)
    assert (fourth.line(), fourth.line()) == (b"ERROR Too many open connections", b"")
    assert figure(first, "rejected_connections") == 1
    third.close()
    wait_until(lambda: is_served(server))


def limit_files(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_it_raises_its_own_limit_on_descriptors(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, "-c", 101, preexec_fn=limit_files(20, 200)))
    assert {client.ask(b"mn") for client in crowd(stack, server, 100)} == {b"MN"}


def test_without_descriptors_clients_wait_and_it_does_not_spin(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, "-t", 1, preexec_fn=limit_files(32, 32)))
    first, *others, last = crowd(stack, server, 60)
    wait_until(lambda: figure(first, "listen_disabled_num") > 0)
    before = processor_seconds(server)
    time.sleep(0.5)
    assert processor_seconds(server) - before < 0.25
    for client in others:
        client.close()
    assert last.ask(b"mn") == b"MN"


def test_too_few_descriptors_to_start_is_an_error(cacheseer):
    with pytest.raises(AssertionError, match="Too many open files"):
        server = ours(cacheseer, "-t", 64, preexec_fn=limit_files(32, 32))
        with server:
            assert server.process.wait(30) == 0, server.log.read_text()


def test_only_idle_clients_time_out(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, "-o", "idle_timeout=1"))
    busy, idle, stalled = crowd(stack, server, 3)
    stalled.send(b"set k 0 0 100000\r\nhalf")
    wait_until(lambda: figure(busy, "idle_kicks") == 2)
    assert idle.line() == stalled.line() == b""


def test_an_endless_line_closes_the_connection(cacheseer):
    with ours(cacheseer) as server:
        for start in (b"", b"get "):
            with server.connect() as client, pytest.raises(ConnectionError):
                client.send(start + b"k " * 4 * MEBI)
        assert is_served(server)


def test_a_get_may_name_very_many_keys(cacheseer):
    with ours(cacheseer, *SMALL_BUFFERS) as server, server.connect() as client:
        client.set(b"last", b"x")
        assert client.ask(b"get " + (b"k" * 99 + b" ") * 40_000 + b"last") == b"VALUE last 0 1"


def test_an_item_may_be_larger_than_the_buffer_limit(cacheseer):
    flags = ("-m", 256, "-I", "16m", "-o", "read_buf_mem_limit=1")
    with ours(cacheseer, *flags) as server, server.connect() as client:
        assert client.set(b"k", LARGE * 12) == b"STORED"
        assert client.get(b"k") == LARGE * 12


@pytest.mark.long
@pytest.mark.parametrize("keys", [1, 100], ids=["replacing", "evicting"])
def test_a_large_value_takes_over_the_pages_of_the_last_to_go(cacheseer, keys):
    """A hundred values in fresh pages would be 24,500 faults."""
    with ours(cacheseer, *SMALL_BUFFERS) as server, server.connect() as client:
        for _ in range(2):
            before = page_faults(server)
            assert {client.set(b"%d" % (each % keys), LARGE) for each in range(100)} == {b"STORED"}
        assert page_faults(server) - before < 5000


@pytest.mark.long
def test_healthy_clients_wait_for_buffers_and_are_not_closed(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, *SMALL_BUFFERS))
    clients = crowd(stack, server, 32)

    def move_large_values(client):
        return all(client.set(b"k", LARGE) == b"STORED" and client.get(b"k") == LARGE for _ in "12")

    with ThreadPoolExecutor(len(clients)) as pool:
        assert all(pool.map(move_large_values, clients))
    assert figure(clients[0], "read_buf_oom") == figure(clients[0], "read_buf_bytes") == 0


def stall_an_upload(client, _):
    client.send(b"set k 0 0 1000000\r\n" + LARGE[:-1])


def never_read(client, key):
    """The value is replaced meanwhile, so that the connection alone keeps it in memory."""
    client.send(b"set %b 0 0 1000000\r\n%b\r\nget %b\r\n" % (key, LARGE, key))


def flood(client, _):
    client.socket.settimeout(0.2)
    with suppress(TimeoutError):
        client.send(b"stats\r\n" * MEBI)


def misbehave_in_crowds(stack, server, ways):
    def misbehave(number, client):
        with suppress(ConnectionError):
            ways[number % len(ways)](client, b"%d" % number)

    clients = crowd(stack, server, 60)
    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(misbehave, range(len(clients)), clients))


def test_others_are_served_while_stalled_clients_are_closed(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, *SMALL_BUFFERS))
    regular = stack.enter_context(server.connect())
    assert regular.set(b"small", b"x") == b"STORED"
    for client in crowd(stack, server, 10):
        client.send(b"set k 0 0 1000000\r\n")
    wait_until(lambda: figure(regular, "read_buf_bytes") > 6 * MEBI)
    assert regular.get(b"small") == b"x"
    assert figure(regular, "read_buf_oom") == 0
    with server.connect() as newcomer:
        assert newcomer.set(b"large", LARGE) == b"STORED"
    assert figure(regular, "read_buf_oom") > 0


@pytest.mark.long
def test_clients_that_stall_flood_or_never_read_stay_within_the_memory(cacheseer, stack):
    server = stack.enter_context(ours(cacheseer, *SMALL_BUFFERS))
    regular = stack.enter_context(server.connect())
    assert regular.ask(b"mn") == b"MN"
    idle = peak_memory(server)
    misbehave_in_crowds(stack, server, [stall_an_upload, never_read, flood])
    assert regular.set(b"large", LARGE) == b"STORED"
    assert peak_memory(server) - idle <= (16 + 8) * MEBI + MOST_A_THREAD
    assert figure(regular, "read_buf_oom") > 0
