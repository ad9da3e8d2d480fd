"""Traces from a real S3 server, SeaweedFS. Named so that only `make test-s3` collects it."""

import http.client
import json
import socket
import subprocess
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import quote

import pyarrow
import pytest
from downloads import BUCKET, CLOUDPHYSICS, MSR, REPLAY, copies, counts, records, swept
from serving import wait_until

pytestmark = pytest.mark.usefixtures("s3", "cache")

WEED = Path(__file__).resolve().parents[2] / "build/deps/seaweedfs/bin/weed"
KEYS = {"AWS_ACCESS_KEY_ID": "reader", "AWS_SECRET_ACCESS_KEY": "right/key+1"}
IDENTITIES = [
    {"name": "anonymous", "actions": [f"Read:{BUCKET}", f"List:{BUCKET}"]},
    {
        "name": "reader",
        "credentials": [{"accessKey": "reader", "secretKey": KEYS["AWS_SECRET_ACCESS_KEY"]}],
        "actions": ["Read", "List"],
    },
]
HM_0 = f"{BUCKET}/{MSR}/msr_hm_0.oracleGeneral.zst"
PRXY_0 = f"{BUCKET}/{MSR}/msr_prxy_0.oracleGeneral.zst"
DISKS = [f"{BUCKET}/{CLOUDPHYSICS}/w{n}.oracleGeneral.bin.zst" for n in ("01", "10", "105")]
ODD = "private/a folder/a b+c=é&(1).oracleGeneral.zst"
MANY = "cache_dataset_oracleGeneral/2020_tencentBlock"
BLOCKS = [f"{BUCKET}/{MANY}/v{n % 2}/tencentBlock_{n}.oracleGeneral.zst" for n in range(1100)]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """A folder with a copy of each object, under its bucket and key."""
    folder = tmp_path_factory.mktemp("objects")
    for seed, key in enumerate([HM_0, PRXY_0, *DISKS, ODD, *BLOCKS]):
        data = records(seed, 200 if key in BLOCKS else 10_000)
        (folder / key).parent.mkdir(parents=True, exist_ok=True)
        (folder / key).write_bytes(pyarrow.compress(data, "zstd", asbytes=True))
    return folder


def free_ports(names):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
        return {name: probe.getsockname()[1] for name, probe in zip(names, probes, strict=True)}


def succeeds(port, method, path, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    with suppress(OSError), closing(connection):
        connection.request(method, quote(path), body)
        return connection.getresponse().status < 300
    return False


@pytest.fixture(scope="module")
def s3(local, tmp_path_factory, no_other_host):
    home = tmp_path_factory.mktemp("weed")
    (home / "s3.json").write_text(json.dumps({"identities": IDENTITIES}))
    parts = ("master", "volume", "filer", "s3")
    ports = free_ports([f"{part}.port{kind}" for part in parts for kind in ("", ".grpc")])
    command = [WEED, "server", "-s3", "-s3.config=s3.json", f"-dir={home}"]
    command += ["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false"]
    command += ["-s3.port.iceberg=0", "-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"]
    command += ["-master.volumeSizeLimitMB=16", "-volume.max=64", "-volume.minFreeSpace=0"]
    command += ["-master.peers=none"]  # no election to wait for
    command += [f"-{name}={port}" for name, port in ports.items()]

    def put(key):
        """Through the filer, which asks for no signature."""
        return succeeds(ports["filer.port"], "PUT", f"/buckets/{key}", (local / key).read_bytes())

    with subprocess.Popen(command, cwd=home) as weed, pytest.MonkeyPatch.context() as patch:
        try:
            wait_until(lambda: weed.poll() is not None or put(HM_0))
            for key in [PRXY_0, *DISKS, ODD, *BLOCKS]:
                assert put(key)
            wait_until(lambda: succeeds(ports["s3.port"], "HEAD", f"/{HM_0}"))
            patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{ports['s3.port']}")
            yield
        finally:
            weed.kill()
            for part in parts:
                Path(f"/tmp/seaweedfs-{part}-grpc-{ports[f'{part}.port.grpc']}.sock").unlink(True)


def refusal(cacheseer, trace, **options):
    return cacheseer.error(1, "compare", trace, *REPLAY, **options)


@pytest.mark.parametrize(
    ("trace", "key", "env"),
    [
        (f"s3://{HM_0}", HM_0, {}),
        (f"s3://{HM_0}", HM_0, KEYS),
        (f"s3://{ODD}", ODD, KEYS),
        (f"s3://{ODD}", ODD, {**KEYS, "AWS_REGION": "eu-west-1"}),
        ("s3://private/a folder/a b+*", ODD, KEYS),
        ("dataset:msr/hm_0", HM_0, {}),
        ("dataset:msr/hm_0", HM_0, {**KEYS, "AWS_SECRET_ACCESS_KEY": "wrong"}),
        ("dataset:cloudphysics/w10", DISKS[1], {}),
    ],
)
def test_the_local_counts(cacheseer, local, cache, trace, key, env):
    # The start alone, then the whole, then the copy.
    for options in (["--limit", 3000], [], []):
        expected = counts(cacheseer, local / key, *options)
        assert counts(cacheseer, trace, *options, env=env) == expected
    assert (local / key).read_bytes() in [path.read_bytes() for path in copies(cache)]


def test_the_credentials_file(cacheseer, local, tmp_path, monkeypatch):
    path = tmp_path / ".aws" / "credentials"
    path.parent.mkdir()
    section = "[{}]\n# a comment\naws_access_key_id = reader\naws_secret_access_key={}\n\n"
    right = KEYS["AWS_SECRET_ACCESS_KEY"]
    path.write_text(section.format("default", "wrong") + section.format("work", right))
    trace, expected = f"s3://{ODD}", counts(cacheseer, local / ODD)

    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(path))
    assert "403" in refusal(cacheseer, trace)
    assert counts(cacheseer, trace, env={"AWS_PROFILE": "work"}) == expected
    cacheseer.ok("downloads", "--clear")
    assert counts(cacheseer, trace, env=KEYS) == expected
    cacheseer.ok("downloads", "--clear")
    monkeypatch.delenv("AWS_SHARED_CREDENTIALS_FILE")
    assert counts(cacheseer, trace, env={"HOME": tmp_path, "AWS_PROFILE": "work"}) == expected


def test_refusals(cacheseer):
    assert "403" in refusal(cacheseer, f"s3://{ODD}")
    assert "403" in refusal(cacheseer, "s3://private/*")
    assert "404" in refusal(cacheseer, f"s3://{BUCKET}/none.csv")
    assert "none" in refusal(cacheseer, f"s3://{BUCKET}/none*")
    assert "none" in cacheseer("compare", "dataset:msr/none", *REPLAY).stderr


def test_a_data_set_lists_its_files(cacheseer, local):
    assert "prxy_0" in cacheseer.ok("list", "datasets", "msr")
    listed = json.dumps(cacheseer.json("list", "datasets", "msr"))
    for key in (HM_0, PRXY_0):
        assert str((local / key).stat().st_size) in listed


@pytest.mark.parametrize(
    ("pattern", "keys"),
    [
        ("dataset:cloudphysics/*", DISKS),
        ("dataset:cloudphysics/w1*", DISKS[1:]),
        (f"s3://{BUCKET}/{MSR}/", [HM_0, PRXY_0]),
        (f"s3://{BUCKET}/{CLOUDPHYSICS}/w*5.*.zst", DISKS[2:]),
    ],
)
def test_a_sweep_of_a_pattern(cacheseer, local, tmp_path, pattern, keys):
    expected = swept(cacheseer, tmp_path / "near", *(local / key for key in keys))
    assert swept(cacheseer, tmp_path / "far", pattern) == expected


def test_a_pattern_elsewhere_is_one_trace(cacheseer, local):
    assert counts(cacheseer, "dataset:msr/*") == counts(cacheseer, local / BUCKET / MSR)


@pytest.mark.parametrize("env", [{}, KEYS])
def test_a_listing_of_several_pages(cacheseer, local, tmp_path, env):
    """Of 1,100 keys, some of these are among the first thousand and some are not."""
    keys = [key for key in BLOCKS if "_99" in key]
    expected = swept(cacheseer, tmp_path / "near", *(local / key for key in keys))
    assert swept(cacheseer, tmp_path / "far", f"s3://{BUCKET}/{MANY}/*/*_99*", env=env) == expected
