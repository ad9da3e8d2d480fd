"""Web servers' and CDNs' logs: every layout gives the same requests as a naive model."""

import getpass
import http.client
import os
import shutil
import subprocess
from random import Random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import web_logs
from serving import free_port, wait_for_listener, wait_until
from web_logs import LAYOUTS, combined, lru_hits, reads_of

CAPACITY = 60_000
REQUESTS = web_logs.traffic(Random(1))
TO_CSV = ("convert", "-i", "-", "-o", "-", "--to", "csv")


def text_of(lines):
    return "".join(line + "\n" for line in lines).encode()


def replayed(cacheseer, log, *options):
    """The format, reads, objects, footprint and LRU's hits."""
    sizes = f"{CAPACITY},100%"
    report = cacheseer.json("compare", "-", "-p", "lru", "-c", sizes, *options, stdin=log)
    trace, result = report["trace"], report["results"][0]
    reads = result["hits"] + result["misses"]
    return trace["format"], reads, trace["objects"], trace["footprint"], result["hits"]


def modelled(reads):
    objects = dict(reads)
    return len(reads), len(objects), sum(objects.values()), lru_hits(reads, CAPACITY)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_with_no_flags(cacheseer, name):
    found, has_host, write = LAYOUTS[name]
    log = text_of(write(REQUESTS))
    assert replayed(cacheseer, log) == (found, *modelled(reads_of(REQUESTS, has_host)))
    times = [row.split(",")[0] for row in cacheseer.ok(*TO_CSV, stdin=log).split()[1:]]
    reads = [r for r in REQUESTS if r.method == "GET" and r.status in (200, 206, 304)]
    assert times == [str(r.time) for r in reads]


@pytest.mark.parametrize("name", ["combined", "squid", "s3", "cloudfront", "caddy", "a table"])
def test_flags_choose_the_query_and_the_statuses(cacheseer, name):
    _, has_host, write = LAYOUTS[name]
    log = text_of(write(REQUESTS))
    reads = reads_of(REQUESTS, has_host, has_query=False)
    assert replayed(cacheseer, log, "--ignore-query")[1:] == modelled(reads)
    reads = reads_of(REQUESTS, has_host, statuses=(200, 304))
    assert replayed(cacheseer, log, "--status", "200,3xx")[1:] == modelled(reads)
    gets = sum(r.method == "GET" for r in REQUESTS)
    assert replayed(cacheseer, log, "--status", "all")[1] == gets


def test_an_object_has_one_id_in_every_layout(cacheseer):
    logs = [write(REQUESTS) for _, has_host, write in LAYOUTS.values() if has_host]
    assert len({cacheseer.ok(*TO_CSV, stdin=text_of(log)) for log in logs}) == 1


def test_a_parquet_table_follows_the_same_rules(cacheseer, tmp_path):
    requests = web_logs.traffic(Random(2), 5000)
    columns = {
        "time": pa.array([r.time * 1000 for r in requests], pa.timestamp("ms")),
        "tags": [[r.client] for r in requests],
        "host": [r.host for r in requests],
        "path": [r.path for r in requests],
        "query": [r.query or None for r in requests],
        "method": [r.method for r in requests],
        "status": pa.array([r.status for r in requests], pa.int16()),
        "bytes": [float(r.sent) or None for r in requests],
    }
    pq.write_table(pa.table(columns), tmp_path / "log", row_group_size=3000)
    log = (tmp_path / "log").read_bytes()
    assert replayed(cacheseer, log) == ("parquet", *modelled(reads_of(requests, has_host=True)))
    text = text_of(LAYOUTS["vhost"][2](requests))
    assert cacheseer.ok(*TO_CSV, stdin=log) == cacheseer.ok(*TO_CSV, stdin=text)
    reads = reads_of(requests, has_host=True, has_query=False)
    assert replayed(cacheseer, log, "--columns", "key=host+path")[1:] == modelled(reads)


FORMATS = {
    "nginx": (
        '$status|$http_host|$time_iso8601|$request_method|$uri$is_args$args|"$http_user_agent"|'
        "$body_bytes_sent",
        lambda r: (
            f'{r.status}|{r.host}|{r.iso}|{r.method}|{r.uri}|"{web_logs.escaped(r.agent)}"|{r.sent}'
        ),
    ),
    "a directive": (
        "log_format main '$time_local $upstream_addr '\n  '$request ${status} $bytes_sent $host';",
        lambda r: (
            f"{r.local} 10.0.0.1:80, 10.0.0.2:80 : unix:a {r.line} {r.status} {r.sent} {r.host}"
        ),
    ),
    "joined": (
        "$msec\\t$request_method\\t$scheme://$host$request_uri\\t$status\\t$body_bytes_sent",
        lambda r: f"{r.time}.000\t{r.method}\thttps://{r.host}{r.uri}\t{r.status}\t{r.sent}",
    ),
    "apache": (
        'LogFormat "%D %{Host}i %t %m \\"%U%q\\" %400,501{User-agent}i %>s %I %O 100%%" mine',
        lambda r: f'200 {r.host} [{r.local}] {r.method} "{r.uri}" - {r.status} 99 {r.sent} 100%',
    ),
    "by name": ("vhost_combined", lambda r: f"{r.host}:80 {combined(r)} and more"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_string_reads_the_rest(cacheseer, name):
    layout, line = FORMATS[name]
    found = replayed(cacheseer, text_of(map(line, REQUESTS)), "--log-format", layout)
    assert found == ("access-log", *modelled(reads_of(REQUESTS, has_host=True)))


UNKNOWN = {
    "flags for the size": lambda r: (
        f'[{r.iso}] "{r.line}" {r.status} - 0 {r.sent} 3 2 "-" "{r.host}"'
    ),
    "a time for the size": lambda r: (
        f'{r.client} - - [{r.local}] "{r.line}" {r.status} 0.5 {r.sent}'
    ),
    "a balancer": lambda r: f'https {r.iso} lb {r.client}:1 {r.status} 200 34 {r.sent} "{r.line}"',
    "ragged": lambda r: f"{r.client} asked {r.host} for {r.uri} with {r.agent}",
}


@pytest.mark.parametrize("name", UNKNOWN)
def test_an_unknown_layout_is_refused_with_advice(cacheseer, name):
    message = cacheseer.error(1, "compare", "-", stdin=text_of(map(UNKNOWN[name], REQUESTS)))
    assert "--log-format" in message


def test_the_run_says_what_it_took_and_left_out(cacheseer):
    def line(request, status):
        return f'::1 - - [01/Jun/2024:00:00:00 +0000] "{request}" {status} 512'

    lines = [line("GET /a?b HTTP/2.0", 200), line("GET /c", 404), line("POST /a HTTP/1.1", 200)]
    lines += [line("-", 400), line("", 400), line("\\x16\\x03 \\x01", 400)]
    notes = cacheseer("compare", "-", "-p", "lru", "-c", "1M", stdin=text_of(lines)).stderr
    assert "key 'request', such as '/a?b'; size 'body_bytes_sent'; time 'time_local'" in notes
    assert "1 with a status that does not count, 1 with a method other than GET" in notes
    assert "3 with no valid request" in notes


def test_a_part_does_not_set_the_size(cacheseer):
    log = b"url,status,bytes\n/a,206,10\n/a,206,20\n/a,200,5000\n/a,206,30\n"
    sizes = [row.split(",")[1] for row in cacheseer.ok(*TO_CSV, stdin=log).split()[1:]]
    assert sizes == ["5000"] * 4


def test_ops_count_beside_statuses_if_they_succeeded(cacheseer):
    log = b"key,op,status\n1,PUT,201\n2,PUT,500\n1,GET,200\n3,GET,404\n1,DELETE,204\n"
    rows = [row.split(",")[:2] for row in cacheseer.ok(*TO_CSV, stdin=log).split()[1:]]
    assert rows == [["1", "set"], ["1", "get"], ["1", "delete"]]


@pytest.mark.parametrize(
    ("log", "reads"),
    [
        ("key,status\n1,ok\n2,failed\n", 2),
        ("key,code\n1,200\n2,404\n", 2),
        ("key,method\n1,GET\n2,PUT\n3,HEAD\n", 3),
        ("url,method\n/a,get\n/a,set\n", 2),
        ("url,method\n/a,GET\n/a,PUT\n/a,HEAD\n", 1),
        ("GET /a\nPOST /a\n", 1),
    ],
)
def test_only_a_web_log_has_rows_left_out(cacheseer, log, reads):
    assert cacheseer.json("info", "-", stdin=log.encode())["requests"] == reads


def test_s3_leaves_out_what_is_no_object(cacheseer):
    lines = LAYOUTS["s3"][2](REQUESTS[-3:])
    start = "ab bucket [01/Jun/2024:00:09:00 +0000] - AmazonS3 3E57"
    lines += [f'{start} REST.GET.BUCKET - "GET /?list-type=2 HTTP/1.1" 200 - 900 - 7']
    lines += [f"{start} S3.EXPIRE.OBJECT a.jpg - - - - 512 -"]
    assert cacheseer.json("info", "-", stdin=text_of(lines))["requests"] == 3


def test_squid_is_known_to_cut_queries(cacheseer):
    log = b"1717200000.000 1 ::1 TCP_MISS/200 9 GET http://example.com/a? - HIER_NONE/- -\n"
    assert "strip_query_terms" in cacheseer("info", "-", stdin=log).stderr


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        (["--status", "2OO"], 2, "--status: '2OO' is not like 200"),
        (["--log-format", " - - [] "], 2, "in single quotes"),
        (["--log-format", "$status $bytes_sent"], 1, "no field is named key, id or url"),
        (["--log-format", "<$request>"], 1, "line 1: '192.0.2."),
        (["--columns", "status=none", "--status", "200"], 2, "--status needs statuses"),
    ],
)
def test_a_wrong_option_is_named(cacheseer, options, code, cause):
    log = text_of(map(combined, REQUESTS))
    assert cause in cacheseer.error(code, "info", "-", *options, stdin=log)


def test_other_messages_are_left_out_but_another_layout_is_a_bad_row(cacheseer):
    lines = ["/docker-entrypoint.sh: ready", *map(combined, REQUESTS[-9:])]
    lines += ['2024/06/01 [error] 7#7: timed out, request: "GET /a HTTP/1.1"']
    done = cacheseer("info", "-", stdin=text_of(lines) + lines[1][:60].encode())
    assert "2 of other messages, 1 cut short at the end" in done.stderr
    log = text_of([*lines, "::1 GET /a 200 5"])
    assert "line 12: '::1 GET" in cacheseer.error(1, "info", "-", stdin=log)
    assert cacheseer.json("info", "-", "--skip-bad-rows", stdin=log)["requests"] == 9


def test_hosts_that_serve_one_site_get_a_caution(cacheseer):
    def notes(size):
        rows = [f"{r.host},{r.path},200,{size(r)}" for r in REQUESTS]
        return cacheseer("info", "-", stdin=text_of(["host,path,status,bytes", *rows])).stderr

    assert "host=none" in notes(lambda r: r.size)
    assert "host=none" not in notes(lambda r: r.size + ord(r.host[0]))


def test_rows_out_of_order_get_a_caution(cacheseer):
    def notes(requests):
        return cacheseer("info", "-", stdin=text_of(map(combined, requests))).stderr

    assert "sort them oldest first" in notes(REQUESTS[::-1])
    assert "sort them oldest first" in notes(2 * web_logs.traffic(Random(1), 1000))
    jitter = Random(1)
    assert "sort them" not in notes(sorted(REQUESTS, key=lambda r: r.time + 9 * jitter.random()))


CUSTOM = "$host|$request_method|$request_uri|$status|$body_bytes_sent|$msec"
JSON = (
    '{"time":"$time_iso8601","host":"$host","request":"$request","status":$status,'
    '"bytes":$body_bytes_sent,"agent":"$http_user_agent"}'
)
CONFIGURATION = """
daemon off; user {user}; pid {folder}/pid; error_log {folder}/error.log;
events {{}}
http {{
  log_format custom '{custom}';
  log_format json escape=json '{json}';
  access_log {folder}/access.log;
  access_log {folder}/custom.log custom;
  access_log {folder}/json.log json;
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  server {{ listen 127.0.0.1:{port}; root {folder}; }}
}}
"""


def ask_nginx(port, request):
    """Has the real server answer as the stream says, but with a 404 for every error."""
    headers = {"Host": request.host, "User-Agent": request.agent}
    headers |= {304: {"If-None-Match": "*"}, 206: {"Range": "bytes=0-9"}}.get(request.status, {})
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    uri = "/none" if request.status >= 400 else request.uri
    connection.request(request.method, uri, headers=headers)
    response = connection.getresponse()
    response.read()
    connection.close()
    assert request.method != "GET" or response.status == min(request.status, 404)


def test_real_nginx_gives_the_models_hits(cacheseer, tmp_path):
    (tmp_path / "img").mkdir()
    for request in REQUESTS:
        (tmp_path / request.path[1:]).write_bytes(bytes(request.size))
    port = free_port()
    settings = {"user": getpass.getuser(), "folder": tmp_path, "port": port}
    (tmp_path / "conf").write_text(CONFIGURATION.format(custom=CUSTOM, json=JSON, **settings))
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    command = [program, "-e", tmp_path / "error.log", "-c", tmp_path / "conf"]
    with subprocess.Popen(command) as server:
        try:
            assert wait_for_listener(server, ("127.0.0.1", port))
            for request in REQUESTS:
                ask_nginx(port, request)
            wait_until(lambda: (tmp_path / "json.log").read_text().count("\n") == len(REQUESTS))
        finally:
            server.terminate()
    for name, has_host, options in [
        ("access.log", False, []),
        ("json.log", True, []),
        ("custom.log", True, ["--log-format", CUSTOM]),
    ]:
        found = replayed(cacheseer, (tmp_path / name).read_bytes(), *options)
        assert found[1:] == modelled(reads_of(REQUESTS, has_host)), name


def test_the_shared_logs_have_their_answers(cacheseer, shared):
    tables = list((shared / "logs").glob("**/expected.tsv"))
    assert tables
    for table in tables:
        for row in table.read_text().splitlines()[1:]:
            name, flags, reads, objects, capacity, hits = row.split("\t")
            replay = ("compare", table.parent / name, "-p", "lru", "-c", f"{capacity},100%")
            report = cacheseer.json(*replay, *flags.split())
            result = report["results"][0]
            found = (result["hits"] + result["misses"], report["trace"]["objects"], result["hits"])
            assert found == (int(reads), int(objects), int(hits)), name
