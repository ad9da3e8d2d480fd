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

import datasets
import model_files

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


def tables():
    yield from [TABLE, TABLE.replace(",", "\t"), TABLE.replace(",", "  "), TABLE.encode("utf-16")]
    yield TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    yield 'Export\n\nURL,Bytes,Timestamp\n"a,""b""\nc",12,2024-02-29T23:59:59.5+01:00\n'
    yield "--columns key=2,size=bytes\nbytes,x\n10,a\n20,b\n"
    yield "--columns key=1,time=2\na,1700000000123\nb,1700000000456\n"
    yield "--columns offset=lba\ndisk,file,lba,size\n1,a,7,1024\n2,a,0,0\n"
    yield "0,ns:a,4,100,1,get,0\n1,ns:b,c,6,0,2,set,3600\n1,ns:a,4,0,1,delete,0\n"
    for layout in datasets.LAYOUTS.values():
        yield "".join(layout.lines(random.Random(1), 3))


def json_texts():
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
    for rows in [plain, mooncake * 2, [docker, docker | {"http.request.method": "PUT"}]]:
        yield "".join(json.dumps(row) + "\n" for row in rows)
        yield json.dumps(rows, indent=1)
    yield '--columns key=name\n{"name": "a"}\n'


def binary():
    rows = range(1, 5)
    yield b"".join(struct.pack("<IQIq", i, i, 512, -1) for i in rows)
    yield b"".join(struct.pack("<IQIBHq", i, i, 512, i, 0, -1) for i in rows)
    yield b"".join(struct.pack("<IIIHHQQ", i, 4096, 1, 0x28, 0x100, 8 * i, i) for i in rows)
    yield b"".join(struct.pack("<HHIIIQQQ", 0x2A, 0x200, i, 4096, 1, 8 * i, i, 9) for i in rows)


def models():
    yield model_files.version_1(model_files.TREES)
    yield model_files.version_1(model_files.NETWORK)
    yield model_files.LIGHTGBM


def main(folder):
    targets = {"specs": specs, "keys": keys, "tables": tables, "json": json_texts, "binary": binary}
    targets["models"] = models
    for target, seeds in targets.items():
        (folder / target).mkdir(parents=True)
        for number, seed in enumerate(seeds()):
            content = seed.encode() if isinstance(seed, str) else seed
            for choice in CHOICES if target not in ("specs", "models") else [b""]:
                (folder / target / f"{number}-{choice.hex()}").write_bytes(choice + content)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
