"""cacheseer train."""

import random
import re
import shutil
import subprocess

import pytest

TREE_KINDS = ["lightgbm", "random-forest", "xgboost"]
KINDS = [*TREE_KINDS, "mlp"]
ABSENT = {"CACHESEER_LIGHTGBM": "/absent/a.so", "CACHESEER_XGBOOST": "/absent/b.so"}


def quick(kind):
    return ["--model", kind, *(["--epochs", 2] if kind == "mlp" else ["--trees", 5])]


@pytest.fixture
def trace(write_trace):
    generator = random.Random(1)
    return write_trace(int(400 * generator.random() ** 3) for _ in range(4000))


@pytest.fixture
def model(tmp_path):
    return tmp_path / "out.model"


@pytest.fixture
def train(cacheseer, trace, model):
    """Returns the bytes of a small model."""

    def run(kind, *options):
        cacheseer.json("train", trace, "-o", model, *quick(kind), *options)
        return model.read_bytes()

    return run


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_learns_a_loop(cacheseer, write_trace, model, kind):
    """In a loop of 50 keys the distance is 50 minus the recency."""
    loop = write_trace(i % 50 for i in range(4000))
    options = [] if kind == "mlp" else ["--trees", 60]
    report = cacheseer.json("train", loop, "--model", kind, "-o", model, *options)
    assert (report["model"], report["split"], report["trace"]["requests"]) == (kind, 3200, 4000)
    assert report["rmse"] < 0.5 * report["baseline_rmse"]
    # The network also works the recency out from the age and the frequency.
    if kind != "mlp":
        assert report["importance"]["recency"] + report["importance"]["log_recency"] > 0.8
    assert sum(report["importance"].values()) == pytest.approx(1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_alone_decides_the_model(train, kind):
    assert train(kind, "--threads", 1) == train(kind, "--threads", 2) != train(kind, "--seed", 1)


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_changes_the_model_or_is_refused(cacheseer, trace, model, train, kind):
    of_trees = {"trees": 4, "depth": 2, "leaves": 3, "leaf-rows": 300, "bins": 8, "l1": 9, "l2": 9}
    of_trees |= {"row-sample": 0.5, "feature-sample": 0.1}
    of_networks = {"layers": 1, "width": 8, "epochs": 1, "batch-rows": 16}
    rate = {"learning-rate": 0.01}
    own = (of_networks if kind == "mlp" else of_trees) | ({} if kind == "random-forest" else rate)
    plain = train(kind, "--max-rows", 1500)
    for name, value in (of_trees | of_networks | rate).items():
        if name in own:
            assert train(kind, "--max-rows", 1500, f"--{name}", value) != plain, name
        else:
            said = cacheseer.error(2, "train", trace, "-o", model, *quick(kind), f"--{name}", value)
            assert f"--{name} does not apply to {kind}" in said


@pytest.mark.parametrize("kind", TREE_KINDS)
@pytest.mark.parametrize(("option", "value", "leaves"), [("--depth", 2, 4), ("--leaves", 5, 5)])
def test_the_trees_have_the_shape_asked_for(cacheseer, model, train, kind, option, value, leaves):
    train(kind, option, value)
    cacheseer.ok("model", model, "-o", model.with_suffix(".txt"))
    text = model.with_suffix(".txt").read_text()
    counts = [int(count) for count in re.findall(r"^num_leaves=(\d+)", text, re.MULTILINE)]
    assert (len(counts), max(counts)) == (5, leaves)


def test_the_defaults_are_the_published_ones(cacheseer, trace, model):
    def settings(kind):
        options = ["--model", kind, "--max-rows", 100]
        return cacheseer.json("train", trace, "-o", model, *options)["settings"].items()

    size = {"trees": 500, "depth": 8}
    boosted = {"learning_rate": 0.05, "row_sample": 0.8, "feature_sample": 0.8}
    boosted |= size | {"l1": 0.1, "l2": 0.1}
    assert boosted.items() <= settings("lightgbm")
    assert boosted.items() <= settings("xgboost")
    assert (size | {"leaf_rows": 5, "feature_sample": 3 / 8}).items() <= settings("random-forest")


def test_the_table_agrees_with_the_json(cacheseer, trace, model):
    command = ["train", trace, "-o", model, *quick("lightgbm")]
    report, table = cacheseer.json(*command), cacheseer.ok(*command)
    assert re.search(rf"lightgbm +{report['rmse']:.4f}\n", table)
    assert re.search(rf"always the mean +{report['baseline_rmse']:.4f}\n", table)
    first = max(report["importance"], key=report["importance"].get)
    assert f"by gain\n  {first} " in table


@pytest.mark.parametrize(
    ("kind", "advice"),
    [("lightgbm", "run make"), ("random-forest", "run make"), ("xgboost", "libxgboost0")],
)
def test_a_missing_library_is_named(cacheseer, trace, model, kind, advice):
    assert advice in cacheseer.error(1, "train", trace, "-o", model, *quick(kind), env=ABSENT)
    assert not model.exists()


def test_the_rest_needs_neither_library(cacheseer, trace, model):
    linked = subprocess.run(["ldd", cacheseer.path], capture_output=True, text=True, check=True)
    assert not re.search(r"lib(_lightgbm|xgboost|gomp)", linked.stdout)
    assert cacheseer.json("info", trace, env=ABSENT)["requests"] == 4000
    cacheseer.ok("train", trace, "-o", model, *quick("mlp"), env=ABSENT)


def test_another_library_is_refused(cacheseer, trace, model):
    said = cacheseer.error(1, "train", trace, "-o", model, env={"CACHESEER_LIGHTGBM": "libm.so.6"})
    assert "has no LGBM_" in said


def test_an_installed_program_finds_its_lightgbm(cacheseer, trace, model, tmp_path):
    for folder in ("bin", "lib/cacheseer"):
        (tmp_path / folder).mkdir(parents=True)
    program = shutil.copy(cacheseer.path, tmp_path / "bin")
    shutil.copy(cacheseer.path.with_name("lib_lightgbm.so"), tmp_path / "lib/cacheseer")
    type(cacheseer)(program).ok("train", trace, "-o", model, *quick("lightgbm"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_short_trace_leaves_the_old_model(cacheseer, write_trace, model, kind):
    model.write_text("old")
    short = write_trace([1, 2, 1, 2, 3, 1])
    assert "too short" in cacheseer.error(1, "train", short, "-o", model, *quick(kind))
    assert model.read_text() == "old"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("keys", "options"), [([7] * 500, ["--at-access"]), (range(500), [])])
def test_a_constant_label_is_predicted(cacheseer, write_trace, model, kind, keys, options):
    report = cacheseer.json("train", write_trace(keys), "-o", model, "--model", kind, *options)
    assert report["baseline_rmse"] == pytest.approx(0, abs=1e-6)
    assert report["rmse"] < (1 if kind == "mlp" else 1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--model", "lightgmb"], "lightgbm"),
        (["--trees", "1.5"], "whole number"),
        (["--row-sample", "0"], "from 0.01 to 1"),
        (["--model", "random-forest", "--row-sample", "1"], "below 1"),
        (["--test-share", "100%"], "below 100%"),
        (["-o", "-"], "give the file"),
    ],
)
def test_bad_usage(cacheseer, trace, model, options, message):
    output = [] if "-o" in options else ["-o", model]
    assert message in cacheseer.error(2, "train", trace, *output, *options)
    assert not model.exists()


def test_the_input_is_never_overwritten(cacheseer, trace):
    assert "is the input" in cacheseer.error(2, "train", trace, "-o", trace)


@pytest.mark.parametrize(
    ("options", "rows", "horizon", "baseline"),
    [([], (70, 10), 10, 0), (["--uncut-labels"], (80, 20), None, 5)],
)
def test_rows_at_access(cacheseer, write_trace, model, options, rows, horizon, baseline):
    """Only the test part reuses keys. Cut, every label is the horizon. Uncut, 20 training labels
    are 80 and all others are the trace's length, so the training mean of 95 is off by 5."""
    trace = write_trace(i % 80 for i in range(100))
    flags = [*quick("mlp"), "--at-access", "--raw-labels", *options]
    report = cacheseer.json("train", trace, "-o", model, *flags)
    assert (report["train_rows"], report["test_rows"]) == rows
    assert report["horizon"] == horizon
    assert report["baseline_rmse"] == pytest.approx(baseline)
