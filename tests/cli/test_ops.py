"""The words for ops in a user's own file, and what a delete may leave out."""

import csv
import json

import pytest


def as_csv(rows):
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join("" if v is None else str(v) for v in line) + "\n" for line in lines)


def as_json(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


@pytest.fixture(params=[as_csv, as_json])
def write(request, tmp_path):
    def save(rows):
        path = tmp_path / "trace"
        path.write_text(request.param(rows))
        return path

    return save


def converted(cacheseer, path, *flags):
    output = path.with_name("out.csv")
    cacheseer.ok("convert", "-i", path, "-o", output, *flags)
    return list(csv.DictReader(output.read_text().splitlines()))


def test_other_programs_words_are_understood(cacheseer, write):
    words = {"HGET": "get", "unlink": "delete", "SetNX": "add", "RA": "read", "FWFS": "write"}
    path = write([{"key": 1, "op": word} for word in words])
    assert [row["op"] for row in converted(cacheseer, path)] == list(words.values())


def test_a_user_can_name_ops_even_in_a_column_that_only_may_hold_them(cacheseer, write):
    path = write([{"key": 1, "action": word} for word in ["Peek", "fetch", "stash", "drop"]])
    rows = converted(cacheseer, path, "--columns", "reads=fetch+peek,writes=STASH,deletes=drop")
    assert [row["op"] for row in rows] == ["read", "read", "write", "delete"]


def test_a_users_word_overrides_ours(cacheseer, write):
    path = write([{"key": 1, "op": "post"}, {"key": 1, "op": "put"}])
    rows = converted(cacheseer, path, "--columns", "reads=post")
    assert [row["op"] for row in rows] == ["read", "set"]


def test_an_unknown_word_says_how_to_name_it(cacheseer, write):
    path = write([{"key": 1, "op": "get"}, {"key": 1, "op": "fetch"}])
    assert "reads=A+B" in cacheseer.error(1, "info", path)


def test_a_block_code_does_not_make_a_type_an_op(cacheseer, write):
    path = write([{"key": 1, "type": "ws"}, {"key": 2, "type": "png"}])
    assert [row.get("op", "") for row in converted(cacheseer, path)] == ["", ""]


def test_only_a_delete_may_lack_its_size_and_cost(cacheseer, write):
    rows = [{"key": 1, "size": 10, "cost": 2, "op": "get"}]
    rows.append({"key": 1, "size": None, "cost": None, "op": "del"})
    assert [row["size"] for row in converted(cacheseer, write(rows))] == ["10", "0"]
    rows[1]["op"] = "set"
    assert "is missing" in cacheseer.error(1, "info", write(rows))


def test_every_command_leaves_deletes_out_of_the_footprint(cacheseer, write):
    requests = [("a", "get", 10), ("b", "delete", 1000), ("c", "delete", 500), ("c", "get", 7)]
    path = write([dict(zip(["key", "op", "size"], row, strict=True)) for row in requests])
    assert cacheseer.json("info", path)["footprint"] == 17
    for command in (["compare", "-c", "100%"], ["mrc"], ["mrc", "-c", "100%"]):
        assert cacheseer.json(*command, path, "-p", "lru")["trace"]["footprint"] == 17


def test_offsets_without_a_key_suggest_a_block_size(cacheseer, tmp_path):
    path = tmp_path / "io.csv"
    path.write_text("time,device,op,offset,size\n1,sda,R,0,4096\n2,sda,W,8192,512\n")
    assert "--block-size" in cacheseer.error(1, "info", path)


def test_a_table_leaves_deletes_out_of_a_footprint_in_objects(cacheseer, write_csv):
    path = write_csv("key,op", [("a", "get"), ("b", "del")])
    assert "a footprint of 1 object\n" in cacheseer.ok("compare", path, "-p", "lru", "-c", "100%")
