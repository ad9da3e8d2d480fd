"""Memcached's watch. The real server's output is in test_live_captures.py."""

import re

import pytest
from key_value_model import requests_of

BANNER = "Trying ::1...\nConnected to localhost.\nEscape character is '^]'.\nwatch fetchers\nOK\r\n"


def get(key, status="not_found", size=0, cfd=20, ts="100.0"):
    return f"ts={ts} gid=1 type=item_get key={key} status={status} clsid=1 cfd={cfd} size={size}\n"


def store(key, size, cmd="set", status="stored", ttl=0, cfd=20):
    fields = f"key={key} status={status} cmd={cmd} ttl={ttl} clsid=1 cfd={cfd} size={size}"
    return f"ts=100.0 gid=2 type=item_store {fields}\n"


@pytest.fixture
def capture(tmp_path):
    def write(*lines):
        path = tmp_path / "capture"
        path.write_text(BANNER + "".join(lines))
        return path

    return write


DELETED = "ts=100.0 gid=3 type=deleted key=a cmd=delete clsid=1 cfd=20 size=5\n"
EVICTED = "ts=100.0 gid=3 type=eviction key=a fetch=no ttl=-1 la=1 clsid=1\n"
CASES = [
    ([get("a%3A1"), get("a%3a1"), store("a:1", 7, ttl=60), get("a:1", "found", 7, ts="110.0")],
     "a get_miss 10 0|a set 10 60|a get 10 50"),
    ([get("a", cfd=1), get("a", cfd=2), get("b", cfd=3), store("a", 1, cfd=1),
      get("a", "found", 1)],
     "a get_miss 2 0|b get_miss 0 0|a set 2 0|a get 2 0"),
    ([get("a", "found", 5), store("a", 1, "add", "not_stored"), get("a", "found", 5)], "a get 6 0"),
    ([get("a", "found", 5), store("a", 8, "append"), get("b"), store("b", 1, "cas")],
     "a append 3 0|b cas 2 0"),
    ([store("a", 0, status="too_large", cfd=-5), get("a", "found", 5), get("a")],
     "a delete 0 0|a get_miss 0 0"),
    ([get("a"), store("a", 1, ttl=4294967233)], "a delete 2 0"),
    ([get("a", "flushed"), get("b", "expired")],
     "a delete 0 0|a get_miss 0 0|b delete 0 0|b get_miss 0 0"),
    ([get("a", "found", 5), DELETED, EVICTED, "skipped=12\n", get("a"), get("a")[:50]],
     "a delete 0 0|a get_miss 0 0"),
]  # fmt: skip


@pytest.mark.parametrize(("lines", "wanted"), CASES, ids=range(len(CASES)))
def test_events_become_requests(cacheseer, capture, lines, wanted):
    assert requests_of(cacheseer, capture(*lines), "key op size ttl") == wanted.split("|")


def test_microseconds_have_no_leading_zeros(cacheseer, capture):
    path = capture(get("a", ts="7.15902"), get("a", ts="7.136172"))
    assert requests_of(cacheseer, path, "time") == ["7.015902", "7.136172"]


def test_an_old_version_has_no_sizes_or_connections(cacheseer, capture):
    lines = [get("a"), get("a"), store("a", 5), get("a", "found")]
    path = capture(*[re.sub(" cfd=.*", "", line) for line in lines])
    assert requests_of(cacheseer, path, "op") == ["get_miss", "set", "get"]
    assert cacheseer.json("compare", path, "-p", "lru", "-c", 1)["results"][0]["unit"] == "objects"


@pytest.mark.parametrize(
    ("damage", "place"),
    [
        (get("a%4"), "column key"),
        (get("a", "lost"), "column status"),
        (get("a", ts="x"), "column ts"),
        (get("a", "found", "-1"), "column size"),
        ("STAT pid 1\n", "not a line of memcached's watch"),
    ],
)
def test_damage_is_named(cacheseer, capture, damage, place):
    path = capture(get("a"), damage, get("b"))
    assert re.search(f"line 7.*{place}", cacheseer("info", path).stderr)
    assert cacheseer.json("info", path, "--skip-bad-rows")["reads"] == 2
