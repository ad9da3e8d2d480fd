"""Redis's MONITOR. The real server's output is in test_live_captures.py."""

import pytest
from key_value_model import counts_of, requests_of


def line(command, time=0, client="10.0.0.1:4000", database=0):
    words = " ".join(f'"{word}"' for word in command.split(" "))
    return f"{1_700_000_000 + time:.6f} [{database} {client}] {words}"


def as_csv(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"\n'


FORMS = {"plain": "{}\n".format, "telnet": "+{}\r\n".format, "csv": as_csv}


@pytest.fixture
def capture(tmp_path):
    def write(*lines, form="plain"):
        lines = [each if each[0].isdigit() else line(each) for each in lines]
        path = tmp_path / "capture"
        path.write_text("".join(map(FORMS[form], ["OK", *lines])))
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_every_form_and_client_is_read(cacheseer, capture, form):
    lines = [
        line(r"SET k\x41\"\\ \x00\n\xff", client="[::1]:6000"),
        line(r"get kA\"\\", client="lua"),
        line(r"GET kA\"\\", client="unix:/run/my redis.sock"),
        line(r"GET kA\"\\", database=1),
        line("PING"),
    ]
    path = capture(*lines, form=form)
    assert cacheseer.json("info", path)["format"] == "redis-monitor"
    assert requests_of(cacheseer, path, "key op size") == [
        "a set 7",
        "a get 7",
        "a get 7",
        "b get 7",
    ]


@pytest.mark.parametrize("form", FORMS)
def test_a_line_may_be_longer_than_any_buffer(cacheseer, capture, form):
    key, many = "k" * 5000, " ".join(f"m{i}" for i in range(40_000))
    path = capture(f"SET {key} " + r"ab\x00" * 700_000, f"GET {key}", f"GET {key}x", form=form)
    assert requests_of(cacheseer, path, "key size")[:2] == ["a 2105000"] * 2
    assert cacheseer.json("info", path)["objects"] == 2
    assert counts_of(cacheseer, capture(f"MGET {many}", f"EXISTS {many}"), 40_000) == (40_000,) * 2


CASES = {
    "MSET a 1 b 22|MGET a b|DEL a b|EXISTS a": "a set 2 0|b set 3 0|a get 2 0|b get 3 0|"
    "a delete 0 0|b delete 0 0|a get_miss 0 0",
    "SETEX a 5 v|PSETEX a 1500 v|SET a v px 1|SET a v EXAT 1700000009|SET a v PXAT 1700000007000|"
    "SET a vv KEEPTTL|SET a v EXAT 5": "a set 2 5|a set 2 2|a set 2 1|a set 2 9|a set 2 7|"
    "a update 3 7|a delete 0 0",
    "SET a v|EXPIRE a 9|PEXPIRE a 100|EXPIREAT a 1700000003|PEXPIREAT a 1700000004000|PERSIST a|"
    "EXPIRE a 0": "a set 2 0|a touch 0 9|a touch 0 1|a touch 0 3|a touch 0 4|a touch 0 0|"
    "a delete 0 0",
    "SET a v|EXPIRE a 1 XX|EXPIRE a 2 GT|EXPIRE a 7 NX|EXPIRE a 3 NX|EXPIRE a 4 GT|EXPIRE a 8 LT|"
    "EXPIRE a 9 GT": "a set 2 0|a touch 0 7|a touch 0 9",
    "SET a v|GETEX a EX 5|GETEX a PERSIST|GETDEL a": "a set 2 0|a get 2 0|a touch 0 5|a get 2 5|"
    "a touch 0 0|a get 2 0|a delete 0 0",
    "SETNX a v|SET a vv NX|SET a vvv XX|DEL a|SET a v XX": "a add 2 0|a replace 4 0|a delete 0 0",
    "SET a v|GET a|SETNX a vv|GETSET a vvv": "a set 2 0|a get_miss 3 0|a add 3 0|a get_miss 4 0|"
    "a set 4 0",
    "SET a 10 EX 9|INCR a|APPEND a xyz|INCR b": "a set 3 9|a update 3 9|a update 6 9|b update 9 0",
    "HSET a f 11 g 22|HSET a f 1111|HGET a f|HDEL a g|DEL a|HSET a f 1": "a update 7 0|"
    "a update 9 0|a get 9 0|a update 6 0|a delete 0 0|a update 3 0",
    "RPUSH a xx xx xx xx|LPOP a|LTRIM a 0 1|LPOP b": "a update 9 0|a update 7 0|a update 5 0|"
    "b decr 0 0",
    "SADD a x y|SADD a y z|ZADD b NX 1 x|ZADD b 2 x": "a update 3 0|a update 4 0|b update 3 0|"
    "b update 3 0",
    "SET a v|SET a v EX 0|SET a v BAD|TTL a|FLUSHALL|SETNX a v|DEL a|RENAME b a|GET a": "a set 2 0|"
    "a add 2 0|a delete 0 0|a get 2 0",
    "MGET a b c|SET a v|SET c v": "a get_miss 2 0|b get 2 0|c get_miss 2 0|a set 2 0|c set 2 0",
}


@pytest.mark.parametrize("commands", CASES, ids=range(len(CASES)))
def test_commands_become_requests(cacheseer, capture, commands):
    rows = requests_of(cacheseer, capture(*commands.split("|")), "key op size ttl")
    assert rows == CASES[commands].split("|")


@pytest.mark.parametrize(
    ("later", "op"),
    [
        ([line("SET a v", 50, "other:1")], "get_miss"),
        ([line("PING"), line("SET a v")], "get_miss"),
        ([line("GET b", 0, "other:1"), line("SET a v", 1)], "get_miss"),
        ([line("GET b", 0, "other:1"), line("SET a v", 1.5)], "get"),
        ([line("GET b", 0, "other:1"), line("SET a v", 0, "third:1")], "get"),
        ([line("GET a", 0, "other:1"), line("SET a v")], "get"),
        ([line("GET b"), line("SET a v")], "get"),
        ([line("APPEND a v")], "get"),
    ],
)
def test_a_read_missed_if_its_refill_follows(cacheseer, capture, later, op):
    assert requests_of(cacheseer, capture("GET a", *later), "op")[0] == op


def test_reads_of_an_expired_key_miss(cacheseer, capture):
    path = capture("SET a v EX 60", line("INCR a", 1), *[line("GET a", t) for t in (59, 100, 101)])
    assert counts_of(cacheseer, path, 100) == (1, 2)


def test_a_capture_without_writes_counts_objects(cacheseer, capture):
    path = capture("GET a", "DEL b", "GET a")
    assert cacheseer.json("compare", path, "-p", "lru", "-c", 1)["results"][0]["unit"] == "objects"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ('1.0 [0 a:1] "GET" "a', "closing quote"),
        ('1.0 [0 a:1] "GET" "\\q"', "escape"),
        ("1 x", "MONITOR"),
    ],
)
def test_damage_is_named_unless_the_capture_ends_in_it(cacheseer, capture, damage, cause):
    path = capture("GET a", damage, "GET a")
    message = cacheseer("info", path).stderr
    assert "line 3" in message
    assert cause in message
    assert cacheseer.json("info", path, "--skip-bad-rows")["reads"] == 2
    path = capture("SET a v", damage)
    assert cacheseer.json("info", path, "--limit", 1)["requests"] == 1
    path.write_text(path.read_text().rstrip())
    assert cacheseer.json("info", path)["requests"] == 1
