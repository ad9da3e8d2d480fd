"""Servers for `replay` to drive. Each listens on a Unix socket in a folder of its own."""

import contextlib
import os
import re
import shutil
import socket
import socketserver
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from serving import free_port, wait_for_listener


class Server:
    """A context manager. The folder is not pytest's, whose paths are too long for a socket."""

    scheme = ""

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="replay-"))
        self.path = str(self.folder / "socket")
        self.address = self.scheme + self.path
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)


class Program(Server):
    def __init__(self, *options):
        self.options = options

    def start(self):
        command = [str(word) for word in (*self.command(), *self.options)]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        assert wait_for_listener(self.process, self.path), f"{command} did not start"

    def stop(self):
        self.process.kill()
        self.process.wait()

    @contextlib.contextmanager
    def connect(self):
        with socket.socket(socket.AF_UNIX) as link:
            link.settimeout(30)
            link.connect(self.path)
            with link.makefile("rwb") as stream:
                yield stream

    @contextlib.contextmanager
    def ask(self, command):
        with self.connect() as stream:
            stream.write(command + b"\r\n")
            stream.flush()
            yield stream


class Memcached(Program):
    def command(self):
        user = ["-u", "root"] if os.getuid() == 0 else []
        return ["memcached", "-s", self.path, "-t", 1, *user]

    def counts(self):
        with self.ask(b"stats") as reply:
            stats = dict(line.decode().split()[1:3] for line in iter(reply.readline, b"END\r\n"))
        names = {"hits": "get_hits", "misses": "get_misses", "sets": "cmd_set"}
        return {ours: int(stats[theirs]) for ours, theirs in names.items()}

    def get(self, key):
        with self.ask(f"get {key}".encode()) as reply:
            header = reply.readline().split()
            return reply.read(int(header[3])) if header[0] == b"VALUE" else None

    def set(self, key, value):
        with self.ask(f"set {key} 0 0 {len(value)}\r\n".encode() + value) as reply:
            assert reply.readline() == b"STORED\r\n"

    def ttl(self, key):
        with self.ask(f"mg {key} t".encode()) as reply:
            return int(reply.readline().split(b" t")[1])


class Redis(Program):
    scheme = "redis://"

    def command(self):
        return ["redis-server", "--port", 0, "--unixsocket", self.path, "--save", ""]

    def call(self, *words):
        words = [word if isinstance(word, bytes) else word.encode() for word in words]
        command = b"*%d" % len(words) + b"".join(b"\r\n$%d\r\n%b" % (len(w), w) for w in words)
        with self.ask(command) as reply:
            line = reply.readline().strip()
            if line.startswith(b"$"):
                return None if line == b"$-1" else reply.read(int(line[1:]))
            return line[1:]

    def stat(self, pattern):
        found = re.search(pattern + r"(\d+)", self.call("INFO", "all").decode())
        return int(found[1]) if found else 0

    def counts(self):
        names = {"hits": "keyspace_hits:", "misses": "keyspace_misses:", "sets": "_set:calls="}
        return {ours: self.stat(theirs) for ours, theirs in names.items()}

    def get(self, key):
        return self.call("GET", key)

    def set(self, key, value):
        assert self.call("SET", key, value) == b"OK"

    def ttl(self, key):
        return int(self.call("TTL", key))


class Nutcracker(Program):
    """A proxy that spreads keys over memcached servers."""

    def __init__(self, *back_ends):
        super().__init__()
        self.back_ends = back_ends

    def command(self):
        servers = "".join(f"    - {s.path}:1 s{i}\n" for i, s in enumerate(self.back_ends))
        config = self.folder / "pool.yml"
        config.write_text(f"pool:\n  listen: {self.path}\n  hash: md5\n  servers:\n{servers}")
        program = shutil.which("nutcracker") or "/usr/sbin/nutcracker"
        return [program, "-c", config, "-o", "log", "-a", "127.0.0.1", "-s", free_port()]


class Mock(Server):
    """Answers each command with the next of `replies`, and after those as an unbounded memcached.

    A reply is bytes, None to hang up, or a function of the right reply that gives one of those.
    With `drip`, replies go out a byte at a time. `commands` has (connection, words) for each."""

    def __init__(self, *replies, drip=False, host=None):
        self.replies, self.drip, self.host = list(replies), drip, host
        self.values, self.commands = {}, []

    def start(self):
        class Listener(socketserver.ThreadingTCPServer):
            daemon_threads = True
            request_queue_size = 64
            address_family = {None: socket.AF_UNIX, "::1": socket.AF_INET6}.get(
                self.host, socket.AF_INET
            )

        self.listener = Listener((self.host, 0) if self.host else self.path, self.serve)
        threading.Thread(target=self.listener.serve_forever, args=[0.005], daemon=True).start()

    def stop(self):
        self.listener.shutdown()
        self.listener.server_close()

    def serve(self, link, *_):
        with contextlib.suppress(ConnectionError), link.makefile("rb") as stream:
            while line := stream.readline():
                reply = self.answer(link, line.decode().split(), stream)
                if self.replies:
                    scripted = self.replies.pop(0)
                    reply = scripted(reply) if callable(scripted) else scripted
                if reply is None:
                    return
                self.send(link, reply)

    def send(self, link, reply):
        if not self.drip:
            link.sendall(reply)
            return
        for byte in reply:
            link.sendall(bytes([byte]))
            time.sleep(0.0002)

    def answer(self, link, words, stream):
        self.commands.append((link, words))
        if words[0] == "set":
            self.values[words[1]] = stream.read(int(words[4]) + 2)[:-2]
            return b"STORED\r\n"
        if words[0] == "delete":
            return b"DELETED\r\n" if self.values.pop(words[1], None) else b"NOT_FOUND\r\n"
        # Backwards, as a proxy is free to answer.
        found = [(key.encode(), self.values[key]) for key in words[:0:-1] if key in self.values]
        return b"".join(b"VALUE %b 0 %d\r\n%b\r\n" % (k, len(v), v) for k, v in found) + b"END\r\n"


class RedisMock(Mock):
    scheme = "redis://"

    def answer(self, link, words, stream):
        count = int(words[0][1:])
        name, *rest = (stream.read(int(stream.readline()[1:]) + 2)[:-2] for _ in range(count))
        if name == b"SET":
            self.values[rest[0]] = rest[1]
            return b"+OK\r\n"
        if name == b"DEL":
            return b":1\r\n" if self.values.pop(rest[0], None) else b":0\r\n"
        values = [self.values.get(key) for key in rest]
        bulks = b"".join(b"$%d\r\n%b\r\n" % (len(v), v) if v else b"$-1\r\n" for v in values)
        return b"*%d\r\n%b" % (len(rest), bulks) if name == b"MGET" else bulks
