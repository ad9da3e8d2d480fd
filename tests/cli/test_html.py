"""--html, read as text. report_in_browser.py opens the pages."""

import base64
import hashlib
import html
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"


def lines(page, kind):
    """For each chart of a kind, its lines by name."""
    markup = re.findall(r"^<svg.*?^</svg>", page.read_text(), re.S | re.M)
    return [
        {line.get("data-name"): line for line in root.findall(f"{SVG}g[@data-name]")}
        for root in map(ElementTree.fromstring, markup)
        if root.get("data-chart") == kind
    ]


def points(line):
    dots = line.findall(f"{SVG}circle[@data-x]")
    return {int(dot.get("data-x")): float(dot.get("data-y")) for dot in dots}


def charts(page, kind):
    return [{name: points(line) for name, line in chart.items()} for chart in lines(page, kind)]


def prose(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def conclusion(page):
    return prose(re.search('"conclusion">(.*)</section>', page.read_text(), re.S)[1])


def tables(page):
    """The text of each cell, by table and row."""
    return [
        [
            list(map(prose, re.findall(r"<t[dh]\b.*?</t[dh]>", row)))
            for row in table.split("</tr>")[:-1]
        ]
        for table in re.findall(r"<table>.*?</table>", page.read_text(), re.S)
    ]


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


def test_a_loop_worked_by_hand(cacheseer, page):
    keys = "".join(f"{i % 10}\n" for i in range(600)).encode()
    cacheseer.ok("compare", "-", "-p", "fifo", "-c", "10", "--json", "--html", page, stdin=keys)
    [curves] = charts(page, "curves")
    assert set(curves) == {"fifo", "lru", "belady"}
    assert curves["lru"] == pytest.approx({**dict.fromkeys(range(3, 10), 0), 10: 59 / 60}, abs=1e-6)
    assert charts(page, "time")[0]["fifo"] == {10: 0, **dict.fromkeys(range(20, 601, 10), 1)}
    assert charts(page, "popularity") == [{"Share of objects": {63: 1}}]
    assert charts(page, "reuse") == [{"Share of requests": {15: pytest.approx(59 / 60, abs=1e-6)}}]


def test_sizes_and_warmup(cacheseer, write_trace, page):
    trace = write_trace([0, 1, 2, 3] * 150, sizes=[2, 3, 5, 20] * 150)
    cacheseer.ok("compare", trace, "-p", "lru", "-c", "30", "--warmup", "305", "--html", page)
    assert charts(page, "sizes") == [{"Share of requests": {3: 0.5, 7: 0.75, 15: 0.75, 31: 1}}]
    assert charts(page, "time")[0]["lru"] == dict.fromkeys(range(310, 601, 10), 1)


def test_reuse_ends_at_the_limit(cacheseer, write_trace, page):
    trace = write_trace([0, 1, 2, 3] * 10)
    cacheseer.ok("compare", trace, "-p", "lru", "-c", "2", "--limit", "8", "--html", page)
    assert charts(page, "reuse") == [{"Share of requests": {7: 0.5}}]


ZIPF = ["-w", "zipfian", "-n", "5000"]


def test_the_script_is_allowed_to_run(cacheseer, page):
    cacheseer.ok("compare", *ZIPF, "-p", "lru", "--html", page)
    script = re.search("<script>(.*)</script>", page.read_text(), re.S)[1]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    assert re.search("'sha256-(.*?)'", page.read_text())[1] == digest


def test_the_conclusion_is_the_terminals(cacheseer, page):
    table = cacheseer.ok("compare", *ZIPF, "-p", "lfu,belady", "-c", "20,200", "--html", page)
    verdict = prose(table.split("\n\n")[-1])
    assert "less memory" in verdict
    assert conclusion(page).startswith(f"{verdict} At 20 objects, lfu has ")


def test_between_servers_nothing_is_said_twice(cacheseer, write_trace, page):
    keys = [i * i % 1009 for i in range(3000)]
    trace = write_trace(keys, sizes=[key + 20000 for key in keys])
    table = cacheseer.ok("compare", trace, "-p", "redis,server", "-c", "8M,12M", "--html", page)
    assert conclusion(page) == prose(table.split("\n\n")[-1])
    assert "LRU" not in page.read_text()


def test_notes_on_a_size_come_before_the_verdict(cacheseer, write_trace, page):
    cacheseer.ok("compare", write_trace([1, 2, 1]), "-c", "9", "--html", page)
    assert page.read_text().index("Nothing was evicted") < page.read_text().index('id="conclusion"')


@pytest.mark.parametrize("command", ["compare", "mrc", "sweep", "suite"])
def test_a_page_names_its_baseline(cacheseer, write_trace, page, command):
    trace = write_trace([i * i % 101 for i in range(600)])
    words = {
        "sweep": ["sweep", trace, "-o", page.with_name("out")],
        "suite": ["compare", "--suite", "core", "-n", "2000"],
    }.get(command, [command, trace])
    cacheseer.ok(*words, "-p", "lfu", "-c", "5,20", "--baseline", "fifo", "--html", page)
    assert "against fifo" in page.read_text()
    assert "lru" not in page.read_text().lower()


def test_a_policy_looks_the_same_in_any_company(cacheseer, page):
    def looks(command, policies, kind):
        cacheseer.ok(command, *ZIPF, "-c", "50", "-p", policies, "--html", page)
        return {
            name: (line.get("stroke"), line.get("stroke-dasharray"))
            for name, line in lines(page, kind)[0].items()
        }

    variants = ",".join(f"slru(segments={count})" for count in (2, 3, 5))
    many = looks("compare", f"all,{variants}", "curves")
    assert len(set(many.values())) == len(many)
    assert looks("mrc", "slru(segments=3),clock,arc", "time").items() <= many.items()


def test_the_curves_answer_first_and_mark_it(cacheseer, page):
    command = ["mrc", *ZIPF, "-p", "lru,lfu", "--target-hit-ratio", "0.3"]
    needed = [curve["capacity_needed"] for curve in cacheseer.json(*command)["curves"]]
    *_, winner, advice = map(prose, cacheseer.ok(*command, "--html", page).split("\n\n"))
    assert conclusion(page).startswith(f"For a hit ratio of 30%: lru needs {needed[0]:,} objects.")
    assert f"{winner} {advice}" in conclusion(page)
    knee = int(re.search("stops paying at ([0-9,]+)", advice)[1].replace(",", ""))
    marks = lines(page, "curves")[0]["lfu"].findall(f"{SVG}circle[@data-marks]")
    assert [int(mark.get("data-marks")) for mark in marks] == [needed[1], knee]


def test_one_curve_wins_nothing(cacheseer, page):
    cacheseer.ok("mrc", *ZIPF, "-p", "fifo", "--html", page)
    assert "highest" not in conclusion(page)
    assert "where fifo hits" in conclusion(page)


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


def test_a_suite_has_every_workload(cacheseer, page):
    command = ["compare", "--suite", "core", "-n", "2000", "-p", "lru,lfu", "-c", "10%"]
    table = cacheseer.ok(*command, "--html", page)
    assert table == cacheseer.ok(*command)
    expected = dict(re.findall(r"^(?!mean)(\S+) [ +]*([0-9.]+)", table, re.M))
    _, (headings, *rows) = tables(page)
    shown = {row[0]: float(row[headings.index("lru")].rstrip("%")) for row in rows}
    assert shown == pytest.approx({name: float(hits) for name, hits in expected.items()}, abs=0.06)


def test_a_suite_without_a_baseline_ranks_nothing(cacheseer, page):
    cacheseer.ok("compare", "--suite", "core", "-n", "2000", "-p", "lfu", "--csv", "--html", page)
    assert "no baseline" in conclusion(page)
    assert [table[0] for table in tables(page)] == [["workload", "lfu"]] * 2


def test_tiers_worked_by_hand(cacheseer, write_trace, page):
    tiers = ["--tier", "lru:1:1us", "--tier", "fifo:2:3us", "--origin-latency", "8us"]
    command = ["compare", write_trace([1, 1, 2, 1]), *tiers]
    assert cacheseer.ok(*command, "--html", page) == cacheseer.ok(*command)
    assert conclusion(page).startswith("The tiers serve 50.00% of the reads.")
    assert tables(page)[0][2] == ["2. fifo", "1", "3 us", "33.33%", "2 objects", "2 objects"]
    assert "time spent 1. lru: 5.00% 2. fifo: 15.00% origin: 80.00%" in prose(page.read_text())


def sweep_page(cacheseer, page, policies, **traces):
    for name, keys in traces.items():
        page.with_name(name).write_text("".join(f"{key}\n" for key in keys))
    paths = map(page.with_name, traces)
    cacheseer.ok("sweep", *paths, "-p", policies, "-c", "2", "-o", page.parent, "--html", page)
    return conclusion(page)


# With two slots LFU keeps key 0, whether it returns or not.
RETURNS = [0, 0] + [key for i in range(1, 101) for key in (2 * i, 2 * i + 1, 0)]
LEAVES = [0, 0, 1, 2, 1, 2]


def test_a_sweep_shows_where_a_policy_lost(cacheseer, page):
    lead = sweep_page(cacheseer, page, "lru,lfu", a=RETURNS, b=LEAVES, c=RETURNS, d=RETURNS)
    assert lead == (
        "lfu ranks first, with 8.3% fewer misses than LRU on average. lfu loses to LRU in 1 of 4 "
        "cases. At worst it has 66.7% more misses, on b with 2 objects."
    )
    ranking, traces = tables(page)
    [rank, _] = json.loads(page.with_name("results.json").read_text())["ranking"]
    figures = [f"{rank[f'{name}_reduction']:.2%}" for name in ("mean", "p10", "worst")]
    assert ranking[1] == ["lfu", *figures, "3", "0", "1"]
    assert [row[0] for row in traces[1:]] == ["b", "a", "c", "d"]
    assert traces[1] == ["b", "16.67% 66.7% more", "50.00%"]


@pytest.mark.parametrize(
    ("policies", "keys", "start"),
    [
        ("lru", RETURNS, "No online policy could be compared with LRU."),
        ("lru,fifo", LEAVES, "fifo ties with LRU on average."),
        ("lru,lfu", LEAVES, "LRU is ahead on average"),
        ("lru,lfu,slru(segments=2)", RETURNS, "lfu ties with slru(segments=2) for first"),
    ],
)
def test_a_sweep_names_no_false_winner(cacheseer, page, policies, keys, start):
    assert sweep_page(cacheseer, page, policies, a=keys).startswith(start)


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
    assert curves["lru"] == pytest.approx({5: 0, 10: 590 / 595, 20: 590 / 595}, abs=1e-6)
    assert charts(page, "time")[0][policy] == {10: 0, **dict.fromkeys(range(20, 601, 10), 1)}
    assert charts(page, "popularity") == [{"Share of objects": {63: 1}}]
    assert charts(page, "reuse") == [{"Share of requests": {15: pytest.approx(59 / 60, abs=1e-6)}}]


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
