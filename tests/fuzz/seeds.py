"""Writes the inputs that fuzzing starts from. Run as seeds.py FOLDER, with tests/cli importable."""

import bz2
import gzip
import json
import lzma
import random
import struct
import subprocess
import sys
from pathlib import Path

import capture_seeds
import datasets
import model_files
import web_logs

CACHESEER = Path(__file__).resolve().parents[2] / "build" / "cacheseer"
KEYS = "7\n007\na7\r\n\n /é?x=1 \n18446744073709551615\n7\n"
TABLE = "time,key,size,op,ttl,cost,next_access\n1.5,7,10,get,0,0.25,2\n2,7,10,set,60,1e3,-1\n"

# A trace's first byte picks the format. libFuzzer keeps the pairs that get anywhere.
CHOICES = [bytes([choice]) for choice in range(24)]


def specs():
    yield from ["5_000", "1.5e3", "10M", "64MiB,1.5g,0.1%", "250ms", "0.25", "-1e-9"]
    yield from ["lru,S3_FIFO,seer(objective=bytes)", "zipfian(exponent=1.0)", "scan-resistance"]
    yield "# note\nlru, # another\nseer(objective='bytes')\n"
    for entry in json.loads(subprocess.check_output([CACHESEER, "list", "workloads", "--json"])):
        defaults = ",".join(f"{each['name']}={each['default']}" for each in entry["parameters"])
        yield from [entry["example"], f"{entry['name']}({defaults})"]
    yield "a(b=[1,[2,'it''s']],c=d(e=\"f g\"))"


def keys():
    for encoding in ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"]:
        yield KEYS.encode(encoding)
    plain = KEYS.encode()
    # Frames of one stored block, as Python has no zstd or lz4.
    zstd = b"\x28\xb5\x2f\xfd\x20" + bytes([len(plain)])
    zstd += (len(plain) << 3 | 1).to_bytes(3, "little") + plain
    lz4 = b"\x04\x22\x4d\x18\x60\x40\x82" + struct.pack("<I", len(plain) | 1 << 31)
    lz4 += plain + bytes(4)
    packed = [gzip.compress(plain, mtime=0), bz2.compress(plain, 1), lzma.compress(plain, preset=0)]
    for member in [zstd, lz4, *packed]:
        yield from [member, member * 2]
    yield b"\x50\x2a\x4d\x18\x01\0\0\0x" + zstd
    yield gzip.compress(zstd, mtime=0)


def web_layouts(*formats):
    requests = web_logs.traffic(random.Random(1), 4)[:5]
    for found, _, write in web_logs.LAYOUTS.values():
        if found in formats:
            yield "\n".join(write(requests)) + "\n"


def logs():
    yield from web_layouts("access-log", "squid", "s3-log", "w3c", "logfmt")
    line = 'a.com:80 ::1 - - [01/Jun/2024:00:00:00 +0000] "GET /a?b HTTP/1.1" 200 5 "-" "\\""\n'
    yield "--log-format vhost_combined\n--status 2xx,304\n" + line
    yield '--log-format LogFormat "%v:%p %h %l %u %t \\"%m %U%q %H\\" %>s %{a}o %%" x\n' + line
    yield "--log-format log_format a '${host} $_ [$time_local] ' '\"$request\" $status';\n" + line
    yield '--columns key=a+b,date=d\na=1 b="2 3" d=2024-01-31 time=09:30:00 op=set size=4 ttl=5\n'


def tables():
    yield from web_layouts("csv")
    yield "# time (ms), op [put:0, get:1], key, size\nms,,,KB\n1,0,a,1\n2,1,b,2\nTotal,,,3\n"
    yield "2024-01-31 09:30:00 GET /a\n2024-01-31 09:30:01 PUT /a\n"
    yield from [TABLE, TABLE.replace(",", "\t"), TABLE.replace(",", "  "), TABLE.encode("utf-16")]
    yield TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    yield 'Export\n\nURL,Bytes,Timestamp\n"a,""b""\nc",12,2024-02-29T23:59:59.5+01:00\n'
    yield "--columns key=2,size=bytes\nbytes,x\n10,a\n20,b\n"
    yield "--columns key=1,time=2\na,1700000000123\nb,1700000000456\n"
    yield "--columns offset=lba\ndisk,file,lba,size\n1,a,7,1024\n2,a,0,0\n"
    yield "0,ns:a,4,100,1,get,0\n1,ns:b,c,6,0,2,set,3600\n1,ns:a,4,0,1,delete,0\n"
    for layout in datasets.LAYOUTS.values():
        yield "".join(layout.lines(random.Random(1), 3))


def prompts():
    yield [{"chat_id": 1, "timestamp": 0.5, "input_length": 20, "hash_ids": [4, 4]}] * 2
    yield [{"time": 1, "prompt_token_ids": list(range(20)), "output_token_ids": [1]}]
    yield [list(range(20)), [1]]
    yield [{"model": "m", "prompt": prompt} for prompt in ["text", ["a", "b"], [[1], [2]]]]
    parts = [{"type": "text", "text": "a" * 70}, {"type": "image_url", "image_url": {"url": "u"}}]
    call = {"function": {"name": "f", "arguments": "{}"}}
    messages = [{"role": "user", "content": parts}, {"role": "assistant", "tool_calls": [call]}]
    chat = {"model": "m", "tools": [call], "system": "s", "messages": messages}
    reply = {"created": 1700000000, "usage": {"completion_tokens": 3}}
    yield [{"request": {"body": body}, "response": reply} for body in [chat, json.dumps(chat)]]


def json_texts():
    yield from web_layouts("jsonl")
    plain = [{"key": "a\u00e9\n", "size": 10, "time": 1.5, "op": "get", "ttl": None, "x": [{}]}]
    plain.append({"key": 7, "size": 1, "time": 2, "op": "set", "ttl": 60, "cost": 0.5})
    mooncake = [{"timestamp": 0, "input_length": 9, "output_length": 1, "hash_ids": [0, 1, 2]}]
    docker = {
        "host": "a",
        "http.request.duration": 0.5,
        "http.request.method": "GET",
        "http.request.uri": "v2/a/b/blobs/c",
        "http.response.status": 200,
        "http.response.written": 100,
        "timestamp": "2017-07-01T00:00:00.125Z",
    }
    for rows in [
        plain,
        mooncake * 2,
        [docker, docker | {"http.request.method": "PUT"}],
        *prompts(),
    ]:
        yield "".join(json.dumps(row) + "\n" for row in rows)
        yield json.dumps(rows, indent=1)
    yield '--columns key=name\n{"name": "a"}\n'


def binary():
    yield from capture_seeds.lcs()
    rows = range(1, 5)
    yield b"".join(struct.pack("<IQIq", i, i, 512, -1) for i in rows)
    yield b"".join(struct.pack("<IQIBHq", i, i, 512, i, 0, -1) for i in rows)
    yield b"".join(struct.pack("<IIIHHQQ", i, 4096, 1, 0x28, 0x100, 8 * i, i) for i in rows)
    yield b"".join(struct.pack("<HHIIIQQQ", 0x2A, 0x200, i, 4096, 1, 8 * i, i, 9) for i in rows)


def models():
    yield model_files.version_1(model_files.TREES)
    yield model_files.version_1(model_files.NETWORK)
    yield model_files.LIGHTGBM


def conversations(*scripts):
    """The two bytes in front are explained in serving.h. A bar stands for the end of a line."""
    for script in scripts:
        requests = (script + "|").replace("|", "\r\n").encode()
        yield from [b"\0\1" + requests, b"\x0e\2" + requests, b"\x08\3" + requests]
        yield b"\1\4get a\r\nset u 0 0 11\r\nuser secret\r\n" + requests


def text():
    yield from conversations(
        "set k 1 0 2|hi|get k a|gets k n|cas k 0 -1 1 1|x|delete k 0 noreply",
        "add k 0 1700000100 1 noreply|1|replace a 0 9 0||append m 0 0 1|x|prepend l 0 0 1|y",
        "incr n 18446744073709551615|decr n 100|touch a 10|gat 5 a n|gats -1 m",
        "get l l l m l a l l l l m|get m ~|get a ~~~~~~|set k 0 0 3002|ab~|version ~~~~~~",
        "stats|stats settings|stats reset|stats detail on|stats slabs|stats sizes|stats curve",
        "flush_all 10|flush_all noreply|verbosity 1|version|lru_crawler metadump all|quit",
        "slabs automove 1|cache_memlimit 9|watch|stats cachedump|shutdown graceful|GET / HTTP/1.1",
    )


def meta():
    yield from conversations(
        "ms k 2 T10 F3 c k Oab|hi|mg k s v f t c h l k Oab|me k|md k q|mn",
        "mg a v c|mg a R90 T5 t u|ms a 1 I C1|x|md a I T9 C2|mg w N9 v|mg k N30 t q",
        "ma n v t c|ma k N0 J7 D2 MD T5 q|ma n M+ C1|ms n 1 MA|0|ms l 1 MP|0|ms k 0 ME|",
        "mg AAE= b k v|ms YWI= 1 b MR k|1|me AAE= b|mg l v Lx Py|ms k 3002|ab~",
    )


def packets():
    def packet(opcode, extras=b"", key=b"", value=b"", cas=0):
        body = extras + key + value
        return (
            struct.pack(">BBHB3xIIQ", 0x80, opcode, len(key), len(extras), len(body), 7, cas) + body
        )

    shapes = [
        ([0x00, 0x09, 0x0C, 0x0D, 0x04, 0x14], b"", b"l", b""),
        ([0x1C, 0x1D, 0x1E, 0x23, 0x24], struct.pack(">I", 9), b"m", b""),
        ([0x01, 0x02, 0x03, 0x11, 0x12, 0x13], struct.pack(">II", 1, 9), b"a", b"12"),
        ([0x0E, 0x0F, 0x19, 0x1A], b"", b"n", b"0"),
        ([0x05, 0x06, 0x15, 0x16], struct.pack(">QQI", 1, 2, 0), b"n", b""),
        ([0x08, 0x18, 0x0A, 0x0B, 0x10, 0x20, 0x07, 0x17], b"", b"", b""),
        ([0x10], b"", b"settings", b""),
    ]
    for opcodes, *parts in shapes:
        for opcode in opcodes:
            requests = packet(opcode, *parts) + packet(opcode, *parts, cas=1) + packet(0, key=b"a")
            yield from [bytes([choice, opcode]) + requests for choice in (0, 1, 14)]


def main(folder):
    traces = {"keys": keys, "tables": tables, "json": json_texts, "binary": binary}
    traces |= {"logs": logs, "captures": capture_seeds.captures}
    others = {"specs": specs, "models": models, "text": text, "meta": meta, "packets": packets}
    for target, seeds in (traces | others).items():
        (folder / target).mkdir(parents=True)
        for number, seed in enumerate(seeds()):
            content = seed.encode() if isinstance(seed, str) else seed
            for choice in CHOICES if target in traces else [b""]:
                (folder / target / f"{number}-{choice.hex()}").write_bytes(choice + content)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
