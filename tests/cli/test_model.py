"""The model command and both file formats, against hand-made files and LightGBM itself."""

from pathlib import Path

import lightgbm
import numpy as np
import pytest
from model_files import LIGHTGBM, NAMES, NETWORK, TREES, version_1

ROWS = ",".join(NAMES) + "\n" + "".join(f"0,{each},0,0,0,0,0,0\n" for each in (2, 3, ""))


@pytest.fixture
def stored(tmp_path):
    def store(content):
        path = tmp_path / "given.model"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return store


def predictions(cacheseer, model, table):
    output = cacheseer.ok("model", model, "--predict", "-", stdin=table.encode())
    return [float(line) for line in output.split()]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (version_1(TREES), [4.5, 40.5, 4.5]),
        (version_1(NETWORK), [2, 8, 1]),
        (LIGHTGBM, [4, 40, 4]),
        ("\ufeff" + LIGHTGBM.replace("\n", "\r\n"), [4, 40, 4]),
    ],
    ids=["trees", "network", "text", "windows"],
)
def test_hand_made_models_predict_and_convert(cacheseer, stored, tmp_path, content, expected):
    copy = tmp_path / "copy"
    cacheseer.ok("model", stored(content), "-o", copy)
    assert predictions(cacheseer, stored(content), ROWS) == expected
    assert predictions(cacheseer, copy, ROWS) == expected
    assert isinstance(content, str) or copy.read_bytes() == content


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("trees", [4.2412441, 3.9260335, 3.8070813, 4.2412441, 4.1161515]),
        ("network", [5.6158911, 2.6491697, 1.3514420, 5.1806873, 4.4877983]),
    ],
)
def test_version_1_still_predicts_the_same(cacheseer, body, expected):
    """The first release wrote these files. They must never be made again.

    They come from `train -w zipfian -n 3000 --universe 200`, with `--trees 3 --leaves 4` and with
    `--model mlp --width 4`. The predictions were worked out in NumPy from the bytes and
    docs/model-files.md. LightGBM gives the same for the exported trees.
    """
    rows = [
        ",".join(NAMES),
        ",1,,0.693,,,0,1",
        "25,82,3.258,4.419,1390.5,36.77,2978,5",
        "3,527,1.386,6.269,31.05,5.679,2987,24",
        "886,6,6.788,1.946,259847,592.8,2964,1",
        "182,21,5.209,3.091,19024.6,148.1,2962,1",
    ]
    model = Path(__file__).with_name("data") / f"version-1-{body}.model"
    assert predictions(cacheseer, model, "\n".join(rows)) == pytest.approx(expected, rel=1e-5)


def test_export_keeps_the_base_and_the_description(cacheseer, stored, tmp_path):
    model, text = stored(version_1(TREES)), tmp_path / "out.txt"
    cacheseer.ok("model", model, "-o", text)
    assert lightgbm.Booster(model_file=text).predict(np.full((1, 8), 3.0)) == [40.5]
    found = cacheseer.json("model", text)
    assert found == cacheseer.json("model", model)
    keys = ("kind", "label", "trees", "leaves", "depth")
    assert [found[key] for key in keys] == ["xgboost", "log1p", 4, 8, 1]
    assert found["features"][1] == {"name": "frequency", "splits": 4}
    assert "xgboost" in cacheseer.ok("model", model)
    assert "mlp" in cacheseer.error(2, "model", stored(version_1(NETWORK)), "-o", text)


REFUSED = {
    "empty": b"",
    "neither": b"key\n1\n",
    "truncated": version_1(TREES)[:-1],
    "checksum": version_1(TREES).replace(b"age", b"agf"),
    "newer": version_1(TREES, version=2),
    "other features": version_1(TREES, feature_version=2),
    "malformed": version_1(TREES[:-1]),
    "end of trees": LIGHTGBM[:-20],
    "tree 1 is missing": LIGHTGBM.replace("Tree=1", "Tree=2"),
    "multiclass": LIGHTGBM.replace("num_class=1", "num_class=3"),
    "categorical": LIGHTGBM.replace("type=10", "type=1"),
    "linear": LIGHTGBM.replace("is_linear=0", "is_linear=1"),
    "'height'": LIGHTGBM.replace("=age", "=height"),
    "unnamed": LIGHTGBM.replace("age frequency", "Column_0 Column_1"),
    "objective": LIGHTGBM.replace("regression", "novel"),
    "form a tree": LIGHTGBM.replace("right_child=1 -3", "right_child=1 1"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_model_is_refused_by_name(cacheseer, stored, cause):
    assert cause in cacheseer.error(1, "model", stored(REFUSED[cause])).split("given.model: ")[1]


@pytest.mark.parametrize(
    ("table", "cause"),
    [("", "empty"), ("age\n", "'recency'"), (ROWS + "1\n", "line 5"), (ROWS + "x", "'x'")],
)
def test_bad_rows_are_refused(cacheseer, stored, table, cause):
    arguments = ("model", stored(LIGHTGBM), "--predict", "-")
    assert cause in cacheseer.error(1, *arguments, stdin=table.encode())


@pytest.fixture(scope="module")
def features(cacheseer, tmp_path_factory):
    """Rows to train on, their labels, and rows to predict, with more kinds of missing value."""
    path = tmp_path_factory.mktemp("model") / "features.csv"
    cacheseer.ok("features", "-w", "zipfian", "-n", 3000, "-o", path)
    cells = np.genfromtxt(path, delimiter=",", skip_header=1, dtype=np.float32)
    labels = np.log1p(np.nan_to_num(cells[:, 8], nan=3000))
    rows = cells[-500:, :8].copy()
    random = np.random.default_rng(1)
    for odd in (np.nan, 0, 1e-35, -1e-35, -3, np.inf):
        rows[random.random(rows.shape) < 0.03] = odd
    return cells[:, :8], labels, rows


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ({}, None),
        ({}, [6, 5, 1]),
        ({"max_depth": -1, "min_data_in_leaf": 1}, range(8)),
        ({"max_bin": 2000, "min_data_in_bin": 1, "min_data_in_leaf": 1}, range(8)),
        ({"boosting": "rf", "bagging_fraction": 0.6, "bagging_freq": 1}, range(8)),
        ({"zero_as_missing": True}, range(8)),
        ({"use_missing": False}, range(8)),
        ({"min_data_in_leaf": 2000}, range(8)),
        ({"reg_sqrt": True}, range(8)),
        ({"objective": "poisson"}, range(8)),
        ({"objective": "binary", "sigmoid": 0.7}, range(8)),
        ({"objective": "cross_entropy_lambda"}, range(8)),
    ],
    ids=str,
)
def test_predictions_match_lightgbm_both_ways(cacheseer, tmp_path, features, settings, columns):
    training, labels, rows = features
    names = "auto" if columns is None else [NAMES[each] for each in columns]
    columns = list(columns or range(8))
    if settings.get("objective") in ("binary", "cross_entropy_lambda"):
        labels = labels > 6
    data = lightgbm.Dataset(training[:, columns], labels, feature_name=names)
    usual = {"max_depth": 8, "num_leaves": 200, "num_threads": 1, "verbose": -1}
    booster = lightgbm.train(usual | settings, data, 25)
    theirs, ours, back = tmp_path / "theirs.txt", tmp_path / "ours", tmp_path / "back.txt"
    booster.save_model(theirs)
    cacheseer.ok("model", theirs, "-o", ours)
    cacheseer.ok("model", ours, "-o", back)
    expected = pytest.approx(booster.predict(rows[:, columns], num_threads=1), rel=1e-9)
    table = "\n".join(",".join(map(str, row)) for row in [NAMES, *rows.tolist()])
    assert predictions(cacheseer, theirs, table) == expected
    assert predictions(cacheseer, ours, table) == expected
    assert lightgbm.Booster(model_file=back).predict(rows, num_threads=1) == expected
