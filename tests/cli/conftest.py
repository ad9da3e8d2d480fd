"""Fixtures for the end-to-end tests."""

import json
import os
import socket
import struct
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Cacheseer:
    """The program under test. Calling it runs it and returns the finished process."""

    def __init__(self, path):
        self.path = path

    def command(self, *arguments):
        return [str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, stdin=b"", env=None):
        """Standard input is a pipe that holds `stdin`. Output must be valid UTF-8."""
        done = subprocess.run(
            self.command(*arguments),
            input=stdin,
            capture_output=True,
            env={**os.environ, **(env or {})},
            timeout=600,
            check=False,
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        return done

    def ok(self, *arguments, **options):
        """The output of a run that must succeed."""
        done = self(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments, **options):
        """The parsed output of a run with --json that must succeed."""
        return json.loads(self.ok(*arguments, "--json", **options))

    def online_policies(self):
        listed = [entry["name"] for entry in self.json("list", "policies")]
        others = ("segcache", "cuckoo", "learned", "memcached", "redis", "server")
        names = [name for name in listed if name not in others]
        return [name for name in names if not name.startswith("belady")]

    def error(self, code, *arguments, **options):
        """The one-line message of a run that must exit with `code` and print no result."""
        done = self(*arguments, **options)
        assert (done.returncode, done.stdout) == (code, ""), done.stderr
        assert done.stderr.startswith("cacheseer: ")
        assert done.stderr.count("\n") == 1, done.stderr
        return done.stderr


@pytest.fixture(scope="session")
def cacheseer():
    path = Path(os.environ.get("CACHESEER", ROOT / "build" / "cacheseer")).resolve()
    assert path.is_file(), f"{path} is missing: run make, or set CACHESEER"
    return Cacheseer(path)


@pytest.fixture(scope="session")
def closed_port():
    """A port of 127.0.0.1 that refuses connections, and that nothing else can take."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


# For each module, not the session: the tests in other folders need the user's cache and proxy.
@pytest.fixture(scope="module", autouse=True)
def no_other_host(closed_port, tmp_path_factory):
    """Keeps s3: and dataset: on this machine, and the user's credentials and cache out of reach."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("AWS_", "CURL_CA_", "SSL_CERT_")) or name.lower().endswith(
                "_proxy"
            ):
                patch.delenv(name)
        patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{closed_port}")
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty XDG_CACHE_HOME for one test."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def shared():
    """The directory of real traces and reference figures beside the repository."""
    path = ROOT.parent / "shared"
    if not (path / "traces").is_dir():
        pytest.skip("needs ../shared")
    return path


@pytest.fixture
def write_trace(tmp_path):
    """Writes an oracleGeneral file and returns its path. By default sizes are 1, and a request
    comes every second."""

    def write(keys, sizes=None, times=None, name="trace.oracleGeneral"):
        keys = list(keys)
        sizes = [1] * len(keys) if sizes is None else sizes
        times = range(len(keys)) if times is None else times
        upcoming, next_access = {}, [-1] * len(keys)
        for row in reversed(range(len(keys))):
            next_access[row] = upcoming.get(keys[row], -1)
            upcoming[keys[row]] = row + 1
        records = zip(times, keys, sizes, next_access, strict=True)
        path = tmp_path / name
        path.write_bytes(b"".join(struct.pack("<IQIq", *record) for record in records))
        return path

    return write


@pytest.fixture
def write_csv(tmp_path):
    """Writes a table, from a header such as "key,size" and rows, and returns its path."""

    def write(header, rows):
        path = tmp_path / "trace.csv"
        path.write_text("".join(f"{','.join(map(str, row))}\n" for row in [[header], *rows]))
        return path

    return write
