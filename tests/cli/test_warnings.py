"""What the user is told before a result, or in place of a verdict."""

import json
import subprocess
from pathlib import Path

import pytest

QUICK = "--model mlp --epochs 1 --max-rows 100"
COMMANDS = [
    "compare",
    "compare --csv",
    "compare --json",
    "compare --tier lru:10",
    "mrc",
    "info",
    "simulate oracle",
    "augment -n 2000 -o out.csv",
    f"train -o out.model {QUICK}",
    f"evaluate {QUICK}",
    "sweep -p fifo -c 10 -o out",
]


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(keys):
    Path("t.csv").write_text("key,time\n" + "".join(f"{key},1\n" for key in keys))
    return "t.csv"


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_note_comes_before_the_result(cacheseer, command):
    rows = "".join(f"{i * i % 53},5,eu\n" for i in range(1000))
    Path("t.csv").write_text(f"key,size,region\n{rows}1,x,eu\n")
    lines = subprocess.run(
        cacheseer.command(*command.split(), "t.csv", "--skip-bad-rows"),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=True,
    ).stdout.splitlines()
    result = next(i for i, line in enumerate(lines) if not line.startswith("cacheseer: "))
    before = "\n".join(lines[:result])
    for note in ("t.csv: format csv", "'region'", "skipped 1 bad row"):
        assert note in before
    assert not any(line.startswith("cacheseer: note") for line in lines[result:])


@pytest.mark.parametrize("command", ["compare", "mrc", "sweep -p fifo -c 10 -o out"])
def test_a_page_has_the_notes_as_text(cacheseer, command):
    Path("t.csv").write_text("key,size,<b>\n1,5,x\n2,5,x\n1,y,x\n")
    cacheseer.ok(*command.split(), "t.csv", "--skip-bad-rows", "--html", "page.html")
    above = Path("page.html").read_text().split('id="conclusion"')[0]
    assert "skipped 1 bad row" in above
    assert "&#60;b&#62;" in above
    assert "<b>" not in above


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (range(20), "No key repeats in these 20 requests"),
        ([*range(990), *range(10)], "Almost no key repeats in these 1,000 requests"),
        ([*range(200_000), *range(1000)], "Almost no key repeats in these 201,000 requests"),
        ([i % 9 for i in range(200)], "These 200 requests have only 9 keys"),
        ([7] * 50_000, "These 50,000 requests have only 1 key,"),
        (range(19), None),
        ([*range(970), *range(30)], None),
        ([*range(200_000), *range(10_000)], None),
        ([*range(200_000), *[7] * 30_000], None),
        ([i % 9 for i in range(199)], None),
        ([i % 10 for i in range(5000)], None),
        ([*[7] * 50_000, *range(30)], None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("capacity", ["5", "50%"])
def test_which_keys_get_a_warning(cacheseer, keys, warning, capacity):
    trace = cacheseer.json("compare", table(keys), "-p", "lru", "-c", capacity)["trace"]
    if warning:
        assert trace["key_warning"].startswith(warning)
    else:
        assert "key_warning" not in trace


@pytest.mark.parametrize(
    ("keys", "cause"), [(range(500), "a request id"), ([1, 2, 1, 3] * 100, "a method")]
)
def test_the_warning_replaces_the_verdict(cacheseer, keys, cause):
    given = [table(keys), "-p", "lru,fifo", "-c", 2, "--html", "page.html"]
    printed = words(cacheseer.ok("compare", *given))
    assert cause in printed
    assert "--columns key=" in printed
    assert "hit ratio" in printed
    assert not any(mark in printed for mark in ("*", "best", "tie", "wins"))
    for command in (["compare", "--csv"], ["mrc"], ["sweep", "-o", "out"]):
        done = cacheseer(*command, *given)
        assert (done.returncode, done.stderr.count(cause)) == (0, 1)
        page = Path("page.html").read_text()
        assert cause in page
        assert not any(
            verdict in page for verdict in ('class="best"', "lowest mean", "first, with")
        )
    assert cause in cacheseer("info", "t.csv").stderr
    assert cause in cacheseer.json("mrc", "t.csv")["trace"]["key_warning"]
    ranking = json.loads(Path("out/results.json").read_text())["ranking"]
    assert [rank["cases"] for rank in ranking] == [0, 0]


def test_only_causes_that_could_apply_are_named(cacheseer, write_trace):
    def warning(*given):
        return cacheseer.json("compare", *given, "-p", "lru", "-c", 5)["trace"]["key_warning"]

    fact = "No key repeats in these 500 requests, so no policy can do well."
    assert warning("-w", "scan", "-n", 500) == fact
    assert "--" not in warning(write_trace(range(500)))
    assert "--sample" in warning(table([*range(40)] * 300), "--sample", 0.1)


@pytest.mark.parametrize(
    "command",
    [
        "compare -p lru -c 5,{}",
        "compare --json -p lru -c {}",
        "compare --tier lru:{}",
        "mrc -c {}",
        "simulate oracle -c {}",
        f"evaluate {QUICK} -c {{}}",
        "sweep -p lru -o out -c {}",
    ],
)
def test_a_byte_unit_without_sizes_counts_objects_and_warns(cacheseer, command):
    def count(capacity, *options):
        done = cacheseer(*command.format(capacity).split(), "t.csv", *options)
        assert done.returncode == 0, done.stderr
        return done.stderr.count("64 MiB means 67,108,864 objects")

    Path("t.csv").write_text("key,size\n" + "".join(f"{i * i % 53},5\n" for i in range(1000)))
    assert count(64 << 20, "--ignore-size") == 0
    assert count("64MB", "--ignore-size") == 1
    assert count("64MB") == 0


def test_an_engine_counts_bytes_but_a_suite_may_not(cacheseer):
    assert "means" not in cacheseer("compare", table([1, 1]), "--csv", "-pcuckoo", "-c1M").stderr
    done = cacheseer("compare", "--suite", "core", "-n", 100, "-p", "lru", "-c", "1KB")
    assert "1 KiB means 1,024 objects" in done.stderr
