"""The reference tables and the console examples are what the program prints."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A piece of each page that the program writes.
PIECES = {
    "README.md": "hit ratio  misses vs LRU",
    "docs/formats.md": "| `msr` |",
    "docs/options.md": "| `--warmup",
    "docs/policies.md": "| `fifo` |",
    "docs/workloads.md": "#### uniform",
}


def docs_script(*arguments):
    command = [sys.executable, ROOT / "scripts" / "docs.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def printed(*arguments):
    return subprocess.check_output([ROOT / "build" / "cacheseer", *arguments], text=True)


def test_every_page_is_current():
    done = docs_script("--check")
    assert done.returncode == 0, done.stdout + done.stderr


def test_stale_pages_are_found_and_rewritten(tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    for name, piece in PIECES.items():
        (tmp_path / name).write_text((ROOT / name).read_text().replace(piece, "stale"))
    done = docs_script("--check", tmp_path)
    assert done.returncode == 1
    assert [line.split()[0] for line in done.stdout.splitlines()] == list(PIECES)
    assert docs_script(tmp_path).returncode == 0
    for name, piece in PIECES.items():
        assert piece in (tmp_path / name).read_text()


def test_the_index_has_every_commands_options():
    rows = re.findall(
        r"^\| `(--[\w-]+).*? \| (.*?) \| \S", (ROOT / "docs/options.md").read_text(), re.M
    )
    listing = printed("--help").split("Commands:\n")[1].split("\n\n")[0]
    for command in re.findall(r"^  (\S+)", listing, re.M):
        options = re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", printed("help", command), re.M)
        assert {option for option, takers in rows if f"`{command}`" in takers} == set(options)
