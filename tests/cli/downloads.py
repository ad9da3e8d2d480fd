"""What the tests of downloads share: traces to serve, and the counts to compare."""

import json
import struct
from random import Random

REPLAY = ["-p", "lru,fifo", "-c", "10%,50"]
BUCKET = "cache-datasets"
MSR = "cache_dataset_oracleGeneral/2007_msr"
CLOUDPHYSICS = "cache_dataset_oracleGeneral/2015_cloudphysics"


def records(seed, requests=10_000):
    """The bytes of an oracleGeneral file. Any whole number of its records is a valid trace too."""
    random = Random(seed)
    keys = (int(2000 * random.random() ** 3) + 1 for _ in range(requests))
    return b"".join(struct.pack("<IQIq", time, key, 1, -1) for time, key in enumerate(keys))


def counted(rows):
    return [(row["policy"], row["capacity"], row["hits"], row["misses"]) for row in rows]


def counts(cacheseer, *arguments, **options):
    return counted(cacheseer.json("compare", *arguments, *REPLAY, **options)["results"])


def swept(cacheseer, folder, *traces, **options):
    """The counts of a sweep, in no order of traces."""
    cacheseer.ok("sweep", *traces, *REPLAY, "-o", folder, **options)
    return sorted(counted(json.loads((folder / "results.json").read_text())["results"]))


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def copies(cache):
    """The finished downloads."""
    beside = (".part", ".about", ".lock")
    return [path for path in files_in(cache) if not path.name.endswith(beside)]
