"""No #include points up the table of folders in docs/architecture.md."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# A public header counts as part of the folder that implements it: api, unless it is here.
PUBLIC = {"cache.h": "cache", "export.h": "base", "status.h": "base", "version.h": "base"}


@pytest.fixture(scope="module")
def order():
    """From the top down."""
    text = (ROOT / "docs" / "architecture.md").read_text()
    table = text[text.index("| Folder |") :].split("\n\n")[0]
    return re.findall(r"^\| `(\w+)` \|", table, re.M)


def folder_of(header):
    first, _, rest = header.partition("/")
    return PUBLIC.get(rest, "api") if first == "cacheseer" else first


def wrong_includes(order, folder, text):
    """A header in quotes must be named from src/, so that no relative path can hide its folder."""
    allowed = order[order.index(folder) :]
    return [
        header
        for quote, header in re.findall(r'^\s*#\s*include\s*([<"])(.*?)[>"]', text, re.M)
        if (quote == '"' or folder_of(header) in order)
        and (folder_of(header) not in allowed or ".." in header)
    ]


def test_the_table_has_every_folder(order):
    assert sorted(order) == sorted(path.name for path in (ROOT / "src").iterdir())


def test_includes_point_down(order):
    wrong = {}
    for top in (ROOT / "src", ROOT / "include"):
        for path in filter(Path.is_file, top.rglob("*")):
            name = path.relative_to(top).as_posix()
            wrong[name] = wrong_includes(order, folder_of(name), path.read_text())
    assert "base/error.c" in wrong
    assert {name: headers for name, headers in wrong.items() if headers} == {}


def test_an_include_that_points_up_is_found(order):
    fine = ['"store/store.h"', '"base/index.h"', "<cacheseer/status.h>", "<sys/stat.h>"]
    wrong = ['"sim/plan.h"', "<cli/input.h>", "<cacheseer/cache.h>", '"base/../sim/job.h"', '"a.h"']
    text = "".join(f"#include {header}\n" for header in fine + wrong)
    assert wrong_includes(order, "store", text) == [header[1:-1] for header in wrong]
