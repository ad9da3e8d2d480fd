"""`compare --suite`."""

import csv

import pytest

CORE = "uniform hotset scan zipfian scrambled-zipfian latest shifting-hotspot exponential"
SMALL = ["-n", 3000, "--universe", 1000, "--seed", 5]


def test_each_result_is_that_of_the_workload_alone(cacheseer):
    options = [*SMALL, "-p", "fifo,belady", "-c", "5%,20", "--warmup", "10%"]
    report = cacheseer.json("compare", "--suite", "Core", *options)
    assert report["suite"] == {"name": "core", "requests": 3000, "universe": 1000, "seed": 5}
    assert {each["name"] for each in report["workloads"]} == set(CORE.split())
    expected = [
        result | {"workload": each["name"], "seconds": 0}
        for each in report["workloads"]
        for result in cacheseer.json("compare", "-w", each["name"], *options)["results"]
    ]
    assert [result | {"seconds": 0} for result in report["results"]] == expected


def test_all_three_forms_agree_on_the_whole_catalogue(cacheseer):
    arguments = ["compare", "--suite", "all", *SMALL, "-p", "lru,fifo", "-c", "10%"]
    report = cacheseer.json(*arguments)
    left_out = {each["workload"]: each["reason"] for each in report["left_out"]}
    assert left_out == {"file-trace": "it needs a trace", "belady": "it needs a trace"}
    assert len(report["workloads"]) == 77
    rows = list(csv.DictReader(cacheseer.ok(*arguments, "--csv").splitlines()))
    table = cacheseer.ok(*arguments)
    assert "Left out belady: it needs a trace" in table
    cells = {line.split()[0]: line.split()[-2:] for line in table.splitlines() if line}
    assert cells["workload"] == ["lru", "fifo"]
    for i, (row, result) in enumerate(zip(rows, report["results"], strict=True)):
        assert (row["workload"], int(row["misses"])) == (result["workload"], result["misses"])
        assert (row["miss_cost"] != "") == ("miss_cost" in result)
        cell = cells[result["workload"]][i % 2]
        assert float(cell.rstrip("*")) == pytest.approx(100 - 100 * result["miss_ratio"], abs=0.051)
        lag = result["misses"] - report["results"][i ^ 1]["misses"]
        if not 0.001 < lag / max(result["misses"], 1) <= 0.01:  # in between, noise decides
            assert cell.endswith("*") == (lag <= 0.001 * result["misses"])


def test_a_wide_matrix_is_split_and_long_labels_get_a_legend(cacheseer):
    arguments = ["--suite", "core", *SMALL, "-c", "10%", "-p", "seer(objective=bytes),all"]
    lines = cacheseer.ok("compare", *arguments).splitlines()
    assert max(map(len, lines)) <= 100
    headings = [word for line in lines if line.startswith("workload") for word in line.split()]
    assert {"[1]", *cacheseer.online_policies()} <= set(headings)
    assert "[1] seer(objective=bytes)" in lines


def test_a_workload_that_cannot_run_is_named(cacheseer):
    done = cacheseer("compare", "--suite", "temporal", *SMALL, "--warmup", "1ms", "--csv")
    assert "\nbursty," in done.stdout
    assert "left out zipfian-drift: zipfian-drift has no times" in done.stderr


@pytest.mark.parametrize(
    ("code", "arguments", "hint"),
    [
        (2, ["cor"], "did you mean 'core'"),
        (2, ["core", "--suite", "edge"], "give one suite"),
        (2, ["core", "-w", "scan"], "not both"),
        (2, ["core", "a.txt"], "not both"),
        (2, ["core", "-f", "csv"], "--format goes with a trace, not with --suite"),
        (2, ["core", "--tier", "lru:10:1us"], "not with --suite"),
        (2, ["core", "--universe", "2T"], "the universe must be"),
        (2, ["trace"], "it needs a trace"),
        (1, ["core", "-n", 10, "--warmup", 10], "the warm-up covers all"),
    ],
)
def test_mistakes(cacheseer, code, arguments, hint):
    assert hint in cacheseer.error(code, "compare", "--suite", *arguments)
