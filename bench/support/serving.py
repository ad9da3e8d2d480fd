"""Starts our server, or Debian's memcached or Redis, on loopback."""

import contextlib
import getpass
import json
import os
import socket
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.support.paths import CACHESEER
from bench.support.process import output_of
from bench.support.report import Failed

TIMEOUT_SECONDS = 30
OURS, MEMCACHED = (str(CACHESEER), "serve"), ("memcached",)
REDIS = ("redis-server", "--save", "", "--logfile", os.devnull)


@dataclass(frozen=True)
class Server:
    pid: int
    port: int
    scheme: str

    def stats(self, group: str = "") -> dict[str, str]:
        with socket.create_connection(("127.0.0.1", self.port), TIMEOUT_SECONDS) as link:
            link.sendall(f"stats {group}\r\nquit\r\n".encode())
            lines = map(str.split, link.makefile())
            return {words[1]: words[2] for words in lines if len(words) == 3}

    def peak_memory(self) -> int:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024


def wait_until_listening(process: subprocess.Popen[bytes], server: Server) -> None:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(ConnectionError):
            server.stats()
            return
        time.sleep(0.01)
    raise Failed("the server does not listen")


@contextlib.contextmanager
def serving(program: tuple[str, ...], flags: str) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    if program == REDIS:
        flags += f" --bind 127.0.0.1 --port {port}"
    else:
        flags += f" -l 127.0.0.1 -p {port} -u {getpass.getuser()}"
    with subprocess.Popen([*program, *flags.split()]) as process:
        try:
            server = Server(process.pid, port, "redis://" if program == REDIS else "")
            wait_until_listening(process, server)
            yield server
            process.terminate()
            if process.wait(TIMEOUT_SECONDS) != 0:
                raise Failed(f"the server ended with {process.returncode}")
        finally:
            process.kill()


def replay(server: Server, *arguments: Any) -> dict[str, Any]:
    address = f"{server.scheme}127.0.0.1:{server.port}"
    output = output_of([CACHESEER, "replay", "--server", address, "--json", *arguments])
    result = dict(json.loads(output))
    # A full memcached now and then refuses a set, when its eviction thread falls behind.
    if result["errors"] > result["requests"] / 1000:
        raise Failed(f"a replay met errors: {result['first_error']}")
    return result
