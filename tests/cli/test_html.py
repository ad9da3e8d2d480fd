"""--html, read as text. report_in_browser.py opens the pages."""

import html
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"


def charts(page, kind):
    """For each chart of a kind, the points of each line."""
    roots = map(ElementTree.fromstring, re.findall(r"<svg.*?</svg>", page.read_text(), re.S))
    return [
        {
            line.get("data-name"): {
                int(dot.get("data-x")): float(dot.get("data-y"))
                for dot in line.iter(f"{SVG}circle")
            }
            for line in root.iter(f"{SVG}g")
        }
        for root in roots
        if root.get("data-chart") == kind
    ]


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


def test_a_loop_worked_by_hand(cacheseer, page):
    keys = "".join(f"{i % 10}\n" for i in range(600)).encode()
    cacheseer.ok("compare", "-", "-p", "fifo", "-c", "10", "--json", "--html", page, stdin=keys)
    [curves] = charts(page, "curves")
    assert set(curves) == {"fifo", "lru", "belady"}
    assert curves["lru"] == pytest.approx({**dict.fromkeys(range(3, 10), 1), 10: 1 / 60}, abs=1e-6)
    assert charts(page, "time")[0]["fifo"] == {10: 0, **dict.fromkeys(range(20, 601, 10), 1)}
    assert charts(page, "popularity") == [{"Popularity": {63: 1}}]
    assert charts(page, "reuse") == [{"Reuse": {15: pytest.approx(59 / 60, abs=1e-6)}}]


def test_sizes_and_warmup(cacheseer, write_trace, page):
    trace = write_trace([0, 1, 2, 3] * 150, sizes=[2, 3, 5, 20] * 150)
    cacheseer.ok("compare", trace, "-p", "lru", "-c", "30", "--warmup", "305", "--html", page)
    assert charts(page, "sizes") == [{"Sizes": {3: 0.5, 7: 0.75, 15: 0.75, 31: 1}}]
    assert charts(page, "time")[0]["lru"] == dict.fromkeys(range(310, 601, 10), 1)


def test_reuse_ends_at_the_limit(cacheseer, write_trace, page):
    trace = write_trace([0, 1, 2, 3] * 10)
    cacheseer.ok("compare", trace, "-p", "lru", "-c", "2", "--limit", "8", "--html", page)
    assert charts(page, "reuse") == [{"Reuse": {7: 0.5}}]


def test_the_memory_that_lru_needs(cacheseer, write_trace, page):
    # Key 0 returns after two others that never do: LFU keeps it with 2 slots, and LRU needs 3.
    keys = [0, 0] + [key for i in range(1, 101) for key in (2 * i, 2 * i + 1, 0)]
    cacheseer.ok("compare", write_trace(keys), "-p", "lfu", "-c", "2", "--html", page)
    assert "<b>lfu</b> saves 100 of LRU's 301 misses" in page.read_text()
    assert "about 50% more memory (3 objects)" in page.read_text()


@pytest.mark.parametrize("style", [[], ["--json"]])
def test_stdout_is_unchanged(cacheseer, page, style):
    command = ["compare", "-w", "zipfian", "-n", "5000", "-p", "seer,arc", "-c", "100", *style]
    plain, studied = (
        re.sub(r'"seconds": ?[^,]*', "", cacheseer.ok(*command, *more))
        for more in ([], ["--html", page])
    )
    assert plain == studied


@pytest.mark.parametrize("name", ['<script>"x".txt', "it's $HOME.txt", "a\n\udcff.txt"])
def test_the_command_reads_back(cacheseer, tmp_path, page, name):
    trace = tmp_path / name
    trace.write_text("1\n2\n1\n")
    words = ["compare", str(trace), "-p", "lru", "--html", str(page)]
    cacheseer.ok(*words)
    assert page.read_text().count("<script>") == 1
    command = html.unescape(re.search('"command">(.*)</pre>', page.read_text())[1])
    script = f"cacheseer() {{ printf '%s\\0' \"$@\"; }}; {command}"
    echoed = subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout
    assert echoed.split(b"\0")[:-1] == list(map(os.fsencode, words))


@pytest.mark.parametrize("command", ["compare", "evaluate", "mrc"])
def test_nothing_is_lost(cacheseer, write_trace, page, command):
    trace = write_trace(range(10))
    before = trace.read_bytes()
    assert "is the input" in cacheseer.error(2, command, trace, "--html", trace)
    assert trace.read_bytes() == before
    page.write_text("old")
    cacheseer.error(1, command, trace.with_name("missing"), "--html", page)
    assert page.read_text() == "old"


@pytest.mark.parametrize("more", [["--suite", "core"], ["--tier", "lru:10:1us", "-w", "zipfian"]])
def test_refusals(cacheseer, page, more):
    assert f"does not go with {more[0]}" in cacheseer.error(2, "compare", *more, "--html", page)
    assert not page.exists()


def test_a_sweep_keeps_its_traces_and_reports_failures(cacheseer, write_trace, page):
    trace = write_trace([1, 2, 1])
    sweep = ["sweep", trace.with_name("missing"), trace, "-p", "lru", "-c", "2", "-o", page.parent]
    assert "is the input" in cacheseer.error(2, *sweep, "--html", trace)
    assert cacheseer(*sweep, "--html", page).returncode == 1
    assert "1 of the 2 tasks failed" in page.read_text()


def test_a_sweep_refuses_a_bad_page_before_its_tasks(cacheseer, write_trace, tmp_path):
    out = tmp_path / "out"
    sweep = ["sweep", write_trace([1, 2, 1]), "-p", "lru", "-c", "2", "-o", out, "--html"]
    assert "absent" in cacheseer.error(1, *sweep, tmp_path / "absent" / "report.html")
    assert not list(out.glob("tasks/*.json"))
    cacheseer.ok(*sweep, out / "report.html")
    assert len(list(out.glob("tasks/*.json"))) == 1


@pytest.mark.parametrize("policy", ["lru", "fifo"])
def test_the_curves_page_has_every_part(cacheseer, page, policy):
    keys = "".join(f"{i % 10}\n" for i in range(600)).encode()
    options = ["-p", policy, "-c", "5,10,20", "--warmup", "5", "--json", "--html", page]
    cacheseer.ok("mrc", "-", *options, stdin=keys)
    [curves] = charts(page, "curves")
    assert set(curves) == {policy, "lru", "belady"}
    assert curves["lru"] == pytest.approx({5: 1, 10: 5 / 595, 20: 5 / 595}, abs=1e-6)
    assert charts(page, "time")[0][policy] == {10: 0, **dict.fromkeys(range(20, 601, 10), 1)}
    assert charts(page, "popularity") == [{"Popularity": {63: 1}}]
    assert charts(page, "reuse") == [{"Reuse": {15: pytest.approx(59 / 60, abs=1e-6)}}]


@pytest.mark.parametrize("more", [[], ["--json"], ["--csv", "--sample", "0.5", "--warmup", "10%"]])
def test_the_curves_page_leaves_stdout_alone(cacheseer, write_trace, page, more):
    keys = [i * i % 101 for i in range(600)]
    trace = write_trace(keys, sizes=[key + 1 for key in keys])
    command = ["mrc", trace, "-p", "arc", "--target-hit-ratio", "0.5", *more]
    assert cacheseer.ok(*command, "--html", page) == cacheseer.ok(*command)
    assert set(charts(page, "time")[0]) == {"arc", "lru", "belady-size"}
    assert charts(page, "sizes")
    assert ("of the sample alone" in page.read_text()) == ("--sample" in more)


def test_a_sample_without_sizes_gets_no_second_oracle(cacheseer, write_trace, page):
    keys = list(range(40)) * 3
    sample = ["--sample", "0.5"]
    kept = cacheseer.ok("convert", write_trace(keys), "-o", "-", "--to", "txt", *sample).split()
    trace = write_trace(keys, sizes=[1 if str(key) in kept else 9 for key in keys])
    cacheseer.ok("mrc", trace, *sample, "--html", page)
    assert set(charts(page, "time")[0]) == {"lru", "belady-size"}
