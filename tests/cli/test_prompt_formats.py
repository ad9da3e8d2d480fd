"""Traces of LLM prompts: their formats, what keeps prompts whole, and what `info` says of them."""

import json
import random

import pytest


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def hashed(*prompts, start=0, step=1000):
    return [{"timestamp": start + step * i, "hash_ids": ids} for i, ids in enumerate(prompts)]


def chat(*contents, **fields):
    messages = [{"role": "user", "content": content} for content in contents]
    return {"model": "m", "messages": messages, **fields}


@pytest.fixture
def info(cacheseer):
    return lambda records, *options: cacheseer.json("info", "-", *options, stdin=lines(records))


@pytest.fixture
def keys(cacheseer):
    """The ids of the blocks, which by default have one token each."""

    def read(*records, tokens=1):
        options = ("-o", "-", "--to", "txt", "--block-tokens", tokens)
        return cacheseer.ok("convert", "-", *options, stdin=lines(records)).split()

    return read


@pytest.mark.parametrize(
    ("lengths", "block_tokens", "tokens"),
    [
        ([(1100, 3), (512, 1)], 512, 1612),
        ([(1100, 2), (1600, 3)], 512, 2560),  # only whole blocks are listed
        ([(100, 1)], 512, 100),
        ([(130, 3), (640, 10)], 64, 770),
        ([(2400, 100), (2390, 100)], 24, 4790),
        ([(None, 3)], 512, 1536),
        ([(1100, 3), (1100, 3), (9, 3)], 512, 2200 + 1536),
    ],
)
def test_the_block_size_is_inferred(info, lengths, block_tokens, tokens):
    records = [{"timestamp": 0, "input_length": n, "hash_ids": [*range(k)]} for n, k in lengths]
    prompts = info(records)["prompts"]
    assert (prompts["block_tokens"], prompts["tokens"]) == (block_tokens, tokens)


@pytest.mark.parametrize(
    ("fields", "length", "given", "implied"), [({}, 1100, 16, 512), ({"chat_id": 1}, 40, 512, 16)]
)
def test_a_contradicted_block_size_is_refused(cacheseer, info, fields, length, given, implied):
    records = [{"timestamp": 0, "input_length": length, "hash_ids": [1, 2, 3], **fields}]
    refusal = cacheseer.error(2, "info", "-", "--block-tokens", given, stdin=lines(records))
    assert f"implies blocks of {implied} tokens" in refusal
    assert info(records, "--block-tokens", implied)["prompts"]["tokens"] == length
    assert info(records, "--block-tokens", given, "--independent-blocks")["requests"] == 3


@pytest.mark.parametrize(
    ("lengths", "tokens"), [([None], 48), ([40, 40, 40, 1100], 168), ([1100, 100_000], 96)]
)
def test_a_block_size_stands_unless_another_clearly_fits(info, lengths, tokens):
    records = [{"timestamp": 0, "input_length": n, "hash_ids": [1, 2, 3]} for n in lengths]
    assert info(records, "--block-tokens", 16)["prompts"]["tokens"] == tokens


def test_bailian_counts_seconds_and_chains_its_ids(info):
    rows = [(0, [1, 2]), (60.5, [3, 2]), (120.25, [1, 2])]
    found = info(
        {"chat_id": 1, "timestamp": time, "input_length": 20, "hash_ids": ids} for time, ids in rows
    )
    assert (found["format"], found["time"]["span"], found["objects"]) == ("qwen-bailian", 120.25, 4)
    assert (found["prompts"]["block_tokens"], found["prompts"]["shared_tokens"]) == (16, 20)


@pytest.mark.parametrize("name", ["token_ids", "input_ids", "prompt_token_ids", "prompt", None])
def test_token_ids_are_cut_into_chained_blocks(info, name):
    prompts = [[*range(40)], [*range(35), 7], [9] * 16 + [*range(16, 32)]]
    found = info({name: ids} if name else ids for ids in prompts)
    assert (found["format"], found["requests"], found["objects"]) == ("token-ids", 8, 6)
    assert (found["prompts"]["tokens"], found["prompts"]["shared_tokens"]) == (108, 32)
    assert found["time"] is None


def test_random_prompts_share_blocks_as_they_share_prefixes(keys):
    rng = random.Random(1)
    prompts = [rng.choices([0, 1], k=rng.randint(1, 12)) for _ in range(500)]
    prefixes = [tuple(p[: end + 3]) for p in prompts for end in range(0, len(p), 3)]
    ids = keys(*prompts, tokens=3)
    assert len(set(ids)) == len(set(prefixes)) == len(set(zip(ids, prefixes, strict=True)))


def test_a_batch_is_several_prompts(keys):
    assert keys({"prompt": ["abcde", "x"]}) == keys({"prompt": "abcde"}, {"prompt": "x"})
    assert keys({"prompt": [[1, 2], [3]]}) == keys([1, 2], [3]) == keys([[1, 2], [3]])


def test_text_counts_four_bytes_a_token_and_says_so(cacheseer):
    # "user", two line ends and 122 bytes make 32 tokens.
    records = [chat("a" * 122), chat("a" * 122, "b" * 11)]
    done = cacheseer("info", "-", "--json", stdin=lines(records))
    found = json.loads(done.stdout)
    assert "sizes from text are estimates" in done.stderr
    assert (found["format"], found["requests"], found["objects"]) == ("openai", 5, 3)
    assert (found["prompts"]["tokens"], found["prompts"]["conversations"]) == (32 + 37, 1)


@pytest.mark.parametrize(
    "same",
    [
        {"id": 1, "request": chat("hello you")},
        {"url": "/v1/chat/completions", "request": {"body": chat("hello you")}},
        {"request_body": json.dumps(chat("hello you"))},
        chat("hello you", cache_key="k", temperature=1),
        chat([{"type": "text", "text": "hello "}, {"text": "you", "cache_control": {}}]),
    ],
)
def test_one_request_in_many_wrappings(keys, same):
    assert keys(same) == keys(chat("hello you"))


@pytest.mark.parametrize(
    "change", [{"model": "n"}, {"cache_salt": "s"}, {"tools": [{"name": "f"}]}, {"system": "s"}]
)
def test_what_comes_first_parts_all_blocks(keys, change):
    assert not set(keys(chat("a" * 50))) & set(keys(chat("a" * 50, **change)))


@pytest.mark.parametrize(
    ("record", "name", "tokens"),
    [
        ({"request": chat("a" * 10)}, "openai", 4),
        ({"model": "m", "input": "a" * 10}, "openai", 4),
        ({"token_ids": [1, 2, 3]}, "token-ids", 3),
    ],
)
def test_prompts_are_found_after_startup_lines(info, record, name, tokens):
    found = info([{"msg": "up", "url": "/"}, *[{"msg": "starting"}] * 50, record])
    assert (found["format"], found["prompts"]["tokens"]) == (name, tokens)


@pytest.mark.parametrize("key", ["key", "id", "url"])
def test_a_stray_prompt_leaves_a_trace_of_keys_alone(info, key):
    found = info([*[{key: "a"}] * 5, {key: "b", "body": chat("text")}])
    assert (found["format"], found["requests"], found["objects"]) == ("jsonl", 6, 2)


def test_a_late_prompt_needs_a_model(cacheseer):
    records = [*[{"msg": "starting"}] * 5, {"prompt": "Password:"}]
    assert "--columns" in cacheseer.error(1, "info", "-", stdin=lines(records))


@pytest.mark.parametrize(
    "given", ["hi!", [{"role": "user", "content": [{"type": "input_text", "text": "hi!"}]}]]
)
@pytest.mark.parametrize("wrap", [dict, lambda body: {"id": 1, "body": json.dumps(body)}])
def test_a_responses_request_is_the_chat_that_it_stands_for(keys, given, wrap):
    # "system", "be brief", "user", "hi!" and four line ends make 25 bytes.
    messages = [{"role": "system", "content": "be brief"}, {"role": "user", "content": "hi!"}]
    ids = keys(wrap({"model": "m", "instructions": "be brief", "input": given}))
    assert (len(ids), ids) == (7, keys({"model": "m", "messages": messages}))


def test_responses_calls_count_and_stored_turns_are_noted(cacheseer):
    # "f", 40 bytes, 35 bytes and four line ends make 80 bytes.
    items = [{"call_id": "1", "name": "f", "arguments": "x" * 40}, {"output": "y" * 35}]
    record = {"model": "m", "input": items, "previous_response_id": "r"}
    done = cacheseer("info", "-", "--json", stdin=lines([record]))
    assert json.loads(done.stdout)["prompts"]["tokens"] == 20
    assert "previous_response_id" in done.stderr


@pytest.mark.parametrize(
    ("record", "tokens"),
    [
        ({"model": "m", "instructions": "a" * 99_992, "input": "hi"}, 25_002),
        ({"url": "/v1/responses", "body": {"model": "m", "input": "hi"}}, 2),
        ({"model": "m", "prompt": {"id": "p"}, "input": "hi"}, 2),
        ({"model": "embedded-chat", "instructions": "1234", "input": "hi"}, 5),
    ],
    ids=["long", "batch", "template", "instructed"],
)
def test_responses_requests_are_detected(info, record, tokens):
    assert info([record])["prompts"]["tokens"] == tokens


@pytest.mark.parametrize(
    "record", [{"model": "Qwen3-Embedding", "input": "text"}, {"model": "bge", "input": ["a", "b"]}]
)
def test_a_request_for_embeddings_is_no_prompt(cacheseer, info, record):
    prompts = info([record, {"model": "m", "input": "hi"}])["prompts"]
    assert (prompts["count"], prompts["tokens"]) == (1, 2)
    assert "--columns" in cacheseer.error(1, "info", "-", stdin=lines([record]))
    refusal = cacheseer.error(1, "info", "-", "--format", "openai", stdin=lines([record]))
    assert "in messages, prompt, prompt_token_ids, token_ids, input_ids, or input" in refusal


def test_tool_calls_and_images_count(keys):
    def call(arguments):
        calls = [{"id": "1", "function": {"name": "f", "arguments": arguments}}]
        return {"messages": [{"role": "assistant", "content": None, "tool_calls": calls}]}

    def image(url):
        return chat([{"type": "image_url", "image_url": {"url": url}}])

    assert len(keys(call("x" * 400))) == 103
    assert len(keys(image("x" * 9000))) == 4
    assert keys(image("x")) != keys(image("y"))


@pytest.mark.parametrize(
    "facts",
    [
        lambda s: {"created": 1700000000 + s, "usage": {"completion_tokens": 7}},
        lambda s: {"timestamp": f"2025-01-01T00:00:{s:02}Z", "output_tokens": 7},
        lambda s: {"timestamp": (1700000000 + s) * 1000, "output_token_ids": [0] * 7},
        lambda s: {"time_ms": s * 1000, "created": 5, "output_length": 7},
        lambda s: {"response": {"created": s, "usage": {"output_tokens": 7}}},
    ],
)
def test_times_and_output_are_found(info, facts):
    found = info(chat("a") | facts(second) for second in (1, 31))
    assert (found["time"]["span"], found["prompts"]["output_length"]["max"]) == (30, 7)


@pytest.mark.parametrize(
    ("record", "name", "tokens"),
    [
        (chat("a" * (2_000_000 - 6)), "openai", 500_000),
        ({"input_ids": [123456] * 200_000}, "token-ids", 200_000),
        ({"hash_ids": [123456] * 200_000, "input_length": 3_200_000}, "mooncake", 3_200_000),
    ],
    ids=["text", "tokens", "hashes"],
)
def test_long_records_are_ordinary(info, record, name, tokens):
    found = info(record | {"timestamp": time} for time in (0, 1))
    assert (found["format"], found["prompts"]["shared_tokens"]) == (name, tokens)
    assert found["time"]["span"] > 0


@pytest.mark.parametrize(
    ("record", "options"),
    [
        ({"key": "a", "prompt": "text", "model": "m"}, ()),
        ({"id": 1, "prompt": "text"}, ()),
        ({"key": "a", "input_ids": [1]}, ()),
        ({"id": 1, "model": "resnet", "input": "cat.png"}, ()),
        ({"key": "a", "model": "m", "instructions": "s", "input": "text"}, ()),
        ({"url": "/a", "extra": chat("text")}, ()),
        (chat("text"), ("--columns", "key=model")),
    ],
)
def test_a_log_of_keys_stays_jsonl(info, record, options):
    found = info([record], *options)
    assert (found["format"], "prompts" in found) == ("jsonl", False)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"time": 2, "token_ids": [1, -2]}, "column token_ids: '-2' is not a token id"),
        ({"time": 2, "messages": "hi"}, "column messages: 'hi' is not an array"),
        ({"time": 2, "messages": [1]}, "not an object"),
        ({"time": 2, "prompt": "a", "output_tokens": "x"}, "column output_tokens: 'x'"),
        ({"time": 2, "body": '{"messages": [{"ro'}, "may be cut short"),
        ({"prompt": "a"}, "column timestamp: the value is missing"),
    ],
)
def test_a_bad_record_is_named_or_skipped_whole(cacheseer, info, bad, message):
    good = {"time": 1, "token_ids": [1, 2]}
    refusal = cacheseer.error(1, "info", "-", stdin=lines([good, bad]))
    assert "line 2" in refusal
    assert message in refusal
    found = info([good, bad, {"event": "ping"}, good], "--skip-bad-rows")
    assert (found["bad_rows"], found["requests"], found["objects"]) == (1, 2, 1)


def test_a_limit_ends_the_last_prompt(info):
    prompts = info(hashed([1, 2, 3], [4, 5, 6]), "--limit", 4)["prompts"]
    assert (prompts["count"], prompts["input_length"]["min"]) == (2, 512)


def test_only_independent_blocks_can_be_sampled(cacheseer, info):
    records = hashed([*range(100)])
    assert "--limit" in cacheseer.error(2, "info", "-", "--sample", 0.5, stdin=lines(records))
    assert "prompts" not in info(records, "--sample", 0.5, "--independent-blocks")


@pytest.mark.parametrize("memory", ["1G", "16M"])
def test_files_merge_by_whole_prompts(cacheseer, tmp_path, memory):
    for n in (1, 2, 3):
        prompts = [[*range(n * 10**5, n * 10**5 + n * 700)]] * 5
        (tmp_path / f"{n}.jsonl").write_bytes(lines(hashed(*prompts, start=1000 * (n % 2))))
    prompts = cacheseer.json("info", tmp_path, "--memory", memory)["prompts"]
    assert (prompts["count"], prompts["conversations"]) == (15, 3)
    assert prompts["shared_tokens"] == 4 * 4200 * 512


def test_files_must_have_one_block_size(cacheseer, tmp_path):
    for size in (16, 512):
        record = {"timestamp": 0, "input_length": 9 * size, "hash_ids": [*range(9)]}
        (tmp_path / f"{size}.jsonl").write_bytes(lines([record]))
    assert "prompts in blocks of 16 tokens" in cacheseer.error(1, "info", tmp_path)
    assert cacheseer.json("info", tmp_path, "--independent-blocks")["requests"] == 18


@pytest.mark.parametrize(
    "command",
    [
        "convert in.jsonl -o out.csv --sample 0.9",
        "features in.jsonl -o out.csv",
        "augment in.jsonl -o out.csv -n 2000",
        "train in.jsonl -o out.model --model mlp --epochs 1",
        "evaluate in.jsonl -c 5 --model mlp --epochs 1",
        "info -w file-trace(path=in.jsonl) -n 100",
    ],
)
def test_what_flattens_prompts_says_so(cacheseer, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.jsonl").write_bytes(lines(hashed(*([0, 1 + i % 17] for i in range(500)))))
    done = cacheseer(*command.split())
    assert done.returncode == 0, done.stderr
    assert "prompts are not kept whole" in done.stdout + done.stderr


def test_info_on_two_conversations(cacheseer, info):
    rows = [(0, 25, [0, 1, 2]), (1, 20, [0, 3]), (5, 40, [0, 1, 4, 5]), (65, 41, [0, 1, 4, 5, 6])]
    records = [{"timestamp": 1000 * s, "input_length": n, "hash_ids": ids} for s, n, ids in rows]
    prompts = info(records, "--block-tokens", 10)["prompts"]
    totals = ("count", "conversations", "tokens", "shared_tokens", "first_turn_shared_tokens")
    assert [prompts[name] for name in totals] == [4, 2, 126, 70, 10]
    assert (prompts["turn_gap_ms"]["min"], prompts["turn_gap_ms"]["max"]) == (5000, 60000)
    assert (prompts["turn"]["max"], prompts["output_length"]) == (3, None)
    table = cacheseer.ok("info", "-", "--block-tokens", 10, stdin=lines(records))
    assert "55.6% of tokens (7.9% in first turns)" in table


def test_info_forgets_blocks_to_stay_within_its_memory(info):
    records = hashed(*([*range(i % 200 * 1000, i % 200 * 1000 + 1000)] for i in range(400)))
    exact, bounded = (info(records, "--memory", size)["prompts"] for size in ("1G", "16M"))
    assert (exact["is_estimate"], exact["shared_tokens"]) == (False, 200_000 * 512)
    assert bounded["is_estimate"]
    assert bounded["shared_tokens"] < exact["shared_tokens"]
    assert bounded["tokens"] == exact["tokens"]
