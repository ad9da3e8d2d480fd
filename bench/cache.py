"""The embeddable cache's misses on real traces, against other policies and the simulator's."""

import json
from pathlib import Path
from typing import Any

from bench.support import process
from bench.support.paths import scratch, shared
from bench.support.report import Report

TENANTS = 8
VALUE_BYTES = 200
# Room for about a tenth of the objects of all the tenants.
CAPACITIES = {"scarab-recs": 52 << 20, "arc-oltp": 38 << 20, "orm-busy": 16 << 20}
RIVALS = ("lru", "s3-fifo")


def live(name: str, policy: str, *recording: Path) -> dict[str, Any]:
    trace = shared(f"traces/{name}.oracleGeneral.zst")
    arguments: process.Command = [trace, policy, CAPACITIES[name], TENANTS, VALUE_BYTES, *recording]
    return dict(json.loads(process.output_of([process.built("cache_replay"), *arguments])))


def gain(name: str, report: Report) -> None:
    """Equal bytes counts what metadata costs. Equal entries shows what shards and training do."""
    seer = live(name, "seer")
    for rival in RIVALS:
        theirs = live(name, rival)
        fewer = 100 * (1 - seer["misses"] / theirs["misses"])
        entries = f"{seer['entries']:,} entries against {theirs['entries']:,}"
        report.at_least(f"{name}: fewer misses than {rival}, with {entries}", fewer, 0, "%")

    trace = shared(f"traces/{name}.oracleGeneral.zst")
    each = seer["entries"] // TENANTS
    lru, best = (process.replay(trace, policy, each).misses for policy in ("lru", "seer"))
    kept, simulated = 1 - seer["misses"] / TENANTS / lru, 1 - best / lru
    what = f"{name}: of the simulated gain of {simulated:.2%}, kept at equal entries"
    report.at_least(what, 100 * kept / simulated, 80, "%")


def equality(name: str, report: Report) -> None:
    with scratch() as folder:
        recording = folder / "requests.csv"
        ours = live(name, "seer", recording)
        command = process.compare_command(recording, ours["policy"], ours["entry_capacity"])
        (replayed,) = json.loads(process.output_of([*command, "--seed", 1]))["results"]
    difference = abs(ours["misses"] - replayed["misses"])
    report.at_most(f"{name}: misses by which one shard and its replay differ", difference, 0)


def run(report: Report) -> None:
    for name in CAPACITIES:
        gain(name, report)
    equality("arc-oltp", report)
