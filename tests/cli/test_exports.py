"""Tables as database clients, R and web servers print them."""

import pytest

TO_CSV = ("convert", "-i", "-", "-o", "-", "--to", "csv")
KEYS = "key,next_access\n7,3\n8,-1\n7,-1\n"
SIZES = "key,size,next_access\n7,10,3\n8,20,-1\n7,10,-1\n"
RULE = "+-----+------+\n"
ROWS = "|   7 |   10 |\n|   8 |   20 |\n|   7 |   10 |\n"
EXPORTS = {
    "psql": (" key | size \n-----+------\n 7 | 10\n 8 | 20\n 7 | 10\n(3 rows)\n\n", SIZES),
    "psql, one column": (" key \n-----\n 7\n 8\n 7\n(3 rows)\n\n", KEYS),
    "psql, any name": (" product \n---------\n 7\n 8\n 7\n(3 rows)\n\n", KEYS),
    "psql, unaligned": ("key|size\n7|10\n8|20\n7|10\n(3 rows)\n", SIZES),
    "mysql": (f"{RULE}| key | size |\n{RULE}{ROWS}{RULE}3 rows in set (0.00 sec)\n", SIZES),
    "markdown": (f"| key | size |\n|---|--:|\n{ROWS}", SIZES),
    "markdown, text only": (f"| key | note |\n|---|---|\n{ROWS}", KEYS),
    "sqlite": ("key  note\n---  ----\n7    x\n8    y\n7    z\n", KEYS),
    "sqlcmd": ("key,size\n---,----\n7,10\n8,20\n7,10\n\n(3 rows affected)\n", SIZES),
    "R": ('"key" "size"\n"1" 7 10\n"2" 8 20\n"3" 7 10\n', SIZES),
    "R, tabs": ("key\tsize\n1\t7\t10\n2\t8\t20\n3\t7\t10\n", SIZES),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_decoration_is_not_read_as_requests(cacheseer, name):
    text, expected = EXPORTS[name]
    assert cacheseer.ok(*TO_CSV, stdin=text.encode()) == expected


def test_dashes_may_be_a_key(cacheseer):
    assert cacheseer.ok(*TO_CSV, stdin=b"apple\n---\npear\n").count("\n") == 4


@pytest.mark.parametrize("text", ["id,path\n1,/a\n2,/a\n", '{"id": 1, "path": "/a"}\n'])
def test_a_row_number_is_not_taken_for_the_key(cacheseer, text):
    assert "--columns key=" in cacheseer.error(1, *TO_CSV, stdin=text.encode())


@pytest.mark.parametrize("text", ["key,sent,at\n1,2,3\n", '{"key": 1, "sent": 2, "at": 3}\n'])
def test_unused_columns_are_named_once(cacheseer, tmp_path, text):
    (tmp_path / "trace").write_text(text)
    done = cacheseer("compare", tmp_path / "trace", "-p", "lru", "-c", "100%")
    assert "note: ignoring the columns 'sent', 'at'\n" in done.stderr


def test_reads_an_access_log(cacheseer):
    line = b'::1 - - [01/Jan/1970:00:01:00 +0000] "GET /a HTTP/1.1" 200 512 "-" "M (X11; Linux)"\n'
    rows = cacheseer.ok(*TO_CSV, "--columns", "time=4,key=6,size=8", stdin=2 * line).split()
    assert [row.split(",")[::2] for row in rows[1:]] == [["60", "512"]] * 2


def test_options_is_a_read(cacheseer):
    assert ",nop," in cacheseer.ok(*TO_CSV, stdin=b"url,op\n/a,OPTIONS\n")


def test_an_early_control_byte_is_placed(cacheseer):
    rows = b"0,a\x01b,1,2,3,get,0\n1,b,1,2,3,get,0\n"
    assert "line 1: byte 0x01 is not text" in cacheseer.error(1, *TO_CSV, stdin=rows)


@pytest.mark.parametrize("keys", [["é", "€", "e", "é"], ["Ã©", "Ã©", "é"], ["a"] * 70000 + ["ß“"]])
def test_a_windows_1252_copy_has_the_same_objects(cacheseer, keys):
    text = "key,size\n" + "".join(f"{key},1\n" for key in keys)
    for encoding in ("utf-8", "cp1252"):
        rows = cacheseer.ok(*TO_CSV, stdin=text.encode(encoding)).split()[1:]
        assert (len(rows), len({row.split(",")[0] for row in rows})) == (len(keys), len(set(keys)))


def test_rows_may_outgrow_those_before(cacheseer):
    wide = "".join(f'"x",7,"{("y" * size + chr(10)) * 9}",10\n' for size in (1, 300, 50000))
    expected = "key,size,next_access\n7,10,2\n7,10,3\n7,10,-1\n"
    assert cacheseer.ok(*TO_CSV, stdin=f"a,key,b,size\n{wide}".encode()) == expected
