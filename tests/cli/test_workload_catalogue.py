"""Every workload is listed, documented and runs."""

import os
from pathlib import Path

import pytest

# By category. A slash is followed by the alias.
CATALOGUE = {
    "core": "uniform hotset scan zipfian scrambled-zipfian latest shifting-hotspot exponential",
    "statistical": "pareto log-normal geometric zipf-with-cutoff weibull beta gamma "
    "power-law-cutoff double-power",
    "spatial": "correlated/stride loop range-scan random-walk levy-flight",
    "multi-region": "bimodal multimodal gaussian",
    "temporal": "bursty/self-similar periodic zipfian-drift diurnal working-set-churn "
    "flash-crowd thundering-herd on-off mmpp rate-variation",
    "composite": "scan-resistance interleaved producer-consumer read-modify-write "
    "read-write-mix mixture time-varying-mixture conditional",
    "adversarial": "cache-thrash adversarial/anti-lru anti-lfu flip-flop belady/opt",
    "application": "web-crawler database-index lsm-compaction session-based graph-traversal",
    "size-aware": "variable-size small-hot-large-cold cost-benefit",
    "trace": "file-trace",
    "markov": "markov-chain stack-distance reuse-distance state-machine",
    "ml": "embedding-lookup feature-store batch-inference training-data-access",
    "hierarchy": "hierarchical namespace prefix-locality tree-traversal",
    "edge": "single-key all-unique two-keys repeated-burst pathological",
    "protocol": "dns http cdn memcached redis",
}
MANUAL = Path(__file__).parents[2] / "docs" / "workloads.md"


def test_all_79_are_listed(cacheseer):
    expected = {(kind, name) for kind, names in CATALOGUE.items() for name in names.split()}
    listed = [
        (entry["category"], "/".join(filter(None, [entry["name"], entry["alias"]])))
        for entry in cacheseer.json("list", "workloads")
    ]
    assert (len(listed), set(listed)) == (79, expected)


@pytest.mark.long
def test_each_generates_a_million_requests(cacheseer, write_trace):
    trace = write_trace(key % 700 for key in range(5000))
    needs = {"file-trace": f"(path={trace})", "belady": f"(trace={trace})"}
    for entry in cacheseer.json("list", "workloads"):
        spec = entry["name"] + needs.get(entry["name"], "")
        done = cacheseer("generate", spec, "-n", "1M", "-o", os.devnull, "--to", "txt")
        assert (done.returncode, "wrote 1,000,000 requests" in done.stderr) == (0, True), spec


def test_examples_aliases_and_listed_defaults_run(cacheseer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def requests(spec):
        return cacheseer.ok("generate", spec, "-n", 300, "--to", "csv")

    for entry in cacheseer.json("list", "workloads"):
        name, example, parameters = entry["name"], entry["example"], entry["parameters"]
        assert example.split("(")[0] == name
        if required := [each["name"] for each in parameters if each["default"] is None]:
            path = example.split(f"{required[0]}=")[1].split(",")[0].strip(")'")
            if "twitter" in example:
                Path(path).write_text("".join(f"{i},k{i % 7},2,9,1,get,0\n" for i in range(500)))
            else:
                cacheseer.ok("generate", "zipfian", "-n", 1000, "-o", path)
        else:
            defaults = ",".join(f"{each['name']}={each['default']}" for each in parameters)
            assert requests(f"{entry['alias'] or name}({defaults})") == requests(name)
        assert requests(example).count("\n") == 301


def test_the_manual_has_every_distribution(cacheseer):
    parameters = [p for entry in cacheseer.json("list", "workloads") for p in entry["parameters"]]
    for kind in next(each["kinds"] for each in parameters if each["type"] == "distribution"):
        written = ",".join(
            "=".join(filter(None, [each["name"], each["default"]])) for each in kind["parameters"]
        )
        signature = f"{kind['name']}({written})" if written else kind["name"]
        assert f"| `{signature}` |" in MANUAL.read_text()
