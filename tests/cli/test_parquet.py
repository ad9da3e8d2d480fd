"""Parquet in and out, judged by pyarrow."""

import csv
import io
import random
import resource
import signal
import subprocess
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

SCHEMA = pa.schema(
    [
        pa.field("timestamp", pa.timestamp("ns", tz="UTC"), nullable=False),
        pa.field("obj_id", pa.uint64(), nullable=False),
        pa.field("obj_size", pa.uint32(), nullable=False),
        pa.field("next_access_vtime", pa.int64(), nullable=False),
        pa.field("op", pa.uint8()),
        pa.field("ttl", pa.int32()),
    ]
)
VERSION_KEY = b"cacheseer.format_version"
SECOND = 10**9
EPOCH = 1_700_000_000


def next_accesses(ids):
    upcoming, found = {}, [-1] * len(ids)
    for row in reversed(range(len(ids))):
        found[row] = upcoming.get(ids[row], -1)
        upcoming[ids[row]] = row + 1
    return found


def make_trace(rows):
    """Every column spans its type's range, and nulls come both singly and in long runs."""
    rng = random.Random(rows)
    keys = [0, 2**63, 2**64 - 1, *(rng.getrandbits(64) for _ in range(rows // 4))]
    ids = [rng.choice(keys) for _ in range(rows)]
    columns = [
        [EPOCH * SECOND + row * 1_000_003 for row in range(rows)],
        ids,
        [rng.choice([0, 1, 2**32 - 1, rng.getrandbits(20)]) for _ in ids],
        next_accesses(ids),
        [rng.choice([None, *range(15)]) for _ in ids],
        [None if row < rows // 2 else rng.choice([None, 1, 2**31 - 1]) for row in range(rows)],
    ]
    return pa.table(columns, schema=SCHEMA)


TRACE = make_trace(5000)


@pytest.fixture
def save(tmp_path):
    """Writes a table, or a dict of columns, with pyarrow."""

    def write(table, **options):
        path = tmp_path / "in.parquet"
        pq.write_table(pa.table(table) if isinstance(table, dict) else table, path, **options)
        return path

    return write


@pytest.fixture
def convert(cacheseer, tmp_path):
    """What pyarrow finds in the Parquet file that cacheseer makes of a trace."""

    def run(path, *arguments, **options):
        out = tmp_path / "out.parquet"
        cacheseer.ok("convert", "-i", path, "-o", out, *arguments, **options)
        return pq.read_table(out, page_checksum_verification=True)

    return run


def as_csv(path, *arguments):
    return "convert", "-i", path, "-o", "-", "--to", "csv", *arguments


def rows_of(cacheseer, path, *arguments):
    return list(csv.DictReader(io.StringIO(cacheseer.ok(*as_csv(path, *arguments)))))


def refusal(cacheseer, path):
    out = path.with_name("refused.csv")
    message = cacheseer.error(1, "convert", "-i", path, "-o", out)
    assert str(path) in message
    assert not out.exists()
    return message


def test_pyarrow_sees_the_exact_schema_and_values(convert, write_trace, tmp_path):
    table = convert(write_trace([7, 2**64 - 1, 7], sizes=[10, 2**32 - 1, 10], times=[0, 5, 9]))
    assert table.schema.equals(SCHEMA)
    times = [0, 5 * SECOND, 9 * SECOND]
    expected = [times, [7, 2**64 - 1, 7], [10, 2**32 - 1, 10], [3, -1, -1], [None] * 3, [None] * 3]
    assert table.equals(pa.table(expected, schema=SCHEMA))
    metadata = pq.read_metadata(tmp_path / "out.parquet")
    assert metadata.metadata[VERSION_KEY] == b"1"
    assert {metadata.row_group(0).column(i).compression for i in range(6)} == {"ZSTD"}


def test_keys_alone_get_size_1_and_time_0(convert):
    expected = [[0, 0], [4, 4], [1, 1], [2, -1], [None] * 2, [None] * 2]
    assert convert("-", stdin=b"4\n4\n").equals(pa.table(expected, schema=SCHEMA))


def test_row_groups_are_bounded(convert, save, tmp_path):
    ids = pa.array(range(2**20 + 5), pa.uint64())
    table = convert(save({"obj_id": ids}, row_group_size=len(ids)))
    assert table["obj_id"].combine_chunks().equals(ids)
    metadata = pq.read_metadata(tmp_path / "out.parquet")
    assert [metadata.row_group(i).num_rows for i in range(metadata.num_row_groups)] == [2**20, 5]


@pytest.mark.parametrize("dictionary", [True, False])
@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "zstd", "lz4", "brotli"])
@pytest.mark.parametrize("page", ["1.0", "2.0"])
def test_reads_each_layout(convert, save, dictionary, codec, page):
    options = {"use_dictionary": dictionary, "compression": codec, "data_page_version": page}
    assert convert(save(TRACE, data_page_size=2000, **options)).equals(TRACE)


@pytest.mark.parametrize(
    "options",
    [
        {"row_group_size": 7},
        {"dictionary_pagesize_limit": 500, "data_page_size": 500, "write_batch_size": 100},
        {"write_statistics": False, "row_group_size": 1000},
        {"write_page_checksum": True, "write_page_index": True},
        {"use_dictionary": False, "column_encoding": "DELTA_BINARY_PACKED"},
        {"use_dictionary": False, "column_encoding": "BYTE_STREAM_SPLIT"},
        {"use_deprecated_int96_timestamps": True},
        {"store_schema": False},
    ],
    ids=str,
)
def test_reads_other_writer_options(convert, save, options):
    assert convert(save(TRACE, **options)).equals(TRACE)


def test_reads_empty_row_groups(convert, tmp_path):
    path = tmp_path / "groups.parquet"
    with pq.ParquetWriter(path, SCHEMA) as writer:
        for part in (TRACE[:0], TRACE[:9], TRACE[:0], TRACE[:0], TRACE[9:], TRACE[:0]):
            writer.write_table(part)
    assert convert(path).equals(TRACE)


def test_reads_nullable_columns_in_any_order_among_others(convert, save):
    extras = {
        "nested": [{"obj_id": 1, "ttl": [2, 3]}] * len(TRACE),
        "__index_level_0__": range(len(TRACE)),
    }
    columns = {name.upper(): TRACE[name] for name in reversed(SCHEMA.names)}
    assert convert(save(extras | columns)).equals(TRACE)


def test_columns_are_found_by_their_usual_names(cacheseer, save):
    columns = {"Key": [7], "size_kb": [2], "time_ms": [1500], "op": ["SET"], "ttl_ms": [1001]}
    done = cacheseer(*as_csv(save(columns | {"cost": [1.5]})))
    assert done.stdout == "time,key,size,op,ttl,next_access\n1.5,7,2048,set,2,-1\n"
    assert "note: ignoring the column 'cost'\n" in done.stderr


def test_columns_can_be_chosen(cacheseer, save):
    path = save({"obj_id": [1], "sku": [7], "bytes": ["x"], "at": ["1970-01-01T00:01:00Z"]})
    rows = rows_of(cacheseer, path, "--columns", "key=sku,size=none,time=at")
    assert rows == [{"time": "60", "key": "7", "next_access": "-1"}]
    assert "column nope is missing" in cacheseer.error(1, "info", path, "--columns", "key=nope")
    assert "by name" in cacheseer.error(2, "info", path, "--columns", "key=2")
    assert "do not apply" in cacheseer.error(2, "info", path, "--columns", "key=none,offset=sku")


def test_reads_a_pipe_and_a_compressed_file(convert, save):
    content = save(TRACE).read_bytes()
    assert convert("-", stdin=content).equals(TRACE)
    assert convert("-", stdin=pa.compress(content, "zstd", asbytes=True)).equals(TRACE)


@pytest.mark.parametrize(
    "kind", ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "float32", "float64"]
)
def test_reads_numbers_of_any_type(convert, save, kind):
    columns = {"obj_id": [1, 127], "obj_size": [0, 100], "op": [None, 3], "ttl": [60, None]}
    table = convert(save({name: pa.array(values, kind) for name, values in columns.items()}))
    assert table.select(columns).to_pydict() == columns


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [("int64", -1, 2**64 - 1), ("int32", -2, 2**64 - 2), ("uint32", 2**32 - 2, 2**32 - 2)],
)
def test_ids_keep_their_64_bits(convert, save, kind, value, expected):
    assert convert(save({"obj_id": pa.array([value], kind)}))["obj_id"].to_pylist() == [expected]


@pytest.mark.parametrize("dictionary", [True, False])
@pytest.mark.parametrize("codec", ["none", "snappy"])
def test_text_ids_are_those_of_a_key_list(convert, save, dictionary, codec):
    keys = ["7", "007", *(f"user:{row % 900}" for row in range(5000))]
    options = {"data_page_size": 500, "write_batch_size": 100}
    path = save({"obj_id": keys}, use_dictionary=dictionary, compression=codec, **options)
    assert convert(path).equals(convert("-", "-f", "txt", stdin="\n".join(keys).encode()))


@pytest.mark.parametrize("is_typed", [True, False])
@pytest.mark.parametrize(("unit", "rate"), [("s", 1), ("ms", 10**3), ("us", 10**6), ("ns", SECOND)])
def test_reads_each_unit_of_time(convert, save, unit, rate, is_typed):
    times = pa.array([EPOCH * rate + 1], pa.timestamp(unit) if is_typed else pa.int64())
    table = convert(save({"obj_id": [1], "timestamp": times}))
    assert table["timestamp"].cast("int64").to_pylist() == [EPOCH * SECOND + SECOND // rate]


def test_reads_floats_as_pandas_writes_them(cacheseer, save):
    columns = {"obj_id": [1, 2], "timestamp": [0.5, 2.25], "ttl": [float("nan"), 30.0]}
    rows = rows_of(cacheseer, save(columns))
    assert [(row["time"], row["ttl"]) for row in rows] == [("0.5", "0"), ("2.25", "30")]


@pytest.mark.parametrize("statistics", [True, False])
@pytest.mark.parametrize("kind", ["null", "uint8", "float64", "string"])
def test_null_columns_count_as_absent(cacheseer, save, kind, statistics):
    nulls = dict.fromkeys(["timestamp", "obj_size", "op", "ttl"], pa.nulls(2, kind))
    path = save({"obj_id": [5, 5], **nulls}, write_statistics=statistics)
    assert cacheseer.ok(*as_csv(path)) == "key,next_access\n5,2\n5,-1\n"


@pytest.mark.parametrize(
    ("column", "values", "cause"),
    [
        ("obj_id", [1, 2, None], "it is null"),
        ("obj_id", [1.0, 2.0, 2.0**53], "not an exact integer"),
        ("obj_size", [1, 2, -5], "-5 is negative"),
        ("obj_size", [1, 2, 0.5], "not an exact integer"),
        ("op", [1, None, 17], "17 is over the limit of 16"),
        ("ttl", [1, None, -1], "-1 is negative"),
        ("ttl", [1, None, 2**32], "4294967296 is over the limit"),
        ("next_access_vtime", [-1, -1, -9], "-9 is negative"),
        ("timestamp", [1, 2, None], "it is null"),
        ("timestamp", [1, 2, float("inf")], "1678 to 2261"),
        ("timestamp", pa.array([1, 2, 2**62], pa.timestamp("ms")), "1678 to 2261"),
    ],
)
def test_a_bad_value_is_placed_or_skipped(cacheseer, save, column, values, cause):
    table = pa.table({"obj_id": [1, 2, 3], column: values})
    path = save(pa.concat_tables([table, table[:1]]), row_group_size=2)
    message = refusal(cacheseer, path)
    assert f"record 3, column {column}: " in message
    assert cause in message
    assert [row["key"] for row in rows_of(cacheseer, path, "--skip-bad-rows")] == ["1", "2", "1"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1], "b": [2]}, "the column obj_id is missing; the file has a, b"),
        ({"obj_id": [[1]]}, "column obj_id: its type"),
        ({"obj_id": [True]}, "column obj_id: its type"),
        ({"obj_id": [1], "obj_size": ["1"]}, "column obj_size: its type"),
        ({"obj_id": [1], "obj_size": [Decimal("1.5")]}, "column obj_size: its decimal value"),
        ({"obj_id": [1], "timestamp": pa.array([1], pa.time64("us"))}, "timestamp: its type"),
        ({"obj_id": [{"a": 1}]}, "column obj_id: its type"),
        ({"obj_id": [1], "OBJ_ID": [2]}, "both 'obj_id' and 'OBJ_ID' may be the key"),
        ({"id": [1], "path": ["a"]}, "both 'id' and 'path' may be the key"),
        ({"key": [1], "op": ["fetch"]}, "column op: 'fetch' is not an op"),
        ({"obj_id": pa.array([], "int64")}, "the trace is empty"),
    ],
)
def test_an_unusable_table_is_refused(cacheseer, save, columns, cause):
    assert cause in refusal(cacheseer, save(columns))


def save_with_codec(save, number):
    """Pages of bare LZ4 blocks. In the footer, a column's codec follows its name."""
    path = save(TRACE, compression="lz4")
    content = path.read_bytes()
    for name in SCHEMA.names:
        before = name.encode() + b"\x15"
        assert content.count(before + b"\x0e") == 1
        content = content.replace(before + b"\x0e", before + bytes([2 * number]))
    path.write_bytes(content)
    return path


def test_reads_lz4_as_fastparquet_writes_it(convert, save):
    assert convert(save_with_codec(save, 5)).equals(TRACE)


def test_an_unsupported_codec_is_named(cacheseer, save):
    assert "compressed with LZO" in refusal(cacheseer, save_with_codec(save, 3))


def test_a_newer_version_is_refused(cacheseer, save):
    message = refusal(cacheseer, save(TRACE.replace_schema_metadata({VERSION_KEY: "3"})))
    assert "version 3" in message
    assert "upgrade" in message


def test_version_1_still_opens(convert):
    """The first release wrote this file. It must never be made again."""
    path = Path(__file__).with_name("data") / "version-1.parquet"
    times = [EPOCH * SECOND + nanos for nanos in (0, 1, SECOND)]
    expected = [times, [7, 2**64 - 1, 7], [10, 20, 10], [3, -1, -1], [3, None, 1], [60, None, None]]
    assert pq.read_metadata(path).metadata[VERSION_KEY] == b"1"
    assert convert(path).equals(pa.table(expected, schema=SCHEMA))


def test_keys_that_start_like_parquet_are_keys(cacheseer):
    assert len(cacheseer.ok(*as_csv("-"), stdin=b"PAR1\nPAR2\n").splitlines()) == 3


def test_a_value_too_large_for_the_schema_is_refused(cacheseer, save, tmp_path):
    for column, value in (("obj_size", 2**32), ("ttl", 2**31)):
        path = save({"obj_id": [1], column: [value]})
        assert f"{value:,}" in cacheseer.error(1, "convert", path, "-o", tmp_path / "x.parquet")


def test_a_cut_file_is_refused(cacheseer, save):
    path = save(TRACE[:50])
    content = path.read_bytes()
    for size in (*range(4, len(content), 397), len(content) - 8, len(content) - 1):
        path.write_bytes(content[:size])
        refusal(cacheseer, path)


def test_checksums_catch_a_flipped_bit(cacheseer, convert, save, tmp_path):
    convert(save(TRACE))
    path = tmp_path / "out.parquet"
    chunk = pq.read_metadata(path).row_group(0).column(1)
    content = bytearray(path.read_bytes())
    content[chunk.data_page_offset + chunk.total_compressed_size // 2] ^= 1
    path.write_bytes(content)
    assert "row group 1, column obj_id: cannot be decoded: Page CRC" in refusal(cacheseer, path)


def test_damage_never_crashes(cacheseer, save):
    path = save(make_trace(40), compression="none", store_schema=False)
    content, rng = path.read_bytes(), random.Random(1)
    for _ in range(60):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        path.write_bytes(damaged)
        done = cacheseer(*as_csv(path))
        assert done.returncode in {0, 1}, done.stderr
        assert done.returncode == 1 or done.stdout.count("\n") == 41


def test_a_failed_write_is_noticed_wherever_it_falls(cacheseer, convert, save, tmp_path):
    path, out = save(TRACE), tmp_path / "out.parquet"
    convert(path)
    old = out.read_bytes()
    for room in (0, len(old) // 2, len(old) - 1):

        def limit_files(room=room):
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        command = cacheseer.command("convert", "-i", path, "-o", out)
        done = subprocess.run(command, preexec_fn=limit_files, capture_output=True, check=False)
        assert done.returncode == 1
        assert b"out.parquet: cannot write: File too large" in done.stderr
        assert out.read_bytes() == old


@pytest.mark.long
def test_real_traces_come_back_byte_for_byte(cacheseer, shared, tmp_path):
    middle, back = tmp_path / "t.parquet", tmp_path / "t.oracleGeneral"
    traces = sorted((shared / "traces").glob("*.oracleGeneral.zst"))
    assert traces
    for trace in traces:
        cacheseer.ok("convert", "-i", trace, "-o", middle)
        cacheseer.ok("convert", "-i", middle, "-o", back)
        is_same = back.read_bytes() == pa.input_stream(trace).read()
        assert is_same, trace.name


def test_other_writers_files_are_told_their_missing_column(cacheseer, shared):
    paths = sorted((shared / "parquet").glob("*.parquet"))
    assert paths
    for path in paths:
        if {"id", "key"} & set(pq.read_schema(path).names):
            assert cacheseer(*as_csv(path)).returncode in (0, 1)
            continue
        message = cacheseer.error(1, *as_csv(path))
        assert f"obj_id is missing; the file has {pq.read_schema(path).names[0]}" in message


def rename_to_id(content, name):
    """Edits the footer, where a name is its length and its bytes, and leaves the pages alone."""
    start = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    footer = content[start:-8].replace(bytes([len(name)]) + name.encode(), b"\x06obj_id")
    return content[:start] + footer + len(footer).to_bytes(4, "little") + b"PAR1"


def test_other_writers_integers_decode_as_in_pyarrow(cacheseer, shared, tmp_path):
    renamed, checked = tmp_path / "renamed.parquet", set()
    for path in sorted((shared / "parquet").glob("*.parquet")):
        table = pq.read_table(path)
        names = [field.name for field in table.schema if pa.types.is_integer(field.type)]
        for name in names[:2] + names[2:][-1:]:
            renamed.write_bytes(rename_to_id(path.read_bytes(), name))
            expected = [value % 2**64 for value in table[name].drop_null().to_pylist()]
            if expected:
                rows = rows_of(cacheseer, renamed, "--skip-bad-rows")
                assert [int(row["key"]) for row in rows] == expected, (path.name, name)
                checked.add(path.stem)
    # These need the fixes in scripts/carquet/.
    assert checked >= {"alltypes_tiny_pages", "hadoop_lz4_compressed", "concatenated_gzip_members"}
