"""The binary and JSON formats: what Python writes must come back, and damage must be named."""

import bz2
import csv
import gzip
import json
import lzma
import random
import struct
from datetime import UTC, datetime
from decimal import Decimal

import pytest

OPS = ["nop", "get", "gets", "set", "add", "cas", "replace", "append", "prepend", "delete"]
OPS += ["incr", "decr", "read", "write", "update"]
DUMP = ("convert", "-", "-o", "-", "--to", "csv")
COUNT = 5000  # more than a batch


def read(cacheseer, content, *options):
    """The format that was chosen, and the trace by column."""
    done = cacheseer(*DUMP, *options, stdin=content)
    assert done.returncode == 0, done.stderr
    header, *rows = csv.reader(done.stdout.splitlines())
    columns = {
        name: [cell if name == "op" else Decimal(cell) for cell in cells]
        for name, *cells in zip(header, *rows, strict=True)
        if name != "next_access"
    }
    return replay(cacheseer, content, *options).stderr.split()[3].rstrip(","), columns


def replay(cacheseer, content, *options):
    return cacheseer("compare", "-", "-p", "lru", "-c", 9, "--json", *options, stdin=content)


def refusal(cacheseer, content, *options, code=1):
    return cacheseer.error(code, "compare", "-", "-p", "lru", "-c", 9, *options, stdin=content)


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


SHAPES = {
    "lines": lines,
    "joined": lambda records: "".join(map(json.dumps, records)).encode(),
    "printed": lambda records: "\n".join(json.dumps(r, indent=1) for r in records).encode(),
    "array": lambda records: json.dumps(records, separators=(",", ":")).encode(),
    "two-arrays": lambda records: lines([records[:3], records[3:]]),
    "remarks": lambda records: b"// log\n```json\n" + lines(records) + b"# end\n```",
    "windows": lambda records: json.dumps(records, indent=2).replace("\n", "\r\n").encode("utf-16"),
}


def vscsi(version, op=0x28, length=512, block=1, micros=1, response=0, serial=0x02000000):
    if version == 1:
        return struct.pack("<IIIHHQQ", serial, length, 1, op, 0x100, block, micros)
    return struct.pack("<HHIIIQQQ", op, 0x200, serial, length, 1, block, micros, response)


def test_op_ns_round_trip(cacheseer):
    draw = random.Random(1).getrandbits
    rows = [(draw(32), draw(64), draw(32), draw(8) % 15, draw(16), -1) for _ in range(COUNT)]
    content = b"".join(struct.pack("<IQIBHq", *row) for row in rows)
    time, key, size, op, *_ = map(list, zip(*rows, strict=True))
    expected = {"time": time, "key": key, "size": size, "op": [OPS[code] for code in op]}
    assert read(cacheseer, content) == ("oracle-general-op-ns", expected)
    assert "record 3 at byte 54: truncated after 26 of its 27" in refusal(cacheseer, content[:80])
    damaged = content[:43] + b"\x63" + content[44:]
    assert "record 2 at byte 27: its op is unknown" in refusal(cacheseer, damaged)
    assert read(cacheseer, damaged, "--skip-bad-rows")[1]["key"] == key[:1] + key[2:]


@pytest.mark.parametrize("version", [1, 2])
def test_vscsi_round_trip(cacheseer, version):
    draw = random.Random(version).getrandbits
    codes = [0x08, 0x0A, 0x28, 0x2A, 0xA8, 0xAA, 0x88, 0x8A]
    rows = [(codes[draw(3)], draw(20), draw(50), draw(50), draw(16)) for _ in range(COUNT)]
    expected = {
        "op": ["write" if row[0] & 2 else "read" for row in rows],
        "size": [row[1] for row in rows],
        "key": [512 * row[2] for row in rows],
        "time": [Decimal(row[3]) / 10**6 for row in rows],
    }
    if version == 2:
        expected["cost"] = [Decimal(row[4]) / 1000 for row in rows]
    content = b"".join(vscsi(version, *row) for row in rows)
    assert read(cacheseer, content) == ("vscsi", expected)
    assert f"record {COUNT} " in refusal(cacheseer, content[:-1], "--skip-bad-rows")


def test_block_size_covers_partial_blocks(cacheseer):
    content = vscsi(1, block=7, length=1024) + vscsi(1, block=16, length=4096)
    columns = read(cacheseer, content, "--block-size", "4K")[1]
    assert (columns["key"], columns["size"]) == ([0, 1, 2], [4096] * 3)


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (vscsi(1, op=0x35), "column op: SCSI command 0x35"),
        (vscsi(1, block=2**55), "column block"),
        (vscsi(1, micros=2**63), "column time"),
        (bytes(32), "column version"),
    ],
)
def test_a_bad_vscsi_record(cacheseer, record, cause):
    assert f"stdin: record 3, {cause}" in refusal(cacheseer, vscsi(1) * 2 + record)


def test_bad_rows_are_counted_once_over_several_passes(cacheseer, tmp_path):
    path = tmp_path / "a.gz"
    path.write_bytes(gzip.compress((vscsi(1) * 3 + vscsi(1, op=0x12)) * 2))
    done = cacheseer("compare", path, "-p", "belady", "-c", "100%", "--skip-bad-rows", "--json")
    assert json.loads(done.stdout)["trace"]["requests"] == 6
    chosen, skipped = done.stderr.splitlines()
    assert chosen == f"cacheseer: {path}: format vscsi, compressed with gzip"
    assert skipped.startswith(f"cacheseer: note: skipped 2 bad rows; the first: {path}: record 4, ")


def test_no_good_row_is_an_error(cacheseer):
    message = refusal(cacheseer, vscsi(1, op=0x12) * 2, "-f", "vscsi", "--skip-bad-rows")
    assert "record 1, column op" in message
    assert "no row is good (2 skipped)" in message


def test_options_that_do_not_apply_are_refused(cacheseer):
    assert "--block-size" in refusal(cacheseer, b"1\n2\n", "--block-size", 512, code=2)
    assert "--columns" in refusal(cacheseer, vscsi(1), "--columns", "key=1", code=2)
    for option in (["--columns", "key=1"], ["--block-size", "4K"], ["--skip-bad-rows"]):
        assert option[0] in cacheseer.error(2, "compare", "-w", "zipfian", *option)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_members_on_a_pipe(cacheseer, pack):
    content = pack(b"1\n2") + pack(b"3\n4\n")
    assert read(cacheseer, content) == ("txt", {"key": [1, 23, 4]})
    assert "truncated" in refusal(cacheseer, content[:-1], "--skip-bad-rows")


@pytest.mark.parametrize("shape", SHAPES)
def test_jsonl_round_trip(cacheseer, shape):
    rng = random.Random(shape)
    rows = [
        {
            "key": rng.getrandbits(64),
            "size": 1 + rng.getrandbits(40),
            "time": 1_700_000_000 + rng.getrandbits(20),
            "op": rng.choice(OPS),
            "ttl": rng.getrandbits(20),
            "cost": rng.getrandbits(10) / 4,
        }
        for _ in range(1000)
    ]
    records = []
    for row in rows:
        noise = "".join(rng.choices('"\\{}[],: \n7é', k=8))
        fields = [(name, rng.choice([value, str(value)])) for name, value in row.items()]
        fields.append(("note", [noise + "\0", {noise: [1e300, float("nan"), None, True]}]))
        records.append(dict(rng.sample(fields, len(fields))))
    expected = {name: [row[name] for row in rows] for name in rows[0]}
    assert read(cacheseer, SHAPES[shape](records)) == ("jsonl", expected)


def test_json_values_mean_what_they_do_in_a_table(cacheseer):
    keys = ["7", '"7"', '"007"', '"a7"', "-7", "7.0", str(2**64), '"\\u00e9"']
    time = "1700000000.123456789"
    text = "".join(f'{{"Obj ID": {key}, "timestamp": {time}}}\n' for key in keys)
    table = "id,timestamp\n" + "".join(f"{key},{time}\n" for key in keys).replace("\\u00e9", "é")
    columns = read(cacheseer, text.encode())[1]
    assert columns == read(cacheseer, table.encode())[1]
    assert (columns["key"][:2], len(set(columns["key"]))) == ([7, 7], 7)
    assert columns["time"][0] == Decimal(time)


def test_columns_name_fields_and_paths(cacheseer):
    content = lines([{"id": 1, "request": {"what": 5}, "n": 30}])
    columns = read(cacheseer, content, "--columns", "key=request.what,size=n")[1]
    assert columns == {"key": [5], "size": [30]}
    assert "'nope'" in refusal(cacheseer, content, "--columns", "size=nope")
    assert "by name" in refusal(cacheseer, content, "--columns", "key=1", code=2)
    columns = read(cacheseer, content, "--columns", "time=N:ms,size=n:kb")[1]
    assert columns == {"time": [Decimal("0.03")], "key": [1], "size": [30720]}
    assert "--columns key=" in refusal(cacheseer, lines([{"what": 1}]))
    assert "'key' and 'obj_id'" in refusal(cacheseer, lines([{"key": 1, "obj_id": 2}]))


def test_a_field_that_most_records_lack_is_never_ignored(cacheseer):
    rare = {"key": 2, "ttl": 60}
    assert read(cacheseer, lines([{"key": 1}, rare]))[1]["ttl"] == [0, 60]
    late = lines([{"key": 1}] * COUNT + [rare])
    assert f"line {COUNT + 1}: the field 'ttl'" in refusal(cacheseer, late, "--skip-bad-rows")
    assert "ttl" not in read(cacheseer, late, "--columns", "ttl=none")[1]
    assert read(cacheseer, late, "--columns", "ttl=ttl")[1]["ttl"] == [0] * COUNT + [60]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"key": 2, "size": -1}', ", column size: '-1' is negative"),
        ('{"key": [2], "size": 1}', ", column key: the value is not a number or a string"),
        ('{"size": 1}', ", column key: the value is missing"),
        ('{"key": 2, "key": 3}', ": not valid JSON: duplicate"),
        ('{"key": "2', ": not valid JSON"),
        ('{"key": } "size": 1}', ": not valid JSON"),
        ("[2]", ": not a JSON object"),
    ],
)
def test_a_bad_line_harms_no_other(cacheseer, line, cause):
    content = f'{{"key": 1, "size": 1}}\r\n\r\n{line}\r\n{{"key": 4, "size": 1}}'.encode()
    assert f"stdin: line 3{cause}" in refusal(cacheseer, content)
    assert read(cacheseer, content, "--skip-bad-rows")[1]["key"] == [1, 4]
    assert "skipped 1 bad row: " in replay(cacheseer, content, "--skip-bad-rows").stderr


def test_an_array_cut_anywhere_is_an_error(cacheseer):
    content = b'[{"key":"a]"},\n{"key":2}]'
    for end in range(1, len(content)):
        assert "truncated" in refusal(cacheseer, content[:end], "--skip-bad-rows")
    assert "line 2, record 2: not a JSON object" in refusal(cacheseer, b'[{"key":1},\n5]')
    assert "something else follows" in refusal(cacheseer, content + b"x")
    assert "empty" in refusal(cacheseer, b"[]\n")


def test_limits_on_length_and_nesting(cacheseer):
    def nested(depth):
        return b'{"key":1,"x":' + b"[" * (depth - 1) + b"]" * (depth - 1) + b"}"

    def long(size):
        return b'{"key":1,"x":"' + b"x" * (size - 16) + b'"}'

    assert read(cacheseer, nested(64) + long(2**20))[1]["key"] == [1, 1]
    assert "deeper than 64" in refusal(cacheseer, nested(65), "--skip-bad-rows")
    assert "longer than 1048576" in refusal(cacheseer, long(2**20 + 1), "--skip-bad-rows")


@pytest.mark.parametrize("shape", ["array", "lines"])
def test_ibm_docker_round_trip(cacheseer, shape):
    rng = random.Random(2)
    ops = {"GET": "get", "HEAD": "get", "PUT": "set", "POST": "set", "DELETE": "delete"}
    records, expected = [], {"time": [], "size": [], "op": [], "cost": []}
    for _ in range(COUNT):  # over 1 MiB, which the array has on one line
        seconds, millis = 1_498_000_000 + rng.getrandbits(20), rng.randrange(1000)
        size, method, took = rng.getrandbits(34), rng.choice(list(ops)), rng.getrandbits(12)
        fields = {
            "http.request.duration": took / 1000,
            "http.request.method": method,
            "http.request.uri": f"v2/user/repo/blobs/{rng.randrange(50)}",
            "http.response.status": 200,
            "http.response.written": size,
            "id": f"{rng.getrandbits(32):x}",
            "timestamp": f"{datetime.fromtimestamp(seconds, UTC):%FT%T}.{millis:03}Z",
        }
        records.append(dict(rng.sample(list(fields.items()), len(fields))))
        values = (seconds + Decimal(millis) / 1000, size, ops[method], took)
        for column, value in zip(expected.values(), values, strict=True):
            column.append(value)
    uris = "".join(record["http.request.uri"] + "\n" for record in records)
    expected |= read(cacheseer, uris.encode())[1]
    assert read(cacheseer, SHAPES[shape](records)) == ("ibm-docker", expected)


def test_mooncake_round_trip(cacheseer):
    rng = random.Random(3)
    prompts = [
        {"timestamp": 250 * i, "hash_ids": [rng.getrandbits(64) for _ in range(length)]}
        for i, length in enumerate([3, 0, 4 * COUNT, 1, 0, *range(50)])
    ]
    expected = {
        "time": [prompt["timestamp"] / 1000 for prompt in prompts for _ in prompt["hash_ids"]],
        "key": [key for prompt in prompts for key in prompt["hash_ids"]],
    }
    assert read(cacheseer, lines(prompts)) == ("mooncake", expected)
    assert read(cacheseer, lines([{"timestamp": 0, "hash_ids": [7, 7.0]}]))[1]["key"] == [7, 7]
    damaged = lines([{"timestamp": 0, "hash_ids": [1, None]}, *prompts])
    assert "line 1, column hash_ids" in refusal(cacheseer, damaged)
    assert read(cacheseer, damaged, "--skip-bad-rows")[1] == expected


def test_two_fits_are_both_named(cacheseer):
    record = {
        "timestamp": 0,
        "hash_ids": [4],
        "http.request.uri": "a",
        "http.request.method": "GET",
    }
    message = refusal(cacheseer, lines([record]))
    assert all(word in message for word in ("mooncake", "ibm-docker", "--format"))
    assert read(cacheseer, lines([record]), "--format", "mooncake")[1]["key"] == [4]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cloudphysics_io.vscsi", ("vscsi", 113_872, 48_974)),
        ("mooncake_conversation.jsonl", ("mooncake", 288_500, 182_790)),
    ],
)
def test_real_files(cacheseer, shared, name, expected):
    trace = cacheseer.json("compare", shared / "formats" / name, "-p", "lru", "-c", "1%")["trace"]
    assert (trace["format"], trace["requests"], trace["objects"]) == expected
