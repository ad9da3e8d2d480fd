"""A damaged trace gets one line and no result; an unusual but sound one gets the usual result."""

import os
import random
import struct
import threading

import pytest

# LRU with two slots hits only the second 1, and Belady the second 2 as well.
KEYS = [1, 2, 1, 3, 2, 4]
TEXT = "".join(f"{key}\n" for key in KEYS)
# One streams the trace. The other surveys it first.
MODES = [("-p", "lru", "-c", "2"), ("-p", "belady", "-c", "50%")]


def zstd_frame(content):
    """A frame of one uncompressed block (RFC 8878), for up to 255 bytes."""
    block_header = (len(content) << 3 | 1).to_bytes(3, "little")
    return b"\x28\xb5\x2f\xfd\x20" + bytes([len(content)]) + block_header + content


def hits(cacheseer, trace, *options, **run):
    report = cacheseer.json("compare", trace, "-p", "lru,belady", "-c", "2", *options, **run)
    return {result["policy"]: result["hits"] for result in report["results"]}


def test_missing_file_and_directory(cacheseer, tmp_path):
    missing = tmp_path / "missing"
    assert f"{missing}: cannot open: No such file" in cacheseer.error(1, "compare", missing)
    assert f"{tmp_path}: the folder has no files" in cacheseer.error(1, "compare", tmp_path)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "empty", id="empty"),
        pytest.param(b"\r\n \r\n", "empty", id="blank"),
        pytest.param(zstd_frame(b""), "empty", id="empty-frame"),
        pytest.param(zstd_frame(TEXT.encode())[:-2], "byte 19: truncated", id="cut-frame"),
        pytest.param(zstd_frame(TEXT.encode()) + b"more junk", "corrupt zstd", id="after-frame"),
        pytest.param(random.Random(1).randbytes(2400), "corrupt", id="junk"),
        pytest.param(b"1,a\n2,b\n", "line 1: this is a table", id="table"),
        pytest.param(b"1\n" * 100_000 + b"\0\0\0", "line 100001: byte 0x00", id="hole"),
        pytest.param(b"1\n" + b"k" * 2**21, "line 2: longer than", id="long-line"),
    ],
)
def test_bad_content_in_a_file_or_a_pipe(cacheseer, tmp_path, mode, content, cause):
    path = tmp_path / "trace"
    path.write_bytes(content)
    for name, message in (
        (path, cacheseer.error(1, "compare", path, *mode)),
        ("stdin", cacheseer.error(1, "compare", "-", *mode, stdin=content)),
    ):
        assert cause in message.removeprefix(f"cacheseer: {name}: ")
        assert message.startswith(f"cacheseer: {name}: ")


@pytest.mark.parametrize("mode", MODES)
def test_damage_at_the_end_of_a_long_trace_gives_no_result(cacheseer, write_trace, mode):
    path = write_trace(key % 100 for key in range(100_000))
    sound = path.read_bytes()
    for damaged, cause in (
        (sound[:-1], "truncated after 23 of its 24 bytes"),
        (sound[:-8] + b"garbage!", "its next access is impossible"),
        (sound[:-24] + bytes(24), "all its bytes are 0"),
    ):
        path.write_bytes(damaged)
        message = cacheseer.error(1, "compare", path, *mode, "--json")
        assert f"{path}: record 100000 at byte 2399976: {cause}" in message


def test_a_wrong_format_is_refused(cacheseer, write_trace):
    path = write_trace(KEYS)
    assert "line 1: byte 0x00" in cacheseer.error(1, "compare", path, "--format", "txt")
    assert "oracle-general, " in cacheseer.error(2, "compare", path, "--format", "nope")
    message = cacheseer.error(1, "compare", "-", "-f", "oracle-general", stdin=b"1\n" * 24)
    assert "not oracleGeneral" in message


def test_a_temporary_directory_that_is_missing(cacheseer, tmp_path):
    missing = str(tmp_path / "missing")
    keys = b"1\n" * 1_000_000
    message = cacheseer.error(1, "compare", "-", *MODES[1], stdin=keys, env={"TMPDIR": missing})
    assert f"temporary file in {missing}" in message


@pytest.mark.parametrize(
    "future",
    [
        pytest.param([3, 5, -1, -1, -1, -1], id="right"),
        pytest.param([3, 5, 9, 8, 7, -1], id="head"),
        pytest.param([103, 105, -1, -1, -1, -1], id="middle"),
        pytest.param([2, 4, -1, -1, -1, -1], id="from-zero"),
        pytest.param([-1] * 6, id="never"),
        pytest.param([0] * 6, id="zero"),
    ],
)
def test_the_oracle_does_not_depend_on_the_stored_future(cacheseer, tmp_path, future):
    rows = zip(KEYS, future, strict=True)
    records = b"".join(struct.pack("<IQIq", 9 - key, key, 1, after) for key, after in rows)
    path = tmp_path / "trace"
    path.write_bytes(records)
    assert hits(cacheseer, path) == {"lru": 1, "belady": 2}
    assert hits(cacheseer, "-", stdin=zstd_frame(records)) == {"lru": 1, "belady": 2}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_key_list_from_windows(cacheseer, encoding):
    content = TEXT.replace("\n", "\r\n").encode(encoding)
    assert hits(cacheseer, "-", stdin=content) == {"lru": 1, "belady": 2}


def test_a_named_pipe(cacheseer, tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    threading.Thread(target=path.write_text, args=(TEXT,), daemon=True).start()
    assert hits(cacheseer, path) == {"lru": 1, "belady": 2}


def test_a_limit_stops_before_a_cut(cacheseer, write_trace):
    path = write_trace([*KEYS, 3, 1])
    path.write_bytes(path.read_bytes()[:-30])
    assert hits(cacheseer, path, "--limit", "6") == {"lru": 1, "belady": 2}


@pytest.mark.parametrize("name", ["a.oracleGeneral.zst", "a.oracleGeneral", "a.txt.zst", "a.GZ"])
def test_a_failed_download_is_not_a_key_list(cacheseer, tmp_path, name):
    path = tmp_path / name
    for text in ("Not Found\n", "Not Found", "404\n", "Forbidden\r\n\r\nSign in first\r\n"):
        path.write_text(text)
        message = cacheseer.error(1, "compare", path)
        assert f"'{text.splitlines()[0]}', like a failed download" in message
    assert cacheseer.json("compare", path, "-f", "txt")["trace"]["requests"] == 2
    path.write_text(TEXT)
    assert hits(cacheseer, path) == {"lru": 1, "belady": 2}


def test_a_short_key_list_that_is_what_its_name_says(cacheseer, tmp_path):
    for name, content in (("a.txt", b"a\na\n"), ("a.txt.zst", zstd_frame(b"a\na\n"))):
        (tmp_path / name).write_bytes(content)
        assert hits(cacheseer, tmp_path / name) == {"lru": 1, "belady": 1}
