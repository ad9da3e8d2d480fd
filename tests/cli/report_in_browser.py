"""The HTML report in headless Chromium. `make test-report` runs this; `make test` does not."""

import json
import random
import re
import shutil
import subprocess

import pytest

NAME = '<script>"x".txt'
FLAGS = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--remote-debugging-pipe",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-extensions",
    "--no-pings",
    "--no-proxy-server",
]
DOTS = """[...document.querySelectorAll('[data-chart=curves] [data-x]')].map(dot =>
    [dot.parentNode.dataset.name, +dot.dataset.x, +dot.dataset.y, dot.cy.baseVal.value])"""
TICKS = """[...document.querySelectorAll('[data-chart=curves] text.y')].map(tick =>
    [parseFloat(tick.textContent) / 100, +tick.getAttribute('y')])"""

SHOWN = """[...document.querySelectorAll('[data-chart=time] [data-name]')]
    .filter(line => getComputedStyle(line).display != 'none').map(line => line.dataset.name)"""
TIP = """[...document.querySelector('#tip:not([hidden])')?.childNodes ?? []]
    .map(row => row.textContent)"""
# The labels of charts that are tiny, off the screen, or on top of another.
UNREADABLE = """[...document.querySelectorAll('figure')].flatMap(figure => {
    const labels = [...figure.querySelectorAll('text')]
        .map(label => [label.textContent, label.getBoundingClientRect()])
        .filter(([, box]) => box.width > 0);
    const meet = (a, b) => a != b && a.left < b.right && b.left < a.right
        && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    return labels.filter(([, box]) => box.height < 13 || box.left < 0 || box.right > innerWidth
        || labels.some(([, other]) => meet(box, other))).map(([text]) => text)})"""


class Browser:
    """One tab, driven by the DevTools protocol over descriptors 3 and 4."""

    def __init__(self, profile):
        assert shutil.which("chromium"), "run make test-report"
        flags = [*FLAGS, "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec timeout 300 chromium "$@" 3<&0 4>&1 <&- >&2', "sh", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.pending, self.events, self.session = b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.pending:
            more = self.process.stdout.read1()
            assert more, "Chromium has ended"
            self.pending += more
        message, self.pending = self.pending.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        message = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in (reply := self.receive()):
            pass
        assert "result" in reply, reply
        return reply["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def value(self, expression):
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return reply["result"]["value"]

    def open(self, page, width=1200):
        screen = {"width": width, "height": 2000, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()

    def box(self, selector):
        element = f"document.querySelector({json.dumps(selector)})"
        return self.value(f"{element}.getBoundingClientRect().toJSON()")

    def middle(self, selector):
        box = self.box(selector)
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}

    def point(self, selector):
        self.call("Input.dispatchMouseEvent", type="mouseMoved", **self.middle(selector))

    def touch(self, selector):
        self.call(
            "Input.dispatchTouchEvent", type="touchStart", touchPoints=[self.middle(selector)]
        )
        self.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def click(self, selector):
        place = self.middle(selector)
        for step in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=step, button="left", clickCount=1, **place)

    def assert_quiet(self, page):
        assert self.value("document.scripts.length") == 1
        for method in ("Runtime.exceptionThrown", "Log.entryAdded"):
            assert self.seen(method) == []
        requests = self.seen("Network.requestWillBeSent")
        assert [sent["request"]["url"] for sent in requests] == [page.as_uri()]

    def close(self):
        self.process.terminate()
        self.process.communicate()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture
def trace(tmp_path):
    draw = random.Random(1)
    path = tmp_path / NAME
    path.write_text("".join(f"{int(2000 ** draw.random())}\n" for _ in range(6000)))
    return path


def assert_plotted(browser, expected):
    """Both the value that a point claims, and the one that its height has on the axis."""
    dots = {(name, x): (y, height) for name, x, y, height in browser.value(DOTS)}
    (low, bottom), *_, (high, top) = browser.value(TICKS)
    assert expected
    for policy, capacity, miss_ratio in expected:
        y, height = dots[policy, capacity]
        assert y == pytest.approx(1 - miss_ratio, abs=1e-6)
        on_axis = low + (high - low) * (bottom - height) / (bottom - top)
        assert on_axis == pytest.approx(1 - miss_ratio, abs=1e-3)


@pytest.mark.parametrize("command", [["compare"], ["evaluate", "--model", "mlp"]])
def test_plotted_values_match_the_json(cacheseer, browser, trace, command):
    page = trace.with_name("report.html")
    results = cacheseer.json(*command, trace, "-c", "20,200", "--html", page)
    browser.open(page)
    assert_plotted(
        browser, [(r["policy"], r["capacity"], r["miss_ratio"]) for r in results["results"]]
    )
    assert browser.value("document.querySelector('h1').textContent") == results["trace"]["name"]
    assert NAME in browser.value("document.getElementById('command').textContent")
    browser.assert_quiet(page)


@pytest.mark.parametrize("kind", ["compare", "evaluate", "mrc", "sweep", "suite", "tier"])
def test_every_page_is_readable(cacheseer, browser, trace, kind):
    page = trace.with_name("report.html")
    words = {
        "compare": ["compare", trace],
        "evaluate": ["evaluate", trace, "--model", "mlp", "-c", "20"],
        "mrc": ["mrc", trace, "-p", "lru,arc", "--target-hit-ratio", "0.5"],
        "sweep": ["sweep", trace, "-p", "lru,arc", "-c", "1%,10%", "-o", trace.with_name("out")],
        "suite": ["compare", "--suite", "core", "-n", "2000"],
        "tier": ["compare", trace, "--tier", "lru:20:1us", "--tier", "arc:200:80us"],
    }
    cacheseer.ok(*words[kind], "--html", page)
    for width, theme, ink in [(360, "dark", "230, 237, 243"), (1200, "light", "31, 35, 40")]:
        scheme = {"name": "prefers-color-scheme", "value": theme}
        browser.call("Emulation.setEmulatedMedia", features=[scheme])
        browser.open(page, width)
        assert browser.value("document.documentElement.scrollWidth") <= width
        assert browser.value(UNREADABLE) == []
        assert ink in browser.value("getComputedStyle(document.querySelector('text')).fill")
        if kind != "tier":
            assert browser.box("figure > svg")["width"] == browser.box("#conclusion")["width"]
        browser.assert_quiet(page)


@pytest.mark.parametrize(("width", "gesture"), [(360, Browser.touch), (1200, Browser.point)])
def test_pointing_gives_every_value(cacheseer, browser, trace, width, gesture):
    page = trace.with_name("report.html")
    plan = [trace, "-p", "belady,arc,lru", "-c", "50,1000"]
    results = cacheseer.json("compare", *plan, "--html", page)["results"][:3]
    values = [f"{result['policy']}{1 - result['miss_ratio']:.2%}" for result in results]
    browser.open(page, width)
    gesture(browser, '[data-name=lru] [data-x="50"]')
    assert browser.value(TIP) == ["Capacity in objects: 50", *values]
    assert 0 <= browser.box("#tip")["left"] < browser.box("#tip")["right"] <= width
    assert browser.middle("#cursor")["x"] == pytest.approx(
        browser.middle('[data-x="50"]')["x"], abs=1
    )
    browser.click("[value='0']")
    gesture(browser, '[data-name=lru] [data-x="50"]')
    assert browser.value(TIP)[1:] == values[1:]
    gesture(browser, "h1")
    assert browser.value(TIP) == []
    browser.assert_quiet(page)


@pytest.mark.parametrize("scripts_are_off", [False, True])
def test_time_charts_start_with_three_lines(cacheseer, browser, trace, scripts_are_off):
    page = trace.with_name("report.html")
    cacheseer.ok(
        "compare", trace, "-p", "lru,fifo,lfu", "--baseline", "fifo", "-c", "50", "--html", page
    )
    browser.call("Emulation.setScriptExecutionDisabled", value=scripts_are_off)
    try:
        browser.open(page)
        assert browser.value(SHOWN) == ["fifo", "lfu", "belady"]
        browser.click("[data-chart=time] + figcaption label")
        assert browser.value(SHOWN) == ["lru", "fifo", "lfu", "belady"]
    finally:
        browser.call("Emulation.setScriptExecutionDisabled", value=False)


def test_a_label_stays_text(cacheseer, browser, trace):
    page, model = trace.with_name("report.html"), trace.with_name("<img>&lt;.model")
    cacheseer.ok("train", trace, "--model", "mlp", "-o", model)
    policy = f"learned(model={model})"
    cacheseer.ok("compare", trace, "-p", policy, "-c", "50", "--html", page)
    browser.open(page, 360)
    browser.point('[data-x="50"]')
    assert any(row.startswith(policy) for row in browser.value(TIP))
    assert browser.value("document.images.length") == 0
    assert browser.value("document.documentElement.scrollWidth") <= 360
    browser.assert_quiet(page)


def test_a_chart_stands_alone(cacheseer, browser, trace):
    page, chart = trace.with_name("report.html"), trace.with_name("chart.svg")
    cacheseer.ok("compare", trace, "--html", page)
    chart.write_text(re.search(r"^<svg.*?^</svg>", page.read_text(), re.S | re.M)[0])
    browser.open(chart)
    legend, whole = browser.box(".legend"), browser.box(".paper")
    assert browser.box(".plot")["bottom"] < legend["top"] < legend["bottom"] <= whole["bottom"]
    assert browser.box("text.y")["left"] >= 0


def test_curves_match_the_json(cacheseer, browser, trace):
    page = trace.with_name("report.html")
    curves = cacheseer.json("mrc", trace, "-p", "lru,arc,belady", "--html", page)["curves"]
    browser.open(page)
    assert_plotted(
        browser,
        [(c["policy"], p["capacity"], p["miss_ratio"]) for c in curves for p in c["points"]],
    )
    browser.assert_quiet(page)


def test_a_sweep_matches_compare(cacheseer, browser, trace):
    out = trace.with_name("out")
    page = out / "report.html"
    plan = [trace, "-p", "lru,arc", "-c", "20,200"]
    cacheseer.ok("sweep", *plan, "-o", out, "--html", page)
    misses = [result["misses"] for result in cacheseer.json("compare", *plan)["results"]]
    worst, best = sorted([1 - misses[1] / misses[0], 1 - misses[3] / misses[2]])
    browser.open(page)
    dots = "[...document.querySelectorAll('[data-name=arc] circle')].map(dot => +dot.dataset.y)"
    assert browser.value(dots) == pytest.approx([worst] * 26 + [best] * 25, abs=1e-6)
    lead = browser.value("document.getElementById('conclusion').textContent")
    assert f"arc ranks first, with {(worst + best) / 2:.1%} fewer misses" in lead
    browser.assert_quiet(page)


def test_a_large_sweep_stays_short(cacheseer, browser, tmp_path):
    traces = [tmp_path / f"{i}{NAME}" for i in range(200)]
    for i, path in enumerate(traces):
        path.write_text("".join(f"{j * j % (i + 5)}\n" for j in range(50)))
    page = tmp_path / "report.html"
    cacheseer.ok(
        "sweep", *traces, "-p", "lru,lfu", "-c", "3", "-o", tmp_path / "out", "--html", page
    )
    browser.open(page)
    names = "[...document.querySelectorAll('h3 + .table td:first-child')].map(td => td.textContent)"
    assert sorted(browser.value(names)) == sorted(path.name for path in traces)
    assert browser.box("#conclusion")["top"] < 500
    assert browser.box("body")["height"] < 4000
    browser.assert_quiet(page)
