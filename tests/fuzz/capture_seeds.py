"""Seeds for the captures of Redis, memcached and blktrace, and for lcs."""

import struct

REDIS = [
    r"GET a|SET a \x00\n\"v EX 5|MGET a b|MSET a 1 b 2|DEL a b|EXISTS a|PING|FLUSHALL|RENAME a b",
    "SET a v NX PXAT 1700000009000|SET a v XX GET KEEPTTL|SETEX a 1 v|GETEX a PERSIST|GETDEL a",
    "EXPIRE a 9 NX|PEXPIRE a 1 GT|EXPIREAT a 5 LT|PERSIST a|INCR a|APPEND a x|GETSET a 1|TTL a",
    "HSET h f 1|HDEL h f|RPUSH l x y|LPOP l 1|LTRIM l 0 -1|SADD s x|ZADD z NX 1 x|LREM l 0 x",
]
MEMCACHED = """\
OK\r
ts=100.5 gid=1 type=item_get key=a%3A status=not_found clsid=0 cfd=20 size=0
ts=100.6 gid=2 type=item_store key=a%3A status=stored cmd=set ttl=60 clsid=1 cfd=20 size=5
ts=101.0 gid=3 type=item_get key=a%3A status=found clsid=1 cfd=21 size=5
ts=101.1 gid=4 type=item_store key=a%3A status=stored cmd=append ttl=0 clsid=1 cfd=21 size=7
ts=102.0 gid=5 type=item_store key=b status=too_large cmd=set ttl=0 clsid=1 cfd=-5 size=0
ts=102.1 gid=6 type=item_get key=b status=expired clsid=0 cfd=20 size=0
skipped=3
ts=103.0 gid=7 type=deleted key=b cmd=delete clsid=1 cfd=20 size=5
ts=103.1 gid=8 type=eviction key=b fetch=no ttl=-1 la=1 clsid=1
"""
BLKPARSE = """\
Input file sda.blktrace.0 added
  8,0    1    1     0.000000100  42  Q  RA 2056 + 16 [fio]
  8,0    1    2     0.000000200  42  P   N [fio]
259,0    0    1     1.500000000  17  Q  WS 2056 + 8 [fio]
  8,0    1    3     2.000000000  17  Q FWS [kworker]
  8,0    1    4     3.000000000  17  Q   D 2056 + 8 [fstrim]
CPU1 (8,0):
Skips: 1 forward (2 -   0.1%)
"""


def captures():
    for commands in REDIS:
        words = [" ".join(f'"{word}"' for word in each.split()) for each in commands.split("|")]
        lines = ["OK", *(f"170000000{i}.25 [{i // 7} [::1]:40] {w}" for i, w in enumerate(words))]
        yield "".join(f"{line}\n" for line in lines)
        yield "".join(f"+{line}\r\n" for line in lines)
        escaped = [line.replace("\\", "\\\\").replace('"', '\\"') for line in lines]
        yield "".join(f'"{line}"\n' for line in escaped)
    yield from [MEMCACHED, MEMCACHED.replace(" size=", " other="), BLKPARSE]


def lcs():
    """The target puts a header in place of the first byte, which is the version."""
    records = {
        1: struct.pack("<IQIq", 5, 7, 100, 2),
        2: struct.pack("<IQIIq", 5, 7, 100, 3, -1),
        3: struct.pack("<IQqIIq", 5, 7, 100, 12, 60, -1),
    }
    for version, record in records.items():
        yield bytes([version]) + record * 2
