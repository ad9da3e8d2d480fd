"""The published layouts, in Python: a parser and a seeded writer for each, sharing no code with the
readers. A parser maps text to requests, whose keys are any values that tell objects apart."""

import calendar
import csv
import time
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

GET, SET, DELETE, READ, WRITE = "get", "set", "delete", "read", "write"
GET_MISS = "get_miss"
SECOND = 10**9
SECTOR = 512
WINDOWS_EPOCH = calendar.timegm((1601, 1, 1, 0, 0, 0))


class Request(NamedTuple):
    """Block I/O has the key (volume, byte offset). Times are in nanoseconds, costs in ms."""

    key: object
    size: int | None = None
    time: int | None = None
    op: str | None = None
    ttl: int | None = None
    cost: float | None = None


def named_rows(text, delimiter=","):
    rows = csv.DictReader(text.splitlines(), delimiter=delimiter)
    return [row for row in rows if list(row.values()) != rows.fieldnames]


def plain_rows(text, delimiter=","):
    return [line.split(delimiter) for line in text.splitlines()]


def utc(text, pattern):
    return calendar.timegm(time.strptime(text, pattern)) * SECOND


def first_positions(keys):
    """Equal for two lists if and only if the same requests share an object."""
    seen = {}
    return [seen.setdefault(key, position) for position, key in enumerate(keys)]


def into_blocks(requests, size):
    for request in requests:
        volume, offset = request.key
        if request.size > 0:
            for block in range(offset // size, (offset + request.size - 1) // size + 1):
                yield request._replace(key=(volume, block), size=size)


def key_value_op_and_size(op, key_size, value_size):
    if op in (GET, "gets") and value_size == 0:
        return GET_MISS, 0
    return op, value_size if op in ("append", "prepend") else key_size + value_size


def with_refill_sizes(requests):
    """Gives each logged miss the size of its key's next whole object, within 4,096 requests."""
    sized = [r.op in (GET, "gets", SET, "add", "cas", "replace") and r.size > 0 for r in requests]
    for row, request in enumerate(requests):
        window = range(row, min(row + 4097, len(requests)) if request.op == GET_MISS else row)
        sizes = (requests[i].size for i in window if sized[i] and requests[i].key == request.key)
        yield request._replace(size=next(sizes, request.size))


def parse_meta_kv(text):
    requests = []
    for row in named_rows(text):
        op = {"GET": GET, "SET": SET, "DELETE": DELETE}[row["op"].removesuffix("_LEASE")]
        op, size = key_value_op_and_size(op, int(row["key_size"]), int(row["size"]))
        when = int(row["op_time"]) * SECOND if "op_time" in row else None
        ttl = int(row["ttl"]) if "ttl" in row else None
        requests += [Request(row["key"], size, when, op, ttl)] * int(row["op_count"])
    return with_refill_sizes(requests)


def parse_meta_cdn(text):
    for row in named_rows(text):
        size = row["responseSize"] if row["objectSize"] == "-1" else row["objectSize"]
        tick = SECOND // 1000 if "cache_hit" in row else SECOND
        ttl = max(int(row["TTL"]), 0)
        yield Request(row["cacheKey"], int(size), int(row["timestamp"]) * tick, ttl=ttl)


def parse_meta_tectonic(text):
    for row in named_rows(text):
        request = Request(
            ((row["block_id"], row["rs_shard_id"]), int(row["io_offset"])),
            int(row["io_size"]),
            int(row["op_time"]) * SECOND,
            {"get": READ, "put": WRITE}[row["op_name"][:3]],
        )
        yield from [request] * int(row["op_count"])


def parse_wikimedia(text):
    for row in plain_rows(text, "\t"):
        if "response_size" in row:
            continue
        if len(row) == 6:
            yield Request(row[0], int(row[3]), cost=float(row[4]) * 1000)
        else:
            yield Request(row[1], int(row[-2]), int(row[0]) * SECOND, cost=float(row[-1]) * 1000)


def parse_tencent_photo(text):
    for when, photo, kind, category, size, _, _, response in plain_rows(text, " "):
        moment = utc(when, "%Y%m%d%H%M%S")
        yield Request((photo, kind, category), int(size), moment, cost=float(response))


def parse_thesios(text):
    for row in named_rows(text):
        yield Request(
            (row["filename"], int(row["file_offset"])),
            int(row["request_io_size_bytes"]),
            int(Decimal(row["start_time"]) * SECOND),
            {"READ": READ, "WRITE": WRITE}[row["op_type"]],
            cost=float(row["simulated_latency"]) * 1000,
        )


def parse_tencent_cbs(text):
    for when, offset, size, op, volume in plain_rows(text):
        key = (volume, int(offset) * SECTOR)
        yield Request(key, int(size) * SECTOR, int(when) * SECOND, {"0": READ, "1": WRITE}[op])


def parse_alibaba(text):
    for device, op, offset, size, when in plain_rows(text):
        if device != "device_id":
            key = (device, int(offset))
            yield Request(key, int(size), int(when) * 1000, {"R": READ, "W": WRITE}[op])


def parse_msr(text):
    for when, host, disk, op, offset, size, response in plain_rows(text):
        yield Request(
            ((host.lower(), disk), int(offset)),
            int(size),
            int(when) * 100 + WINDOWS_EPOCH * SECOND,
            {"Read": READ, "Write": WRITE}[op],
            cost=int(response) / 10_000,
        )


def parse_cloudphysics(text):
    for row in named_rows(text):
        yield Request(
            (None, int(row["lbn"]) * SECTOR),
            int(row["size"] if "size" in row else row["len"]),
            int(row["time"]) * SECOND if "time" in row else int(row["timestamp"]) * 1000,
            {"28": READ, "2a": WRITE}[row["op"] if "op" in row else row["cmd"]],
        )


def parse_arc(text):
    for first, count, _, _ in plain_rows(text, " "):
        yield from map(Request, range(int(first), int(first) + int(count)))


def parse_azure_llm(text):
    for row in named_rows(text):
        whole, fraction = row["TIMESTAMP"].removesuffix("+00:00").split(".")
        moment = utc(whole, "%Y-%m-%d %H:%M:%S") + int(fraction.ljust(9, "0"))
        yield Request(row["ContextTokens"], time=moment)


PARSERS = {
    "meta-kv": parse_meta_kv,
    "meta-cdn": parse_meta_cdn,
    "meta-tectonic": parse_meta_tectonic,
    "wikimedia": parse_wikimedia,
    "tencent-photo": parse_tencent_photo,
    "thesios": parse_thesios,
    "tencent-cbs": parse_tencent_cbs,
    "alibaba": parse_alibaba,
    "msr": parse_msr,
    "cloudphysics": parse_cloudphysics,
    "arc": parse_arc,
    "azure-llm": parse_azure_llm,
}
BLOCK_FORMATS = {"meta-tectonic", "thesios", "tencent-cbs", "alibaba", "msr", "cloudphysics"}

# Parts of keys come from pools whose joins collide (1|11 and 11|1), should a reader just join them.
PARTS = [1, 11, 111]


def offset_of(random):
    return random.choice([*PARTS, 0, 4095, 4096, 2**40])


def size_of(random):
    return random.choice([0, 1, 512, 4096, 4097, random.randrange(1, 20_000)])


def meta_kv_row(random, row):
    return {
        "op_time": 600_000_000 + row // 3,
        "key": random.choice(["7", "007", "1e3", "1000", f"{random.randrange(20):016x}"]),
        "key_size": random.randrange(1, 200),
        "op": random.choice(["GET", "GET", "GET_LEASE", "SET", "SET_LEASE", "DELETE"]),
        "op_count": random.choice([1, 1, 2, 9]),
        "size": size_of(random),
        "ttl": random.choice([0, 60, 86_400]),
    }


def meta_cdn_row(random, row):
    return {
        "timestamp": 1_679_000_000_000 + 7 * row,
        "cacheKey": f"{random.randrange(30):024x}",
        "objectSize": random.choice([-1, 2**33, size_of(random)]),
        "responseSize": random.randrange(1, 9999),
        "rangeStart": -1,
        "rangeEnd": -1,
        "TTL": random.choice([-1, 0, 3600]),
        "cdn_content_type_id": random.choice(["-", 4]),
    }


def meta_cdn_2020_row(random, row):
    url = f"/v/t{random.randrange(30)}/a.jpg?x=1&y=2"
    return meta_cdn_row(random, row) | {"timestamp": 1_590_000_000 + row, "cacheKey": url}


def meta_tectonic_row(random, row):
    return {
        "op_time": 1_700_000_000 + row,
        "block_id": f"0a-{random.choice(PARTS)}",
        "block_id_size": 40,
        "io_size": size_of(random),
        "io_offset": offset_of(random),
        "op_name": random.choice(["getChunkData", "putChunk"])
        + random.choice([".Permanent", ".NotInitialized"]),
        "op_count": random.choice([1, 1, 3]),
        "rs_shard_id": random.choice(PARTS),
    }


def wikimedia_row(random, row):
    key = random.randrange(-15, 15) * 1_000_003
    return {
        "relative_unix": row // 5,
        "hashed_host_path_query": key,
        "hashed_path_query": key,
        "hashed_host_and_path": key,
        "uri_query": random.choice(["", "?a=1,2 3;4"]),
        "image_type": random.choice(["jpeg", "svg+xml"]),
        "content_type": random.choice(["image/png", "text/html; charset=utf-8"]),
        "response_size": size_of(random),
        "time_firstbyte": random.choice(["2.5E-4", "0.125", "3.0"]),
        "x_cache": "cp1048 miss(0), cp4005 hit(2), cp4006 frontend hit(9)",
    }


def tencent_photo_row(random, row):
    return {
        "timestamp": time.strftime("%Y%m%d%H%M%S", time.gmtime(1_456_790_000 + 9 * row)),
        "photo_id": f"{random.choice([10, 11, 2**159]):040x}",
        "image_format": random.choice("05"),
        "size_category": random.choice("laomcb"),
        "return_size": size_of(random),
        "terminal_type": random.choice(["PC", "PHONE"]),
        "response_time": random.randrange(50),
    }


def thesios_row(random, row):
    return {
        "filename": f"f{random.choice(PARTS)}",
        "file_offset": offset_of(random),
        "op_type": random.choice(["READ", "WRITE"]),
        "cache_hit": random.choice([-1, 0, 1]),
        "request_io_size_bytes": size_of(random),
        "start_time": f"{1_705_300_000 + row}.{random.randrange(10**6):06}",
        "simulated_latency": random.choice(["0.0", "0.031", "4.2e-05"]),
    }


def tencent_cbs_row(random, row):
    return {
        "timestamp": 1_538_400_000 + row - random.randrange(3),
        "offset": offset_of(random),
        "size": random.choice([1, 8, 9, 128]),
        "iotype": random.randrange(2),
        "volumeid": random.choice(PARTS),
    }


def alibaba_row(random, row):
    return {
        "device_id": random.choice(PARTS),
        "opcode": random.choice("RW"),
        "offset": offset_of(random),
        "length": size_of(random),
        "timestamp": 1_578_000_000_000_000 + 37 * row,
    }


def msr_row(random, row):
    return {
        "timestamp": 128_166_400_000_000_000 + 1237 * row,
        "hostname": random.choice(["src", "src1", "SRC1"]),
        "disknumber": random.choice(PARTS),
        "type": random.choice(["Read", "Write"]),
        "offset": offset_of(random),
        "size": size_of(random),
        "responsetime": random.randrange(10**6),
    }


def cloudphysics_row(random, row):
    op, size = random.choice(["28", "2a"]), SECTOR * random.randrange(1, 20)
    times = {"time": 5_000_000 + row, "timestamp": 5 * 10**12 + row}
    return times | {"op": op, "cmd": op, "size": size, "len": size, "lbn": offset_of(random)}


def arc_row(random, row):
    return {"first": random.randrange(300), "count": random.randrange(1, 9), "number": row}


def azure_llm_row(random, row):
    fraction = random.choice([f"{random.randrange(10**7):07}", "250000+00:00"])
    return {
        "TIMESTAMP": f"2024-02-29 23:{row // 60 % 60:02}:{row % 60:02}.{fraction}",
        "ContextTokens": random.randrange(40),
        "GeneratedTokens": random.randrange(900),
    }


class Layout(NamedTuple):
    format: str
    columns: str
    make_row: Callable
    has_header: bool = True
    delimiter: str = ","

    def lines(self, random, count):
        """Columns that the reader ignores hold 1."""
        names = self.columns.split()
        made = (self.make_row(random, row) for row in range(count))
        rows = [names] * self.has_header + [[row.get(name, 1) for name in names] for row in made]
        return [self.delimiter.join(map(str, row)) + "\n" for row in rows]


KV = "op_time key key_size op op_count size cache_hits"
CDN = (
    "timestamp cacheKey OpType objectSize responseSize responseHeaderSize rangeStart rangeEnd TTL"
    " SamplingRate"
)
CDN_2023 = f"{CDN} cache_hit item_value RequestHandler cdn_content_type_id vip_type"
TECTONIC = (
    "op_time block_id block_id_size io_size io_offset user_name user_namespace op_name op_count"
    " host_name rs_shard_id"
)
WIKI_TEXT = "relative_unix hashed_host_path_query response_size time_firstbyte"
WIKI_UPLOAD = "relative_unix hashed_path_query image_type response_size time_firstbyte"
WIKI_2016 = "hashed_host_and_path uri_query content_type response_size time_firstbyte x_cache"
PHOTO = (
    "timestamp photo_id image_format size_category return_size cache_hit terminal_type"
    " response_time"
)
THESIOS = (
    "filename file_offset application c_time io_zone redundancy_type op_type service_class"
    " from_flash_cache cache_hit request_io_size_bytes disk_io_size_bytes response_io_size_bytes"
    " start_time disk_time simulated_disk_start_time simulated_latency"
)
ALIBABA = "device_id opcode offset length timestamp"
MSR = "timestamp hostname disknumber type offset size responsetime"

LAYOUTS = {
    "kv-202206": Layout("meta-kv", "key op size op_count key_size", meta_kv_row),
    "kv-202210": Layout("meta-kv", f"{KV} ttl", meta_kv_row),
    "kv-202401": Layout("meta-kv", f"{KV} ttl usecase sub_usecase", meta_kv_row),
    "kv-ttl-last": Layout("meta-kv", f"{KV} usecase sub_usecase ttl", meta_kv_row),
    "cdn-2020": Layout("meta-cdn", CDN, meta_cdn_2020_row),
    "cdn-2023": Layout("meta-cdn", CDN_2023, meta_cdn_row),
    "tectonic": Layout("meta-tectonic", TECTONIC, meta_tectonic_row),
    "wiki-text": Layout("wikimedia", WIKI_TEXT, wikimedia_row, True, "\t"),
    "wiki-upload": Layout("wikimedia", WIKI_UPLOAD, wikimedia_row, True, "\t"),
    "wiki-2016": Layout("wikimedia", WIKI_2016, wikimedia_row, False, "\t"),
    "wiki-2016-header": Layout("wikimedia", WIKI_2016, wikimedia_row, True, "\t"),
    "photo": Layout("tencent-photo", PHOTO, tencent_photo_row, False, " "),
    "thesios": Layout("thesios", THESIOS, thesios_row),
    "cbs": Layout("tencent-cbs", "timestamp offset size iotype volumeid", tencent_cbs_row, False),
    "alibaba": Layout("alibaba", ALIBABA, alibaba_row, False),
    "alibaba-header": Layout("alibaba", ALIBABA, alibaba_row),
    "msr": Layout("msr", MSR, msr_row, False),
    "cloudphysics": Layout("cloudphysics", "version time op size lbn", cloudphysics_row),
    "cloudphysics-long": Layout("cloudphysics", "timestamp lbn len cmd ver", cloudphysics_row),
    "arc": Layout("arc", "first count ignored number", arc_row, False, " "),
    "azure": Layout("azure-llm", "TIMESTAMP ContextTokens GeneratedTokens", azure_llm_row),
}
