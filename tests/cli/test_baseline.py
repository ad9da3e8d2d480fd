"""--baseline, ties, the memory that a winner saves, and where more memory stops paying."""

import csv
import json
import subprocess
from random import Random

import pytest
from web_logs import lru_hits

ZIPF = ["-w", "zipfian", "-n", 60_000, "--universe", 20_000]


def misses_of(cacheseer, policy, capacity, *trace):
    return cacheseer.json("compare", *trace, "-p", policy, "-c", capacity)["results"][0]["misses"]


def test_every_form_of_compare_is_against_the_baseline(cacheseer):
    command = ["compare", *ZIPF, "-p", "lru,belady", "--baseline", "FIFO", "-c", 500]
    results = cacheseer.json(*command)["results"]
    assert [result["policy"] for result in results] == ["fifo", "lru", "belady"]
    saved = [1 - result["misses"] / results[0]["misses"] for result in results]
    assert [result["miss_reduction"] for result in results] == pytest.approx(saved)
    rows = csv.DictReader(cacheseer.ok(*command, "--csv").splitlines())
    assert [float(row["miss_reduction"]) for row in rows] == pytest.approx(saved)
    table = " ".join(cacheseer.ok(*command).split())
    assert f"lru wins at this size, with {saved[1]:.1%} fewer misses than fifo" in table
    assert "LRU" not in table


def test_a_baseline_is_told_from_its_namesakes(cacheseer):
    command = ["compare", *ZIPF, "-p", "clock,clock(bits=3)", "--baseline", "clock(bits=3)"]
    results = cacheseer.json(*command, "-c", 500)["results"]
    assert [result["miss_reduction"] == 0 for result in results] == [False, True]


def test_curves_suites_and_sweeps_are_against_it_too(cacheseer, tmp_path):
    trace = tmp_path / "trace.csv"
    cacheseer.ok("generate", *ZIPF, "-o", trace)
    saved = 1 - misses_of(cacheseer, "lru", 500, trace) / misses_of(cacheseer, "fifo", 500, trace)
    options = ["-p", "lru", "--baseline", "fifo", "-c", 500]
    curves = cacheseer.json("mrc", trace, *options)["curves"]
    assert [each["points"][0]["miss_reduction"] for each in curves] == pytest.approx([0, saved])
    assert f"-{saved:.1%}" in cacheseer.ok("mrc", trace, *options)
    assert "against fifo" in cacheseer.ok("sweep", trace, *options, "-o", tmp_path / "out")
    ranking = json.loads((tmp_path / "out/results.json").read_text())["ranking"]
    assert [each["mean_reduction"] for each in ranking] == pytest.approx([saved, 0])
    suite = cacheseer.ok("compare", "--suite", "core", *ZIPF[2:], *options)
    (row,) = (line.split() for line in suite.splitlines() if line.startswith("zipfian "))
    assert row[1:] == ["0.0", f"{100 * saved:.1f}*"]


@pytest.mark.parametrize("options", [["--baseline", "lru,fifo"], ["--baseline", "all"]])
def test_there_is_one_baseline(cacheseer, options):
    assert "give one policy" in cacheseer.error(2, "compare", *ZIPF, *options)


@pytest.mark.parametrize("capacities", ["300", "200,3000"])
@pytest.mark.parametrize("extra", [[], ["--warmup", "30%"]])
def test_the_memory_saved_is_enough_and_hardly_more(cacheseer, capacities, extra):
    report = cacheseer.json("compare", *ZIPF, *extra, "-p", "lru,s3-fifo", "-c", capacities)
    for size, baseline in zip(report["conclusion"]["sizes"], report["results"][::2], strict=True):
        rival = size["challenger"]
        needed = rival["capacity_needed"]
        assert (size["winners"], rival["is_interpolated"]) == (["s3-fifo"], False)
        assert misses_of(cacheseer, "s3-fifo", needed, *ZIPF, *extra) <= baseline["misses"]
        assert (
            misses_of(cacheseer, "s3-fifo", needed * 95 // 100, *ZIPF, *extra) > baseline["misses"]
        )
        assert rival["memory_reduction"] == pytest.approx(1 - needed / size["capacity"])
        assert f"{rival['memory_reduction']:.1%}" in report["conclusion"]["text"]


def test_without_a_search_the_memory_is_interpolated_or_unknown(cacheseer):
    command = ["compare", *ZIPF, "-p", "lru,s3-fifo", "-c", "1000,400"]
    large, small = cacheseer.json(*command, "--no-search")["conclusion"]["sizes"]
    searched = cacheseer.json(*command)["conclusion"]["sizes"][0]["challenger"]
    assert small["challenger"]["capacity_needed"] is None
    assert large["challenger"]["is_interpolated"]
    assert large["challenger"]["capacity_needed"] == pytest.approx(
        searched["capacity_needed"], 0.05
    )


def test_one_policy_is_no_winner(cacheseer):
    for command in ["compare", "mrc"]:
        text = cacheseer.ok(command, *ZIPF, "-p", "lru,belady", "-c", 500)
        assert not {"best", "wins", "highest"} & set(text.split())


def test_a_trace_too_short_for_the_cache_is_explained_before_the_verdict(cacheseer):
    def text(share):
        return " ".join(cacheseer.ok("compare", *ZIPF, "-p", "lru,fifo", "-c", share).split())

    assert 0 < text("80%").index("too short") < text("80%").index("wins at this size")
    assert "a longer trace would fill it" in text("100%")
    assert "too short" not in text("10%")


def test_the_recommendation_is_past_the_last_cliff(cacheseer, write_trace):
    """Loops of 20 and of 500 keys take turns, and 3,000 keys come once."""
    keys = [*[*range(20)] * 500, *[*range(100, 600)] * 40, *range(1000, 4000)]
    trace = write_trace(keys)
    report = cacheseer.json("mrc", trace, "--points", 200)
    advice = report["recommendation"]
    assert 500 <= advice["capacity"] <= 525
    hits = lru_hits([(key, 1) for key in keys], advice["capacity"])
    assert (advice["hit_ratio"], advice["holds_most_of_trace"]) == (
        pytest.approx(hits / 33000),
        False,
    )
    ending = cacheseer.ok("mrc", trace, "--points", 200).split("\n\n")[-1]
    assert ending.startswith(f"More memory stops paying at {advice['capacity']} objects, where lru")
    assert "recommendation" not in cacheseer.json("mrc", trace, "-c", "100,1000")


def test_a_curve_shows_hit_ratios_after_the_answer_to_a_target(cacheseer, write_trace):
    text = cacheseer.ok("mrc", write_trace([1, 2] * 5), "--target-hit-ratio", 0.8)
    assert text.index("lru needs 2 objects") < text.index("Exact hit ratios")
    assert ["2", "80.00%"] in [line.split() for line in text.splitlines()]


def test_many_points_in_several_passes_equal_compare(cacheseer):
    sizes = ",".join(map(str, range(10, 1510, 10)))
    options = ["-w", "zipfian", "-n", 5000, "-p", "fifo,belady", "-c", sizes]
    results = cacheseer.json("compare", *options)["results"]
    for i, curve in enumerate(cacheseer.json("mrc", *options)["curves"]):
        ratios = [point["miss_ratio"] for point in curve["points"]]
        assert ratios == pytest.approx([result["miss_ratio"] for result in results[i::2]])


@pytest.mark.long
def test_many_points_take_little_memory(cacheseer):
    command = cacheseer.command("mrc", "-w", "zipfian", "-n", 10_000, "-p", "all", "--points", 256)
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
    assert int(done.stderr.split()[-1]) < 100_000


def capture_of(server):
    """A cache-aside client's traffic, with 9,000 values of about 2,000 bytes."""
    draw, lines, seen = Random(1), ["OK"], set()
    for number in range(40_000):
        key, time = int(20_000 ** draw.random() * 3), 1_700_000_000 + number / 100
        size = 1900 + key % 200
        start = f"ts={time:.6f} gid=1 type="
        if server == "redis":
            start = f'{time:.6f} [0 127.0.0.1:5] "'
            lines += [f'{start}GET" "k{key}"'] + [f'{start}SET" "k{key}" "{"x" * size}"'] * (
                key not in seen
            )
        elif key in seen:
            lines += [f"{start}item_get key=k{key} status=found clsid=1 cfd=9 size={size}"]
        else:
            lookup = f"{start}item_get key=k{key} status=not_found clsid=0 cfd=9 size=0"
            store = f"{start}item_store key=k{key} status=stored cmd=set ttl=0 clsid=1 cfd=9"
            lines += [lookup, lookup, f"{store} size={size}"]
        seen.add(key)
    return "\n".join([*lines, ""])


@pytest.mark.parametrize("server", ["memcached", "redis"])
def test_a_capture_is_set_against_its_server_and_ours(cacheseer, tmp_path, server):
    (tmp_path / "capture").write_text(capture_of(server))
    report = cacheseer.json("compare", tmp_path / "capture")
    conclusion = report["conclusion"]
    assert conclusion["baseline"] == server
    assert len(conclusion["sizes"]) == 3
    for size in conclusion["sizes"]:
        misses = {
            r["policy"]: r["misses"] for r in report["results"] if r["capacity"] == size["capacity"]
        }
        assert set(size["winners"]) <= {server, "server"} < set(misses)
        assert size["challenger"]["miss_reduction"] == pytest.approx(
            1 - misses["server"] / misses[server]
        )
        assert f"At {size['capacity'] >> 20} MiB, " in conclusion["text"]
    curves = cacheseer.json("mrc", tmp_path / "capture", "--points", 4)["curves"]
    assert [curve["policy"] for curve in curves] == [server, "server", "lru"]
    assert len({curve["points"][-1]["miss_ratio"] for curve in curves}) == 1
    too_small = cacheseer.json("compare", tmp_path / "capture", "-c", "100K")
    assert too_small["conclusion"]["baseline"] == "lru"


def test_a_server_that_overruns_its_limit_does_not_win(cacheseer):
    """Eight sizes a factor of two apart lie in eight slab classes, which take a page each."""
    rows = "key,size\n" + "".join(f"{i % 999},{200 << i % 999 % 8}\n" for i in range(5000))
    options = ["-", "-p", "memcached,server", "-c", "2M"]
    report = cacheseer.json("compare", *options, stdin=rows.encode())
    assert report["results"][0]["memory_taken"] == 8 << 20
    assert "memcached" not in report["conclusion"]["sizes"][0]["winners"]
    assert "At 2 MiB, where memcached takes 8 MiB, server " in report["conclusion"]["text"]
    text = " ".join(cacheseer.ok("mrc", *options, stdin=rows.encode()).split())
    assert "memcached takes more than it is given (there, 8 MiB)" in text
    assert "highest" not in text


def test_a_model_s_size_holds_for_the_whole_run(cacheseer, tmp_path):
    """Each of 5,000 keys is read twice. As 1 KiB each, they take 5,000 KiB."""
    trace = tmp_path / "keys.txt"
    trace.write_text("".join(f"{key}\n" for key in range(5000)) * 2)
    baseline = ("--baseline", "memcached(size=1K,add-key=true)")
    answer = cacheseer.json("compare", trace, *baseline, "-c", "8M")
    assert answer["trace"]["footprint"] == 5000 * 1024
    hits = {result["policy"]: result["hits"] for result in answer["results"]}
    assert hits["server(add-key=true)"] == hits["lru"] == 5000
    curves = cacheseer.json("mrc", trace, *baseline, "--points", 3, "--target-hit-ratio", "50%")
    assert curves["unit"] == "bytes"
    assert all(5000 * 1024 <= each["capacity_needed"] < 8 << 20 for each in curves["curves"])
    cacheseer.ok("sweep", trace, *baseline, "-p", "lru", "-c", "50%", "-o", tmp_path / "out")
    rows = json.loads((tmp_path / "out/results.json").read_text())["results"]
    assert {row["capacity"] for row in rows} == {2500 * 1024}
    assert cacheseer.json("info", trace, "--object-size", "1K")["footprint"] == 5000 * 1024
    done = cacheseer("compare", trace, *baseline, "-p", "redis(size=9)", "-c", "8M")
    assert done.returncode == 2
    assert "another size" in done.stderr


def test_a_server_that_overruns_is_charged_what_it_takes(cacheseer, write_trace, tmp_path):
    """memcached gives each size class a first page of 1 MiB, and these sizes need over ten."""
    sizes = [int(100 * 1.3**i) for i in range(20)] * 3
    trace = write_trace([*range(20)] * 3, sizes)
    curves = cacheseer.json("mrc", trace, "-p", "memcached", "--target-hit-ratio", "60%")
    assert curves["curves"][0]["capacity_needed"] > 10 << 20
    options = ("--baseline", "memcached", "-p", "server,lru", "-c", "2M,64M", "-o", tmp_path / "o")
    ranking = cacheseer.ok("sweep", trace, *options)
    assert "Left out: 1 replay in which" in ranking
    assert "1  lru (ideal" in ranking
    (size,) = cacheseer.json("compare", trace, *options[:4], "-c", "1T")["conclusion"]["sizes"]
    assert size["challenger"]["capacity_needed"] <= 3 << 20
