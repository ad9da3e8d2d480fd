"""Replays of prompts under the prefix rule: the policies, the figures, and each command."""

import csv
import io
import json
import random

import pytest
from kvcache_sim.plan import build_execution_plan
from kvcache_sim.policies import simulate_ceiling, simulate_policy
from kvcache_sim.trace import parse_trace_lines
from prompt_models import as_lines, conversations, leading_hits

SGLANG_SLRU = "slru(segments=2,protected-ratio=1,fill=false)"
BROKEN_PREFIX = [[1, 2, 3], [4], [1, 2, 3]]


@pytest.fixture
def compare(cacheseer):
    def run(prompts, *options):
        lines = prompts if isinstance(prompts, bytes) else as_lines(prompts)
        return cacheseer.json("compare", "-", *options, stdin=lines)

    return run


def column(answer, field):
    return [result[field] for result in answer["results"]]


def test_a_block_does_not_hit_once_its_prefix_has_left(compare):
    """To make room for [4], a prefix cache can only evict 3 or 4. Flat, s3-fifo evicts 1."""
    assert column(compare(BROKEN_PREFIX, "-p", "lru,belady", "-c", 3), "hits") == [2, 3]
    flat = compare(BROKEN_PREFIX, "-p", "lru,s3-fifo", "-c", 3, "--independent-blocks")
    assert column(flat, "hits") == [0, 2]
    assert "token_hit_ratio" not in flat["results"][0]


def test_an_id_under_another_parent_is_another_block(compare):
    assert set(column(compare([[1, 2], [3, 2], [2]], "-p", "all", "-c", 9), "hits")) == {0}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("spec", ["lru", "lfu", SGLANG_SLRU, "belady"])
def test_a_naive_model_agrees(compare, spec, seed):
    prompts = conversations(seed, 150)
    capacities = [1, 2, 7, 30, 90]
    answer = compare(prompts, "-p", spec, "-c", ",".join(map(str, capacities)))
    policy = spec.split("(")[0]
    assert column(answer, "hits") == [sum(leading_hits(prompts, c, policy)) for c in capacities]


@pytest.mark.parametrize("seed", range(3))
def test_every_policy_keeps_a_full_tree_and_none_beats_belady(compare, seed):
    """Whatever a policy keeps of one long prompt must be a prefix that fills the cache."""
    chain = [[*range(1, 41)]] * 5
    assert set(column(compare(chain, "-p", "all", "-c", 25, "--seed", seed), "hits")) == {4 * 25}
    prompts = conversations(seed, 2000)
    for capacity in (1, 5, 100, 700):
        answer = compare(prompts, "-p", "all", "-c", capacity)
        hits = dict(zip(column(answer, "policy"), column(answer, "hits"), strict=True))
        assert max(hits.values()) == hits["belady"] > 0


def test_hits_do_not_depend_on_the_future(compare, cacheseer):
    """A trace's hits are those of its start, plus those counted after that start as a warm-up."""
    start = conversations(1, 700)
    options = ("-p", ",".join([*cacheseer.online_policies(), "seer(objective=cost)"]), "-c", 60)
    early = column(compare(start, *options), "hits")
    for future in (start[::-1], [[10**6 + i for i in ids] for ids in conversations(2)]):
        whole = column(compare(start + future, *options), "hits")
        late = column(compare(start + future, *options, "--warmup", sum(map(len, start))), "hits")
        assert [a - b for a, b in zip(whole, late, strict=True)] == early


def test_seer_learns_which_conversations_go_on(compare):
    """Prompts of 4 blocks come again 40 seconds later, and those of 16 never do. The short ones
    need 160 blocks, but LRU must keep 800 and more to hold them for that long."""
    prompts = []
    for i in range(2000):
        prompts += [[100 * i + j for j in range(4)], [100 * i + j for j in range(50, 66)]]
        prompts += [[100 * (i - 40) + j for j in range(4)]] if i >= 40 else []
    lines = as_lines(prompts, times=[333 * i for i in range(len(prompts))])
    lru, seer = column(compare(lines, "-p", "lru,seer", "-c", 400), "hits")
    assert lru == 0
    assert seer > 0.8 * 4 * 1960


def test_tokens_compute_and_the_ceiling_by_hand(compare):
    lines = as_lines([[1, 2, 3], [1, 2, 4], [1, 2, 3]], lengths=[25, 28, 25])
    answer = compare(lines, "-p", "lru", "-c", 3, "--block-tokens", 10, "--bytes-per-token", "1K")

    def cost(tokens):
        return sum(1 + before / 24576 for before in range(tokens))

    total = cost(25) + cost(28) + cost(25)
    (result,) = answer["results"]
    assert (result["capacity_tokens"], result["capacity_bytes"]) == (30, 30 * 1024)
    assert result["token_hit_ratio"] == pytest.approx(40 / 78)
    assert result["compute_saved"] == pytest.approx(2 * cost(20) / total)
    assert answer["trace"]["prompts"] == 3
    assert answer["trace"]["ceiling"] == pytest.approx(
        {
            "miss_ratio": 4 / 9,
            "token_hit_ratio": 45 / 78,
            "compute_saved": (cost(20) + cost(25)) / total,
        }
    )


def test_a_ceiling_that_needs_too_much_memory_is_unknown(compare):
    prompts = [[*range(1000 * i, 1000 * i + 1000)] for i in range(300)]
    assert compare(prompts, "-p", "lru", "-c", 9, "--memory", "16M")["trace"]["ceiling"] is None


def test_a_warm_up_runs_to_the_end_of_its_prompt(compare):
    answer = compare(BROKEN_PREFIX, "-p", "lru", "-c", 9, "--warmup", 1)
    assert answer["trace"]["warmup_requests"] == 3
    assert (column(answer, "hits"), column(answer, "misses")) == ([3], [1])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_prompt_may_be_longer_than_a_batch(compare, threads):
    prompts = [[*range(70_000)]] * 3
    options = ("-p", "lru,seer,belady", "-c", 50_000, "--warmup", 5, "--threads", threads)
    assert column(compare(prompts, *options), "hits") == [100_000] * 3


@pytest.mark.parametrize(
    ("capacity", "blocks"),
    [("7", 7), ("1024tok", 2), ("2K tokens", 3), ("1.5Mtok", 2929), ("1G", 16), ("100MB", 1)],
)
def test_capacities_in_blocks_tokens_and_bytes(compare, capacity, blocks):
    answer = compare(BROKEN_PREFIX, "-p", "lru", "-c", capacity, "--bytes-per-token", "128K")
    assert column(answer, "capacity") == [blocks]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("compare -c 511tok", "less than a block of 512"),
        ("compare -c 1M --bytes-per-token 128K", "1 MiB is less than a block"),
        ("compare -c 0tok", "not a count of tokens"),
        ("compare -c 9Ktok --independent-blocks", "cannot count tokens"),
        ("mrc --sample 50%", "would break prompts apart"),
    ],
)
def test_what_cannot_work_is_refused(cacheseer, options, cause):
    done = cacheseer(*options.split(), "-", stdin=as_lines(BROKEN_PREFIX))
    assert done.returncode == 2
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("compare -p lru -c 1G -", "For bytes, add --model-config"),
        ("compare -p segcache -c 8M -", "segcache cannot keep prompts whole"),
        ("compare --tier lru:2 --tier segcache:8M -", "prompts are not kept whole"),
        ("simulate - -c 8M segcache", "prompts are not kept whole"),
    ],
)
def test_a_reading_that_may_surprise_gets_a_note(cacheseer, options, note):
    done = cacheseer(*options.split(), stdin=as_lines(BROKEN_PREFIX))
    assert done.returncode == 0
    assert note in done.stderr


@pytest.mark.parametrize(("mode", "lower"), [("inclusive", 50), ("exclusive", 60)])
def test_tiers_serve_what_those_above_lack(compare, mode, lower):
    prompts = conversations(5)
    answer = compare(prompts, "--tier", "lru:10", "--tier", "lru:50", "--tier-mode", mode)
    top, both = (sum(leading_hits(prompts, capacity, "lru")) for capacity in (10, lower))
    assert [tier["hits"] for tier in answer["tiers"]] == [top, both - top]
    assert column(answer, "hits") == [both]


def test_curves_sweeps_and_pages_follow_the_rule(cacheseer, tmp_path):
    prompts = conversations(6)
    trace = tmp_path / "prompts.jsonl"
    trace.write_bytes(as_lines(prompts))
    hits = [sum(leading_hits(prompts, capacity, "lru")) for capacity in (8, 16, 32)]
    expected = pytest.approx([each / sum(map(len, prompts)) for each in hits])
    options = (trace, "-p", "lru", "-c", "8,8192tok,32M", "--bytes-per-token", "2K")
    for command in ("compare", "mrc"):
        page = tmp_path / f"{command}.html"
        rows = csv.DictReader(io.StringIO(cacheseer.ok(command, *options, "--csv", "--html", page)))
        assert [float(row["token_hit_ratio"]) for row in rows] == expected
        assert "16 MiB" in page.read_text()
    cacheseer.ok("sweep", *options, "-o", tmp_path / "out")
    rows = json.loads((tmp_path / "out" / "results.json").read_text())["results"]
    assert [row["token_hit_ratio"] for row in rows] == expected


@pytest.mark.parametrize("seed", range(3))
def test_lru_agrees_with_kvcache_simulator(compare, seed):
    """It counts tokens, over the last half of the prompts. Each prompt fits in these caches."""
    prompts = conversations(seed, 600)
    tokens_of = {ids[-1]: random.Random(ids[-1]).randint(1, 16) for ids in prompts}
    inner = {block for ids in prompts for block in ids[:-1]}
    lengths = [16 * len(p) - (0 if p[-1] in inner else 16 - tokens_of[p[-1]]) for p in prompts]
    lines = as_lines(prompts, lengths=lengths)
    plan = build_execution_plan(parse_trace_lines(lines.decode().splitlines(), block_size=16))
    warmup = sum(map(len, prompts[:300]))
    answer = compare(lines, "-p", "lru", "-c", "30,60,200", "--warmup", warmup)
    theirs = [simulate_policy(plan, "lru", capacity) for capacity in (30, 60, 200)]
    ours = [*column(answer, "token_hit_ratio"), answer["trace"]["ceiling"]["token_hit_ratio"]]
    theirs.append(simulate_ceiling(plan))
    assert ours == pytest.approx([each.hitTokens / each.totalTokens for each in theirs])


@pytest.mark.parametrize(
    "name", ["formats/mooncake_conversation.jsonl", "prompts/coding-agent.jsonl.zst"]
)
def test_the_reference_table_holds(cacheseer, shared, name):
    table = (shared / "reference" / "prefix.tsv").read_text().splitlines()
    rows = [row for row in csv.DictReader(table, delimiter="\t") if name.endswith(row["trace"])]
    capacities = ",".join(row["capacity"] for row in rows)
    answer = cacheseer.json("compare", shared / name, "-p", "lru,belady", "-c", capacities)
    assert column(answer, "misses") == [int(row[p]) for row in rows for p in ("lru", "belady")]
