"""Random conversations, and a naive prefix cache to replay them in."""

import itertools
import json
import random


def conversations(seed, count=300):
    """Lists of block ids. Each goes on from an earlier prompt, branches off it, or starts anew."""
    draw = random.Random(seed)
    ids = itertools.count(1)
    prompts = []
    while len(prompts) < count:
        start = draw.choice(prompts[-30:]) if prompts and draw.random() < 0.8 else []
        if len(start) > 25 or draw.random() < 0.4:
            start = start[: draw.randint(0, len(start))]
        prompts.append(start + [next(ids) for _ in range(draw.randint(0 if start else 1, 4))])
    return prompts


def as_lines(prompts, times=None, lengths=None):
    records = [{"timestamp": 1000 * i, "hash_ids": ids} for i, ids in enumerate(prompts)]
    for field, values in (("timestamp", times), ("input_length", lengths)):
        for record, value in zip(records, values or [], strict=False):
            record[field] = value
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def leading_hits(prompts, capacity, policy):
    """For each prompt. A block is known by its whole prefix, and the lowest leaf is evicted."""
    paths = [[tuple(ids[: i + 1]) for i in range(len(ids))] for ids in prompts]
    uses, last, hits = {}, {}, []

    def next_prompt(block):
        later = range(len(hits), len(prompts))
        return next((i for i in later if tuple(prompts[i][: len(block)]) == block), len(prompts))

    rank = {
        "lru": last.get,
        "lfu": lambda block: (uses[block], last[block]),
        "slru": lambda block: (uses[block] > 1, last[block]),
        "belady": lambda block: -next_prompt(block),
    }[policy]
    for path in paths:
        hits.append(len(list(itertools.takewhile(uses.__contains__, path))))
        for block in path:
            uses[block] = uses.get(block, 0) + 1
            last[block] = len(hits)
        while len(uses) > capacity:
            del uses[min(uses.keys() - {block[:-1] for block in uses}, key=rank)]
    return hits
