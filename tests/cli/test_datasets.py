"""The readers of the published data sets, against the parsers in datasets.py."""

import bz2
import csv
import math
import re
import struct
from decimal import Decimal
from random import Random

import pytest
from datasets import (
    BLOCK_FORMATS,
    LAYOUTS,
    PARSERS,
    PARTS,
    SECOND,
    Request,
    first_positions,
    into_blocks,
    offset_of,
    size_of,
)

REAL_FILES = [
    ("meta_kv_202206.csv", "meta-kv", 34),
    ("meta_kv_202401.csv", "meta-kv", 691),
    ("meta_kv_ttl_last_variant.csv", "meta-kv", 433),
    ("meta_tectonic.csv", "meta-tectonic", 1023),
    ("wiki2019_text.tsv", "wikimedia", 200),
    ("tencent_photo.txt.bz2", "tencent-photo", 10_000),
    ("tencent_cbs.csv.bz2", "tencent-cbs", 50_000),
    ("alibaba_block.csv", "alibaba", 7),
    ("msr_cambridge.csv", "msr", 1000),
    ("cloudphysics_io.csv", "cloudphysics", 113_872),
    ("AzureLLMInferenceTrace_code.csv", "azure-llm", 8819),
]

every_layout = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


@pytest.fixture
def decode(cacheseer, tmp_path):
    """The rows that `convert` makes of a file, or of text on stdin."""

    def run(trace, *options):
        output = tmp_path / "decoded.csv"
        source, stdin = ("-", trace.encode()) if isinstance(trace, str) else (trace, b"")
        done = cacheseer("convert", "-i", source, "-o", output, *options, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return list(csv.DictReader(output.read_text().splitlines()))

    return run


def check(rows, requests):
    requests = list(requests)
    assert len(rows) == len(requests) > 0
    assert first_positions(row["key"] for row in rows) == first_positions(r.key for r in requests)
    readers = {"size": int, "time": lambda text: Decimal(text) * SECOND, "op": str, "ttl": int}
    for name, read in readers.items():
        found = [read(row[name]) if name in row else None for row in rows]
        assert found == [getattr(request, name) for request in requests], name
    for row, request in zip(rows, requests, strict=True):
        if request.cost is None:
            assert "cost" not in row
        else:
            assert math.isclose(float(row["cost"]), request.cost, rel_tol=1e-6)


def summary(cacheseer, *arguments, **options):
    trace = cacheseer.json("compare", *arguments, "-p", "lru", "-c", 1000, **options)["trace"]
    return trace["format"], trace["requests"]


@every_layout
@pytest.mark.parametrize("seed", range(2))
def test_round_trip(cacheseer, decode, layout, seed):
    text = "".join(layout.lines(Random(seed), 400))
    requests = list(PARSERS[layout.format](text))
    assert summary(cacheseer, "-", stdin=text.encode()) == (layout.format, len(requests))
    check(decode(text), requests)


@every_layout
def test_block_size(cacheseer, decode, layout):
    text = "".join(layout.lines(Random(2), 100))
    if layout.format in BLOCK_FORMATS:
        blocks = into_blocks(PARSERS[layout.format](text), 4096)
        check(decode(text, "--block-size", "4K"), blocks)
    elif layout.format != "meta-cdn":  # its pieces are in test_block_captures.py
        message = cacheseer.error(2, "compare", "-", "--block-size", "4K", stdin=text.encode())
        assert "--block-size" in message


@every_layout
def test_joined_shards_with_crlf(decode, layout):
    text = "".join(layout.lines(Random(3), 30) + layout.lines(Random(4), 30))
    check(decode(text.replace("\n", "\r\n")), PARSERS[layout.format](text))


@every_layout
def test_separator_after_every_row(decode, layout):
    text = "".join(layout.lines(Random(3), 30))
    check(decode(text.replace("\n", layout.delimiter + "\n")), PARSERS[layout.format](text))


@every_layout
def test_bad_row_stops_the_run_or_is_skipped(cacheseer, decode, layout):
    lines = layout.lines(Random(5), 30)
    bad = layout.delimiter.join("?" for _ in layout.columns.split()) + "\n"
    text = "".join([*lines[:20], bad, *lines[20:]])
    done = cacheseer("compare", "-", stdin=text.encode())
    assert (done.returncode, done.stdout) == (1, "")
    assert re.search(r"line 21, column \d+ \(\w+\): '\?' ", done.stderr)
    check(decode(text, "--skip-bad-rows"), PARSERS[layout.format]("".join(lines)))


@pytest.mark.parametrize("name", [name for name in LAYOUTS if LAYOUTS[name].has_header])
def test_columns_are_found_by_name(decode, name):
    layout = LAYOUTS[name]
    backwards = layout._replace(columns=" ".join(reversed(layout.columns.split())))
    expected = PARSERS[layout.format]("".join(layout.lines(Random(6), 50)))
    check(decode("".join(backwards.lines(Random(6), 50))), expected)


@pytest.mark.parametrize(
    ("name", "row", "cause"),
    [
        ("kv-202206", "1,FETCH,5,1,5", "'FETCH' is not an op"),
        ("kv-202206", f"1,GET,{2**64 - 1},1,5", "more than 64 bits"),
        ("kv-202206", f"1,GET,5,{2**40},5", "at most 16777216 requests"),
        ("cdn-2020", "1590000009,/a,1,-2,5,1,-1,-1,0,1", "'-2' is negative"),
        ("tectonic", "1,a,40,1,0,1,1,stat,1,1,1", "'stat' is neither"),
        ("photo", "20160230000000 ab 0 m 5 1 PC 1", "'20160230000000'"),
        ("photo", "20160301000000 ab 0 mm 5 1 PC 1", "'mm' is not one letter"),
        ("cbs", "1538400000,8,8,2,1", "'2' is neither"),
        ("cbs", f"1538400000,{2**55},8,1,1", "is too large"),
        ("alibaba", f"1,R,{2**64 - 1},2,1578000000000000", "more than 64 bits"),
        ("msr", "1172163600,hm,0,Read,0,512,1", "is not a Windows file time"),
        ("msr", "128166400000000000,hm,0,Read,1.18554E+11,512,1", "has lost digits"),
        ("msr", f"128166400000000000,{'h' * 256},0,Read,0,512,1", "is not a host name"),
        ("cloudphysics", "1,5,128,512,7", "'128' is not a SCSI read or write"),
        ("arc", f"{2**64 - 1} 2 1 9", "past the last"),
    ],
)
def test_impossible_value(cacheseer, name, row, cause):
    text = "".join(LAYOUTS[name].lines(Random(7), 9)) + row
    done = cacheseer("compare", "-", stdin=text.encode())
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("tencent-cbs", "{time},{key},{size},{flag},7"),
        ("alibaba", "{time},R,{key},{size},25"),
        ("wikimedia", "{time}\t{key}\tx\t{size}\t{flag}\t-"),
        ("arc", "{time} {key} {size} {flag}"),
        ("arc", "{time},{key},{size},{number}"),
    ],
)
def test_a_users_table_is_not_taken_for_a_data_set(cacheseer, name, row):
    random = Random(8)
    text = "".join(
        row.format(
            time=1_700_000_000 + number,
            key=random.randrange(1, 20),
            size=random.randrange(1, 999),
            flag=random.randrange(2),
            number=number,
        )
        + "\n"
        for number in range(50)
    ).encode()
    assert "--columns" in cacheseer.error(1, "compare", "-", stdin=text)
    assert summary(cacheseer, "-", "--format", name, stdin=text)[0] == name


def test_a_users_header_with_some_published_names_is_csv(cacheseer):
    text = b"timestamp,key,op,size,key_size,ttl,offset\n1,a,get,10,1,0,0\n"
    assert summary(cacheseer, "-", stdin=text) == ("csv", 1)


@pytest.mark.parametrize(
    ("header", "columns", "unit"),
    [
        ("Device,File,Offset,Bytes,next_access\n", "offset=offset", 1),
        ("disk,path,start_sector,length,x\n", "offset=start_sector", 512),
        ("", "volume=1,key=2,offset=3:kb,size=4", 1024),
    ],
)
def test_a_users_own_block_trace(decode, header, columns, unit):
    random = Random(11)
    rows = [
        (random.choice(PARTS), random.choice(PARTS), offset_of(random), size_of(random), 7)
        for _ in range(3000)
    ]
    text = header + "".join(",".join(map(str, row)) + "\n" for row in rows)
    requests = [Request((row[:2], row[2] * unit), row[3]) for row in rows]
    check(decode(text, "--columns", columns), requests)
    check(decode(text, "--columns", columns, "--block-size", "4K"), into_blocks(requests, 4096))


def test_a_url_may_hold_commas(decode):
    header = LAYOUTS["cdn-2020"].lines(Random(9), 0)[0]
    urls = ["/a,b", "/a,c", "/a,b"]
    rows = decode(header + "".join(f"1590000000,{url},1,70,80,10,-1,-1,9,1\n" for url in urls))
    check(rows, [Request(url, 70, 1_590_000_000 * SECOND, ttl=9) for url in urls])


def test_cloudphysics_and_vscsi_give_the_same_ids(decode, tmp_path):
    text = "".join(LAYOUTS["cloudphysics-long"].lines(Random(10), 50))
    binary = tmp_path / "trace"
    binary.write_bytes(
        b"".join(
            struct.pack("<IIIHHQQ", 1, int(size), 1, int(op, 16), 0x100, int(block), int(when))
            for when, block, size, op, _ in csv.reader(text.splitlines()[1:])
        )
    )
    for options in [(), ("--block-size", "4K")]:
        assert decode(text, *options) == decode(binary, *options)


@pytest.mark.parametrize(("file", "name", "count"), REAL_FILES)
def test_real_file(cacheseer, decode, shared, file, name, count):
    path = shared / "formats" / file
    assert summary(cacheseer, path) == (name, count)
    content = bz2.decompress(path.read_bytes()) if file.endswith(".bz2") else path.read_bytes()
    check(decode(path), PARSERS[name](content.decode()))


@pytest.mark.parametrize(
    ("file", "name", "count"),
    [
        ("arc_p3.lis.zst", "arc", 3_912_296),
        ("twitter.csv", "cache-trace", 100),
        ("cloudphysics_io.vscsi", "vscsi", 113_872),
        ("sprite.txt.gz", "txt", 133_996),
    ],
)
def test_real_file_count(cacheseer, shared, file, name, count):
    assert summary(cacheseer, shared / "formats" / file) == (name, count)


@pytest.mark.parametrize("name", [name for name in LAYOUTS if LAYOUTS[name].has_header])
def test_header_alone(cacheseer, name):
    header = LAYOUTS[name].lines(Random(0), 0)[0]
    check_no_requests(cacheseer("compare", "-", stdin=header.encode()), LAYOUTS[name].format)


@pytest.mark.parametrize(("file", "name"), [("meta_cdn_2023", "meta-cdn"), ("thesios", "thesios")])
def test_real_header_alone(cacheseer, shared, file, name):
    content = (shared / "formats" / f"{file}.header-only.csv").read_bytes()
    check_no_requests(cacheseer("compare", "-", stdin=content), name)


def check_no_requests(done, name):
    assert (done.returncode, done.stdout) == (1, "")
    assert name in done.stderr
    assert "no requests" in done.stderr
