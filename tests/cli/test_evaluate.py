"""`evaluate` and the policy `learned`, end to end."""

import random

import pytest

QUICK = ["--trees", 10, "--candidates", 16]


def skewed(seed, count):
    """Half of the requests go to 40 keys, and the rest to 2,000."""
    draw = random.Random(seed)
    return [draw.randrange(40 if draw.random() < 0.5 else 2000) for _ in range(count)]


def hits(report):
    return {(each["policy"], each["capacity"]): each["hits"] for each in report["results"]}


def test_the_rivals_see_the_last_fifth_from_cold(cacheseer, write_trace):
    keys = skewed(1, 5000)
    report = cacheseer.json("evaluate", write_trace(keys), "-c", "20,50", *QUICK)
    names = [each["policy"] for each in report["results"]]
    assert names == 2 * ["lru", "lightgbm", "random-forest", "seer", "belady"]
    assert (report["training"]["requests"], report["trace"]["requests"]) == (4000, 1000)
    assert report["training"]["label"] == "log1p"
    tail = write_trace(keys[4000:], name="tail")
    expected = cacheseer.json("compare", tail, "-c", "20,50", "-p", "lru,seer,belady")
    assert hits(expected).items() <= hits(report).items()
    totals = {name: hits(report)[name, 20] + hits(report)[name, 50] for name in names[:4]}
    assert report["winner"] == max(totals, key=totals.get)
    for each in report["summary"][:4]:
        assert each["mean_hit_ratio"] == pytest.approx(totals[each["policy"]] / 2000)
        assert ("rmse" in each) == (each["policy"] in ("lightgbm", "random-forest"))


@pytest.mark.parametrize(
    ("flags", "label", "horizon"),
    [([], "log1p", 100), (["--raw-labels", "--uncut-labels"], "distance", None)],
)
def test_labels_are_described_as_train_does(
    cacheseer, write_trace, tmp_path, flags, label, horizon
):
    options = [write_trace(skewed(1, 1000)), "--model", "mlp", *flags]
    trained = cacheseer.json("train", *options, "-o", tmp_path / "model")
    for report in (trained, cacheseer.json("evaluate", *options, "-c", 9)["training"]):
        assert (report["label"], report["horizon"]) == (label, horizon)


def test_models_learn_and_history_helps(cacheseer, write_trace):
    command = ["evaluate", write_trace(skewed(2, 10_000)), "-c", 50, *QUICK]
    cold, warm = hits(cacheseer.json(*command)), hits(cacheseer.json(*command, "--warm-history"))
    assert cold["lru", 50] == warm["lru", 50]
    for model in ("lightgbm", "random-forest"):
        assert 1.3 * cold["lru", 50] < cold[model, 50] < warm[model, 50] < warm["belady", 50]


@pytest.mark.parametrize("flags", [[], ["--warm-history"]])
def test_the_last_fifth_does_not_reach_training(cacheseer, write_trace, flags):
    def importances(keys):
        report = cacheseer.json("evaluate", write_trace(keys), "-c", 50, *QUICK, *flags)
        return [each["importance"] for each in report["summary"] if "importance" in each]

    keys = skewed(3, 5000)
    original = importances(keys)
    assert importances(keys[:4000] + list(range(1000))) == original
    assert importances(keys[:3500] + skewed(4, 500) + keys[4000:]) != original


def test_warm_history_holds_nothing_of_the_last_fifth(cacheseer, write_trace):
    """No key of the test part is in the training part, so forgetting that part changes nothing."""
    keys = skewed(5, 4000) + [5000 + key for key in skewed(6, 1000)]
    command = ["evaluate", write_trace(keys), "-c", 50, *QUICK, "--warm-history", "--history", 0]
    just_the_test_part = hits(cacheseer.json(*command, "--min-history", len(set(keys[4000:]))))
    assert hits(cacheseer.json(*command)) == just_the_test_part


def test_stdin_and_threads_change_nothing(cacheseer, write_trace):
    keys = skewed(7, 3000)
    path = write_trace(keys)
    expected = hits(cacheseer.json("evaluate", path, "-c", 30, *QUICK, "--threads", 1))
    piped = cacheseer.json("evaluate", "-", "-c", 30, *QUICK, stdin=path.read_bytes())
    assert hits(piped) == expected


def test_sizes_that_are_all_1_are_no_sizes_to_ignore(cacheseer, write_trace):
    done = cacheseer("evaluate", "-", *QUICK, stdin=write_trace(skewed(8, 2000)).read_bytes())
    assert done.returncode == 0
    assert "sizes are ignored" not in done.stderr


def test_only_the_default_capacities_ignore_sizes(cacheseer, write_trace):
    keys = skewed(8, 2000)
    path = write_trace(keys, sizes=[10 + key % 7 for key in keys])
    done = cacheseer("evaluate", path, *QUICK)
    assert "sizes are ignored" in done.stderr
    assert "in objects" in done.stdout
    assert done.stdout.splitlines()[3].split()[1:5] == ["100", "500", "1,000", "2,000"]
    assert max(map(len, done.stdout.splitlines())) <= 80
    results = cacheseer.json("evaluate", path, "-c", 500, *QUICK)["results"]
    assert {each["unit"] for each in results} == {"bytes"}
    assert results[-1]["policy"] == "belady-size"


@pytest.mark.long
def test_a_saved_model_runs_in_compare(cacheseer, write_trace, tmp_path):
    model = tmp_path / "model"
    cacheseer.ok("train", write_trace(skewed(9, 5000)), "--model", "lightgbm", "-o", model)
    spec = f"learned(model='{model}',candidates=16)"
    command = ["compare", write_trace(skewed(10, 2000)), "-c", "40,50", "-p", f"lru,{spec}"]
    counted = hits(cacheseer.json(*command, "--threads", 4))
    assert counted == hits(cacheseer.json(*command, "--threads", 1))
    assert counted[spec, 50] > 1.2 * counted["lru", 50]
    model.write_bytes(model.read_bytes()[:-1])
    assert str(model) in cacheseer.error(1, *command)


def test_learned_without_a_model_points_to_train(cacheseer):
    assert "cacheseer train" in cacheseer.error(2, "compare", "-w", "zipfian", "-p", "learned")


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        (["--model", "lightgmb"], "lightgbm"),
        (["--model", "mlp,mlp"], "twice"),
        (["--candidates", "0"], "above 0, or all"),
        (["--from", "head"], "lru-tail"),
    ],
)
def test_mistakes(cacheseer, flags, hint):
    assert hint in cacheseer.error(2, "evaluate", "-w", "zipfian", "-n", 1000, *flags)
