"""Users' own tables, Twitter's traces and key lists, however they were saved."""

import csv
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from random import Random

import pytest
from datasets import Request, first_positions, key_value_op_and_size, with_refill_sizes

SECOND = 10**9
KEYS = ["7", "007", "a7", "7.0", "-7", str(2**64 - 1), "café", "€ 5", "a,b", "a;b", 'say "x"', '"']
ODD_KEYS = ["two\nlines", "a\tb", " padded ", "padded", "key", "k" * 300]
OPS = ["get", "gets", "set", "add", "cas", "replace", "append", "prepend", "delete", "incr", "decr"]
NAMES = {
    "key": ["key", "ID", "obj_id", "Object ID", "url"],
    "size": ["size", "BYTES", "Size (bytes)"],
    "time": ["time", "Timestamp"],
    "op": ["op", "Operation", "method"],
    "ttl": ["ttl", "TTL_s"],
    "cost": ["cost", "latency_ms"],
}


@pytest.fixture
def read(cacheseer, tmp_path):
    """The requests in a file, as the rows of the CSV that it converts to."""

    def convert(content, *options):
        data = content.encode() if isinstance(content, str) else content
        cacheseer.ok("convert", "-i", "-", "-o", tmp_path / "out.csv", *options, stdin=data)
        return list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))

    return convert


@pytest.fixture
def refusal(cacheseer):
    def run(text, *options, code=1):
        replay = ("compare", "-", "-p", "lru", "-c", "9")
        return cacheseer.error(code, *replay, *options, stdin=text.encode())

    return run


def assert_same_requests(rows, expected):
    assert first_positions(row["key"] for row in rows) == first_positions(
        row["key"] for row in expected
    )
    for row, wanted in zip(rows, expected, strict=True):
        assert row.keys() - {"next_access"} == wanted.keys()
        for name in wanted.keys() - {"key"}:
            assert (row[name] if name == "op" else Decimal(row[name])) == wanted[name], name


class Dialect:
    """One of the ways to save a table, drawn at random."""

    def __init__(self, random, separators):
        self.random = random
        self.separator = random.choice(separators)
        self.quotes_all = random.random() < 0.2
        self.padding = random.choice(["", "", " "])
        self.trailer = random.choice(["", "", self.separator])
        self.line_end = random.choice(["\n", "\r\n", "\r"])
        self.encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        self.titles = random.choice(["", "", "Requests of edge-7\n\n", f"sep={self.separator}\n"])

    def field(self, value):
        text = str(value)
        if self.quotes_all or text != text.strip() or set(text) & {self.separator, '"', "\n"}:
            return '"' + text.replace('"', '""') + '"'
        return text

    def line(self, values):
        blank = self.random.choice(["\n", "  \n", self.separator * 3 + "\n"] + [""] * 30)
        fields = (self.separator + self.padding).join(map(self.field, values))
        return f"{blank}{fields}{self.trailer}\n"

    def save(self, lines):
        text = (self.titles + "".join(lines))[: self.random.choice([None, -1])]
        return text.replace("\n", self.line_end).encode(self.encoding)


def spell_time(random, style, seconds):
    if style in (1, 10**3, 10**6, SECOND):
        return f"{(seconds * style).normalize():f}"
    zone = timezone(timedelta(minutes=random.choice([0, 330, -480])))
    moment = datetime.fromtimestamp(int(seconds), UTC) + timedelta(
        milliseconds=int(seconds % 1 * 1000)
    )
    return moment.astimezone(zone).isoformat(style).replace("+00:00", random.choice(["Z", ""]))


@pytest.mark.parametrize("seed", range(120))
def test_a_table_in_any_dialect(read, seed):
    random = Random(seed)
    dialect = Dialect(random, ",;\t| ")
    roles = ["key", *random.sample([*NAMES][1:], random.randint(1, 5))]
    order = random.sample([*roles, "notes"], len(roles) + 1)
    header = [random.choice(NAMES.get(role, [role])) for role in order]
    time_style = random.choice([1, 10**3, 10**6, SECOND, "T", " "])
    marks = str.maketrans(".,", random.choice([".,", ",.", ",\xa0"]))
    grouping = random.choice(["", ","])
    lines, expected = [dialect.line(header)], []
    for row in range(random.choice([1, 40, 40, 3000 if seed % 8 == 0 else 40])):
        values = {
            "key": random.choice(KEYS + ODD_KEYS),
            "size": random.randrange(10 ** random.randint(1, 14)) if row else 1_234_567,
            "time": Decimal(random.randrange(10**12, 2 * 10**12)) / 1000,
            "op": random.choice(OPS),
            "ttl": random.choice([0, 60, 2**32 - 1]),
            "cost": Decimal(random.randrange(40_000) if row else 5) / 4,
        }
        written = values | {
            "notes": random.choice(["fine", "a, b; c", "-"]),
            "size": f"{values['size']:{grouping}}".translate(marks),
            "time": spell_time(random, time_style, values["time"]),
            "op": random.choice([str.lower, str.upper, str.title])(values["op"]),
            "cost": f"{values['cost']:{grouping}}".translate(marks),
        }
        if time_style == 1:
            written["time"] = written["time"].translate(marks)
        expected.append({role: values[role] for role in roles})
        lines.append(dialect.line(written[role] for role in order))
        if random.random() < 0.02:
            lines.append(lines[0])
    assert_same_requests(read(dialect.save(lines)), expected)


def twitter_requests(rows):
    requests = []
    for time, key, key_size, value_size, _, word, ttl in rows:
        op, size = key_value_op_and_size(word, int(key_size), int(value_size))
        requests.append(Request(key, size, int(time), op, int(ttl)))
    names = ["time", "key", "size", "op", "ttl"]
    return [{name: getattr(each, name) for name in names} for each in with_refill_sizes(requests)]


@pytest.mark.parametrize("seed", range(40))
def test_a_twitter_trace_in_any_dialect(read, seed):
    random = Random(seed)
    dialect = Dialect(random, ",,,;\t")
    is_published = seed % 2 == 0
    keys = [*KEYS, "a,,b", 'a,"b",c', 'a,"b', "x" * 70 + ",1,2"]
    lines, expected = [], []
    for row in range(3000 if seed < 4 else 50):
        key, op, ttl = random.choice(keys), random.choice(OPS), random.choice([0, 86_400])
        sizes = random.randrange(250), random.randrange(10 ** random.randint(1, 18))
        values = [row // 7, key, *sizes, random.randrange(999), op, ttl]
        lines.append(",".join(map(str, values)) + "\n" if is_published else dialect.line(values))
        expected.append(values)
    assert_same_requests(read(dialect.save(lines)), twitter_requests(expected))


def test_the_real_twitter_file(cacheseer, read, shared):
    path = shared / "formats" / "twitter.csv"
    assert cacheseer.json("compare", path, "-p", "lru")["trace"]["format"] == "cache-trace"
    expected = twitter_requests(csv.reader(path.read_text().splitlines()))
    assert len(expected) == 100
    assert_same_requests(read(path.read_bytes(), "-f", "twitter"), expected)


def test_what_convert_writes_is_read_back(read):
    text = (
        "time,key,size,op,ttl,cost,next_access\n"
        "0,18446744073709551615,18446744073709551615,,0,1.234,3\n"
        "1.234,0,0,nop,4294967295,0,-1\n"
        "9223372036.854775807,18446744073709551615,1,update,1,0.5,-1\n"
        "-0.000000001,5,1,read,1,1000,-1\n"
    )
    assert read(text) == list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("head", ["", "plain\n" * 30_000], ids=["early", "late"])
def test_encodings_give_the_same_ids(read, head):
    text = f"{head}café\n€\nÃ©\né\ncafé\xa0\n"
    rows = read(text)
    assert first_positions(row["key"] for row in rows[-5:]) == [0, 1, 2, 3, 0]
    assert read(text.encode("cp1252")) == read(text.encode("utf-16")) == rows


@pytest.mark.parametrize("lead", [b"\xc3\xa0\n" * 9, b"\xe0\n" * 9])
def test_bytes_of_no_encoding_stay_distinct(read, lead):
    keys = [b"\xe9", b"\xc3\xa9", b"\x81", b"\xc2\x81", b"\x8d"]
    assert len({row["key"] for row in read(lead + b"\n".join(keys))}) == 6


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("key\n1\n2\nkey\n3\n", None, {"key": "1 2 3"}),
        ('```\n"ID";\n1;\n2;\n```\n', None, {"key": "1 2"}),
        ("Block\n" + "5\n" * 16, None, {"key": "5 " * 16}),
        ("URL,https://example.org\n\n,key,size\n0,1,5\n", None, {"key": "1", "size": "5"}),
        ("#key size\n1   5\n# a remark here\n  2 6 \n", None, {"key": "1 2", "size": "5 6"}),
        ("path,key,type\n/a,1,png\n", None, {"key": "1"}),
        ("key,type\n1,W\n2,\n", None, {"op": "write"}),
        ("key,size_kb,ttl_ms\n1,1.5,1\n2,2,-1\n", None, {"size": "1536 2048", "ttl": "1 0"}),
        ("key,ttl\n1,-0.5\n2,-1e30\n3,0.5\n", None, {"ttl": "0 0 1"}),
        ("key,Latency (s),time_us\n1,0.25,5\n", None, {"cost": "250", "time": "0.000005"}),
        ("key,size\n1,12.0\n2,1.2E+03\n", None, {"size": "12 1200"}),
        ("key,time\n1,01/02/1970\n1,13/02/1970\n", None, {"time": "2678400 3715200"}),
        ("key,time\n1,1/2/1970 1:00 PM\n", "time=2:mdy", {"time": "133200"}),
        ("key,time\n1,[01/Jan/1970:01:00:07 +0100]\n", None, {"time": "7"}),
        ("key,time\n1,19720301000001\n", None, {"time": "68256001"}),
        ("key,time\n1,1500\n", "time=:ms", {"time": "1.5"}),
        ("x,1,5\ny,2,6\n", "key=2,size=3", {"key": "1 2", "size": "5 6"}),
        ("Title\nwho;what\n1;5\n", "key=1,size=2:kb", {"key": "1", "size": "5120"}),
        ("Who,start_ms,bytes\n1,5,6\n", "key=who,time=start_ms", {"time": "0.005", "size": "6"}),
        ("id,url,size\n1,2,x\n", "key=url,size=none", {"key": "2"}),
        ("key;size\n1;1,234\n", "decimal=point", {"size": "1234"}),
        ("key;cost\n1;1,250\n", "decimal=comma", {"cost": "1.25"}),
        ("1;2,3\n", "key=2,separator=comma", {"key": "3"}),
        ("0,1\n5,6\n", "key=1,header=yes", {"key": "5"}),
    ],
)
def test_worked_cases(read, text, columns, expected):
    rows = read(text, *(["--columns", columns] if columns else []))
    for name, values in expected.items():
        assert [row[name] for row in rows if row[name]] == values.split()


@pytest.mark.parametrize(
    ("text", "columns", "keys"),
    [
        ("offset,size\n4095,2\n8192,0\noffset,size\n8192,4096\n", [], "0 1 2"),
        ("lba,len\n7,1024\n", ["--columns", "offset=lba"], "0 1"),
        ("id,offset,size\n1,0,1\n2,9,1\n", ["--columns", "key=none"], "0 0"),
    ],
)
def test_blocks_of_one_volume(read, text, columns, keys):
    rows = read(text, "--block-size", "4K", *columns)
    assert [(row["key"], row["size"]) for row in rows] == [(key, "4096") for key in keys.split()]


def test_offsets_count_only_when_asked_for(read):
    rows = read("key,offset,volume\n7,0,a\n7,512,b\n")
    assert [row["key"] for row in rows] == ["7", "7"]


@pytest.mark.parametrize(
    ("text", "options", "code", "cause"),
    [
        ("key,size\n1,1\n", ["--block-size", "4K"], 2, "offset=NUMBER"),
        ("key,offset\n1,1\n", ["--block-size", "4K"], 2, "size=NUMBER"),
        ("key,disk\n1,1\n", ["--columns", "volume=disk"], 2, "offset=NUMBER"),
        ("id,offset,size\n1,1,1\n", ["--block-size", "4K"], 1, "key=id or key=none"),
        ("offset,size\n-1,1\n", ["--block-size", "4K"], 1, "(offset): '-1' is negative\n"),
        ("key,size\n1,1\n", ["--columns", "key=none"], 2, "cannot be the key"),
        ('{"key": 1, "at": 0}', ["--columns", "offset=at"], 2, "do not apply to JSON"),
        ('{"key": 1, "offset": 0}', ["--block-size", "4K"], 2, "does not apply to the format"),
    ],
)
def test_block_io_that_cannot_be(refusal, text, options, code, cause):
    assert cause in refusal(text, *options, code=code)


@pytest.mark.parametrize(
    ("first", "last", "options", "count"),
    [
        ("sku", "/a,b", [], 17),
        ('"Product Code"', "B-2", [], 17),
        ("sku", "B-2", ["--format", "txt"], 18),
        ("home", "home", [], 18),
        ("home", "about", [], 18),
        ("home", "about", ["--columns", "header=yes"], 17),
    ],
)
def test_an_unknown_word_above_text_keys(read, first, last, options, count):
    lines = [first, *(f"A-{number}" for number in range(16)), last]
    assert len(read("\n".join(lines), *options)) == count


KEEP = "header=no,separator=none"
GUESSED = {
    "url": ["/a b", "/c d"],
    "product": ["-------", "7"],
    "Größe": range(16),
    "shelf mark": [f"A-{number}" for number in range(16)],
}


@pytest.mark.parametrize("first", GUESSED)
def test_a_guessed_header_is_noted_and_can_be_kept(cacheseer, read, first):
    lines = [first, *map(str, GUESSED[first])]
    text = "\n".join(["", *lines]).encode()
    note = f"stdin: line 2: took '{first}' for a header; to keep it as a key, pass --columns {KEEP}"
    assert f"cacheseer: note: {note}\n" in cacheseer("info", "-", stdin=text).stderr
    kept = read(text, "--columns", KEEP)
    assert len(kept) == len(lines)
    assert kept == read(text, "--format", "txt")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("url\n/a\n", ["--columns", KEEP]),
        ("url\n/a\n", ["--columns", "header=yes"]),
        ("url\n/a\n", ["--columns", "key=url"]),
        ("url,size\n/a,1\n", []),
        ("city\nParis\n", []),
    ],
)
def test_no_guess_has_no_note(cacheseer, text, options):
    done = cacheseer("info", "-", *options, stdin=text.encode())
    assert (done.returncode, "for a header" in done.stderr) == (0, False)


def test_a_guess_is_noted_once_by_a_sweep_and_a_workload(cacheseer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").write_text("url\n/a\n/b\n")
    note = "note: a: line 1: took 'url' for a header; to keep it as a key, pass "
    replay = ["-p", "fifo", "-c", "50%,100%"]
    assert cacheseer("sweep", "a", "-o", "out", *replay).stderr.count(note + "--columns") == 1
    advice = f'columns="{KEEP}"'
    done = cacheseer("compare", "-w", "file-trace(path=a)", "-n", 9, *replay)
    assert done.stderr.count(note + advice) == 1
    assert cacheseer.json("info", "-w", f"file-trace(path=a,{advice})", "-n", 9)["objects"] == 3


@pytest.mark.parametrize("text", ["key\nlock\nkey\n", "a\nid\nb\n", "GET /key\nGET /a\nGET /b\n"])
def test_words_in_a_key_list_are_no_header(read, text):
    assert len(read(text)) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "key,size\na,1\nb,x\n",
            "line 3, column 2 (size): 'x' is not a number; --columns size=none",
        ),
        ("key,size\na,-1\n", "'-1' is negative"),
        ("key,size\na,1.5\n", "not a whole number"),
        (f"key,size\na,{2**64}\n", "too large"),
        ("key,size\n,1\n", "column 1 (key): '' is empty"),
        ("key,size,x\na,1,2\nb,1", "line 3, column 3: the row ends after 2 of its 3"),
        ("size,key\n1,a\n1,a,b\n", "line 3, column 3: the row has 3 columns, not 2"),
        ('key,size\na,1\n"b,1\nc,1\n', "line 3, column 1: the quote that opens here is not closed"),
        ('key,cost\na,"1,234"\n', "decimal=point or decimal=comma"),
        ("key;size\na;1.000\n", "decimal=point or decimal=comma"),
        ("key,cost\na,1e39\n", "too large"),
        ("key,op\na,1\n", "'1' is not an op"),
        ("key,time\na,01/02/2024\n", "the day or the month first"),
        ("key,time\na,2023-02-29\n", "no such day"),
        ("key,time\na,128166385295514663\n", "no clear unit"),
        ("key,time\na,1700000000000\na,1700000000\n", "line 3, column 2 (time)"),
        ("key,time\na,1.70001E+12\n", "lost digits"),
        ("key,time\n" + "".join(f"a,{45352 + i / 86400:.8f}\n" for i in range(9)), "time=:days"),
        ("key,size\n1.23E+18,1\n", "distinct keys would merge"),
        ("1\n1.23457E+11\n", "line 2: '1.23457E+11' has lost digits"),
        ("key,url\n1,a\n", "both 'key' and 'url' may be the key; choose with --columns key=1 or"),
        ("who,size\na,1\n", "size=NUMBER; the columns are 1 'who' ('a'), 2 'size' ('1')"),
        ("time,device,op,offset,size\n0,a,R,0,1\n", "pass --block-size 4K for a request a block"),
        ("rw,lba,bytes\nR,8,512\n", "pass --block-size 4K --columns offset=2 for"),
        ("size,offset\n1,0\n", "or only --columns offset=2 for one a row; otherwise say which"),
        ("size\n" + "5\n" * 16, "no column is named key"),
        ("a,b\nc,d\n", "--columns key=NUMBER"),
        ("key,size\n", "empty"),
        ("key,size\n" + "," * 2**14 + "x\n", "line 2: more than 16384 columns"),
        ("0,a,1,2,3,get,0\n" * 3 + "0,a,1,2,3,got,0\n", "line 4, column 6 (operation): 'got'"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_or_ambiguous_is_named(refusal, text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("columns", "code", "cause"),
    [
        ("key", 2, "is not like key=2"),
        ("key=0", 2, "count from 1"),
        ("kye=1", 2, "'kye' is not one of key, size"),
        ("key=1,key=2", 2, "twice"),
        ("decimal=dot", 2, "point, comma"),
        ("key=3", 1, "no column 3 for the key"),
        ("key=who", 1, "no column 'who' for the key"),
        ("key=2", 1, "separator=semicolon or separator=comma"),
    ],
)
def test_columns_that_cannot_be(refusal, columns, code, cause):
    assert cause in refusal("1;2,3\n4;5,6\n", "--columns", columns, code=code)


def test_bad_rows_can_be_skipped(read):
    rows = read("key,size\n1,x\n2,5\n3\n4,5,6\n5,7\n", "--skip-bad-rows")
    assert [(row["key"], row["size"]) for row in rows] == [("2", "5"), ("5", "7")]


@pytest.mark.parametrize("columns", ["key=1+absent", "key=1+900", "key=1,size=900"])
def test_a_header_alone_is_empty_whatever_columns_are_asked_for(cacheseer, columns):
    done = cacheseer("info", "-", "--format", "csv", "--columns", columns, stdin=b"url,bytes\n")
    assert done.returncode == 1
    assert "no requests" in done.stderr
