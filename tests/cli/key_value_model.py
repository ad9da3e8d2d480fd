"""A naive LRU under the replay rules of docs/policies.md, and what the tests of logs share."""

import csv
import math
from collections import OrderedDict


class NaiveLru:
    def __init__(self, capacity):
        self.capacity = capacity
        self.objects = OrderedDict()  # key: (size, deadline), the least recent first
        self.hits = self.misses = 0

    def store(self, key, size, deadline):
        self.objects.pop(key, None)
        if size > self.capacity:
            return
        while sum(size for size, _ in self.objects.values()) + size > self.capacity:
            self.objects.popitem(last=False)
        self.objects[key] = (size, deadline)

    def play(self, time, key, size, op, ttl):
        for expired in [key for key, (_, deadline) in self.objects.items() if deadline <= time]:
            del self.objects[expired]
        deadline = time + ttl if ttl else math.inf
        old = self.objects.get(key)
        if op in ("get", "get_miss"):
            self.hits += old is not None
            self.misses += old is None
        if op == "set" or (not old and op in ("get", "update")):
            self.store(key, size, deadline)
        elif not old:
            return
        elif op == "delete":
            del self.objects[key]
        elif op == "touch":
            self.objects[key] = (old[0], deadline)
        elif op == "update":
            self.store(key, size, deadline if ttl else old[1])
        elif op in ("append", "prepend"):
            self.store(key, old[0] + size, old[1])
        else:
            self.objects.move_to_end(key)


def naive_counts(rows, capacity):
    """Hits and misses of rows of (time, key, size, op, ttl)."""
    cache = NaiveLru(capacity)
    for row in rows:
        cache.play(*row)
    return cache.hits, cache.misses


def result_of(cacheseer, path, capacity, *flags, policy="lru"):
    return cacheseer.json("compare", path, "-p", policy, "-c", capacity, *flags)["results"][0]


def counts_of(*arguments, **options):
    result = result_of(*arguments, **options)
    return result["hits"], result["misses"]


def requests_of(cacheseer, path, columns, *flags):
    """The requests that cacheseer reads, as a string of the named columns each. Keys are renamed
    a, b, c and so on, in the order that they first come."""
    text = cacheseer.ok("convert", "-i", path, "-o", "-", "--to", "csv", *flags)
    rows, names = list(csv.DictReader(text.splitlines())), {}
    for row in rows:
        row["key"] = names.setdefault(row["key"], chr(ord("a") + len(names) % 26))
    return [" ".join(row[column] for column in columns.split()) for row in rows]
