"""The models of servers against the servers themselves, which `cacheseer replay` drives."""

import random
import struct
import time
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path

from bench.support import process
from bench.support.paths import scratch
from bench.support.report import Report
from bench.support.serving import MEMCACHED, OURS, REDIS, replay, serving

TRACES = ("arc-oltp", "scarab-recs", "arc-p3")
REQUESTS = 300_000
MEGABYTES = (8, 32)
FIXED_VALUE, SMALLEST_VALUE, LARGEST_VALUE = 1000, 64, 8192
RECORD = struct.Struct("<IQIq")


@dataclass(frozen=True)
class Subject:
    name: str
    program: tuple[str, ...]
    flags: str
    model: str
    points: float


def redis(policy: str) -> Subject:
    flags = f"--maxmemory {{}}mb --maxmemory-policy {policy}"
    return Subject(policy, REDIS, flags, f"redis(policy={policy},start={{start}},{{common}})", 1.5)


SUBJECTS = (
    Subject("memcached", MEMCACHED, "-t 1 -m {}", "memcached({common})", 1.5),
    redis("allkeys-lru"),
    redis("allkeys-lfu"),
    Subject("server", OURS, "-t 1 -m {}", "server({common})", 1),
)


def with_values(source: Path, is_mixed: bool) -> Path:
    """The start of a trace. Mixed values are spread evenly over the logarithm of their size."""
    draws = random.Random(1)
    sizes: dict[int, int] = {}
    trace = source.with_name(f"{'mixed' if is_mixed else 'fixed'}-{source.name}")
    with trace.open("wb") as out:
        for second, key, _, _ in islice(RECORD.iter_unpack(source.read_bytes()), REQUESTS):
            mixed = round(SMALLEST_VALUE * (LARGEST_VALUE / SMALLEST_VALUE) ** draws.random())
            size = sizes.setdefault(key, mixed if is_mixed else FIXED_VALUE)
            out.write(RECORD.pack(second, key, size, -1))
    return trace


def miss_ratios(subject: Subject, trace: Path, megabytes: int) -> tuple[float, float]:
    """The real one and the model's. The model's clock is set to the replay's."""
    with serving(subject.program, subject.flags.format(megabytes)) as server:
        start = time.time() % 60
        real = replay(server, trace)
    common = f"add-key=true,rate={real['requests_per_second']:.0f}"
    model = subject.model.format(common=common, start=f"{start:.2f}")
    (result,) = process.compare(trace, "-p", model, "-c", f"{megabytes}M")["results"]
    return 1 - real["hit_ratio"], result["miss_ratio"]


def run(report: Report) -> None:
    with scratch() as folder:
        for name in TRACES:
            source = process.unpacked(name, folder)
            for values in ("fixed", "mixed"):
                trace = with_values(source, values == "mixed")
                for megabytes, subject in product(MEGABYTES, SUBJECTS):
                    real, model = miss_ratios(subject, trace, megabytes)
                    case = f"{name}, {values}, {megabytes} MiB, {subject.name}"
                    what = f"{case}: points between the real {real:.2%} and {model:.2%}"
                    report.at_most(what, 100 * abs(model - real), subject.points)
