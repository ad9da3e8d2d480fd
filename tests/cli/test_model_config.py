"""The bytes of a token from a model's config.json. The values are worked out by hand."""

import json

import pytest

BASE = {
    "num_hidden_layers": 10,
    "num_attention_heads": 8,
    "hidden_size": 512,
    "max_position_embeddings": 4096,
    "torch_dtype": "bfloat16",
}
SHORT_NAMES = {"n_layer": 10, "n_head": 8, "n_embd": 512}
PROMPT = b"[1, 2]\n"


@pytest.fixture
def options(tmp_path):
    def write(config):
        (tmp_path / "config.json").write_text(json.dumps(config))
        return "info", "-", "--model-config", tmp_path / "config.json"

    return write


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        (BASE, 2 * 10 * 8 * 64 * 2),
        (BASE | {"num_key_value_heads": 2}, 2 * 10 * 2 * 64 * 2),
        (BASE | {"num_key_value_heads": None, "head_dim": None}, 20480),
        (BASE | {"head_dim": 128}, 40960),
        (BASE | {"model_type": "gemma", "num_key_value_heads": 1}, 2 * 10 * 256 * 2),
        (BASE | {"dtype": "float32"}, 40960),
        (BASE | {"sliding_window": 1024, "use_sliding_window": False}, 20480),
        (BASE | {"sliding_window": 4096, "num_kv_shared_layers": 0}, 20480),
        (BASE | {"sliding_window": 9, "layer_types": ["full_attention"] * 10}, 20480),
        (BASE | {"multi_query": True, "num_kv_heads": 8}, 2560),
        (BASE | {"multi_query": True, "new_decoder_architecture": True, "num_kv_heads": 2}, 5120),
        (BASE | {"multi_query_attention": True, "multi_query_group_num": 2}, 5120),
        (SHORT_NAMES, 20480),
        ({"text_config": SHORT_NAMES, "hidden_size": 7, "torch_dtype": "float32"}, 40960),
    ],
)
def test_the_formula(cacheseer, options, config, expected):
    assert cacheseer.json(*options(config), stdin=PROMPT)["prompts"]["bytes_per_token"] == expected


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"kv_lora_rank": 512}, "latent attention"),
        ({"sliding_window": 1024}, "sliding-window"),
        ({"layer_types": ["full_attention", "sliding_attention"]}, "sliding-window"),
        ({"text_config": BASE | {"model_type": "gemma3_text"}}, "sliding-window"),
        ({"layer_types": ["linear_attention"]}, "hybrid"),
        ({"mamba_d_state": 16, "time_step_limit": [0, float("inf")]}, "state-space"),
        ({"is_encoder_decoder": True}, "encoder-decoder"),
        ({"model_type": "bert"}, "encoder-only"),
        ({"architectures": ["NewForMaskedLM"]}, "encoder-only"),
        ({"num_kv_shared_layers": 4}, "share their KV cache"),
        ({"v_head_dim": 32}, "different sizes"),
        ({"num_hidden_layers": None}, "has no num_hidden_layers"),
        ({"hidden_size": 513}, "has no head_dim"),
        ({"num_key_value_heads": [2, 4]}, "num_key_value_heads is not a whole number"),
        ({"torch_dtype": "int8"}, "torch_dtype is not"),
    ],
)
def test_what_it_does_not_cover_is_refused_by_name(cacheseer, options, change, words):
    done = cacheseer(*options(BASE | change), stdin=PROMPT)
    assert (done.returncode > 0, done.stdout) == (True, "")
    assert all(part in done.stderr for part in ("config.json", words, "--bytes-per-token"))


def test_a_folder_stands_for_its_config(cacheseer, options, tmp_path):
    command = (*options(BASE)[:-1], tmp_path)
    assert "20 KiB a token" in cacheseer.ok(*command, stdin=PROMPT).replace("20.0", "20")


def test_flags_that_cannot_be_honoured(cacheseer, options):
    command = options(BASE)
    assert "not both" in cacheseer.error(2, *command, "--bytes-per-token", "1K", stdin=PROMPT)
    assert "not bytes" in cacheseer.error(2, *command, "--independent-blocks", stdin=PROMPT)
    assert "--model-config does not apply" in cacheseer.error(2, *command, stdin=b"1\n2\n3\n")
    assert "not a JSON object" in cacheseer(*options([]), stdin=PROMPT).stderr
