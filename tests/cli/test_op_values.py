"""Ops in CSV, JSON and Parquet alike: their spellings, and the values that each needs."""

import csv
import json
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ADVICE = "--columns reads=A+B,writes=C,deletes=D"


@pytest.fixture(params=["csv", "jsonl", "parquet"])
def save(request, tmp_path):
    """Writes columns, in which None is a gap. Keys are numbered if there are none."""

    def write(**columns):
        columns.setdefault("key", list(range(len(next(iter(columns.values()))))))
        table = pa.table(columns)
        path = tmp_path / f"in.{request.param}"
        if request.param == "parquet":
            pq.write_table(table, path)
        elif request.param == "jsonl":
            path.write_text("\n".join(map(json.dumps, table.to_pylist())))
        else:
            with path.open("w") as out:
                csv.writer(out).writerows([columns, *zip(*columns.values(), strict=True)])
        return path

    return write


@pytest.fixture
def column(cacheseer):
    def read(path, name, *options):
        text = cacheseer.ok("convert", "-i", path, "-o", "-", "--to", "csv", *options)
        return [row.get(name) for row in csv.DictReader(text.splitlines())]

    return read


text_only = pytest.mark.parametrize("save", ["csv", "jsonl"], indirect=True)


def test_the_synonyms_are_those_of_the_manual(save, column):
    manual = (Path(__file__).parents[2] / "docs/csv.md").read_text().split("### Ops")[1]
    rows = re.findall(r"^\| `(\w+)` \|(.*)", manual, re.M)
    ops = {word.upper(): op for op, words in rows for word in re.findall(r"[\w.]+", words)}
    assert [ops[word] for word in ("HGET", "HDEL", "UNLINK")] == ["get", "update", "delete"]
    assert column(save(op=list(ops)), "op") == list(ops.values())


def test_rwbs_codes(save, column):
    codes = {"read": "R RA RM RSM ra", "write": "W WS WFS FWS FWFSM WBS", "delete": "D DS DE"}
    ops = {code: op for op, words in codes.items() for code in words.split()}
    assert column(save(op=list(ops)), "op") == list(ops.values())


@pytest.mark.parametrize("op", ["GETDEL", "EXPIRE", "FN", "F", "RW", "WSS", "hge", "read r"])
def test_an_unclear_op_is_quoted_with_the_way_to_name_it(cacheseer, save, column, op):
    path = save(op=["GET", None, op, "SET"])
    message = cacheseer.error(1, "info", path)
    assert f"'{op}' is not an op" in message
    assert message.endswith(f"{ADVICE}\n")
    assert column(path, "op", "--skip-bad-rows") == ["get", "", "set"]
    assert column(path, "op", "--columns", f"deletes={op}") == ["get", "", "delete", "set"]


def test_a_format_without_columns_does_not_suggest_them(cacheseer):
    text = b"0,a,1,2,3,get,0\n" * 3 + b"0,a,1,2,3,got,0\n"
    assert "--columns" not in cacheseer.error(1, "info", "-", stdin=text)


def test_named_ops_outrank_the_usual_ones(save, column):
    path = save(what=["Fetch", "POST", "store", "evict", "GET", "post"])
    names = "reads=FETCH + post,op=what, writes = store,deletes=a+evict"
    expected = ["read", "read", "write", "delete", "get", "read"]
    assert column(path, "op", "--columns", names) == expected


def test_ops_may_be_numbered(cacheseer, save, column):
    path = save(op=[0, 1, None, 40])
    assert ADVICE in cacheseer.error(1, "info", path)
    names = "reads=0,writes=1,deletes=40"
    assert column(path, "op", "--columns", names) == ["read", "write", "", "delete"]


@text_only
def test_a_doubtful_column_needs_a_telling_op(save, column):
    assert column(save(type=["png", "md", "rs", "D", "trace", ""]), "op") == [None] * 6
    assert column(save(command=["HGET"]), "op") == ["get"]
    assert column(save(rw=["D", "WS"]), "op") == ["delete", "write"]
    assert column(save(action=["Q"], rwbs=["D"]), "op") == ["delete"]
    assert column(save(type=["store"]), "op", "--columns", "writes=store") == ["write"]


def test_named_ops_need_a_column(cacheseer, save):
    assert "op=COLUMN" in cacheseer.error(2, "info", save(what=["a"]), "--columns", "reads=a")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("reads=[a,b]", "is not a list like A+B"),
        ("reads=a+", "'a+' is not a list"),
        ("reads=a,reads=b", "'reads' is given twice"),
        ("reads=a+b,writes=B", "'B' is in two lists"),
        ("writes=-", "'-' stands for no op"),
    ],
)
def test_lists_that_cannot_be(cacheseer, columns, cause):
    assert cause in cacheseer.error(2, "info", "-", "--columns", columns, stdin=b"key,op\n1,a\n")


def test_only_a_write_needs_a_size(cacheseer, save, column):
    path = save(op=["set", "del", "get", None, "set"], size=[5, None, None, None, None])
    assert re.search(r"(line [56]|record 5), column (2 \()?size", cacheseer.error(1, "info", path))
    assert column(path, "size", "--skip-bad-rows") == ["5", "0", "0", "0"]
    assert column(save(size=[5, None]), "size") == ["5", "0"]


def test_a_delete_without_a_size_deletes(cacheseer, save):
    ops = ["get", "set", "get", "del", "get"]
    path = save(key=["a"] * 5, op=ops, size=[None, 9, 9, None, 9], ttl=[None, 60, None, None, None])
    results = cacheseer.json("compare", path, "-c", "4M", "-p", "lru,belady,cuckoo")["results"]
    counts = [[each[name] for name in ("hits", "misses", "deletes", "skipped")] for each in results]
    assert counts == [[1, 1, 1, 1]] * 3


@text_only
def test_a_cost_is_needed_where_a_replay_uses_it(cacheseer, save, column):
    ops, sizes = ["get", "del", "get", "get", "get", "set"], [5, 5, None, 0, 5, 5]
    path = save(op=ops, size=sizes, cost=[2, *[None] * 5])
    assert column(path, "cost", "--skip-bad-rows") == ["2", "0", "0", "0"]
    assert "cost" in cacheseer.error(1, "info", save(cost=[2, None]))


def test_block_io_always_needs_a_length(cacheseer):
    text = b"op,offset,size\nR,0,512\nD,0,\n"
    assert "line 3, column 3" in cacheseer.error(1, "info", "-", "--block-size", "4K", stdin=text)


@pytest.mark.parametrize(
    ("header", "rows", "footprint"),
    [
        ("key,op,size", ["a,get,10", "b,delete,1000"], 10),
        ("key,op,size", ["a,delete,1000", "a,get,0", "a,get,10", "a,set,70", "b,set,5"], 15),
        ("key,op", ["a,get", "b,delete", "c,delete", "c,set"], 2),
    ],
)
def test_a_delete_adds_nothing_to_any_footprint(cacheseer, write_csv, header, rows, footprint):
    path = write_csv(header, [[row] for row in rows])
    assert cacheseer.json("info", path)["footprint"] == footprint
    for command in ("mrc", "mrc -c 100%", "compare -p lru -c 100%", "compare -p belady -c 9"):
        assert cacheseer.json(*command.split(), path)["trace"]["footprint"] == footprint
