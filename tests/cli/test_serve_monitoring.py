"""What monitoring and an operator's tools see of the server, beside what they see of memcached."""

import pytest
from serving import from_both, ours, wait_until

# With these threads, memcached frees dead items at moments of its own.
NO_BACKGROUND = ("-o", "no_lru_crawler,no_lru_maintainer")


def figures(client, *names, group=""):
    stats = client.stats(group)
    return [int(stats[name]) for name in names]


@pytest.mark.parametrize("flags", [(), NO_BACKGROUND, ("-o", "idle_timeout=100,no_lru_crawler")])
def test_stats_has_memcacheds_names(cacheseer, flags):
    our_names, their_names = from_both(cacheseer, lambda client: set(client.stats()), *flags)
    assert our_names == their_names


@pytest.mark.parametrize("read", [b"get a", b"gets a", b"gat 0 a", b"mg a v"])
@pytest.mark.parametrize(
    ("end", "expected"), [(b"touch a -1 noreply", [1, 0]), (b"flush_all noreply", [0, 1])]
)
def test_a_read_of_a_dead_item_counts_once(cacheseer, read, end, expected):
    def count(client):
        assert client.ask(b"stats reset") == b"RESET"
        assert client.set(b"a", b"x") == b"STORED"
        assert {client.ask(b"%b\r\n%b" % (end, read)), client.ask(read)} <= {b"END", b"EN"}
        return figures(client, "get_expired", "get_flushed")

    def most(client):
        """Once a second our server frees all dead items, which may come just before a read."""
        return max(count(client) for _ in range(3))

    assert from_both(cacheseer, most, *NO_BACKGROUND) == (expected, expected)


def test_a_key_that_is_stored_again_after_a_flush_is_not_a_flushed_one(cacheseer):
    with ours(cacheseer, "-m", 8) as server, server.connect() as client:
        client.send(b"".join(b"set %d 0 0 0 noreply\r\n\r\n" % key for key in range(100)))
        assert client.ask(b"flush_all noreply\r\nset 0 0 0 1 noreply\r\nx\r\nmg 0") == b"HD"
        assert figures(client, "get_flushed") == [0]
        wait_until(lambda: figures(client, "reclaimed") == [100])


def test_items_that_expire_unread_are_counted(cacheseer):
    with ours(cacheseer) as server, server.connect() as client:
        assert client.ask(b"ms a 0 T1 q\r\n\r\nmg a") == b"HD"
        assert client.ask(b"ms b 0 T1 q\r\n\r\nms c 0 T1\r\n") == b"HD"
        wait_until(lambda: figures(client, "reclaimed") == [3])
        assert figures(client, "expired_unfetched", "evicted_unfetched") == [2, 0]


def test_items_that_are_evicted_unread_are_counted(cacheseer):
    """FIFO evicts the ten that were read first."""
    with ours(cacheseer, "-m", 4, "--policy", "fifo") as server, server.connect() as client:
        for key in range(100):
            assert client.set(b"%d" % key, bytes(100_000)) == b"STORED"
            assert key >= 10 or client.get(b"%d" % key)
        left, unread = figures(client, "curr_items", "evicted_unfetched")
        assert unread == 100 - left - 10
        names = "items:1:number", "items:1:evicted", "items:1:evicted_unfetched"
        assert figures(client, *names, group="items") == [left, 100 - left, unread]


def test_small_items_are_one_class_as_in_memcached(cacheseer):
    def classes(client):
        when_empty = client.stats("items"), client.stats("slabs")
        assert client.set(b"a", b"x") == client.set(b"b", b"y") == b"STORED"
        slabs = figures(client, "active_slabs", "1:used_chunks", "1:total_pages", group="slabs")
        return when_empty, slabs, figures(client, "items:1:number", group="items")

    our_classes, their_classes = from_both(cacheseer, classes)
    assert our_classes == their_classes
