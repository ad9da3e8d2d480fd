"""`generate`, and specs in files."""

import signal
import subprocess

import pytest


def test_keys_go_to_stdout(cacheseer):
    done = cacheseer("generate", "scan", "-n", 7, "--universe", 3)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, list("0120120"), "")


@pytest.mark.parametrize("name", ["a.txt", "a.csv.zst", "a.oracleGeneral", "a.parquet"])
def test_a_file_holds_the_same_keys(cacheseer, tmp_path, name):
    arguments = ["generate", "zipfian", "-n", 5000, "--seed", 3]
    cacheseer.ok(*arguments, "-o", tmp_path / name)
    keys = cacheseer.ok("convert", tmp_path / name, "-o", "-", "--to", "txt")
    assert keys == cacheseer.ok(*arguments)
    assert keys != cacheseer.ok(*arguments[:-1], 4)


@pytest.mark.parametrize("restore_signals", [True, False])
def test_a_closed_pipe_ends_quietly(cacheseer, restore_signals):
    command = cacheseer.command("generate", "uniform", "-n", "1T")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, restore_signals=restore_signals, **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ([], "give a workload"),
        (["zipfian", "out.txt"], "the output after -o"),
        (["zipfian", "-n", 0], "at least 1"),
        (["zipfian", "-o", "out.xyz"], "cannot tell what to write"),
        (["zipfain"], "(did you mean 'zipfian'?); 'cacheseer list workloads' shows all"),
        (["strid"], "did you mean 'stride'"),
        (["repeated-burst(key-selection=scna)"], "at character 30: unknown workload 'scna'"),
    ],
)
def test_mistakes(cacheseer, arguments, hint):
    assert hint in cacheseer.error(2, "generate", *arguments)


def test_files_nest_and_take_comments(cacheseer, tmp_path):
    (tmp_path / "my parts").mkdir()
    outer = "\ufeff# it's (a comment\r\nrepeated-burst(\r\n key-selection = @'my parts/b'# b\r\n)"
    (tmp_path / "a").write_text(outer)
    (tmp_path / "my parts" / "b").write_text("zipfian(exponent=@c) # no line break")
    (tmp_path / "my parts" / "c").write_text("0.7#c\n")
    spelled_out = "repeated-burst(key-selection=zipfian(exponent=0.7))"
    expected = cacheseer.ok("generate", spelled_out, "-n", 2000)
    assert cacheseer.ok("generate", f"@{tmp_path}/a", "-n", 2000) == expected
    report = cacheseer.json("compare", "-w", f"@{tmp_path}/a", "-n", 2000, "-p", "lru")
    assert report["trace"]["name"] == f"@{tmp_path}/a"


def test_a_file_of_policies(cacheseer, tmp_path):
    (tmp_path / "p").write_text("LRU, # the baseline\nseer(\n  objective = bytes # why\n)\n")
    arguments = ["compare", "-w", "zipfian", "-n", 1000, "-c", 10, "-p", f"fifo,@{tmp_path}/p"]
    labels = [result["policy"] for result in cacheseer.json(*arguments)["results"]]
    assert labels == ["fifo", "lru", "seer(objective=bytes)"]
    (tmp_path / "p").write_text("lru,\n fiffo")
    assert "/p:2:2: unknown policy 'fiffo'" in cacheseer.error(2, *arguments)


@pytest.mark.parametrize(
    ("files", "code", "message"),
    [
        ({"a": "# é\nzipfian(\n  exponent=-1)"}, 2, "/a:3:12: exponent must be"),
        ({"a": "zipfian(\nexponnt=@b)", "b": "\n\n1"}, 2, "/a:2:1: zipfian has no parameter"),
        ({"a": "zipfian(exponent=@b)", "b": "\n\n x"}, 2, "/b:3:2: exponent must be"),
        ({"a": "# nothing\n"}, 2, "/a:2:1: expected a name or a value, but the text ends"),
        ({"a": "scan,scan"}, 2, "/a:1:1: expected a workload, not a list"),
        ({"a": "@b", "b": "@./a"}, 2, "a includes itself"),
        ({"a": "\n@b"}, 1, "/a:2:1: cannot read"),
        ({"a": "@."}, 1, "Is a directory"),
        ({"a": "scan\0"}, 2, "is not UTF-8 text"),
        ({"a" * i: "@" + "a" * (i + 1) for i in range(1, 40)}, 2, "nested more than 32 deep"),
        ({"a": "@b," * 40 + "x", "b": "@c," * 40 + "x", "c": "x"}, 2, "at most 1000 files"),
        ({"a": "@b," * 20 + "x", "b": " " * 2**20 + "x"}, 2, "makes the spec too long"),
    ],
)
def test_mistakes_in_files(cacheseer, tmp_path, files, code, message):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert message in cacheseer.error(code, "generate", f"@{tmp_path}/a")


@pytest.mark.parametrize("spec", ["file-trace(path={})", "belady(trace={})"])
@pytest.mark.parametrize("length", [1, 3, 2**14, 2**14 + 1])
def test_a_trace_repeats_whether_or_not_it_is_held(cacheseer, write_csv, spec, length):
    path = write_csv("time,key,size", [(50 + 2 * i, i, i + 1) for i in range(length)])
    count = 3 * length + 5000
    lines = cacheseer.ok("generate", spec.format(path), "-n", count, "--to", "csv").split()
    rows = [list(map(int, line.split(",")[:3])) for line in lines[1:]]
    # A lap starts at the time at which the last one ended.
    assert rows == [[2 * (i - i // length), i % length, i % length + 1] for i in range(count)]


@pytest.mark.parametrize("spec", ["@{}", "file-trace(path={})", "belady(trace={})"])
def test_what_the_spec_reads_is_not_overwritten(cacheseer, tmp_path, spec):
    path = tmp_path / "a.txt"
    path.write_text("scan\n")
    command = ["generate", spec.format(path), "-n", 10, "-o", path]
    assert "give another output" in cacheseer.error(2, *command)
    assert path.read_text() == "scan\n"
