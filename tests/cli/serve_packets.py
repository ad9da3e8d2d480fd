"""Packets of memcached's binary protocol."""

import struct
from typing import NamedTuple

HEADER = struct.Struct(">BBHBBHIIQ")
GET, SET, INCREMENT, NO_OP, STAT = 0x00, 0x01, 0x05, 0x0A, 0x10


class Response(NamedTuple):
    opcode: int
    status: int
    opaque: int
    cas: int
    extras: bytes
    key: bytes
    value: bytes


def packet(opcode, extras=b"", key=b"", value=b"", cas=0, opaque=0):
    body = extras + key + value
    return HEADER.pack(0x80, opcode, len(key), len(extras), 0, 0, len(body), opaque, cas) + body


def responses(replies):
    while replies:
        magic, opcode, key, extras, kind, status, size, opaque, cas = HEADER.unpack_from(replies)
        body, replies = replies[HEADER.size : HEADER.size + size], replies[HEADER.size + size :]
        assert (magic, kind, len(body)) == (0x81, 0, size)
        parts = body[:extras], body[extras : extras + key], body[extras + key :]
        yield Response(opcode, status, opaque, cas, *parts)
