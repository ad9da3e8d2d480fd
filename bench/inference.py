"""Our tree inference against LightGBM's C predictor: batches of 64, one thread."""

from pathlib import Path

import lightgbm
import numpy as np

from bench.support import process
from bench.support.paths import CACHESEER, scratch
from bench.support.report import Report

TREES = 500
SETTINGS = {
    "max_depth": 8,
    "num_leaves": 256,
    "learning_rate": 0.05,
    "bagging_fraction": 0.8,
    "bagging_freq": 1,
    "feature_fraction": 0.8,
    "num_threads": 1,
    "verbose": -1,
}
REQUESTS = 30_000
TARGET_SPEEDUP = 5
TOLERANCE = 1e-5


def prepare(folder: Path) -> tuple[Path, Path]:
    """A model, and rows that it was not trained on, as raw floats."""
    table, model, rows = folder / "features.csv", folder / "model.txt", folder / "rows"
    process.output_of([CACHESEER, "features", "-w", "zipfian", "-n", REQUESTS, "-o", table])
    cells = np.genfromtxt(table, delimiter=",", skip_header=1, dtype=np.float32)
    training, test = np.split(cells, [len(cells) * 4 // 5])
    labels = np.log1p(np.nan_to_num(training[:, 8], nan=REQUESTS))
    lightgbm.train(SETTINGS, lightgbm.Dataset(training[:, :8], labels), TREES).save_model(model)
    test[:, :8].tofile(rows)
    return model, rows


def run(report: Report) -> None:
    library = next(Path(lightgbm.__file__).parent.glob("lib/lib_lightgbm.*"))
    with scratch() as folder:
        output = process.output_of([process.built("predictors"), library, *prepare(folder)])
    lines = [line.split() for line in output.splitlines()]
    theirs = float(lines[0][1])
    for name, nanoseconds, _ in lines:
        speedup = theirs / float(nanoseconds)
        report.line(f"{name:10}{float(nanoseconds):10.0f} ns a row{speedup:8.1f}x")
    report.at_least("speed over LightGBM's", theirs / float(lines[-1][1]), TARGET_SPEEDUP, "x")
    report.at_most("relative difference", max(float(line[2]) for line in lines), TOLERANCE)
