"""Random requests in memcached's three protocols, valid and not, to send to two servers.

Times are whole thousands of seconds, or past, so that no reply depends on when a clock ticks.
"""

import base64
import random
import struct
import time
from typing import NamedTuple

from serve_packets import packet

KEYS = ["a", "b", "c", "k" * 250]
LONG_KEY = "k" * 251
# None is only white space, where memcached would read on beyond the value for a number.
WORDS = ["", "x", "two words", "line\r\nend", "\0\xff", "1x", "-5", "+7", " 8", "9 z", "-0", " x"]
NUMBERS = ["0", "1", "9", "10", "99", "007", str(2**32), str(2**63), str(2**64 - 1)]
NOT_NUMBERS = ["x", "1x", "-", "1.5", "0x10", str(2**64), "9" * 30]
# It has the length of a number in a packet, and each server's own CAS value takes its place.
CAS = "<<<CAS>>"


class Request(NamedTuple):
    content: bytes
    # The key whose CAS value is wanted, and how many changes ago.
    cas_of: tuple[str, int] | None = None
    # What memcached does with some requests depends on whether earlier replies have gone out.
    goes_first: bool = False
    # The key whose number it changes.
    calculates: str | None = None


class Requests(random.Random):
    def sometimes(self, chance):
        return self.random() < chance

    def key(self):
        return LONG_KEY if self.sometimes(0.02) else self.choices(KEYS, [5, 3, 1, 1])[0]

    def value(self):
        return self.choice(NUMBERS if self.sometimes(0.6) else [*WORDS, str(2**64)])

    def number(self, choices=NUMBERS):
        return self.choice([*NOT_NUMBERS, "-2", "+3"] if self.sometimes(0.04) else choices)

    def seconds(self, may_be_past=True):
        if may_be_past and self.sometimes(0.1):
            return self.choice([-1, -100, 30 * 86400 + 1, int(time.time()) - 1000])
        return self.choice([0, 1000, 5000, 30 * 86400, int(time.time()) + 9000])

    def exptime(self, may_be_past=True):
        return self.choice(NOT_NUMBERS) if self.sometimes(0.03) else self.seconds(may_be_past)

    def client_flags(self):
        return self.number(["0", "0", "1", "65536", str(2**32 - 1), str(2**32 + 5)])

    def cas(self):
        return CAS if self.sometimes(0.75) else self.number(["0", str(2**62)]).replace("+3", "+0")

    def request(self, content, key=None, goes_first=False, calculates=False):
        cas_of = (key, self.choice([0, 0, 1, 2])) if CAS in content else None
        return Request(
            content.encode("latin-1"), cas_of, goes_first or calculates, key if calculates else None
        )

    def line(self, *words, may_be_quiet=False):
        words = list(map(str, words))
        if self.sometimes(0.03):
            words = words[: self.randint(1, len(words))]
        elif self.sometimes(0.03):
            words += ["junk"] * self.randint(1, 2)
        if may_be_quiet and self.sometimes(0.15):
            words.append("noreply")
        return self.choices([" ", "  "], [30, 1])[0].join(words) + self.choice(
            ["\r\n"] * 9 + ["\n"]
        )

    def block(self, value):
        """The size to announce, and the data. No mistake reaches into the next request."""
        if self.sometimes(0.02):
            return self.choice([*NOT_NUMBERS, -1, 2**31 - 1]), value + "\r\n"
        return len(value), value + (
            self.choice(["z\r\n", "\n\n"]) if self.sometimes(0.03) else "\r\n"
        )

    def large_value(self, key):
        """Most are within a few bytes of the limit, which counts the key and the flags."""
        return "v" * self.choice([3000, 600_000, 2**20 - len(key) - self.randint(56, 65), 2**20])

    def store(self):
        name = self.choice(["set", "set", "add", "replace", "append", "prepend", "cas", "cas"])
        key, (size, data) = self.key(), self.block(self.value())
        words = [name, key, self.client_flags(), self.exptime(), size]
        words += [self.cas()] * (name == "cas")
        return self.request(self.line(*words, may_be_quiet=True) + data, key)

    def store_large(self):
        key = self.choice(KEYS)
        value, flags = self.large_value(key), self.choice([0, 1])
        name = self.choice(["set", "set", "add", "replace", "append"])
        classic = f"{name} {key} {flags} 0 {len(value)}{self.choice(['', '', ' noreply'])}"
        meta = f"ms {key} {len(value)} F{flags} M{self.choice('SSERA')}{self.choice(['', ' q'])}"
        return self.request(f"{self.choice([classic, meta])}\r\n{value}\r\n", goes_first=True)

    def retrieve(self):
        name = self.choice(["get", "gets", "gat", "gats"])
        keys = [self.key(), *self.choices(KEYS[:3], k=self.choice([0, 0, 1, 3, 30]))]
        line = self.line(name, *[self.exptime()] * ("a" in name), *keys)
        return self.request(line, goes_first=LONG_KEY in keys)

    def calculate(self):
        key = self.key()
        line = self.line(self.choice(["incr", "decr"]), key, self.number(), may_be_quiet=True)
        return self.request(line, key, calculates=True)

    def delete_or_touch(self):
        delete = ["delete", self.key(), *self.choice([[], [], [], [0], [5]])]
        words = self.choice([delete, ["touch", self.key(), self.exptime()]])
        return self.request(self.line(*words, may_be_quiet=True))

    def other(self):
        flushes = [["flush_all"], ["flush_all", 0], ["flush_all", -1], ["flush_all", "x"]]
        unknown = [[""], ["bogus", "a"], ["GET", "a"], ["mx", "a"], ["m"], ["get\0", "a"]]
        rest = [
            ["mn"],
            ["verbosity", 0],
            ["verbosity", "x"],
            ["stats", "bogus"],
            ["shutdown"],
            ["slabs", "bogus"],
        ]
        words = self.choice(flushes + unknown + rest)
        line = self.line(*words, may_be_quiet=True)
        return self.request("\r\n" if line.strip() == "stats" else line)

    def meta_flags(self, letters):
        chosen = self.sample(letters, self.randint(0, min(len(letters), 6)))
        if self.sometimes(0.06):
            chosen.insert(self.randint(0, len(chosen)), self.choice("cfhkqstuvFIJLOPTxZ!"))
        # memcached gives nonsense for the TTL of an item that has just expired.
        may_be_past = not {"t", "R"} & set(chosen)
        tokens = {
            "T": lambda: self.exptime(may_be_past),
            "N": lambda: self.exptime(may_be_past),
            "R": lambda: self.choice([0, 500, 3000, 20000, 20000, "x"]),
            "F": self.client_flags,
            "C": self.cas,
            "D": self.number,
            "J": self.number,
            # In mg and ma, memcached does half of the work before it refuses a token of 32 bytes.
            "O": lambda: "o" * self.choice([0, 1, 5, 5, 5, 5, 31, 31 if "N" in letters else 32]),
            "M": lambda: self.choice(
                [*("SERAP" if "F" in letters else "I+D-")] * 4 + ["", "x", "SS"]
            ),
        }
        return [f"{letter}{tokens.get(letter, str)()}" for letter in chosen]

    def meta(self):
        name = self.choice(["mg", "mg", "mg", "ms", "ms", "md", "ma"])
        letters = {"mg": "cfhklOqstuvNRT", "ms": "cCFIkOqTM", "md": "CIkOqT", "ma": "CNJDTMqOtcvk"}
        word = key = self.key()
        flags = self.meta_flags(letters[name])
        # memcached forgets the new TTL of a number that gains a digit.
        if name == "ma" and any(flag[0] == "T" for flag in flags):
            flags = ["MD", *(flag for flag in flags if flag[0] != "M")]
        if self.sometimes(0.1):
            word = base64.b64encode(key.encode()).decode() if self.sometimes(0.9) else "a!"
            flags.insert(self.randint(0, len(flags)), "b")
        if self.sometimes(0.01):
            flags += ["k"] * self.randint(10, 25)
        size, data = self.block(self.value()) if name == "ms" else (None, "")
        line = self.line(name, word, *[size] * (name == "ms"), *flags)
        return self.request(line + data, key, calculates=name == "ma")

    def debug(self):
        return self.request(self.line("me", *self.choice([[self.key()], ["YQ==", "b"]])))

    def text(self):
        kinds = {self.store: 20, self.retrieve: 12, self.calculate: 6, self.delete_or_touch: 6}
        kinds |= {self.other: 3, self.meta: 50, self.debug: 3, self.store_large: 0.4}
        return self.choices(list(kinds), list(kinds.values()))[0]()

    def packet_parts(self, key):
        """An opcode, with the extras, the key and the value that it needs."""
        seconds = struct.pack(">I", max(self.seconds(), 0))
        creation = self.choice([seconds, seconds, b"\xff" * 4])
        value = self.large_value(key) if self.sometimes(0.01) else self.value()
        numbers = struct.pack(">QQ", *map(int, self.choices(NUMBERS, k=2)))
        flags = struct.pack(">I", self.choice([0, 1, 2**32 - 1]))
        shapes = [
            (6, [0x00, 0x09, 0x0C, 0x0D], b"", key, ""),
            (3, [0x1C, 0x1D, 0x1E, 0x23, 0x24], seconds, key, ""),
            (8, [0x01, 0x02, 0x03, 0x11, 0x12, 0x13], flags + seconds, key, value),
            (3, [0x0E, 0x0F, 0x19, 0x1A], b"", key, value),
            (2, [0x04, 0x14], b"", key, ""),
            (4, [0x05, 0x06, 0x15, 0x16], numbers + creation, key, ""),
            (0.3, [0x08, 0x18], self.choice([b"", bytes(4)]), "", ""),
            (0.5, [0x0A, 0x07, 0x17], b"", "", ""),
            # memcached loses its place after an unknown command with a key.
            (0.4, [0x1B, 0x30, 0xFF], b"", "", self.value()),
            (0.1, [0x20], b"", "", ""),
            (0.1, [0x21, 0x22], b"", "PLAIN", "secret"),
            (0.2, [0x10], b"", "bogus", ""),
        ]
        _, opcodes, extras, key, value = self.choices(shapes, [shape[0] for shape in shapes])[0]
        return self.choice(opcodes), [extras, key.encode(), value.encode("latin-1")]

    def binary(self):
        key = self.key()
        opcode, parts = self.packet_parts(key)
        # For the other commands, memcached checks less than it should.
        if self.sometimes(0.02) and opcode < 0x1B and opcode not in (0x08, 0x18, 0x10):
            parts[self.randrange(3)] = self.choice([b"", b"odd"])
            key = parts[1].decode()
        cas = self.choice([0, 0, 0, 0, 2**62, *[int.from_bytes(CAS.encode())] * 2])
        content = packet(opcode, *parts, cas=cas, opaque=self.getrandbits(31))
        calculates = opcode in (0x05, 0x06, 0x15, 0x16)
        return self.request(content.decode("latin-1"), key, len(content) > 1000, calculates)
