"""The README's commands and the manual's C, read from the pages and run as a new user would.
tests/docs compares the console example with the program's output."""

import gzip
import re

import pytest

from .tools import ROOT, run

ROWS = 5000


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert found, f"{page} has no block of {language}"
    return found


@pytest.fixture
def clone(tmp_path):
    """A folder like a built clone, with a user's own trace in it."""
    for name in ("Makefile", "build"):
        (tmp_path / name).symlink_to(ROOT / name)
    rows = (f"{i},/page/{i * i % 701},{100 + i * i % 701}\n" for i in range(ROWS))
    table = "".join(["time,key,size\n", *rows])
    (tmp_path / "requests.csv.gz").write_bytes(gzip.compress(table.encode()))
    return tmp_path


def test_the_readmes_commands_run(clone):
    """This is part of `make test`, so make only shows that it has the targets."""
    script = 'make() { command make --dry-run "$@"; }\n' + "".join(blocks("README.md", "sh"))
    assert f"{ROWS:,} requests" in run("bash", "-euo", "pipefail", "-c", script, cwd=clone)


def test_the_demo_runs(clone):
    assert "misses vs LRU" in run("make", "--assume-old=all", "demo", cwd=clone)


def run_c(folder, libdir, command, pieces, headers=()):
    """Puts the pieces into a main function, unless they have one."""
    lines = "".join([*(f"#include <{header}>\n" for header in headers), *pieces]).splitlines()
    includes = [line for line in lines if line.startswith("#include")]
    body = [line for line in lines if line not in includes]
    if not any(line.startswith("int main(") for line in body):
        body = ["int main(void) {", *body, "}"]
    (folder / "app.c").write_text("\n".join([*includes, *body, ""]))
    paths = {"PKG_CONFIG_PATH": libdir / "pkgconfig", "LD_LIBRARY_PATH": libdir}
    run("bash", "-c", f"{command} -Wall -Wextra -Werror", cwd=folder, **paths)
    return run(folder / "a.out", cwd=folder, **paths)


def compiler_command(page):
    return re.search(r"cc app\.c [^`\n]*", (ROOT / page).read_text())[0]


def test_the_readmes_c_runs(libdir, tmp_path):
    for piece in blocks("README.md", "c"):
        run_c(tmp_path, libdir, compiler_command("README.md"), [piece])


def test_the_caches_example_prints_its_value(libdir, tmp_path):
    pieces, headers = blocks("docs/cache.md", "c"), ["cacheseer/cache.h", "stdio.h"]
    printed = run_c(tmp_path, libdir, compiler_command("README.md"), pieces, headers)
    assert printed == "Ada has 42 visits"


def test_the_librarys_examples_read_and_replay(libdir, clone):
    run(ROOT / "build/cacheseer", "generate", "scan", "-n", 3, "-o", clone / "web.csv.zst")
    command, headers = (
        compiler_command("docs/install.md"),
        ["cacheseer/replay.h", "inttypes.h", "stdio.h"],
    )
    reading, replaying = blocks("docs/api.md", "c")
    assert run_c(clone, libdir, command, [reading], headers) == "0\n1\n2\n"
    opening = "".join(reading.splitlines(keepends=True)[:3])
    ending = "return status != SEER_OK || seer_results_count(results) != 6;\n"
    run_c(clone, libdir, command, [opening, replaying, ending], headers)
