"""blkparse, libCacheSim's lcs, ranges in Meta's CDN traces, and the captures in ../shared."""

import csv
import struct

import pytest
from key_value_model import counts_of, requests_of

BLKPARSE = """\
Input file sda.blktrace.0 added
  8,0    1        1     0.000000000  4242  A   R 2056 + 16 <- (8,1) 8
  8,0    1        2     0.000000100  4242  Q  RA 2056 + 16 [my prog]
  8,0    1        3     0.000000200  4242  P   N [my prog]
  8,0    1        0     0.000000300     0  m   N cfq4242 insert_request
  8,0    1        4     0.000000400     0  C  RA 2056 + 16 [0]
259,0    0        1     1.500000000    17  Q FWFS 2056 + 8 [jbd2/sda1-8]
  8,0    1        5     2.000000000    17  Q FWS [kworker/1:1]
  8,0    1        6     2.000000000    17  Q   R 36 (12 00 00 00 24 00 ..) [smartd]
  8,0    1        7     3.000000000    17  Q  DS 2056 + 8 [fstrim]
CPU1 (8,0):
 Reads Queued:           1,        8KiB\t Writes Queued:           1,        4KiB

Throughput (R/W): 0KiB/s / 0KiB/s
Events (8,0): 9 entries
Skips: 0 forward (0 -   0.0%)
"""


@pytest.fixture
def write(tmp_path):
    def save(content):
        path = tmp_path / "capture"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def test_blkparse_gives_a_request_for_each_queued_io(cacheseer, write):
    path = write(BLKPARSE)
    wanted = ["0.0000001 a read 8192", "1.5 b write 4096", "3 a delete 4096"]
    assert requests_of(cacheseer, path, "time key op size") == wanted
    wanted = ["a read", "b read", "c write", "a delete"]
    assert requests_of(cacheseer, path, "key op", "--block-size", 4096) == wanted


def test_blkparse_names_what_is_wrong(cacheseer, write):
    assert (
        "line 3: a queued" in cacheseer("info", write(BLKPARSE.replace("16 [my", "x [my"))).stderr
    )
    assert (
        "line 4: not an event"
        in cacheseer("info", write(BLKPARSE.replace("P   N [my prog]", ""))).stderr
    )
    assert "-a queue" in cacheseer("info", write(BLKPARSE.replace(" Q ", " D "))).stderr


def lcs(version, records):
    magic = struct.pack("<Q", 0x123456789ABCDEF0)
    return (magic + struct.pack("<Q", version)).ljust(8184, b"\0") + magic + records


def test_lcs_versions_have_their_own_records(cacheseer, write):
    path = write(lcs(1, struct.pack("<IQIq", 5, 7, 100, 2) + struct.pack("<IQIq", 6, 7, 100, -1)))
    assert requests_of(cacheseer, path, "time size next_access") == ["5 100 2", "6 100 -1"]
    path = write(lcs(2, struct.pack("<IQIIq", 5, 7, 100, 3 | 9 << 8, -1) * 2))
    assert requests_of(cacheseer, path, "time size op") == ["5 100 set"] * 2
    for version, features in {3: 0, 4: 1, 5: 2, 6: 4, 7: 8, 8: 16}.items():
        record = struct.pack("<IQqIIq", 5, 7, 1 << 33, 12, 60, -1) + b"\xff" * 4 * features
        rows = requests_of(cacheseer, write(lcs(version, record * 2)), "size op ttl")
        assert rows == ["8589934592 read 60"] * 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lcs(9, b"x" * 99), "lcs version 9 is unknown"),
        (lcs(1, b"\1" * 30), "record 2: truncated after 6"),
        (lcs(1, b"")[:5000], "no lcs header"),
        (lcs(2, struct.pack("<IQIIq", 5, 7, 100, 15, -1)), "record 1, column op"),
    ],
    ids=range(4),
)
def test_lcs_names_what_is_wrong(cacheseer, write, content, cause):
    done = cacheseer("info", write(content))
    assert done.returncode == 1
    assert cause in done.stderr


def test_a_block_size_replays_a_cdns_ranges_in_pieces(cacheseer, write_csv):
    header = "timestamp,cacheKey,OpType,objectSize,responseSize,rangeStart,rangeEnd"
    ranges = [("v", 2500, 900, 1100), ("v", 2500, 2000, -1), ("v", 2500, -1, -1), ("i", 70, -1, -1)]
    path = write_csv(header, [(1585119589, key, 1, size, 9, *ends) for key, size, *ends in ranges])
    assert requests_of(cacheseer, path, "key size") == ["a 2500"] * 3 + ["b 70"]
    wanted = ["a 1000", "b 1000", "c 500"] * 2 + ["d 70"]
    assert requests_of(cacheseer, path, "key size", "--block-size", 1000) == wanted


@pytest.mark.parametrize("folder", ["logs", "logs/captured"])
def test_the_shared_captures_give_their_expected_counts(cacheseer, shared, folder):
    table = (shared / folder / "expected.tsv").read_text().splitlines()
    for row in csv.DictReader(table, delimiter="\t"):
        if not row["file"].startswith(("redis", "memcached", "blkparse", "twitter", "v1.lcs")):
            continue
        path, flags = shared / folder / row["file"], row["flags"].split()
        facts = cacheseer.json("info", path, *flags)
        hits, misses = counts_of(cacheseer, path, row["capacity"], *flags)
        wanted = [int(row[name]) for name in ("reads", "reads", "objects", "lru_hits")]
        assert [facts["reads"], hits + misses, facts["objects"], hits] == wanted, row["file"]


def test_logged_misses_do_not_shrink_the_footprint(cacheseer, shared):
    assert "2.88 MiB" in cacheseer.ok("info", shared / "logs" / "twitter-misses.csv")
