"""The public interface: its list of functions, its headers, and its agreement with the program."""

import csv
import ctypes
import re
import shutil
import subprocess
from ctypes import byref, c_char_p, c_double, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HEADERS = sorted((ROOT / "include" / "cacheseer").glob("*.h"))
# A released name never leaves this list.
PROMISED = sorted(Path(__file__).with_name("public_functions.txt").read_text().split())


def growable(**fields):
    """A struct as a released program lays it out, whatever the headers have added since."""

    class Struct(ctypes.Structure):
        _fields_ = (("struct_size", c_size_t), *fields.items())

    return lambda **values: Struct(ctypes.sizeof(Struct), **values)


generate_options = growable(requests=c_uint64, universe=c_uint64, seed=c_uint64)
compare_options = growable(policies=c_char_p, capacities=c_char_p, warmup=c_char_p, seed=c_uint64)
new_request = growable(
    key=c_uint64, size=c_uint64, time_ns=c_int64, cost=c_double, ttl_seconds=c_uint32, kind=c_uint32
)
new_result = growable(
    policy=c_char_p,
    capacity=c_uint64,
    hits=c_uint64,
    misses=c_uint64,
    miss_ratio=c_double,
    byte_miss_ratio=c_double,
)


@pytest.fixture(scope="module")
def library(cacheseer):
    path = cacheseer.path.with_name("libcacheseer.so")
    if not path.exists():
        pytest.skip("this build has no shared library")
    return ctypes.CDLL(str(path))


def open_workload(library, spec, **options):
    trace, given = c_void_p(), generate_options(**options)
    assert library.seer_trace_from_workload(spec, byref(given), byref(trace), None) == 0
    return trace


def test_the_headers_declare_the_promised_functions():
    text = "".join(header.read_text() for header in HEADERS)
    assert sorted(re.findall(r"^SEER_API [^(]*?(\w+)\(", text, re.MULTILINE)) == PROMISED


@pytest.mark.parametrize("header", HEADERS, ids=lambda header: header.name)
@pytest.mark.parametrize(
    ("compiler", "language", "standard"), [("cc", "c", "c11"), ("c++", "c++", "c++11")]
)
def test_a_header_stands_alone(header, compiler, language, standard):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    flags = [f"-std={standard}", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only"]
    done = subprocess.run(
        [compiler, *flags, "-I", ROOT / "include", "-x", language, "-"],
        input=f"#include <cacheseer/{header.name}>\nint main(void) {{ return 0; }}\n",
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr


def test_a_workload_is_the_stream_of_generate(cacheseer, library, tmp_path):
    path = tmp_path / "out.csv"
    cacheseer.ok("generate", "-w", "variable-size", "-n", 5000, "--seed", 3, "-o", path)
    expected = [(int(row["key"]), int(row["size"])) for row in csv.DictReader(path.open())]
    trace = open_workload(library, b"variable-size", requests=5000, seed=3)
    request, found, read = new_request(), ctypes.c_bool(), []
    while library.seer_trace_read(trace, byref(request), byref(found), None) == 0 and found:
        read.append((request.key, request.size))
    library.seer_trace_close(trace)
    assert len(read) == 5000
    assert read == expected


def test_a_replay_equals_compare(cacheseer, library):
    flags = ["-w", "variable-size", "-n", 20000, "--seed", 3, "--warmup", "10%"]
    expected = cacheseer.json("compare", *flags)["results"]
    trace, results = open_workload(library, b"variable-size", requests=20000, seed=3), c_void_p()
    options = compare_options(warmup=b"10%", seed=3)
    assert library.seer_trace_replay(trace, byref(options), byref(results), None) == 0
    library.seer_trace_close(trace)
    assert library.seer_results_count(results) == len(expected) > 0
    for index, row in enumerate(expected):
        result = new_result()
        assert library.seer_results_get(results, c_size_t(index), byref(result), None) == 0
        assert result.policy.decode() == row["policy"]
        for field in ("capacity", "hits", "misses", "miss_ratio", "byte_miss_ratio"):
            assert getattr(result, field) == pytest.approx(row[field], rel=1e-12)
    library.seer_results_free(results)
