"""How fast `info` reads a Twitter-format file and web servers' logs, on its one thread."""

import json
import random
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from bench.support import process
from bench.support.paths import CACHESEER, scratch
from bench.support.report import Failed, Report

ROWS = 10_000_000
BLOCK = 500_000
RANKS = 2_000_000
FIRST_COLD_RANK = 50_000
ROUNDS = 5
TARGET_MILLIONS = 10
LOG_LINES = 3_000_000
LINES_A_SECOND = 100
AGENT = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/125.0"

# Takes the time, the client, the URL, the status and the bytes sent.
LineWriter = Callable[[float, str, str, int, int], str]


def make_row(draw: random.Random) -> str:
    """All but the time. Keys have 44 bytes and a Zipf popularity of exponent 1, and each block
    fills in the @ of the cold ones, so that new objects keep coming."""
    rank = int(RANKS ** draw.random())
    bits = rank * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128
    key = f"Nz:{'@@@' if rank >= FIRST_COLD_RANK else 'hot'}:u{rank % 7}:q:{bits:032x}"
    op = draw.choices(["get", "gets", "set", "add", "delete"], [80, 5, 12, 2, 1])[0]
    ttl = draw.choice([300, 3600, 86_400, 2_592_000]) if op in ("set", "add") else 0
    size = 0 if op == "delete" else int(20 * 500 ** (bits % 1000 / 1000))
    return f",{key},{len(key)},{size},{draw.randrange(1, 500)},{op},{ttl}\n"


def write_trace(path: Path) -> None:
    draw = random.Random(1)
    block = "".join("#" + make_row(draw) for _ in range(BLOCK)).encode()
    with path.open("wb") as out:
        for number in range(ROWS // BLOCK):
            out.write(block.replace(b"@@@", b"%03d" % number).replace(b"#", b"%d" % (1e5 + number)))


def combined_line(now: float, client: str, url: str, status: int, sent: int) -> str:
    when = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(now))
    return f'{client} - - [{when}] "GET {url} HTTP/1.1" {status} {sent} "-" "{AGENT}"\n'


def json_line(now: float, client: str, url: str, status: int, sent: int) -> str:
    """No two lines have the same time, so each has to be parsed."""
    when = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(now)) + f"{now % 1:.3f}Z"[1:]
    return (
        f'{{"time":"{when}","remote_addr":"{client}","host":"www.example.com",'
        f'"request":{{"method":"GET","uri":"{url}"}},"status":{status},"body_bytes_sent":{sent},'
        f'"request_time":0.003,"http_user_agent":"{AGENT}"}}\n'
    )


def write_log(path: Path, line: LineWriter) -> None:
    """Popularity is as in the trace. A fifth of the lines are 304s, whose size must be found."""
    draw = random.Random(1)
    with path.open("w") as out:
        for number in range(LOG_LINES):
            rank = int(RANKS ** draw.random())
            status, sent = (304, 0) if number % 5 == 4 else (200, 100 + rank * 7919 % 90_000)
            url = f"/static/img/{rank * 0x9E3779B9 % 2**32:08x}.jpg?w=640"
            now = 1_717_200_000 + number / LINES_A_SECOND
            out.write(line(now, f"192.0.2.{number % 250}", url, status, sent))


def millions_a_second(path: Path, kind: str, rows: int) -> float:
    output, seconds = process.timed([CACHESEER, "info", path, "--json"])
    info = json.loads(output)
    if (info["format"], info["requests"], info["is_estimate"]) != (kind, rows, False):
        raise Failed(f"expected exact figures for {rows:,} {kind} rows, but got {info}")
    return rows / seconds / 1e6


def run(report: Report) -> None:
    rows = {"cache-trace": ROWS, "access-log": LOG_LINES, "jsonl": LOG_LINES}
    rates: dict[str, list[float]] = {kind: [] for kind in rows}
    with scratch() as folder:
        write_trace(folder / "cache-trace")
        write_log(folder / "access-log", combined_line)
        write_log(folder / "jsonl", json_line)
        for _ in range(ROUNDS):
            for kind, count in rows.items():
                rates[kind].append(millions_a_second(folder / kind, kind, count))
        for kind, count in rows.items():
            report.line(
                f"{kind}: {count:,} rows of {(folder / kind).stat().st_size / count:.0f} bytes, "
                f"{statistics.median(rates[kind]):.2f} million a second "
                f"({min(rates[kind]):.2f} to {max(rates[kind]):.2f})"
            )
    twitter = rates["cache-trace"]
    report.at_least("info: rows a second", statistics.median(twitter), TARGET_MILLIONS, "M")
    for kind, part in [("access-log", 5), ("jsonl", 15)]:
        shares = [100 * ours / base for ours, base in zip(rates[kind], twitter, strict=True)]
        target = round(100 / part, 2)
        report.at_least(f"info: {kind} against cache-trace", statistics.median(shares), target, "%")
