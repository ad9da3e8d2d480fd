"""Clients that race for a recache lease, and keep replacing the item meanwhile.

Each client has a thread of the server to itself, and sends all its requests at once.
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from serving import ours

RACERS = 4
TURNS = 30_000


def exchange(client, script):
    """It reads while it writes, so that neither side waits for the other."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(client.send, script + b"mn\r\n")
        replies = bytearray()
        while not replies.endswith(b"MN\r\n"):
            more = client.stream.read1(1 << 20)
            assert more
            replies += more
    return [line.split() for line in bytes(replies).splitlines() if line.startswith(b"HD")]


def race(cacheseer, scripts):
    """Every reply that tells of an item."""

    def run(script):
        with server.connect() as client:
            start.wait()
            return exchange(client, script)

    start = Barrier(len(scripts), timeout=30)
    with ours(cacheseer, "-t", len(scripts)) as server, ThreadPoolExecutor(len(scripts)) as pool:
        return [reply for replies in pool.map(run, scripts) for reply in replies]


@pytest.mark.parametrize(
    ("make_due", "read"),
    [(b"md k I T100 q", b"mg k t"), (b"ms k 0 T100 q\r\n", b"mg k t R1000")],
    ids=["stale", "expiring"],
)
def test_a_lease_goes_to_one_client_and_never_to_the_next_value(cacheseer, make_due, read):
    """A value that is due has a TTL and a CAS value of its own. A fresh one has no TTL."""
    turn = [make_due, read, b"ms k 0 q\r\n", read, make_due, read + b" c", read + b" c", b""]
    replies = race(cacheseer, [b"\r\n".join(turn) * TURNS] * RACERS)
    assert not any(b"t-1" in reply and reply[-1] in (b"W", b"Z") for reply in replies)
    wins = Counter(reply[2] for reply in replies if b"W" in reply and reply[2].startswith(b"c"))
    assert set(wins.values()) == {1}


def test_an_absent_item_is_created_by_one_client(cacheseer):
    """Each item that is created is deleted once, and a delete that finds one says just HD."""
    replies = race(cacheseer, [b"mg k N100\r\nmd k\r\n" * TURNS] * RACERS)
    assert sum(b"W" in reply for reply in replies) == replies.count([b"HD"]) > 0
