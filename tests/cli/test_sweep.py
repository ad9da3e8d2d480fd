"""Sweeps on this machine. slurm_cluster.py has those on Slurm."""

import csv
import fcntl
import json
import os
import resource
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

# With room for two: LRU misses 1 2 3 2, FIFO 1 2 3 1 2, and Belady 1 2 3 2.
FAVOURS_LRU = "1\n2\n1\n3\n1\n2\n"
# LRU misses 1 2 3 2, FIFO 1 2 3, and Belady 1 2 3.
FAVOURS_FIFO = "1\n2\n1\n3\n2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text(FAVOURS_LRU)
    (tmp_path / "b.txt").write_text(FAVOURS_FIFO)
    return tmp_path


@pytest.fixture
def sweep(cacheseer, folder):
    def run(*arguments, code=0, **options):
        done = cacheseer("sweep", "-o", "out", *arguments, **options)
        assert done.returncode == code, done.stderr
        done.merged = json.loads((folder / "out/results.json").read_text())
        done.misses = [row["misses"] for row in done.merged["results"]]
        done.ran = int(done.stderr.split()[1])
        return done

    return run


def test_the_ranking_is_the_hand_worked_one(sweep):
    done = sweep("a.txt", "b.txt", "./a.txt", "-p", "fifo,belady,fifo", "-c", "2,2")
    assert done.misses == [4, 5, 4, 4, 3, 3]
    assert [tuple(rank.values()) for rank in done.merged["ranking"]] == [
        ("belady", True, 2, pytest.approx(0.125), 0, 0),
        ("lru", False, 2, 0, 0, 0),
        ("fifo", False, 2, pytest.approx(0), pytest.approx(-0.25), pytest.approx(-0.25)),
    ]
    assert "-25.00%" in done.stdout


def test_the_tenth_percentile_is_not_the_worst(sweep, folder):
    names = [f"{i}.txt" for i in range(10)]
    for name in names:
        (folder / name).write_text(FAVOURS_FIFO)
    listed = "\r\n".join(names).encode()
    done = sweep("a.txt", "--traces-from", "-", "-p", "fifo", "-c", "2", stdin=listed)
    best = done.merged["ranking"][0]
    figures = [best[f"{name}_reduction"] for name in ("mean", "p10", "worst")]
    assert figures == pytest.approx([2.25 / 11, 0.25, -0.25])


def test_counts_are_those_of_compare(cacheseer, sweep, folder):
    cacheseer.ok("generate", "zipfian", "-n", 3000, "--universe", 300, "-o", "z.csv")
    options = ["z.csv", "-p", "lru,random,belady", "-c", "12.5%,20", "--warmup", "10%"]
    options += ["--seed", 7, "--limit", 2500, "--sample", 0.5, "--ignore-size"]
    rows = sweep(*options).merged["results"]
    for row, expected in zip(rows, cacheseer.json("compare", *options)["results"], strict=True):
        del expected["seconds"]
        assert expected.items() <= row.items()
    assert len(list(folder.glob("out/tasks/*.survey"))) == 1


def test_a_rerun_does_what_is_missing_or_changed(sweep, folder):
    options = ["a.txt", "b.txt", "-p", "fifo", "-c", "2"]
    assert [sweep(*options).ran for _ in range(2)] == [4, 0]
    lost, damaged, *_ = folder.glob("out/tasks/*.json")
    lost.unlink()
    damaged.write_text("{")
    assert sweep(*options).ran == 2
    assert sweep(*options, "-c", "3").ran == 4
    assert sweep(*options, "--seed", 1).ran == 4
    assert sweep(*options, "--limit", 3).misses == [2] * 4
    before = os.stat("a.txt")
    (folder / "a.txt").write_text("1\n" * 6)
    os.utime("a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    done = sweep(*options)
    assert (done.ran, done.misses) == (2, [1, 1, 4, 3])


def test_a_changed_spec_file_or_model_is_noticed(cacheseer, sweep, folder):
    cacheseer.ok("generate", "zipfian", "-n", 5000, "--universe", 500, "-o", "z.txt")
    options = ["a.txt", "-p", "learned(model=m.model,candidates=@n)", "-c", "2"]
    (folder / "n").write_text("8")
    cacheseer.ok("train", "z.txt", "--model", "mlp", "-o", "m.model")
    assert [sweep(*options).ran for _ in range(2)] == [2, 0]
    (folder / "n").write_text("9")
    assert sweep(*options).ran == 1
    cacheseer.ok("train", "z.txt", "--model", "mlp", "-o", "m.model", "--seed", 1)
    assert sweep(*options).ran == 1


def test_a_bad_trace_fails_alone(sweep, folder):
    (folder / "empty.txt").touch()
    done = sweep("empty.txt", "a.txt", "absent.txt", "-p", "fifo", "-c", "2", code=1)
    assert done.misses == [4, 5]
    assert [f["path"] for f in done.merged["failures"]] == ["empty.txt"] * 2 + ["absent.txt"] * 2
    assert "failed: empty.txt" in done.stderr
    assert "failed: absent.txt: cannot open" in done.stderr
    assert "4 of 6 tasks failed" in done.stderr


def test_a_full_disk_stops_the_sweep_with_one_error(cacheseer, sweep, folder):
    options = ["a.txt", "-p", "lru", "-c", "1,2,3,4,5,6", "--threads", 2]
    sweep(*options)
    room = max(path.stat().st_size for path in folder.glob("out/tasks/*.orders"))
    shutil.rmtree("out")
    done = subprocess.run(
        cacheseer.command("sweep", *options, "-o", "out"),
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    _, message = done.stderr.splitlines()
    assert done.returncode == 1
    assert "out: cannot store results: File too large" in message
    assert len(list(folder.glob("out/tasks/*.error"))) <= 2
    assert sweep(*options).ran == 6


def child_of(process):
    while process.poll() is None:
        for path in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                if f"\nPPid:\t{process.pid}\n".encode() in path.read_bytes():
                    return int(path.parent.name)
    pytest.fail("the sweep ended early")


def test_a_killed_task_fails_alone(cacheseer, sweep, folder):
    os.rename("a.txt", "t")  # The reason starts with this name, yet does not name the trace.
    sweep("t", "-p", "lru", "-c", "10%")
    options = ["t", "-p", "lru", "-c", "50%,2", "--threads", 1]
    (survey_lock,) = folder.glob("out/tasks/*.lock")
    with open(survey_lock, "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # The first task waits for this.
        command = cacheseer.command("sweep", *options, "-o", "out")
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        os.kill(child_of(process), signal.SIGKILL)
    _, messages = process.communicate()
    assert process.returncode == 1
    assert "failed: t, lru at 50%: the task ended on signal 9" in messages
    done = sweep(*options)
    assert (done.ran, done.misses) == (1, [6, 4])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_says_how_to_resume(cacheseer, sweep, folder, number):
    sweep("a.txt", "-p", "lru", "-c", "10%")
    options = ["a.txt", "-p", "lru", "-c", "10%,50%"]
    (survey_lock,) = folder.glob("out/tasks/*.lock")
    with open(survey_lock, "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # The task waits for this.
        process = subprocess.Popen(
            cacheseer.command("sweep", *options, "-o", "out"),
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a background job ignores it
        )
        child = child_of(process)
        process.send_signal(number)
        assert process.wait() == -number
        os.kill(child, signal.SIGKILL)
    assert "the same command resumes" in process.communicate()[1]
    assert sweep(*options).ran == 1


def test_each_note_of_a_trace_comes_once_in_every_run(sweep, folder):
    (folder / "c.csv").write_text("key,size,region\na,0,eu\na,50,eu\nb,x,eu\nb,50,eu\na,50,eu\n")
    options = ["c.csv", "a.txt", "-p", "fifo", "-c", "4M,2,3,1M", "--skip-bad-rows"]
    expected = [
        "c.csv: format csv",
        "c.csv: ignoring the column 'region'",
        "c.csv: key 'key'",
        "c.csv: skipped 1 bad row",
        "c.csv: skipped 1 of 4 reads",
        "c.csv: 75.0% of the requests were for objects larger than the cache of 3 B",
        "c.csv: Nothing was evicted from the cache of 1 MiB",
        "a.txt: format txt",
        "a.txt: without sizes a capacity counts objects",
        "a.txt: Nothing was evicted from the cache of 3 objects",
    ]
    for tasks in (16, 0):
        done = sweep(*options)
        notes = done.stderr.split("cacheseer: note: ")[1:]
        assert done.ran == tasks
        assert [note[: len(start)] for note, start in zip(notes, expected, strict=True)] == expected
        assert "Sizes count objects here" in notes[-1]


def test_a_sweep_has_the_notes_of_its_engines_and_settings(sweep):
    done = sweep("a.txt", "-p", "cuckoo(default-ttl=5)", "-c", "1M,2M")
    assert done.stderr.count("a.txt: there are no sizes") == 1
    assert done.stderr.count("a.txt: there are no times") == 1
    assert "makes no difference" not in done.stderr


def test_names_stay_apart_and_stay_text(sweep, folder):
    paths = ["=1+1 'x\"/t.txt", os.fsdecode(b"%j\n\xff/t.txt")]
    for path, keys in zip(paths, [FAVOURS_LRU, FAVOURS_FIFO], strict=True):
        (folder / path).parent.mkdir()
        (folder / path).write_text(keys)
    sweep(*paths, "-p", "fifo", "-c", "2")
    with open("out/results.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    assert [row["misses"] for row in rows] == ["4", "5", "4", "3"]
    assert rows[0]["path"] == "'" + paths[0]


def test_a_version_1_folder_still_opens(sweep, folder):
    """An earlier build made it with `sweep a.txt -p lru -c 50% --limit 3`, which misses 3 times."""
    kept = Path(__file__).with_name("data") / "sweep-version-1"
    shutil.copytree(kept, "out")
    (old,) = kept.glob("tasks/*.json")
    options = ["a.txt", "-p", "lru", "-c", "50%"]
    done = sweep(*options)
    assert (done.ran, done.misses) == (1, [6])
    assert (folder / "out/tasks" / old.name).read_bytes() == old.read_bytes()

    # A key depends on the program and the machine, so the old result is put under today's.
    (new,) = (path for path in folder.glob("out/tasks/*.json") if path.name != old.name)
    shutil.copy(old, new)
    done = sweep(*options)
    assert done.ran == 0
    for name in ("results.csv", "results.json"):
        assert fields(kept / name).items() <= fields(folder / "out" / name).items()


def fields(path):
    """Of the one row of a merged file."""
    text = path.read_text()
    is_csv = path.suffix == ".csv"
    (row,) = csv.DictReader(text.splitlines()) if is_csv else json.loads(text)["results"]
    return row


def test_results_of_another_build_are_never_merged(cacheseer, sweep, folder):
    options = ["a.txt", "-p", "lru", "-c", "2"]
    sweep(*options)
    (result,) = folder.glob("out/tasks/*.json")
    result.write_text(result.read_text().replace('"misses": 4', '"misses": 77'))
    other = type(cacheseer)(Path(shutil.copy(cacheseer.path, folder / "other")))
    assert "0 of 1 tasks" in other("sweep", *options, "-o", "out").stderr
    with open(other.path, "ab") as program:
        program.write(b"\0")
    other.ok("sweep", *options, "-c", "3", "-o", "out")
    rows = json.loads((folder / "out/results.json").read_text())["results"]
    assert [row["misses"] for row in rows] == [4, 3]
    assert sweep(*options).misses == [77]


def test_a_folder_that_is_foreign_newer_or_busy_is_refused(cacheseer, folder):
    command = ["sweep", "a.txt", "-p", "lru", "-c", "2", "-o", "."]
    (folder / "results.csv").write_text("mine")
    assert "not a sweep's" in cacheseer.error(1, *command)
    (folder / "sweep.json").write_text("{}")
    assert "cannot read a sweep's version" in cacheseer.error(1, *command)
    (folder / "sweep.json").write_text('{"version": 2}')
    assert "newer cacheseer" in cacheseer.error(1, *command)
    (folder / "sweep.json").write_text('{"version": 1}')
    with open("sweep.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "in use" in cacheseer.error(1, *command)
    assert (folder / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-p lru -c 2 -o out", "traces"),
        ("a.txt -c 2 -o out", "policies"),
        ("a.txt -p lru -o out", "capacities"),
        ("a.txt -p lru -c 2", "folder"),
        ("- -p lru -c 2 -o out", "give a file"),
        ("a.txt -p lru -c 2 -o out --detach", "--on slurm"),
        ("a.txt -p lru -c 2 -o out --on moon", "local or slurm"),
    ],
)
def test_bad_usage(cacheseer, folder, words, message):
    assert message in cacheseer.error(2, "sweep", *words.split())
    assert not (folder / "out").exists()
