"""Our server and memcached get the same random requests, and must answer and count alike.

SERVE_SEEDS=500 tries more of them.
"""

import contextlib
import os
import re
from collections import defaultdict

import pytest
import serving
from serve_packets import NO_OP, packet, responses
from serve_requests import CAS, KEYS, Requests

SEEDS = range(int(os.environ.get("SERVE_SEEDS", "6")))
BATCHES = 400
COUNTERS = re.compile(r"cmd_.*|.*_(hits|misses)|cas_badval|store_.*|auth_.*|total_items")
# The last request of a batch, and its reply.
TEXT_END = b"mg end Oend\r\n", b"EN Oend\r\n"
BINARY_END = packet(NO_OP, opaque=2**32 - 1), b"\x81" + packet(NO_OP, opaque=2**32 - 1)[1:]


class Side:
    """One of the two servers, with what it takes to compare its replies with the other's."""

    def __init__(self, server):
        self.server = server
        self.clients = {False: server.connect(), True: server.connect()}
        self.cas_names = {0: 0}
        self.cas_history = defaultdict(list)

    def close(self):
        for client in self.clients.values():
            client.close()

    def name_of(self, cas):
        """CAS values are numbered as they appear, so they must repeat and change in step."""
        return self.cas_names.setdefault(cas, len(self.cas_names))

    def cas_value(self, key, age):
        history = self.cas_history[key]
        found = key in KEYS and re.match(
            rb"HD c(\d+)", self.clients[False].ask(b"mg %s c u" % key.encode())
        )
        if found and int(found[1]) not in history:
            history.append(int(found[1]))
        return history[max(len(history) - 1 - age, 0)] if history else 2**62

    def has_huge_number(self, key):
        """To tell whether a number from 2^63 up is negative, memcached looks for a minus sign
        beyond the end of the value, so its answer is a matter of chance."""
        client = self.clients[False]
        found = key and re.match(rb"VA (\d+)", client.ask(b"mg %s v u" % key.encode()))
        return bool(found and re.match(rb"\s*[-+]?\d{19}", client.stream.read(int(found[1]) + 2)))

    def content_of(self, request, is_binary):
        if not request.cas_of:
            return request.content
        cas = self.cas_value(*request.cas_of)
        return request.content.replace(CAS.encode(), cas.to_bytes(8) if is_binary else b"%d" % cas)

    def exchange(self, batch, is_binary, cuts):
        """The replies to a batch, which lack their end if the server hung up."""
        last_request, last_reply = BINARY_END if is_binary else TEXT_END
        content = b"".join(self.content_of(each, is_binary) for each in batch) + last_request
        client = self.clients[is_binary]
        places = [int(cut * len(content)) for cut in cuts]
        with contextlib.suppress(ConnectionError):
            for start, end in zip([0, *places], [*places, None], strict=True):
                client.send(content[start:end])
                os.sched_yield()
        replies = bytearray()
        with contextlib.suppress(ConnectionError):
            while not replies.endswith(last_reply) and (more := client.stream.read1(1 << 20)):
                replies += more
        if not replies.endswith(last_reply):
            client.close()
            self.clients[is_binary] = self.server.connect()
        return bytes(replies)

    def comparable_line(self, line):
        if not line.startswith((b"VALUE ", b"HD ", b"VA ", b"EX ", b"NS ", b"NF ", b"ME ")):
            return line if len(line) < 1000 else (line[:20], len(line), hash(line))
        cas = rb"(^VALUE \S+ \d+ \d+ | c| cas=)(\d+)\b"
        line = re.sub(cas, lambda found: found[1] + b"#%d" % self.name_of(int(found[2])), line)
        # memcached gives `exp` the wrong sign.
        ttl = rb"( t| exp=)-?(\d{3,})\b"
        line = re.sub(ttl, lambda found: found[1] + b"%d" % round(int(found[2]) + 100, -3), line)
        return re.sub(rb"( l| la=| cls=| size=)\d+\b", rb"\1", line)

    def replies(self, batch, is_binary, cuts):
        replies = self.exchange(batch, is_binary, cuts)
        if is_binary:
            return [each._replace(cas=self.name_of(each.cas)) for each in responses(replies)]
        return [self.comparable_line(line) for line in replies.split(b"\r\n")]

    def counters(self):
        stats = self.clients[False].stats()
        return {name: value for name, value in stats.items() if COUNTERS.fullmatch(name)}


def batches(requests):
    for _ in range(BATCHES):
        is_binary = requests.sometimes(0.3)
        make = requests.binary if is_binary else requests.text
        first, *rest = (make() for _ in range(requests.choice([1, 1, 2, 4, 12])))
        yield [first, *(each for each in rest if not each.goes_first)], is_binary


@pytest.mark.parametrize("seed", SEEDS)
def test_replies_and_counters_are_memcacheds(cacheseer, seed):
    requests = Requests(seed)
    # An item that another thread of memcached holds just then is incremented in another way.
    with (
        serving.ours(cacheseer, "-t", 1) as our_server,
        serving.memcached("-t", 1, "-o", "no_lru_maintainer,no_lru_crawler") as their_server,
        contextlib.closing(Side(our_server)) as ours,
        contextlib.closing(Side(their_server)) as theirs,
    ):
        for batch, is_binary in batches(requests):
            if ours.has_huge_number(batch[0].calculates) | theirs.has_huge_number(
                batch[0].calculates
            ):
                del batch[0]
            cuts = sorted(requests.random() for _ in range(requests.choice([0, 1, 5])))
            shown = [each.content[:400] for each in batch]
            expected = theirs.replies(batch, is_binary, cuts)
            assert ours.replies(batch, is_binary, cuts) == expected, shown
            assert ours.counters() == theirs.counters(), shown
        # Asked to end, it would wait for the next tick of its clock.
        their_server.process.kill()
        their_server.process.wait()
