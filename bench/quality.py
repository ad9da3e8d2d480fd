"""Misses of seer on real traces, against the reference table of other policies."""

import runpy
import subprocess

from bench.support.paths import CACHESEER, shared
from bench.support.report import Failed, Report

POLICY = "seer"


def run(report: Report) -> None:
    # Called as a function, because the figures that it prints are rounded.
    score = runpy.run_path(str(shared("score.py")))["score"]
    table = shared("reference/libcachesim.tsv")
    try:
        mean, worst, wins, cases = score(str(CACHESEER), POLICY, shared("traces"), table)
    except subprocess.CalledProcessError as error:
        raise Failed(f"cacheseer ended with {error.returncode}") from error
    report.at_least("mean reduction of LRU's misses", mean, 11.5, "%")
    report.at_least("worst reduction of LRU's misses", worst, 0, "%")
    report.at_least(f"wins out of {cases} cases", wins, 26)
