"""Ten minutes of 1,000 clients, some of them slow or stuck, on the server over loopback."""

import asyncio
import random
import resource
import time
import zlib
from collections import Counter
from collections.abc import Awaitable, Callable

from bench.support.report import Failed, Report
from bench.support.serving import OURS, TIMEOUT_SECONDS, serving

SECONDS = 600
MEBI = 1 << 20
MEMORY, BUFFERS, THREADS = 128 * MEBI, 64 * MEBI, 4
# What docs/server.md states for each thread, with items of up to 1 MiB.
MOST_A_THREAD = 6.5 * MEBI
FREED_VALUE = MEBI
LARGEST = 1_000_000
# The largest value in each phase. A phase's pace follows from it.
PHASES, PHASE_SECONDS = (64, LARGEST, 2000, 200_000, 16, 20_000), 20
BYTES_A_SECOND, MOST_ROUNDS_A_SECOND = 30e6, 700
STEADY_CLIENTS, SHARED_KEYS, OWN_KEYS = 850, 200, 100
NOISE = random.Random(0).randbytes(2 * LARGEST)


def value_of(key: bytes, version: int, size: int) -> bytes:
    """The version goes in the item's flags, so any client can check any value."""
    start = zlib.crc32(b"%b %d %d" % (key, version, size)) % LARGEST
    return NOISE[start : start + size]


def set_request(key: bytes, version: int, size: int) -> bytes:
    return b"set %b %d 0 %d\r\n%b\r\n" % (key, version, size, value_of(key, version, size))


class Link:
    """A connection that checks and counts every reply."""

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, counts: Counter[str]
    ) -> None:
        self.reader, self.writer, self.counts = reader, writer, counts

    async def line(self) -> bytes:
        return await self.reader.readuntil(b"\r\n")

    async def set(self, key: bytes, version: int, size: int) -> None:
        self.writer.write(set_request(key, version, size))
        self.counts["wrong"] += await self.line() != b"STORED\r\n"
        self.counts.update(sets=1, bytes=size)

    async def get(self, key: bytes, pause: float = 0) -> int | None:
        self.writer.write(b"get %b\r\n" % key)
        return await self.reply(key, pause)

    async def reply(self, key: bytes, pause: float = 0) -> int | None:
        """The version of the value, if there is one."""
        words = (await self.line()).split()
        if words == [b"END"]:
            return None
        if len(words) != 4 or words[:2] != [b"VALUE", key]:
            self.counts["wrong"] += 1
            raise ConnectionError("out of step")
        version, size = int(words[2]), int(words[3])
        expected = value_of(key, version, size) + b"\r\nEND\r\n"
        step = 16384 if pause else len(expected)
        for start in range(0, len(expected), step):
            piece = expected[start : start + step]
            self.counts["wrong"] += await self.reader.readexactly(len(piece)) != piece
            await asyncio.sleep(pause)
        self.counts.update(checked=1, bytes=size)
        return version


class Soak:
    def __init__(self, port: int) -> None:
        self.port = port
        self.started = time.monotonic()
        self.counts: Counter[str] = Counter()
        self.random = random.Random(1)
        self.longest_round = 0.0

    def phase(self) -> int:
        return int(time.monotonic() - self.started) // PHASE_SECONDS

    def largest(self) -> int:
        return PHASES[self.phase() % len(PHASES)]

    def shared_key(self) -> bytes:
        return b"shared:%d" % self.random.randrange(SHARED_KEYS)

    async def rest(self) -> None:
        """Wakes at the next phase at the latest, so that all clients then start at once."""
        rate = min(MOST_ROUNDS_A_SECOND, BYTES_A_SECOND / self.largest())
        left = self.started + (self.phase() + 1) * PHASE_SECONDS - time.monotonic()
        await asyncio.sleep(min(left, self.random.expovariate(rate / STEADY_CLIENTS)))

    async def steady(self, link: Link) -> None:
        """Nobody else writes its own keys, so an old version of one is a wrong value."""
        self.counts["steady"] += 1
        name, versions = self.counts["steady"], dict[bytes, int]()
        while True:
            await self.rest()
            own = b"%d:%d" % (name, self.random.randrange(OWN_KEYS))
            key = own if self.random.random() < 0.7 else self.shared_key()
            started = time.monotonic()
            async with asyncio.timeout(TIMEOUT_SECONDS):
                self.counts["wrong"] += await link.get(own) not in (None, versions.get(own))
                versions[key] = self.random.getrandbits(32)
                await link.set(key, versions[key], self.random.randint(0, self.largest()))
                await link.get(self.shared_key())
            self.longest_round = max(self.longest_round, time.monotonic() - started)

    async def clog(self, link: Link) -> bytes:
        """Asks for more than the kernel will buffer, so that the server has to hold the rest."""
        await asyncio.sleep(self.random.uniform(0, PHASE_SECONDS))
        key = b"large:%d" % self.random.randrange(20)
        await link.set(key, self.random.getrandbits(32), LARGEST)
        link.writer.write(b"get %b\r\n" % key * 8)
        return key

    async def slow_reader(self, link: Link) -> None:
        key = await self.clog(link)
        for _ in range(8):
            await link.reply(key, pause=0.05)

    async def never_reader(self, link: Link) -> None:
        await self.clog(link)
        await asyncio.sleep(PHASE_SECONDS)

    async def stalled_upload(self, link: Link) -> None:
        await asyncio.sleep(self.random.uniform(0, PHASE_SECONDS))
        link.writer.write(set_request(self.shared_key(), 0, LARGEST)[:-100])
        await asyncio.sleep(PHASE_SECONDS)

    async def client(self, behave: Callable[[Link], Awaitable[None]]) -> None:
        while True:
            reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
            try:
                await behave(Link(reader, writer, self.counts))
            except (OSError, asyncio.IncompleteReadError):
                self.counts[f"{behave.__name__} cut off"] += 1
            finally:
                writer.transport.abort()

    async def run(self) -> None:
        kinds = [self.steady] * STEADY_CLIENTS
        kinds += [self.slow_reader, self.never_reader, self.stalled_upload] * 50
        tasks = [asyncio.create_task(self.client(kind)) for kind in kinds]
        ended, _ = await asyncio.wait(tasks, timeout=SECONDS, return_when=asyncio.FIRST_COMPLETED)
        for task in ended:
            raise Failed(f"a client ended with {task.exception()!r}")


def run(report: Report) -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    flags = f"-m {MEMORY // MEBI} -t {THREADS} -c 2048 -o read_buf_mem_limit={BUFFERS // MEBI}"
    with serving(OURS, flags) as server:
        idle = server.peak_memory()
        soak = Soak(server.port)
        asyncio.run(soak.run())
        peak, figures = server.peak_memory(), server.stats()
    counts = soak.counts
    report.line(
        f"{counts['sets']} sets and {counts['bytes'] / 1e9:.1f} GB in {SECONDS} s; "
        f"{int(figures['evictions'])} evictions; {int(figures['read_buf_oom'])} clients closed "
        f"for their buffers; longest round of three requests {soak.longest_round:.2f} s; "
        f"{idle / MEBI:.1f} MiB when idle"
    )
    report.at_least("thousands of values checked", counts["checked"] / 1000, SECONDS / 10)
    report.at_most("wrong values", counts["wrong"], 0)
    report.at_most("well-behaved clients cut off", counts["steady cut off"], 0)
    bound = MEMORY + BUFFERS + THREADS * MOST_A_THREAD + FREED_VALUE + idle
    report.at_most("peak resident memory", peak / MEBI, round(bound / MEBI, 1), " MiB")
