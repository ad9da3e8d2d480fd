"""Starts cacheseer's server, or Debian's memcached, on loopback for a test."""

import contextlib
import getpass
import socket
import subprocess
import tempfile
import time
from pathlib import Path


def free_port(host="127.0.0.1"):
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.create_server((host, 0), family=family) as probe:
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def is_listening(address):
    try:
        Client(address).close()
    except OSError:
        return False
    return True


def wait_for_listener(process, address):
    """Returns whether it listens. One that does not is ended."""
    with contextlib.suppress(AssertionError):
        wait_until(lambda: process.poll() is not None or is_listening(address))
        return process.poll() is None
    process.kill()
    process.wait()
    return False


class Client:
    """A raw connection, for any of the three protocols."""

    def __init__(self, address):
        self.socket = socket.socket(socket.AF_UNIX if isinstance(address, str) else socket.AF_INET)
        self.socket.settimeout(30)
        try:
            self.socket.connect(address)
        except OSError:
            self.socket.close()
            raise
        self.stream = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.stream.close()
        self.socket.close()

    def send(self, data):
        self.socket.sendall(data)

    def line(self):
        return self.stream.readline().removesuffix(b"\r\n")

    def ask(self, request):
        """Sends a text command, and returns the first line of its reply."""
        self.send(request + b"\r\n")
        return self.line()

    def set(self, key, value):
        return self.ask(b"set %b 0 0 %d\r\n%b" % (key, len(value), value))

    def get(self, key):
        header = self.ask(b"get " + key)
        if header == b"END":
            return None
        value = self.stream.read(int(header.split()[3]))
        assert (self.line(), self.line()) == (b"", b"END")
        return value

    def stats(self, group=""):
        self.send(f"stats {group}\r\n".encode())
        lines = (line.decode().split(" ", 2) for line in iter(self.line, b"END"))
        return {name: value for _, name, value in lines}


class Server:
    """A context manager. It listens on a Unix socket, or with `tcp` on a free port of 127.0.0.1."""

    def __init__(self, command, *flags, tcp=False, **options):
        self.folder = tempfile.TemporaryDirectory()
        self.address = ("127.0.0.1", free_port()) if tcp else f"{self.folder.name}/socket"
        place = ["-l", self.address[0], "-p", self.address[1]] if tcp else ["-s", self.address]
        words = [*command, *place, "-u", getpass.getuser(), *flags]
        self.log = Path(self.folder.name) / "log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(list(map(str, words)), stderr=log, **options)
        self.wait_until_listening()

    def wait_until_listening(self):
        is_up = wait_for_listener(self.process, self.address)
        assert is_up, f"the server does not listen: {self.log.read_text()}"

    def connect(self):
        return Client(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """A server that the test has not ended must end cleanly, as it does not after a finding
        of a sanitizer."""
        with self.folder:
            if self.process.returncode is None:
                self.process.terminate()
                assert self.process.wait(30) == 0, self.log.read_text()


def ours(cacheseer, *flags, **options):
    return Server(cacheseer.command("serve"), *flags, **options)


def memcached(*flags, **options):
    return Server(["memcached"], *flags, **options)


def from_both(cacheseer, work, *flags):
    """What `work` returns for a client of our server, and then for one of memcached."""
    with ours(cacheseer, *flags) as server, server.connect() as client:
        our_result = work(client)
    with memcached(*flags) as server, server.connect() as client:
        their_result = work(client)
        server.process.kill()  # it takes a second to end when asked
        server.process.wait()
    return our_result, their_result
