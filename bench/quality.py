"""Misses of seer on real traces, against the reference table of other policies."""

import runpy
import statistics
import subprocess

from bench.support import process
from bench.support.paths import CACHESEER, shared
from bench.support.report import Failed, Report

POLICY = "seer"
RIVALS = "lru,2q,arc,lirs,s3-fifo,w-tinylfu,lhd,gdsf"
OTHER_SHARES = ("3%", "30%")


def other_size(report: Report, share: str) -> None:
    """A size that the settings were not chosen on. It has no target, and no reference table."""
    reductions, wins = [], 0
    for trace in sorted(shared("traces").glob("*.oracleGeneral.zst")):
        results = process.compare(trace, "-p", f"{POLICY},{RIVALS}", "-c", share)["results"]
        misses = {result["policy"]: result["misses"] for result in results}
        reductions.append(100 * (1 - misses[POLICY] / misses["lru"]))
        wins += misses[POLICY] == min(misses.values())
    report.line(
        f"at {share}: mean {statistics.mean(reductions):.2f}%, worst {min(reductions):.2f}%,"
        f" {wins} wins of {len(reductions)} against {RIVALS}"
    )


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
    for share in OTHER_SHARES:
        other_size(report, share)
