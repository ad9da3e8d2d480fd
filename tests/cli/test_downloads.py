"""Traces by URL, from real nginx and from a server that fails. s3_server.py has real S3."""

import base64
import getpass
import os
import resource
import shutil
import subprocess
import time
from random import Random

import pytest
from downloads import BUCKET, MSR, REPLAY, copies, counts, files_in, records, swept
from fault_server import FaultServer, cut, pause
from serving import free_port, wait_for_listener, wait_until

pytestmark = pytest.mark.usefixtures("cache")

NAME = "trace.oracleGeneral"
TRACE, OTHER = records(1), records(2)
HALF = len(TRACE) // 2
KEYS = {
    "AWS_ACCESS_KEY_ID": "SECRETID",
    "AWS_SECRET_ACCESS_KEY": "SECRETKEY",
    "AWS_SESSION_TOKEN": "SECRETTOKEN",
}
NGINX = """
daemon off; user {user}; pid {folder}/pid; error_log {folder}/error.log;
events {{}}
http {{
  access_log off;
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  server {{
    listen 127.0.0.1:{http}; listen 127.0.0.1:{https} ssl; listen 127.0.0.2:{https} ssl;
    ssl_certificate {folder}/server.pem; ssl_certificate_key {folder}/server.key;
    root {folder};
    gzip on; gzip_types *;
    location /moved/ {{ rewrite ^/moved(.*) https://127.0.0.1:{https}$1 redirect; }}
  }}
}}
"""


def packed(data):
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The files that nginx serves, with a test CA and a certificate for 127.0.0.1."""
    folder = tmp_path_factory.mktemp("site")
    (folder / NAME).write_bytes(TRACE)
    (folder / "other.oracleGeneral").write_bytes(OTHER)
    (folder / "a b.oracleGeneral.zst").write_bytes(packed(OTHER))
    (folder / "table.csv").write_text("key\n" + "".join(f"k{n * n % 997}\n" for n in range(5000)))
    signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1"
    for name, more in [("ca", ""), ("server", signed)]:
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
    return folder


@pytest.fixture(scope="module")
def nginx(site):
    """Its address for each scheme."""
    ports = {"http": free_port(), "https": free_port()}
    (site / "conf").write_text(NGINX.format(user=getpass.getuser(), folder=site, **ports))
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    with subprocess.Popen([program, "-e", site / "error.log", "-c", site / "conf"]) as server:
        try:
            assert wait_for_listener(server, ("127.0.0.1", ports["https"]))
            yield {scheme: f"{scheme}://127.0.0.1:{port}" for scheme, port in ports.items()}
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def expected(cacheseer, site):
    """The counts of the two traces as local files."""
    local = {TRACE: NAME, OTHER: "other.oracleGeneral"}
    found = {data: counts(cacheseer, site / name) for data, name in local.items()}
    assert found[TRACE] != found[OTHER]
    return found


@pytest.fixture
def server(monkeypatch):
    with FaultServer() as server:
        monkeypatch.setenv("AWS_ENDPOINT_URL", server.url)
        yield server


@pytest.fixture
def url(server):
    return server.put(f"/{NAME}", TRACE)


def failure(cacheseer, *arguments, **options):
    """The last line of a comparison that must fail. Notes on its progress may come before."""
    done = cacheseer("compare", *arguments, *REPLAY, **options)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    assert done.stderr.count("cacheseer: ") == 1, done.stderr
    last = done.stderr.splitlines()[-1]
    assert last.startswith("cacheseer: ")
    return last


def start(cacheseer, url):
    command = cacheseer.command("compare", url, *REPLAY)
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def has_begun(cache):
    return any(path.stat().st_size for path in cache.rglob("*.part"))


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_nginx_gives_the_local_counts(cacheseer, nginx, site, scheme, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(site / "ca.pem"))
    names = [NAME, "a b.oracleGeneral.zst", "table.csv"]
    urls = [f"{nginx[scheme]}/{name.replace(' ', '%20')}" for name in names]
    paths = [site / name for name in names]
    assert swept(cacheseer, tmp_path / "far", *urls) == swept(cacheseer, tmp_path / "near", *paths)
    for url, path in zip(urls, paths, strict=True):
        for options in (["--limit", 3000], []):
            cacheseer.ok("downloads", "--clear")
            assert counts(cacheseer, url, *options) == counts(cacheseer, path, *options)


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "CURL_CA_BUNDLE", "AWS_CA_BUNDLE"])
def test_a_redirect_to_a_trusted_server(cacheseer, nginx, site, expected, variable):
    trust = {variable: str(site / "ca.pem")}
    assert counts(cacheseer, f"{nginx['http']}/moved/{NAME}", env=trust) == expected[TRACE]


def test_an_untrusted_certificate(cacheseer, nginx, site, cache):
    assert "SSL_CERT_FILE" in failure(cacheseer, f"{nginx['https']}/{NAME}")
    misnamed = f"{nginx['https']}/{NAME}".replace("127.0.0.1", "127.0.0.2")
    message = failure(cacheseer, misnamed, env={"CURL_CA_BUNDLE": site / "ca.pem"})
    assert "certificate" in message
    assert "CURL_CA_BUNDLE" in message  # which would override SSL_CERT_FILE
    assert not copies(cache)


def test_a_cut_connection_resumes(cacheseer, server, url, expected):
    server.faults = [cut(HALF), cut(1000)]
    assert counts(cacheseer, url) == expected[TRACE]
    assert server.header("Range")[-2:] == [f"bytes={HALF}-", f"bytes={HALF + 1000}-"]


def test_a_stall_resumes(cacheseer, server, url, expected):
    server.faults = [pause(HALF)]
    began = time.monotonic()
    assert counts(cacheseer, url, env={"CACHESEER_STALL_SECONDS": "1"}) == expected[TRACE]
    assert time.monotonic() - began < 25
    assert f"bytes={HALF}-" in server.header("Range")


@pytest.mark.parametrize(("status", "tries"), [(403, 1), (404, 1), (503, 5)])
def test_a_refusal_is_one_line(cacheseer, server, url, cache, status, tries):
    server.refusals = [status] * 20
    message = failure(cacheseer, url)
    assert url in message
    assert str(status) in message.replace(url, "")
    assert len(server.requests) == tries
    assert not copies(cache)


def test_a_busy_server_is_asked_again(cacheseer, server, url, expected):
    server.refusals = [503]
    assert counts(cacheseer, url) == expected[TRACE]


def test_half_a_file_gives_no_result(cacheseer, server, url, cache, expected):
    def cut_and_forbid(reply):
        reply.cut_at, server.refusals = HALF, [403]

    server.faults = [cut_and_forbid]
    assert "403" in failure(cacheseer, url)
    assert not copies(cache)
    assert counts(cacheseer, url) == expected[TRACE]


def test_a_short_range_is_not_taken_for_the_rest(cacheseer, server, url, expected):
    def shorten(reply):
        reply.body = reply.body[:2400]
        reply.headers["Content-Range"] = f"bytes {HALF}-{HALF + 2399}/{len(TRACE)}"

    server.faults = [cut(HALF), shorten]
    assert counts(cacheseer, url) == expected[TRACE]


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_reply_in_chunks(cacheseer, server, url, expected, is_cut):
    def in_chunks(reply):
        reply.headers |= {"Content-Length": None, "Transfer-Encoding": "chunked"}
        reply.body = b"%x\r\n%b\r\n0\r\n\r\n" % (len(reply.body), reply.body)

    def cut_chunks(reply):
        in_chunks(reply)
        reply.cut_at = HALF

    server.has_ranges = False
    server.faults = [cut_chunks] * is_cut + [in_chunks]
    assert counts(cacheseer, url) == expected[TRACE]


def test_a_server_that_ignores_range(cacheseer, server, url, site, expected):
    server.has_ranges = False
    limit = ["--limit", 3000]
    assert counts(cacheseer, url, *limit) == counts(cacheseer, site / NAME, *limit)
    cacheseer.ok("downloads", "--clear")
    server.faults = [cut(HALF)]
    assert counts(cacheseer, url) == expected[TRACE]
    assert not server.faults
    assert counts(cacheseer, url) == expected[TRACE]


@pytest.mark.parametrize("lacks", [None, "has_conditions", "has_tags"])
def test_an_object_that_changes_midway(cacheseer, server, url, expected, lacks):
    def cut_and_change(reply):
        reply.cut_at = HALF
        server.put(f"/{NAME}", OTHER)

    if lacks:
        setattr(server, lacks, False)
    server.faults = [cut_and_change]
    assert counts(cacheseer, url) == expected[OTHER]


def test_a_copy_is_used_until_the_object_changes(cacheseer, server, url, expected):
    for _ in range(2):
        assert counts(cacheseer, url) == expected[TRACE]
    assert server.sent < len(TRACE) + 10
    server.put(f"/{NAME}", OTHER)
    assert counts(cacheseer, url) == expected[OTHER]


def test_a_damaged_copy_is_fetched_again(cacheseer, url, cache, expected):
    counts(cacheseer, url)
    (copy,) = copies(cache)
    os.truncate(copy, HALF)
    assert counts(cacheseer, url) == expected[TRACE]


def test_an_empty_object(cacheseer, server):
    assert "416" not in failure(cacheseer, server.put("/empty.csv", b"")).replace(server.url, "")


def test_a_file_too_large_for_the_disk(cacheseer, server, url, cache):
    def inflate(reply):
        reply.status, reply.headers, reply.cut_at = 200, {"Content-Length": 10**17}, HALF

    server.faults = [inflate]
    assert "free" in failure(cacheseer, url)
    assert not has_begun(cache)


def test_a_disk_that_fills(cacheseer, url, cache, expected):
    done = subprocess.run(
        cacheseer.command("compare", url, *REPLAY),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (HALF, HALF)),
        restore_signals=False,  # so that SIGXFSZ stays ignored, and a write fails
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    assert "File too large" in done.stderr.splitlines()[-1]
    assert not copies(cache)
    assert counts(cacheseer, url) == expected[TRACE]


def test_a_killed_download_resumes(cacheseer, server, url, cache, expected):
    server.faults = [pause(HALF)]
    with start(cacheseer, url) as process:
        try:
            wait_until(lambda: has_begun(cache))
        finally:
            process.kill()
    assert not copies(cache)
    (part,) = cache.rglob("*.part")
    kept = part.stat().st_size
    assert counts(cacheseer, url) == expected[TRACE]
    assert server.header("Range")[-1] == f"bytes={kept - 1}-"


def test_two_processes_download_once(cacheseer, server, url, cache):
    server.faults = [pause(HALF)]
    with start(cacheseer, url) as first:
        wait_until(lambda: has_begun(cache))
        with start(cacheseer, url) as second:
            time.sleep(0.3)
            server.released.set()
            assert (first.wait(60), second.wait(60)) == (0, 0)
    assert server.sent < len(TRACE) + 10
    assert [path.read_bytes() for path in copies(cache)] == [TRACE]


def test_a_copy_without_a_tag_stays_until_it_is_replaced(cacheseer, server, url, cache):
    """Each task of a sweep fetches it anew, while another may be about to open it."""
    server.has_tags = False
    counts(cacheseer, url)
    server.faults = [pause(HALF)]
    with start(cacheseer, url) as process:
        wait_until(lambda: has_begun(cache))
        meanwhile = copies(cache)
        server.released.set()
        assert process.wait(60) == 0
    assert len(meanwhile) == 1


def test_copies_work_offline(cacheseer, server, url, expected):
    server.put(f"/{BUCKET}/{MSR}/msr_hm_0.oracleGeneral.zst", packed(TRACE))
    for trace in (url, "dataset:msr/hm_0"):
        counts(cacheseer, trace)
        assert "may be out of date" not in cacheseer("info", trace).stderr
    with server.offline():
        for trace in (url, "dataset:msr/hm_0"):
            assert counts(cacheseer, trace) == expected[TRACE]
            assert "may be out of date" in cacheseer("info", trace).stderr


def test_the_parts_of_a_trace_are_named_by_their_addresses(cacheseer, server):
    server.put("/bucket/logs/a.csv", b"time,key\n1,x\n3,x\n")
    server.put("/bucket/logs/b.csv", b"time,key\n2,y\n4,y\n")
    assert cacheseer.json("compare", "s3://bucket/logs/", "-c", 1)["trace"]["name"] == "logs"
    server.put("/bucket/logs/c.csv", b"time,key\n5,y\nlate,y\n")
    assert "s3://bucket/logs/c.csv: line 3" in cacheseer.error(1, "info", "s3://bucket/logs/")


@pytest.mark.parametrize(
    "mistake",
    ["{}", "info x{}", "downloads {}", "model {}", "compare -w {}", "generate -w zipfian -o {}"],
)
def test_a_misplaced_url_keeps_its_secrets(cacheseer, url, mistake):
    url = url.replace("//", "//SECRETUSER:SECRETWORD@") + "?signature=SECRETSIGN"
    done = cacheseer(*mistake.format(url).split())
    assert done.returncode != 0
    assert "SECRET" not in done.stderr


def test_the_cache_is_shown_and_cleared(cacheseer, url, cache):
    cacheseer.json("downloads")
    counts(cacheseer, url)
    assert url in cacheseer.ok("downloads")
    assert url in str(cacheseer.json("downloads"))
    (cache / "cacheseer" / "another.whl").write_text("kept")
    cacheseer.ok("downloads", "--clear")
    assert url not in cacheseer.ok("downloads")
    assert [path.name for path in copies(cache)] == ["another.whl"]


@pytest.mark.parametrize("name", ["keys.txt", "keys.txt.zst"])
def test_a_limit_fetches_only_the_start(cacheseer, server, cache, tmp_path, name):
    lines = base64.encodebytes(Random(1).randbytes(12_000_000))
    lines = b"".join(lines[at : at + 770] * 2 for at in range(0, len(lines), 770))
    data = packed(lines) if name.endswith(".zst") else lines
    (tmp_path / name).write_bytes(data)
    url = server.put(f"/{name}", data)
    for limit in (1000, 40_000):
        server.sent = 0
        local = counts(cacheseer, tmp_path / name, "--limit", limit)
        assert counts(cacheseer, url, "--limit", limit) == local
        assert server.sent < len(data) * (0.2 if limit == 1000 else 0.7)
    assert sum(path.stat().st_size for path in files_in(cache)) < 10_000


def test_a_limit_fetches_little_of_parquet(cacheseer, server, tmp_path):
    path = tmp_path / "trace.parquet"
    cacheseer.ok("generate", "-w", "uniform", "-n", "6M", "--universe", "1M", "-o", path)
    url = server.put("/trace.parquet", path.read_bytes())
    local = counts(cacheseer, path, "--limit", 20_000)
    assert counts(cacheseer, url, "--limit", 20_000) == local
    assert server.sent < path.stat().st_size / 2
    server.faults = [lambda _: None, lambda reply: setattr(reply, "status", 403)]
    assert "403" in failure(cacheseer, url, "--limit", 20_000)
    server.has_ranges = False
    assert counts(cacheseer, url, "--limit", 20_000) == local


def test_a_limit_gives_no_result_from_two_editions(cacheseer, server):
    def change(_):
        server.put(f"/{NAME}", OTHER * 10)

    server.faults = [cut(HALF), change]
    assert "changed" in failure(cacheseer, server.put(f"/{NAME}", TRACE * 10), "--limit", 90_000)


def test_a_limit_beyond_the_end(cacheseer, url, expected):
    assert counts(cacheseer, url, "--limit", 10**9) == expected[TRACE]


def test_a_redirect_to_a_file_is_refused(cacheseer, server, url, site, cache):
    server.redirects[f"/{NAME}"] = (site / NAME).as_uri()
    failure(cacheseer, url)
    assert len(server.requests) == 1
    assert not copies(cache)


def test_a_loop_of_redirects_ends(cacheseer, server, url):
    server.redirects[f"/{NAME}"] = url
    assert "redirect" in failure(cacheseer, url)


@pytest.mark.parametrize("kind", ["http", "s3"])
def test_secrets_are_sent_but_never_shown(cacheseer, server, tmp_path, kind):
    url = server.put(f"/bucket/{NAME}", TRACE).replace("//", "//SECRETUSER:SECRETWORD@")
    url = f"{url}?signature=SECRETSIGN" if kind == "http" else f"s3://bucket/{NAME}"
    missing = url.replace(NAME, "missing.csv")
    for status, *arguments in [
        (0, "compare", url, *REPLAY, "--html", tmp_path / "page.html"),
        (0, "compare", url, *REPLAY, "--json"),
        (0, "mrc", url, "--html", tmp_path / "curve.html"),
        (0, "info", url),
        (0, "info", url, "--limit", 10, "--json"),
        (0, "sweep", url, *REPLAY, "-o", tmp_path / "sweep"),
        (0, "downloads"),
        (1, "compare", missing, *REPLAY),
        (1, "sweep", url, missing, *REPLAY, "-o", tmp_path / "failed"),
    ]:
        done = cacheseer(*arguments, env=KEYS)
        assert done.returncode == status, done.stderr
        assert "SECRET" not in done.stdout + done.stderr, arguments
    for path in files_in(tmp_path):
        assert b"SECRET" not in bytes(path) + path.read_bytes(), path
    target, headers = server.requests[0]
    if kind == "http":
        assert target.endswith("?signature=SECRETSIGN")
        assert base64.b64decode(headers["Authorization"].split()[1]) == b"SECRETUSER:SECRETWORD"
        assert "X-Amz-Security-Token" not in headers
    else:
        assert "Credential=SECRETID/" in headers["Authorization"]
        assert headers["X-Amz-Security-Token"] == "SECRETTOKEN"


@pytest.mark.parametrize("mark", "/?#")
def test_a_password_that_lacks_its_escapes_is_not_shown(cacheseer, url, mark):
    done = cacheseer("info", url.replace("//", f"//127.0.0.1:SECRET{mark}SECRET@"))
    assert url in done.stdout + done.stderr
    assert "SECRET" not in done.stdout + done.stderr


@pytest.mark.parametrize("kind", ["http", "s3"])
def test_credentials_do_not_follow_a_redirect(cacheseer, server, expected, kind):
    base = server.url.replace("//", "//SECRETUSER:SECRETWORD@") if kind == "http" else "s3:/"
    with FaultServer("127.0.0.2") as other:
        server.redirects[f"/bucket/{NAME}"] = other.put(f"/{NAME}", TRACE)
        assert counts(cacheseer, f"{base}/bucket/{NAME}", env=KEYS) == expected[TRACE]
    assert server.header("Authorization")
    assert not other.header("Authorization")
    assert "SECRET" not in "".join(f"{target}{headers}" for target, headers in other.requests)


def test_the_region_is_in_the_signature(cacheseer, server):
    server.put(f"/bucket/{NAME}", TRACE)
    for variable, region in [("AWS_REGION", "eu-west-1"), ("AWS_DEFAULT_REGION", "ap-south-1")]:
        counts(cacheseer, f"s3://bucket/{NAME}", env={**KEYS, variable: region})
        assert f"/{region}/s3/aws4_request" in server.header("Authorization")[-1]


def test_a_data_set_is_anonymous_and_credited(cacheseer, server):
    server.put(f"/{BUCKET}/{MSR}/msr_hm_0.oracleGeneral.zst", packed(TRACE))
    done = cacheseer("compare", "dataset:msr/hm_0", *REPLAY, env=KEYS)
    assert done.returncode == 0, done.stderr
    assert "Narayanan" in done.stdout + done.stderr
    assert not server.header("Authorization") + server.header("X-Amz-Security-Token")


def test_the_catalogue_needs_no_server(cacheseer, server):
    assert len(cacheseer.json("list", "datasets")) == 12
    assert not server.requests


def test_a_proxy_variable(cacheseer, server, url, closed_port, expected):
    closed = f"http://127.0.0.1:{closed_port}"
    assert counts(cacheseer, f"{closed}/{NAME}", env={"http_proxy": server.url}) == expected[TRACE]
    assert server.requests[0][0] == f"{closed}/{NAME}"
    bypassed = {"http_proxy": closed, "no_proxy": "127.0.0.1"}
    assert counts(cacheseer, url, env=bypassed) == expected[TRACE]


def test_names_from_a_listing_stay_in_the_cache(cacheseer, server, cache, tmp_path, expected):
    names = ["../../../up", "%2F..%2F..%2Fup", "\x1b[2J\rline", "-&<q>?#+", "long" * 80]
    for name in names:
        server.put(f"/bucket/odd/{name}.oracleGeneral", TRACE)
    done = cacheseer("sweep", "s3://bucket/odd/", *REPLAY, "-o", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert "\x1b" not in done.stdout + done.stderr + cacheseer.ok("downloads")
    fetched = [path for path in files_in(tmp_path) if path.read_bytes() == TRACE]
    assert len(fetched) == len(names)
    assert {path.parent.parent for path in fetched} == {cache / "cacheseer" / "downloads-1"}


def test_a_page_that_is_no_listing(cacheseer, server):
    server.put(f"/bucket/{NAME}", TRACE)
    server.faults = [lambda reply: setattr(reply, "body", reply.body[:-25])]
    assert "list" in failure(cacheseer, "s3://bucket/*")
