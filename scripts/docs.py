"""Rewrites what the manual takes from the program: its reference tables and console examples."""

import argparse
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build" / "cacheseer"
SUBJECTS = ("policies", "workloads", "formats", "options")  # each has its table in docs/SUBJECT.md

TABLE = re.compile(r"^<!-- make docs writes from here -->\n(.*?)^<!-- to here -->$", re.M | re.S)
EXAMPLE = re.compile(r"^\$ (?:build/)?cacheseer (.*)\n(?:(?!\$ |```).*\n)*", re.M)
# In --help an option's text starts after two blanks or on the next line, and may wrap.
OPTION = re.compile(r"^  (?:(-\w), |    )(--\S+(?: \S+)?)(.*(?:\n {7,}.*)*)", re.M)


def output_of(*arguments: str) -> str:
    done = subprocess.run([PROGRAM, *arguments], cwd=ROOT, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        sys.exit(f"docs.py: cacheseer {shlex.join(arguments)} failed: {done.stderr.strip()}")
    return done.stdout


def options_table() -> str:
    """A row for each meaning of each option, with the commands that take it."""
    listing = output_of("--help").split("Commands:\n")[1].split("\n\n")[0]
    takers = defaultdict(list)
    for command in re.findall(r"^  (\S+)", listing, re.M):
        for short, long, text in OPTION.findall(output_of("help", command)):
            takers[long, short, " ".join(text.split())].append(f"`{command}`")
    lines = ["| Option | Commands | Meaning |", "|---|---|---|"]
    for (long, short, text), commands in sorted(takers.items()):
        names = f"`{long}`, `{short}`" if short else f"`{long}`"
        cells = [names, ", ".join(commands), re.sub(r"[\\*<]", r"\\\g<0>", text)]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "".join(f"{line}\n" for line in lines)


def with_table(page: Path, text: str) -> str:
    place = TABLE.search(text)
    if not place:
        sys.exit(f"docs.py: {page} has lost the comments that mark its table")
    subject = page.stem
    table = options_table() if subject == "options" else output_of("list", subject, "--markdown")
    return f"{text[: place.start(1)]}\n{table}\n{text[place.end(1) :]}"


def rerun(example: re.Match[str]) -> str:
    prompt = example[0].splitlines()[0]
    return f"{prompt}\n{output_of(*shlex.split(example[1]))}"


def stale_pages(root: Path) -> dict[Path, str]:
    """Each page that is out of date, with the text that it should have."""
    with_tables = {root / "docs" / f"{subject}.md" for subject in SUBJECTS}
    stale = {}
    for page in sorted({root / "README.md", *root.glob("docs/*.md"), *with_tables}):
        old = page.read_text(encoding="utf-8")
        new = EXAMPLE.sub(rerun, with_table(page, old) if page in with_tables else old)
        if new != old:
            stale[page] = new
    return stale


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", nargs="?", type=Path, default=ROOT, help="the README's folder")
    parser.add_argument("--check", action="store_true", help="only name the stale pages, and fail")
    arguments = parser.parse_args()
    stale = stale_pages(arguments.root)
    for page, text in stale.items():
        name = page.relative_to(arguments.root)
        if arguments.check:
            print(f"{name} is out of date; run `make docs`")
        else:
            page.write_text(text, encoding="utf-8")
            print(f"Rewrote {name}")
    return 1 if stale and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
