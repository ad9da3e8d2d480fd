"""Which field of a user's own table or log is taken for what, and what the user is told."""

import json
import re
from random import Random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

TO_CSV = ("convert", "-i", "-", "-o", "-", "--to", "csv")


@pytest.fixture
def read(cacheseer):
    """The requests as the rows of a CSV, without next accesses."""

    def convert(text, *options):
        rows = cacheseer.ok(*TO_CSV, *options, stdin=text.encode()).split()
        return " ".join(row.rpartition(",")[0] for row in rows)

    return convert


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1970-01-01T00:01:00Z 7\n1970-01-01T00:02:00Z 8\n", "time,key 60,7 120,8"),
        ("1970-01-01 00:01:00 7\n1970-01-02 00:00:00 8\n", "time,key 60,7 86400,8"),
        ("1717200000\t7\n1717200001\t8\n", "time,key 1717200000,7 1717200001,8"),
        ("0.5,7\n1.5,3\n", "time,key 0.5,7 1.5,3"),
        ("GET 7\nSET 8\nDEL 7\n", "key,op 7,get 8,set 7,delete"),
        ("7,r\n8,w\n", "key,op 7,read 8,write"),
        ("1717200000 get 7\n1717200000 set 7\n", "time,key,op 1717200000,7,get 1717200000,7,set"),
        ('op=get key=7 msg="key=8 \\" x" size=5\nlevel=info msg=up\n', "key,size,op 7,5,get"),
        (
            "# time (ms), op [put:0, get:1], key, size\n500,0,7,9\n1500,1,7,9\n",
            "time,key,size,op 0.5,7,9,write 1.5,7,9,read",
        ),
        ("# op (1=del; 2=get), key\n1,7\n2,7\n", "key,op 7,delete 7,read"),
        ("# each key, its size, and more, by us\nkey,size\n7,9\n", "key,size 7,9"),
        (
            "date,time,key\n01/02/1970,00:00:01,7\n13/02/1970,00:00:00,8\n",
            "time,key 2678401,7 3715200,8",
        ),
        ("id,url\n1,7\n2,7\n", "key 7 7"),
        ("keyHash,path\n7,read\n8,write\n", "key 7 8"),
        ("time,key,size\nms,,KB\n500,7,2\n", "time,key,size 0.5,7,2048"),
        ("key,size\n(text),[bytes]\n7,2\n", "key,size 7,2"),
        ("key,size\n7,1\n8,2\nTotal,3\n", "key,size 7,1 8,2"),
        ("key,size\n7,1\n8,2\n,3\n", "key,size 7,1 8,2"),
        ("time,key,size\n1,7,1\n2,8,2\nTotal,,3\n", "time,key,size 1,7,1 2,8,2"),
        ("note,key,size\na,7,1\nb,8,2\nGrand total,15,3\n", "key,size 7,1 8,2"),
        ("key,size\nTotal,3\n7,1\n8,2\n", "key,size 7,1 8,2"),
        ("key,size\n7,1\n8,3\nSum,4\nAverage,2\n", "key,size 7,1 8,3"),
        ("key;size\n" + 8 * "7;2\n" + "Gesamtergebnis;16\n", "key,size" + 8 * " 7,2"),
        ('msg="cache set" key=7\nmsg="cache miss" key=8\n', "key,op 7,set 8,get"),
        ('{"level": 1, "event": "cache_delete", "key": 7}\n{"level": 1}\n', "key,op 7,delete"),
        ("1970-01-01 00:01:00,500 SET key=7, size=2\n", "time,key,size,op 60.5,7,2,set"),
        ("op,key,method,path,status\nget,7,POST,/a,404\nget,8,GET,/a,200\n", "key,op 7,get 8,get"),
        ("time,key\n1,7\nTotal,7\n", "time,key 1,7"),
        ('{"at": {"key": 7, "size": 9}, "user": {"id": 1}}\n', "key,size 7,9"),
        ('{"key": 7, "user": {"size": 9}}\n', "key 7"),
    ],
    ids=lambda value: value[:24],
)
def test_roles_are_found_with_no_flags(read, text, rows):
    assert read(text) == rows


def test_a_date_without_a_time_is_the_time(read):
    assert read("d,key\n1970-01-02,7\n", "--columns", "date=d") == "time,key 86400,7"


def test_parquet_has_the_roles_of_a_csv(cacheseer, tmp_path):
    columns = {"ts": [1, 2], "command": ["set", "get"], "key": [7, 7], "value_size": [5, 5]}
    pq.write_table(pa.table(columns), tmp_path / "t")
    rows = cacheseer.ok(*TO_CSV, stdin=(tmp_path / "t").read_bytes())
    assert rows == "time,key,size,op,next_access\n1,7,5,set,2\n2,7,5,get,-1\n"


def test_a_key_may_be_called_total(read):
    assert len(read("key,size\na,1\nb,2\ntotal,4\n").split()) == 4


def test_a_comment_of_other_words_is_no_header(read):
    text = "# time, the op, its kind, key, size\n1,0,7,9\n"
    assert read(text, "--columns", "key=3,size=4") == "key,size 7,9"


PAIRS = [("a", "bc"), ("ab", "c"), ("a", "bc"), ("", "abc"), ("abc", "")]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (2 * ("t,n\n" + "".join(f"{a},{b}\n" for a, b in PAIRS)), "t+n"),
        (2 * "".join(f"{a},1,{b}\n" for a, b in PAIRS), "1+3"),
        (2 * "".join(json.dumps({"x": {"t": a}, "n": b}) + "\n" for a, b in PAIRS), "x.t+n"),
        (2 * "".join(f"t={a} n={b}\n" for a, b in PAIRS), "t+n"),
    ],
)
def test_a_key_may_have_several_fields(cacheseer, text, key):
    info = cacheseer.json("info", "-", "--columns", f"key={key}", stdin=text.encode())
    assert (info["requests"], info["objects"]) == (10, 4)


@pytest.mark.parametrize("missing", ["", "-", "NA", None, ...])
@pytest.mark.parametrize("op", ["get", "set", "delete", None])
@pytest.mark.parametrize("is_first", [False, True])
def test_a_missing_size_means_the_same_in_every_format(cacheseer, op, missing, is_first):
    rows = [{"key": 7, "size": 5}, {"key": 8} | ({} if missing is ... else {"size": missing})]
    rows = [row | ({"op": op} if op else {}) for row in rows[:: -1 if is_first else 1]]
    names = ["key", "op", "size"] if op else ["key", "size"]
    table = [names, *([row.get(name) or "" for name in names] for row in rows)]
    texts = [
        "".join(",".join(map(str, row)) + "\n" for row in table),
        "".join(json.dumps(row) + "\n" for row in rows),
        "".join(" ".join(map("{}={}".format, names, row)) + "\n" for row in table[1:]),
    ]
    runs = [cacheseer(*TO_CSV, stdin=text.encode()) for text in texts]
    assert {(done.returncode, done.stdout) for done in runs} == {(op == "set", runs[0].stdout)}
    assert op == "set" or "\n8,0," in runs[0].stdout


def test_json_strings_are_read_as_python_reads_them(cacheseer):
    draw = Random(1)
    keys = [
        "k" + "".join(draw.choices('ab/"\\é€😀 {}[],:', k=draw.randrange(20))) + "k"
        for _ in range(300)
    ]
    noise = {"a": [1, {"key": []}, None, True, -1.5e-3], "b": {}, "c": float("nan")}
    lines = [json.dumps(noise | {"key": key}, ensure_ascii=draw.random() < 0.5) for key in keys]
    listed = cacheseer.ok(*TO_CSV, "--format", "txt", stdin="\n".join(keys).encode())
    assert cacheseer.ok(*TO_CSV, stdin="\n".join(lines).replace("/", "\\/").encode()) == listed


@pytest.mark.parametrize(
    "line", ['{"key":1,}', '{"key":1 "a":2}', '{"key":[1}', '{"key":"\\q"}', "{1:2}", '{"key":tru}']
)
def test_broken_json_is_a_bad_row(cacheseer, line):
    text = f'{{"key":1}}\n{{"key":2}}\n{line}\n'
    assert "line 3: not valid JSON" in cacheseer.error(1, "info", "-", stdin=text.encode())


def test_a_refused_table_is_shown_and_the_advice_works(cacheseer, read):
    text = "1717200000,get,7,9\n1717200001,set,8,5\n"
    message = cacheseer.error(1, "info", "-", stdin=text.encode())
    assert "the first row is 1 '1717200000', 2 'get', 3 '7', 4 '9'" in message
    advice = re.search("--columns (.*?);", message)[1]
    advice = advice.replace("key=NUMBER", "key=3").replace("size=NUMBER", "size=4")
    rows = "time,key,size,op 1717200000,7,9,get 1717200001,8,5,set"
    assert read(text, "--columns", advice) == rows


@pytest.mark.parametrize(
    "line",
    [
        "cache 12:00:01 fetched a{} {}",
        "fetched [a{}] {}",
        "get a{} {}",
        "fetched key=a{} for me and you and {}",
        '"at 1.5 \\"GET\\" \\"a{}\\" {}"',
    ],
)
def test_lines_with_structure_are_not_keys(cacheseer, line):
    text = "".join(line.format(i, "x " * (i % 5)) + "\n" for i in range(40)).encode()
    assert "--columns" not in cacheseer.error(1, "info", "-", stdin=text)
    assert cacheseer.json("info", "-", "--format", "txt", stdin=text)["objects"] == 40


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("New York\nParis\n", [], "each whole line is a key, such as 'New York'"),
        ("url,len\n/a,5\n", [], "key 'url', such as '/a'; size 'len'; no time; no op"),
        ("GET a\n", [], "key column 2, such as 'a'; no size; no time; op column 1"),
        ("get,a\nset,a\n", ["--columns", "key=2"], "column 1 seems to hold ops; if so, add op=1"),
        ("key,size\n,KB\na,1\nb,1\nSum,2\n", [], "1 of units, 1 of totals"),
    ],
)
def test_guesses_are_told(cacheseer, text, options, note):
    done = cacheseer("info", "-", *options, stdin=text.encode())
    assert done.returncode == 0
    assert note in done.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,path,status\n", "the trace is empty"),
        ("date,time,url,status\n45444,00:00:01,/a,200\n", "column 2 (time): '00:00:01' is neither"),
        ("url,status\n/a,404\n/a,404\n/a,broken\n", "1 with no valid status"),
    ],
)
def test_a_web_table_that_cannot_be_used_says_why(cacheseer, text, cause):
    assert cause in cacheseer.error(1, "info", "-", stdin=text.encode())
