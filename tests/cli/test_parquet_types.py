"""The types that pandas, DuckDB and fastparquet write, made here with pyarrow."""

import csv
import datetime
import io
import json
import struct
import uuid
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

RATES = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# A web log is read row by row, by other code than a plain table.
BOTH_WAYS = pytest.mark.parametrize(
    "keys", [{"key": [1, 1]}, {"url": ["/a", "/a"], "status": [200, 200]}], ids=["table", "log"]
)


@pytest.fixture
def save(tmp_path):
    """With `metadata`, the file has that in place of Arrow's schema."""

    def write(columns, metadata=None, **options):
        path, table = tmp_path / "in.parquet", pa.table(columns)
        options["store_schema"] = metadata is None
        with pq.ParquetWriter(path, table.schema, **options) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata(metadata or {})
        return path

    return write


@pytest.fixture
def read(cacheseer):
    """The columns of the CSV that a trace converts to."""

    def run(path, *arguments):
        text = cacheseer.ok("convert", "-i", path, "-o", "-", "--to", "csv", *arguments)
        rows = list(csv.DictReader(io.StringIO(text)))
        return {name: [row[name] for row in rows] for name in rows[0]}

    return run


@pytest.fixture
def ids_of(read, tmp_path):
    def run(keys):
        path = tmp_path / "keys.txt"
        path.write_text("".join(f"{key}\n" for key in keys))
        return read(path, "-f", "txt")["key"]

    return run


def durations(unit, kind=None):
    kind = kind or pa.duration(unit)
    return {
        "time": pa.array([0, 100 * RATES[unit]], kind),
        "ttl": pa.array([60 * RATES[unit], None], kind),
    }


def pandas_says(numpy_type):
    columns = [{"field_name": name, "numpy_type": numpy_type} for name in ("time", "ttl")]
    return {"pandas": json.dumps({"columns": columns})}


def assert_seconds(found):
    assert (found["time"], found["ttl"]) == (["0", "100"], ["60", "0"])


@BOTH_WAYS
@pytest.mark.parametrize("unit", RATES)
def test_durations_take_their_unit_from_arrow_or_pandas(read, save, keys, unit):
    assert_seconds(read(save(keys | durations(unit))))
    assert_seconds(read(save(keys | durations(unit), pandas_says(f"timedelta64[{unit}]"))))


@BOTH_WAYS
def test_a_duration_outranks_its_name_and_rounds_up(read, save, keys):
    assert read(save(keys | {"ttl_s": pa.array([1, 1001], "duration[ms]")}))["ttl"] == ["1", "2"]


@BOTH_WAYS
def test_fastparquet_stores_timedeltas_as_microseconds_of_a_day(read, save, keys):
    columns = keys | durations("us", pa.time64("us"))
    assert_seconds(read(save(columns, pandas_says("timedelta64[ns]"))))


@BOTH_WAYS
@pytest.mark.parametrize("role", ["time", "ttl"])
@pytest.mark.parametrize(
    ("unit", "metadata"), [("us", {}), ("ns", {"pandas": "{"}), ("ms", pandas_says("timedelta64"))]
)
def test_a_lost_unit_is_asked_for(cacheseer, read, save, keys, role, unit, metadata):
    path = save(keys | {role: durations(unit)[role]}, metadata)
    message = cacheseer.error(1, "info", path)
    assert f"{path}: column {role}: " in message
    assert f"gives no clear unit; pass --columns {role}={role}:us" in message
    found = read(path, "--columns", f"{role}={role}:{unit}")
    assert found[role] == {"time": ["0", "100"], "ttl": ["60", "0"]}[role]


@BOTH_WAYS
def test_fastparquet_may_leave_a_coarse_unit_unconverted(cacheseer, read, save, keys):
    columns = keys | durations("s", pa.time64("us"))
    path = save(columns, pandas_says("timedelta64[s]"))
    assert "no clear unit" in cacheseer.error(1, "info", path)
    assert_seconds(read(path, "--columns", "time=:s,ttl=:s"))


@BOTH_WAYS
def test_a_name_gives_a_unit_only_to_plain_numbers(cacheseer, read, save, keys):
    columns = keys | {"ttl_us": [60 * 10**6, 0]}
    assert read(save(columns, {}))["ttl"] == ["60", "0"]
    told = {"pandas": json.dumps({"columns": [{"name": "ttl_us", "numpy_type": "timedelta64"}]})}
    assert "no clear unit" in cacheseer.error(1, "info", save(columns, told))


@BOTH_WAYS
def test_plain_seconds_are_not_questioned(read, save, keys):
    assert_seconds(read(save(keys | durations("s", pa.int64()), {})))
    assert read(save(keys | {"ttl": [10**6, 0]}))["ttl"] == ["1000000", "0"]


@BOTH_WAYS
def test_reads_intervals_as_duckdb_writes_them(cacheseer, read, save, keys):
    def write(*values):
        ttls = pa.array([struct.pack("<III", *value) for value in values], pa.binary(12))
        path = save(keys | {"ttl": ttls}, {})
        # pyarrow cannot write INTERVAL, so this adds that type, 21, after the column's name.
        content = path.read_bytes()
        assert content.count(b"\x18\x03ttl\x00") == 1
        content = content.replace(b"\x18\x03ttl\x00", b"\x18\x03ttl\x25\x2a\x00")
        size = int.from_bytes(content[-8:-4], "little") + 2
        path.write_bytes(content[:-8] + size.to_bytes(4, "little") + b"PAR1")
        return path

    assert read(write((0, 0, 60_000), (0, 1, 1)))["ttl"] == ["60", "86401"]
    assert "ttl" in cacheseer.error(1, "info", write((0, 0, 1), (1, 0, 0)))


@pytest.mark.parametrize("dictionary", [True, False])
@pytest.mark.parametrize("chosen", ["key=key", "key=key+key"])
def test_uuids_and_fixed_keys_have_the_ids_of_their_text(read, save, dictionary, chosen):
    uuids = [uuid.uuid5(uuid.NAMESPACE_URL, str(row % 900)) for row in range(5000)]
    texts = [str(each) for each in uuids]
    expected = read(save({"key": texts}), "--columns", chosen)
    for keys in (
        pa.array([each.bytes for each in uuids], pa.uuid()),
        pa.array(texts, pa.binary(36)),
    ):
        path = save({"key": keys}, use_dictionary=dictionary, data_page_size=500)
        assert read(path, "--columns", chosen) == expected


def test_a_null_among_fixed_keys_is_a_bad_row(read, save, ids_of):
    path = save({"key": pa.array([b"ab", None, b"cd"], pa.binary(2))})
    assert read(path, "--skip-bad-rows")["key"] == ids_of(["ab", "cd"])


@BOTH_WAYS
@pytest.mark.parametrize("as_integer", [True, False])
@pytest.mark.parametrize(
    "kind", [pa.decimal128(18, 3), pa.decimal128(38, 25), pa.decimal256(50, 9)], ids=str
)
def test_reads_decimals(read, save, keys, kind, as_integer):
    columns = {
        "time": pa.array([Decimal("1700000000.125"), Decimal(1700000001)], kind),
        "size": pa.array([Decimal(255), Decimal(2**33)], kind),
        "ttl": pa.array([None, Decimal(60)], kind),
    }
    found = read(save(keys | columns, store_decimal_as_integer=as_integer))
    assert found["time"] == ["1700000000.125", "1700000001"]
    assert (found["size"], found["ttl"]) == (["255", str(2**33)], ["0", "60"])


def test_decimals_keep_their_sign_and_width(cacheseer, read, save, ids_of):
    def decimals(*values):
        return pa.array(map(Decimal, values), pa.decimal128(38, 1))

    found = read(save({"key": decimals(-1, 2**64 - 1, 2**64), "time": decimals("-1.5", 0, 1)}))
    assert found["key"] == [str(2**64 - 1), *ids_of([2**64 - 1, 2**64])]
    assert found["time"] == ["-1.5", "0", "1"]
    for size, cause in ((-256, "-256 is negative"), (2**64, "its decimal value is not an exact")):
        message = cacheseer.error(1, "info", save({"key": [1], "size": decimals(size)}))
        assert f"record 1, column size: {cause}" in message


@BOTH_WAYS
@pytest.mark.parametrize("name", ["timestamp", "date"])
def test_a_date_is_its_midnight(read, save, keys, name):
    dates = [datetime.date(1970, 1, 2), datetime.date(2024, 1, 31)]
    assert read(save(keys | {name: dates}))["time"] == ["86400", "1706659200"]


@BOTH_WAYS
def test_a_date_is_joined_to_a_time_of_day(read, save, keys):
    times = [datetime.time(0, 0, 1), datetime.time(9, 30, 0, 250_000)]
    found = read(save(keys | {"date": [datetime.date(2024, 1, 31)] * 2, "time": times}))
    assert found["time"] == ["1706659201", "1706693400.25"]


@pytest.mark.parametrize(
    "rows",
    [
        [
            {"request": {"url": url, "method": "GET"}, "response": {"status": code, "bytes": 10}}
            for url, code in [("/a", 200), ("/b", 404), ("/c", 200), ("/a", 200)]
        ],
        [{"event": {"key": key, "size": 5, "tags": ["x"]}} for key in "aba"],
        [{"key": key, "client": {"size": 5}} for key in "aba"],
    ],
    ids=["web", "nested", "flat"],
)
def test_structs_are_read_as_json_is(read, save, tmp_path, rows):
    path = tmp_path / "in.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert read(save(pa.Table.from_pylist(rows))) == read(path)


def test_members_can_be_chosen(cacheseer, read, save):
    minute = datetime.timedelta(seconds=60)
    inner = [{"tags": [1], "life": minute}, None, {"tags": [], "life": None}]
    path = save({"a": [*({"sku": sku, "b": b} for sku, b in enumerate(inner)), None]})
    chosen = ("--columns", "key=a.sku,ttl=a.b.life")
    assert "record 4, column a.sku: it is null" in cacheseer.error(1, "info", path, *chosen)
    found = read(path, *chosen, "--skip-bad-rows")
    assert (found["key"], found["ttl"]) == (["0", "1", "2"], ["60", "0", "0"])
    assert "the file has a.sku, " in cacheseer.error(1, "info", path)
