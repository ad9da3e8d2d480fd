"""A web server on loopback that misbehaves on request. It also lists its objects as S3 does."""

import contextlib
import re
import socket
import threading
import zlib
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, unquote, urlsplit
from xml.sax.saxutils import escape


@dataclass
class Reply:
    """What is about to be sent. A fault is a function that changes it."""

    status: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    pause_at: int | None = None  # it sends this much, and waits until the server is released
    cut_at: int | None = None


def cut(at):
    return lambda reply: setattr(reply, "cut_at", at)


def pause(at):
    return lambda reply: setattr(reply, "pause_at", at)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers))
        reply = self.answer()
        # A request for one byte only asks about the object, and uses up no fault.
        if len(reply.body) > 1 and reply.status < 300 and server.faults:
            server.faults.pop(0)(reply)
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        body = reply.body[: reply.cut_at]
        server.sent += len(body[: reply.pause_at])
        self.wfile.write(body[: reply.pause_at])
        if reply.pause_at is not None:
            server.released.wait(60)
            self.wfile.write(body[reply.pause_at :])
        self.close_connection |= reply.cut_at is not None

    def answer(self):
        server, address = self.server, urlsplit(self.path)
        path, query = unquote(address.path), parse_qs(address.query)
        if server.refusals:
            return Reply(server.refusals.pop(0), b"<html>\nan error page\n</html>\n")
        if path in server.redirects:
            return Reply(302, b"moved\n", {"Location": server.redirects[path]})
        if "list-type" in query:
            return self.listing(path.rstrip("/") + "/", query)
        if path not in server.objects:
            return Reply(404, b"no such object\n")
        return self.content(server.objects[path])

    def content(self, data):
        tag = f'"{zlib.crc32(data):x}"'
        headers = {"ETag": tag} if self.server.has_tags else {}
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        is_stale = self.server.has_conditions and self.headers.get("If-Range", tag) != tag
        if not asked or not self.server.has_ranges or is_stale:
            return Reply(200, data, headers)
        first, last = int(asked[1]), min(int(asked[2] or len(data)), len(data) - 1)
        if first > last:
            return Reply(416, b"", {"Content-Range": f"bytes */{len(data)}"})
        headers["Content-Range"] = f"bytes {first}-{last}/{len(data)}"
        return Reply(206, data[first : last + 1], headers)

    def listing(self, bucket, query):
        """Pages of two keys."""
        start, prefix = int(query.get("continuation-token", [0])[0]), query.get("prefix", [""])[0]
        paths = sorted(path for path in self.server.objects if path.startswith(bucket + prefix))
        is_encoded, has_more = "encoding-type" in query, start + 2 < len(paths)
        text = f"<ListBucketResult><IsTruncated>{str(has_more).lower()}</IsTruncated>"
        if has_more:
            text += f"<NextContinuationToken>{start + 2}</NextContinuationToken>"
        if is_encoded:
            text += "<EncodingType>url</EncodingType>"
        for path in paths[start : start + 2]:
            key = (quote if is_encoded else escape)(path.removeprefix(bucket))
            size = len(self.server.objects[path])
            text += f"<Contents><Key>{key}</Key><Size>{size}</Size></Contents>"
        return Reply(200, f"{text}</ListBucketResult>".encode())


class FaultServer(ThreadingHTTPServer):
    """A context manager."""

    def __init__(self, host="127.0.0.1"):
        super().__init__((host, 0), Handler)
        self.url = f"http://{host}:{self.server_port}"
        self.objects, self.redirects = {}, {}  # by path
        self.refusals = []  # the statuses of the next replies
        self.faults = []  # one for each of the next transfers
        self.has_ranges = self.has_tags = self.has_conditions = True
        self.requests, self.sent = [], 0
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def put(self, path, data):
        self.objects[path] = data
        return self.url + quote(path)

    def header(self, name):
        """Its values in the requests so far."""
        return [headers[name] for _, headers in self.requests if name in headers]

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()

    @contextlib.contextmanager
    def offline(self):
        """Stops for good, and holds the port so that no other test's server takes it."""
        self.stop()
        with socket.socket() as holder:
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(self.server_address)
            yield

    def __exit__(self, *_):
        self.stop()
