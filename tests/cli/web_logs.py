"""One stream of HTTP requests, the layouts that servers log it in, and a naive model of it."""

import json
from collections import OrderedDict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

START = 1_717_200_000
AGENTS = ["curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64)", 'Tab 10" Build\\X', "a] [b"]


@dataclass
class Request:
    time: int
    client: str
    method: str
    host: str
    path: str
    query: str
    status: int
    sent: int
    size: int
    agent: str

    @property
    def uri(self):
        return self.path + ("?" + self.query if self.query else "")

    @property
    def line(self):
        return f"{self.method} {self.uri} HTTP/1.1"

    def at(self, pattern, hours=0):
        zone = timezone(timedelta(hours=hours)) if hours else UTC
        return datetime.fromtimestamp(self.time, zone).strftime(pattern)

    @property
    def local(self):
        return self.at("%d/%b/%Y:%H:%M:%S %z", hours=-7)

    @property
    def iso(self):
        return self.at("%Y-%m-%dT%H:%M:%SZ")


def traffic(draw, count=400):
    """Every object is sent whole at the end, so that some sizes come long after a 304. A size
    depends on the path alone, so it holds for any choice of key."""
    requests = []
    objects = [
        (h, p, q) for h in ("a.example.com", "b.example.org") for p in range(20) for q in "01"
    ]
    for number in range(count + len(objects)):
        is_last = number >= count
        host, page, query = objects[number - count if is_last else int(80 ** draw.random()) - 1]
        method = "GET" if is_last else draw.choice(["GET"] * 9 + ["HEAD", "POST", "DELETE"])
        status = 200 if is_last else draw.choice([200] * 5 + [304, 304, 206, 404, 502])
        size = 1000 + 700 * page
        sent = {200: size, 304: 0, 206: 10}.get(status, 153) if method == "GET" else 57
        client = f"192.0.2.{draw.randrange(200)}"
        path, query = f"/img/{page}.jpg", "w=640&h=1" * int(query)
        agent = draw.choice(AGENTS)
        time = START + number // 3
        requests.append(Request(time, client, method, host, path, query, status, sent, size, agent))
    return requests


def lru_hits(reads, capacity):
    cache, used, hits = OrderedDict(), 0, 0
    for key, size in reads:
        if key in cache:
            hits += 1
            cache.move_to_end(key)
            continue
        cache[key] = size
        used += size
        while used > capacity:
            used -= cache.popitem(last=False)[1]
    return hits


def reads_of(requests, has_host, has_query=True, statuses=(200, 206, 304)):
    return [
        ((r.host * has_host, r.path, r.query * has_query), r.size)
        for r in requests
        if r.method == "GET" and r.status in statuses
    ]


def escaped(text):
    return text.replace("\\", "\\\\").replace('"', '\\"')


def common(r, user="-"):
    return f'{r.client} - {user} [{r.local}] "{r.line}" {r.status} {r.sent or "-"}'


def combined(r, user="-"):
    return f'{common(r, user)} "https://www.example.net/" "{escaped(r.agent)}"'


def w3c(fields, row, separator):
    def write(requests):
        rows = [separator.join(map(str, row(r))) for r in requests]
        return ["#Version: 1.0", "#Fields: " + fields, *rows]

    return write


def each(line):
    return lambda requests: [line(r) for r in requests]


def objects(record):
    return each(lambda r: json.dumps(record(r)).replace("&", "\\u0026"))


def table(header, row):
    return lambda requests: [header, *(",".join(map(str, row(r))) for r in requests)]


def iis(requests):
    """It restarts half way, with its columns in another order."""
    half = len(requests) // 2
    day, clock = "%Y-%m-%d", "%H:%M:%S"
    before = w3c(
        "date time s-ip cs-method cs-uri-stem cs-uri-query sc-status sc-substatus sc-bytes "
        "cs-bytes time-taken",
        lambda r: (
            [r.at(day), r.at(clock), "10.0.0.1", r.method, r.path, r.query or "-"]
            + [r.status, 0, r.sent, 200, 304]
        ),
        " ",
    )
    after = w3c(
        "sc-bytes sc-status cs-uri-query cs-uri-stem cs-method time date",
        lambda r: [r.sent, r.status, r.query or "-", r.path, r.method, r.at(clock), r.at(day)],
        " ",
    )
    return ["#Software: IIS", *before(requests[:half]), *after(requests[half:])]


def caddy(requests):
    records = objects(
        lambda r: {
            "level": "info",
            "ts": r.time + 0.0,
            "request": {
                "remote_ip": r.client,
                "method": r.method,
                "host": r.host,
                "uri": r.uri,
                "headers": {"User-Agent": [r.agent]},
                "tls": {"resumed": False, "version": 772, "server_name": r.host},
            },
            "bytes_read": 0,
            "duration": 0.001,
            "size": r.sent,
            "status": r.status,
            "resp_headers": {"Content-Length": [str(r.sent)]},
        }
    )
    return [json.dumps({"level": "info", "ts": START, "msg": "started"}), *records(requests)]


# By name: the format that is detected, whether the host is logged, and a writer of lines.
LAYOUTS = {
    "common": ("access-log", False, each(common)),
    "combined": ("access-log", False, each(combined)),
    "a user with a dot": ("access-log", False, each(lambda r: combined(r, f"j.doe{r.agent[0]}"))),
    "a user with a space": ("access-log", False, each(lambda r: combined(r, "J Doe"))),
    "clients by name": (
        "access-log",
        False,
        each(lambda r: f"c{combined(r)}".replace(" -", ".net -", 1)),
    ),
    "forwarded for": (
        "access-log",
        False,
        each(lambda r: "10.0.0.1, " * (r.time % 3) + combined(r) + ' "10.0.0.2" 0.003'),
    ),
    "vhost": ("access-log", True, each(lambda r: f"{r.host}:443 {combined(r)}")),
    "host at the end": ("access-log", True, each(lambda r: f'{combined(r)} 0.1 "{r.host}" HIT')),
    "labelled host": ("access-log", True, each(lambda r: f'{combined(r)} rt="0 1" host={r.host}')),
    "syslog": (
        "access-log",
        False,
        each(lambda r: f"Jun  1 00:00:00 web{r.time % 2}.example.com nginx[7]: {combined(r)}"),
    ),
    "syslog without a tag": (
        "access-log",
        False,
        each(lambda r: f"<190>1 {r.iso} web{r.time % 2}.example.com nginx 7 - - {combined(r)}"),
    ),
    "an upstream's name": (
        "access-log",
        False,
        each(lambda r: f"{combined(r)} app{r.time % 2}.example.com:8080"),
    ),
    "a duration before the size": (
        "access-log",
        False,
        each(
            lambda r: (
                f'{r.client} - - [{r.local}] "{r.line}" {r.status} {r.time * 7919 % 9973} {r.sent}'
            )
        ),
    ),
    "a duration after the size": (
        "access-log",
        False,
        each(lambda r: f"{common(r)} {r.time * 7919 % 9973}"),
    ),
    "envoy": (
        "access-log",
        True,
        each(
            lambda r: (
                f'[{r.iso}] "{r.line}" {r.status} - 0 {r.sent} 3 2 "-" "{escaped(r.agent)}" '
                f'"id" "{r.host}" "10.0.0.1:80"'
            )
        ),
    ),
    "istio": (
        "access-log",
        True,
        each(
            lambda r: (
                f'[{r.iso}] "{r.line}" {r.status} - via_upstream - "-" 0 {r.sent} 3 2 "-" '
                f'"curl" "id" "{r.host}" "10.0.0.1:80" outbound|80||a 10.0.0.2:1 - default'
            )
        ),
    ),
    "amazon's balancer": (
        "access-log",
        True,
        each(
            lambda r: (
                f"https {r.iso} app/lb/50dc {r.client}:2817 10.0.0.1:80 0.086 0.048 0.037 "
                f"{r.status} 200 34 {r.sent} "
                f'"{r.method} https://{r.host}:443{r.uri} HTTP/1.1" "curl"'
            )
        ),
    ),
    "haproxy": (
        "access-log",
        False,
        each(
            lambda r: (
                f"Jun  1 00:00:00 lb haproxy[14]: {r.client}:33317 "
                f"[{r.at('%d/%b/%Y:%H:%M:%S')}.000] in static/srv1 "
                f"10/0/30/69/109 {r.status} {r.sent} "
                f'- - ---- 1/1/1/1/0 0/0 {{a b}} "{r.line}"'
            )
        ),
    ),
    "ltsv": (
        "logfmt",
        True,
        each(
            lambda r: (
                f"host:{r.client}\ttime:[{r.local}]\treq:{r.line}\tstatus:{r.status}\t"
                f"size:{r.sent}\tvhost:{r.host}"
            )
        ),
    ),
    "akamai": (
        "jsonl",
        True,
        objects(
            lambda r: (
                {"reqTimeSec": f"{r.time}.000", "bytes": r.sent, "objSize": r.size}
                | {"reqHost": r.host, "reqMethod": r.method, "reqPath": r.path[1:]}
                | {"queryStr": r.query or "-", "statusCode": str(r.status)}
            )
        ),
    ),
    "logstash": (
        "jsonl",
        False,
        objects(
            lambda r: (
                {
                    "@timestamp": r.iso,
                    "@version": "1",
                    "host": f"web{r.time % 2}",
                    "clientip": r.client,
                }
                | {"verb": r.method, "request": r.uri, "response": r.status, "bytes": r.sent}
            )
        ),
    ),
    "varnishncsa": (
        "access-log",
        True,
        each(lambda r: combined(r).replace(" /img", f" http://{r.host}/img")),
    ),
    "squid": (
        "squid",
        True,
        each(
            lambda r: (
                f"{r.time}.000 {r.sent % 999:6} {r.client} TCP_MISS/{r.status} {r.sent} "
                f"{r.method} http://{r.host}{r.uri} - HIER_DIRECT/198.51.100.7 image/jpeg"
            )
        ),
    ),
    "s3": (
        "s3-log",
        True,
        each(
            lambda r: (
                f"{'ab' * 32} {r.host} [{r.local}] {r.client} - 3E57 REST.{r.method}.OBJECT "
                f'{r.path[1:]} "{r.line}" {r.status} - {r.sent or "-"} {r.size} 7 6 "-" "curl" -'
            )
        ),
    ),
    "cloudfront": (
        "w3c",
        True,
        w3c(
            "date time sc-bytes cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs-uri-query "
            "cs-bytes time-taken sc-content-len",
            lambda r: (
                [r.at("%Y-%m-%d"), r.at("%H:%M:%S"), r.sent, r.method, r.host, r.path]
                + [r.status, "https://example.net/", r.query or "-", 23, 0.001, "-"]
            ),
            "\t",
        ),
    ),
    "iis": ("w3c", False, iis),
    "heroku": (
        "logfmt",
        True,
        each(
            lambda r: (
                f'{r.iso} heroku[router]: at=info method={r.method} path="{r.uri}" '
                f'host={r.host} fwd="{r.client}" service=3ms status={r.status} bytes={r.sent}'
            )
        ),
    ),
    "nginx json": (
        "jsonl",
        False,
        objects(
            lambda r: {
                "msec": f"{r.time}.000",
                "request": r.line,
                "status": str(r.status),
                "upstream_status": "200",
                "bytes_sent": r.sent + 300,
                "body_bytes_sent": str(r.sent),
                "request_length": 99,
                "request_time": "0.001",
                "http_referer": "https://example.net/?a",
            }
        ),
    ),
    "nginx json with args": (
        "jsonl",
        True,
        objects(
            lambda r: (
                {"time_local": r.local, "server_name": r.host, "uri": r.path, "args": r.query}
                | {"request_method": r.method, "status": r.status, "body_bytes_sent": r.sent}
            )
        ),
    ),
    "caddy": ("jsonl", True, caddy),
    "pino": (
        "jsonl",
        False,
        objects(
            lambda r: {
                "time": r.time * 1000,
                "hostname": f"pod-{r.time % 5}",
                "req": {"id": r.time, "method": r.method, "url": r.uri, "query": {"w": "1"}},
                "res": {"statusCode": r.status, "headers": {"content-length": str(r.sent)}},
            }
        ),
    ),
    "fluentd": (
        "jsonl",
        False,
        objects(
            lambda r: (
                {"time": r.time, "host": r.client, "method": r.method, "path": r.uri}
                | {"code": r.status, "size": r.sent or None}
            )
        ),
    ),
    "cloudflare": (
        "jsonl",
        True,
        objects(
            lambda r: {
                "CacheResponseBytes": 5,
                "CacheResponseStatus": 200,
                "ClientRequestBytes": 99,
                "ClientRequestHost": r.host,
                "ClientRequestMethod": r.method,
                "ClientRequestPath": r.path,
                "ClientRequestURI": r.uri,
                "EdgeResponseBytes": r.sent,
                "EdgeResponseStatus": r.status,
                "EdgeStartTimestamp": r.time * 10**9,
                "OriginResponseStatus": 200,
            }
        ),
    ),
    "traefik": (
        "jsonl",
        True,
        objects(
            lambda r: {
                "ClientHost": r.client,
                "DownstreamContentSize": r.sent,
                "DownstreamStatus": r.status,
                "OriginContentSize": 5,
                "OriginStatus": 200,
                "RequestContentSize": 0,
                "RequestHost": r.host,
                "RequestMethod": r.method,
                "RequestPath": r.uri,
                "StartUTC": r.iso,
            }
        ),
    ),
    "google cloud": (
        "jsonl",
        True,
        objects(
            lambda r: {
                "httpRequest": {
                    "requestMethod": r.method,
                    "requestUrl": f"https://{r.host}{r.uri}",
                    "requestSize": "99",
                    "status": r.status,
                    "responseSize": str(r.sent),
                },
                "receiveTimestamp": "2030-01-01T00:00:00Z",
                "timestamp": r.iso,
            }
        ),
    ),
    "elastic": (
        "jsonl",
        True,
        objects(
            lambda r: {
                "@timestamp": r.iso,
                "host": {"name": f"web{r.time % 3}"},
                "log": {"file": {"path": "/var/log/access.log"}},
                "url": {"domain": r.host, "original": r.uri},
                "http": {
                    "request": {"method": r.method},
                    "response": {"status_code": r.status, "body": {"bytes": r.sent}},
                },
            }
        ),
    ),
    "a table": (
        "csv",
        True,
        table(
            "id,date,time,host,path,query,method,status,bytes",
            lambda r: (
                [r.sent, r.at("%Y-%m-%d"), r.at("%H:%M:%S"), r.host.upper(), r.path, r.query]
                + [r.method, r.status, r.sent]
            ),
        ),
    ),
    "a CDN's table": (
        "csv",
        False,
        table(
            "EdgeStartTimestamp,ClientRequestURI,ClientRequestMethod,EdgeResponseStatus,"
            "EdgeResponseBytes",
            lambda r: [r.iso, r.uri, r.method, f"{r.status}.0", r.sent],
        ),
    ),
}
