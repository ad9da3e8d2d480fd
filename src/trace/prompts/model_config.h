/* The KV cache that a token takes, from a model's config.json as Hugging Face publishes it. */
#ifndef SEER_TRACE_PROMPTS_MODEL_CONFIG_H
#define SEER_TRACE_PROMPTS_MODEL_CONFIG_H

#include "base/error.h"

#include <stdint.h>

/* 2 x layers x KV heads x head size x bytes a number. `path` is the file, or the model's folder. An
 * architecture for which that would be wrong is refused by name. */
seer_status seer_model_config_read(const char *path, uint64_t *bytes_per_token, seer_error *error);

#endif
