"""Several files, or a folder, as one trace."""

import csv
import glob
import gzip
import json
import os
import random
import resource
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return name


def log(name, *rows):
    """Each row is a time and a key."""
    return write(name, "time,key\n" + "".join(f"{time},{key}\n" for time, key in rows))


def keys(name, *values):
    return write(name, "".join(f"{value}\n" for value in values))


@pytest.fixture
def order(cacheseer):
    """The keys of a trace, as it is read."""
    return lambda *given: [
        int(key) for key in cacheseer.ok("convert", *given, "-o", "-", "--to", "txt").split()
    ]


def said(cacheseer, *given):
    done = cacheseer("info", *given)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_times_decide_the_order_and_not_names(cacheseer, order):
    names = [log("d/x.log.2.gz", (30, 5)), log("d/x.log", (10, 1), (11, 2))]
    names.append(log("d/x.log.1", (20, 3), (21, 4)))
    assert order(*names) == order("d") == order("-t", "d/") == [1, 2, 3, 4, 5]
    assert "3 files as one trace, oldest first, from d/x.log to d/x.log.2.gz" in said(
        cacheseer, "d"
    )


def test_rotations_within_one_second_keep_their_true_order(order):
    log("d/c", (1, 1), (5, 2), (5, 3))
    log("d/b", (5, 4), (5, 5))
    log("d/a", (5, 6), (6, 7))
    assert order("d") == [1, 2, 3, 4, 5, 6, 7]


def test_names_decide_only_when_times_cannot(order):
    log("d/x.log", (5, 3))
    log("d/x.log.1", (5, 2))
    log("d/x.log.10", (5, 1))
    assert order("d") == [1, 2, 3]


@pytest.mark.parametrize("seed", range(5))
def test_a_rotated_log_whose_times_step_back_is_not_reshuffled(cacheseer, order, seed):
    draw = random.Random(seed)
    rows = [(100 + i // 20 - draw.choice([0, 0, 1, 3]), i) for i in range(6000)]
    names = [log(f"{9 - i}.csv", *rows[2000 * i : 2000 * (i + 1)]) for i in range(3)]
    assert order(*sorted(names)) == list(range(6000))
    assert "oldest first" in said(cacheseer, *names)


def test_servers_are_merged_and_each_keeps_its_own_order(cacheseer, order):
    a = log("a.csv", (1, 1), (4, 3), (3, 4), (9, 6))
    b = log("b.csv", (2, 2), (5, 5), (10, 7))
    assert order(b, a) == [1, 2, 3, 4, 5, 6, 7]
    assert "merged by time" in said(cacheseer, a, b)
    assert "far from" not in said(cacheseer, a, b)
    assert "c.csv is far from" in said(cacheseer, a, log("c.csv", (2, 1), (90, 2), (3, 3)))


@pytest.mark.parametrize("memory", ["1G", "64M", "1K"])
@pytest.mark.parametrize("seed", range(4))
def test_the_merge_is_a_sort_by_time(cacheseer, seed, memory):
    draw = random.Random(seed)
    starts = draw.sample(range(-50, 400), draw.choice([2, 9, 70]))
    everything = []
    for number, start in enumerate(starts):
        span, count = draw.choice([1, 20, 900]), draw.choice([0, 5, 1500])
        times = [start, *sorted(start + draw.randrange(span) for _ in range(count))]
        rows = [
            (1000 + time, len(everything) + i, draw.randrange(1, 99), draw.choice(["get", "set"]))
            for i, time in enumerate(times)
        ]
        everything += [(row[0], start, row) for row in rows]
        text = "".join(",".join(map(str, row)) + "\n" for row in rows)
        write(f"d/{number}.csv", "time,key,size,op\n" + text)
    whole = "".join(",".join(map(str, row)) + "\n" for *_, row in sorted(everything))
    write("whole.csv", "time,key,size,op\n" + whole)

    # The next accesses of oracleGeneral take several passes, and so test rewinding.
    for output in ("out.csv", "out.oracleGeneral"):
        cacheseer.ok("convert", "whole.csv", "-o", output)
        expected = Path(output).read_bytes()
        cacheseer.ok("convert", "d", "-o", output, "--memory", memory)
        assert Path(output).read_bytes() == expected


def test_thousands_of_overlapping_files_need_few_descriptors(cacheseer):
    count = 2000
    for i in range(count):
        log(f"d/{i}.csv.gz", *((key, key) for key in range(i, 3 * count, count)))
    done = subprocess.run(
        cacheseer.command("convert", "d", "-o", "-", "--to", "txt"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)),
        capture_output=True,
        check=True,
    )
    assert list(map(int, done.stdout.split())) == list(range(3 * count))


def test_files_without_times_go_as_given_or_in_natural_order(cacheseer, order):
    names = [keys("d/part-10", 3), keys("d/part-9", 2), keys("d/part-01", 1)]
    assert order(*names) == [3, 2, 1]
    assert order("d") == [1, 2, 3]
    assert order(keys("t.txt.1", 1), keys("t.txt.2", 2)) == [1, 2]
    assert "rotated" not in said(cacheseer, "d")


@pytest.mark.parametrize(
    "names",
    [
        ["x.log.10.gz", "x.log.2.gz", "x.log.1", "x.log"],
        ["x.log.2", "x.log.1"],
        ["keys-20231231.gz", "keys-20240101", "keys"],
    ],
)
def test_rotated_names_without_times_go_oldest_first(cacheseer, order, names):
    paths = [keys(f"d/{name}", number) for number, name in enumerate(names)]
    assert order("d") == order(*sorted(paths)) == list(range(len(names)))
    assert f"so {paths[0]} is read before {paths[-1]}" in said(cacheseer, "d")


@pytest.mark.parametrize("kind", ["parquet", "oracleGeneral"])
def test_parts_make_one_trace_with_next_accesses_of_its_own(cacheseer, kind):
    # With room for two, Belady misses 1 2 3 2. The parts' own columns say that nothing returns.
    parts = {"day=2": [(4, 3), (5, 1), (6, 2)], "_day=1": [(1, 2), (2, 1)]}
    for folder, rows in parts.items():
        Path("d", folder).mkdir(parents=True)
        cacheseer.ok("convert", log("part.csv", *rows), "-o", f"d/{folder}/part-0.{kind}")
    for junk in ("_SUCCESS", ".hidden", "day=2/part-0.crc", "_temporary/0/part-1"):
        write(f"d/{junk}", "\0junk")
    report = cacheseer.json("compare", "d/", "-p", "belady,lru", "-c", 2)
    assert [result["misses"] for result in report["results"]] == [4, 4]
    assert (report["trace"]["name"], report["trace"]["reading"]["files"]) == ("d", 2)


def test_formats_may_differ_if_their_columns_agree(cacheseer, order):
    a = log("a.csv.gz", (1, 1), (3, 3))
    b = write("b.jsonl", '{"time": 2, "key": 2}\n')
    assert order(a, b) == [1, 2, 3]
    assert "some files are csv and some jsonl" in said(cacheseer, a, b)


def test_a_pipe_may_be_one_of_the_files(cacheseer):
    given = ["compare", log("a.csv", (1, 7), (3, 7)), "-", "-p", "lru,belady", "-c", "50%"]
    report = cacheseer.json(*given, stdin=b"time,key\n2,8\n4,7\n")
    assert report["results"][0]["hits"] == 1


def test_empty_files_are_skipped_unless_all_are(cacheseer, order):
    for name, text in {"a": "", "b.gz": "", "c": "time,key\n", "e": "\n"}.items():
        write(f"d/{name}", text)
    assert "d: the trace is empty: no file has requests" in cacheseer.error(1, "info", "d")
    log("d/f", (1, 7))
    assert order("d") == [7]
    assert "skipped 4 files with no requests, such as d/a" in said(cacheseer, "d")
    Path("none").mkdir()
    assert "none: the folder has no files" in cacheseer.error(1, "info", "none")


@pytest.mark.parametrize("odd", ["one\ntwo\nthree\n", "<html>\n", "time,key,size\n1,1,1\n"])
def test_a_misfit_is_named_with_a_pattern_that_works(cacheseer, order, odd):
    log("d/web.log", (2, 2))
    log("d/web.log.1.gz", (1, 1))
    write("d/error.log", odd)
    message = cacheseer.error(1, "compare", "d")
    assert message.startswith("cacheseer: d/error.log: ")
    pattern = message.split("such as ")[-1].strip()
    assert pattern == "d/web.log*"
    assert order(*glob.glob(pattern)) == [1, 2]


def test_no_pattern_is_suggested_that_would_fail(cacheseer):
    names = [log("a.log", (1, 1)), keys("b.log", 1), log("c.log", (2, 2))]
    message = cacheseer.error(1, "info", *names)
    assert (
        "b.log: does not fit the other files: it has only keys, but a.log has keys and" in message
    )
    assert "such as" not in message


def test_a_file_may_not_come_twice(cacheseer):
    keys("d/a.txt", 1)
    os.link("d/a.txt", "b.txt")
    for other in ("d/a.txt", "b.txt", "d"):
        assert "are the same file" in cacheseer.error(2, "info", "d/a.txt", other)
    keys("d/a.txt.gz", 1)
    assert "if d/a.txt and d/a.txt.gz hold the same requests" in said(cacheseer, "d")
    os.symlink("..", "d/loop")
    assert "link to a folder that holds it" in cacheseer.error(1, "info", "d")
    assert "c.txt: cannot open" in cacheseer.error(1, "info", "b.txt", "c.txt")


def test_bad_rows_count_once_and_not_past_the_limit(cacheseer, order):
    good = [(time, time) for time in range(1, 10)]
    log("d/a", *good, ("x", 1))
    log("d/b", (20, 20), (21, 21), (22, 22), ("y", 1), (23, 23), ("z", 1))
    assert order("d", "--limit", 9) == list(range(1, 10))
    assert "d/a: line 11" in cacheseer.error(1, "info", "d")
    trace = cacheseer.json("compare", "d", "--skip-bad-rows")["trace"]
    assert (trace["requests"], trace["bad_rows"]) == (13, 3)


@pytest.mark.parametrize(
    "command",
    ["convert -o", "augment -n 9 -o", "features -o", "train -o", "compare --html", "mrc --html"],
)
def test_no_output_goes_over_or_among_the_inputs(cacheseer, command):
    a, b = log("d/a.csv", (1, 1)), log("b.csv", (2, 2))
    assert "b.csv is the input" in cacheseer.error(2, *command.split(), b, a, b)
    assert "is in the input folder" in cacheseer.error(2, *command.split(), "d/new.csv", "d")
    os.symlink("../b.csv", "d/link.csv")
    assert "is in the input folder" in cacheseer.error(2, *command.split(), b, "d")


def test_simulate_takes_several_files_around_its_engine(cacheseer):
    report = cacheseer.json("simulate", keys("a.txt", 1, 2), "oracle", keys("b.txt", 1), "-c", 2)
    assert (report["trace"]["name"], report["results"][0]["hits"]) == ("a.txt and 1 more", 1)


def test_a_sweep_takes_a_folder_as_one_trace_and_sees_it_change(cacheseer):
    def sweep():
        done = cacheseer("sweep", "d", "-p", "lru", "-c", 5, "-o", "out")
        assert done.returncode == 0, done.stderr
        (row,) = csv.DictReader(Path("out/results.csv").read_text().splitlines())
        return int(done.stderr.split()[1]), int(row["hits"])

    keys("d/a", 1, 2)
    keys("d/sub/b", 1)
    assert [sweep(), sweep()] == [(1, 1), (0, 1)]
    keys("d/sub/b", 1, 2)
    assert sweep() == (1, 2)
    keys("d/c", 1)
    assert sweep() == (1, 3)
    assert json.loads(Path("out/results.json").read_text())["results"][0]["reading"]["files"] == 3
    assert "in the input folder" in cacheseer.error(2, "sweep", "d", "-plru", "-c5", "-o", "d/out")


@pytest.mark.parametrize("size", [4, 10, 12, 20])
def test_a_cut_file_is_not_taken_for_an_empty_one(cacheseer, size):
    log("d/a.csv", (1, 1))
    os.truncate(log("d/b.csv.gz", (2, 2)), size)
    assert "d/b.csv.gz: " in cacheseer.error(1, "info", "d")


def test_left_out_rows_add_up_and_may_empty_a_file(cacheseer):
    line = '::1 - - [10/Oct/2030:13:55:{} +0000] "{} /a HTTP/1.1" 200 12\n'.format
    write("d/x.log", line(30, "POST"))
    assert "no row is a request: left out 1 row" in cacheseer.error(1, "info", "d")
    write("d/x.log.1", line(20, "GET") + line(21, "POST"))
    write("d/x.log.2", line(10, "POST") + line(11, "GET"))
    reading = cacheseer.json("compare", "d")["trace"]["reading"]
    assert (reading["empty_files"], [item["rows"] for item in reading["left_out"]]) == (1, [3])


def test_a_key_from_another_field_gets_a_caution(cacheseer):
    names = [write("a.csv", "key,size\n1,2\n"), write("b.csv", "size,key\n2,3\n")]
    assert "another field" not in said(cacheseer, *names)
    assert "c.csv takes its key from" in said(cacheseer, *names, write("c.csv", "id,size\n1,2\n"))
