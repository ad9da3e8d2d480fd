/* Mooncake's LLM serving traces, and Qwen-Bailian's, which borrow their layout: a JSON object a
 * prompt. Each entry of `hash_ids` names a block of the prompt, and is a request. */
#include "trace/caution.h"
#include "trace/key.h"
#include "trace/prompts/clues.h"
#include "trace/prompts/prompts.h"

#include <string.h>

#define BLOCKS "hash_ids"
#define TIME "timestamp"
#define INPUT "input_length"
#define OUTPUT "output_length"

enum { MOONCAKE_TOKENS = 512, BAILIAN_TOKENS = 16, MOST_STUDIED = 256 };

typedef struct length {
  uint64_t tokens, blocks;
} length;

typedef struct sample {
  length lengths[MOST_STUDIED];
  size_t count;
  bool has_times;
} sample;

static length length_of(const json_t *record) {
  length found = {.blocks = json_array_size(json_object_get(record, BLOCKS))};
  const seer_text text = seer_json_scalar(json_object_get(record, INPUT));
  if (!text.at || seer_read_integer(text, SEER_MARK_POINT, &found.tokens))
    found.tokens = 0;
  return found;
}

/* Some traces list a prompt's partial last block, and others only its whole ones. */
static bool fits(length prompt, uint64_t block_tokens) {
  const uint64_t whole = prompt.tokens / block_tokens;
  return prompt.blocks == whole || (prompt.blocks == whole + 1 && prompt.tokens % block_tokens > 0);
}

static bool add_to_sample(void *context, json_t *record) {
  sample *self = context;
  const length prompt = length_of(record);
  self->has_times |= json_object_get(record, TIME) != NULL;
  if (prompt.tokens > 0 && prompt.blocks > 0 && self->count < MOST_STUDIED)
    self->lengths[self->count++] = prompt;
  return prompt.blocks > 0;
}

static size_t count_fits(const sample *self, uint64_t block_tokens) {
  size_t count = 0;
  for (size_t i = 0; i < self->count; i++)
    count += fits(self->lengths[i], block_tokens);
  return count;
}

static uint64_t better_of(const sample *self, uint64_t best, uint64_t other) {
  return other <= SEER_MAX_BLOCK_TOKENS && count_fits(self, other) > count_fits(self, best) ? other
                                                                                            : best;
}

/* Short prompts fit many sizes, so a tie goes to the usual one, and then to a power of two. */
static uint32_t infer_block_tokens(const sample *self, uint64_t best) {
  for (uint64_t size = (SEER_MAX_BLOCK_TOKENS + 1) / 2; size > 0; size /= 2)
    best = better_of(self, best, size);
  for (const length *at = self->lengths; at < self->lengths + self->count; at++)
    best = better_of(self, best, (at->tokens - 1) / at->blocks + 1);
  return (uint32_t)best;
}

/* A wrong size would scale every capacity in tokens or bytes. A few odd lengths are no proof of
 * one, so the implied size must fit nine prompts in ten, and a quarter of them more than the given
 * one. */
static seer_status check_given_size(const sample *self, const seer_reader *reader, uint32_t implied,
                                    seer_error *error) {
  const size_t given_fits = count_fits(self, reader->block_tokens);
  const size_t implied_fits = count_fits(self, implied);
  if (10 * implied_fits < 9 * self->count || 4 * implied_fits <= 4 * given_fits + self->count)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                   "%s: --block-tokens %u does not fit this trace: its " INPUT
                   " implies blocks of %u tokens, and ids cannot be cut again; leave the flag out",
                   reader->input->origin, (unsigned)reader->block_tokens, (unsigned)implied);
}

static uint32_t tokens_in_last_block(const seer_prompts *self, seer_reader *reader) {
  const length prompt = length_of(self->stream.record);
  if (prompt.tokens == 0 || prompt.blocks == prompt.tokens / self->block_tokens)
    return self->block_tokens;
  if (fits(prompt, self->block_tokens))
    return (uint32_t)(prompt.tokens % self->block_tokens);
  if (!reader->options->independent_blocks)
    seer_caution(reader->reading,
                 "in some prompts " INPUT " does not fit the number of " BLOCKS
                 ", so their blocks count as whole; --block-tokens sets the size of a block");
  return self->block_tokens;
}

/* A data frame may have turned 7 into 7.0. */
static const char *read_block(const json_t *value, uint64_t *id) {
  const seer_text text = seer_json_scalar(value);
  const char *cause = text.at ? seer_read_key(text, id) : seer_json_lack(value);
  uint64_t whole = 0;
  if (text.at && !cause && memchr(text.at, '.', text.size) &&
      !seer_read_integer(text, SEER_MARK_POINT, &whole))
    *id = whole;
  return cause;
}

static seer_status take_prompt(seer_prompts *self, seer_reader *reader, seer_error *error) {
  const json_t *record = self->stream.record;
  const json_t *blocks = json_object_get(record, BLOCKS);
  if (reader->columns & SEER_COLUMN_TIME)
    seer_prompts_take_time(self, TIME, json_object_get(record, TIME));
  if (!json_is_array(blocks))
    seer_prompts_refuse(self, BLOCKS, blocks, blocks ? "is not an array" : "is missing");
  if (!reader->options->independent_blocks) {
    (void)seer_prompts_take_count(self, INPUT, json_object_get(record, INPUT));
    self->output_tokens = seer_prompts_take_count(self, OUTPUT, json_object_get(record, OUTPUT));
  }
  if (self->faulty_field)
    return SEER_OK;
  uint64_t *ids = NULL;
  const size_t count = json_array_size(blocks);
  SEER_TRY(seer_prompts_add(self, count, tokens_in_last_block(self, reader), &ids, error));
  for (size_t i = 0; i < count; i++) {
    const json_t *value = json_array_get(blocks, i);
    seer_prompts_refuse(self, BLOCKS, value, read_block(value, &ids[i]));
  }
  return SEER_OK;
}

/* Bailian hashes a block's own tokens alone, but a cached block serves only after the same prefix.
 */
static seer_status take_and_chain(seer_prompts *self, seer_reader *reader, seer_error *error) {
  SEER_TRY(take_prompt(self, reader, error));
  for (size_t i = 0; i < self->count && !self->faulty_field; i++)
    self->ids[i] = seer_key_join(i > 0 ? self->ids[i - 1] : 0, self->ids[i]);
  return SEER_OK;
}

static seer_status study(seer_reader *reader, uint32_t usual_tokens, uint64_t time_unit,
                         seer_error *error) {
  seer_prompts *self = reader->state;
  sample first = {0};
  SEER_TRY(seer_prompts_study(reader, add_to_sample, &first, error));
  self->clock.unit = time_unit;
  if (first.has_times)
    reader->columns |= SEER_COLUMN_TIME;
  const uint32_t implied = infer_block_tokens(&first, usual_tokens);
  if (!reader->options->block_tokens)
    reader->block_tokens = self->block_tokens = implied;
  return reader->options->independent_blocks ? SEER_OK
                                             : check_given_size(&first, reader, implied, error);
}

static seer_status start_mooncake(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_prompts_start(reader, sizeof(seer_prompts), take_prompt, MOONCAKE_TOKENS, error));
  return study(reader, MOONCAKE_TOKENS, SEER_NANOS_PER_SECOND / 1000, error);
}

static seer_status start_bailian(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_prompts_start(reader, sizeof(seer_prompts), take_and_chain, BAILIAN_TOKENS, error));
  return study(reader, BAILIAN_TOKENS, SEER_NANOS_PER_SECOND, error);
}

static seer_fit probe_mooncake(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_prompt_layout_of(head) == SEER_MOONCAKE ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_fit probe_bailian(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_prompt_layout_of(head) == SEER_BAILIAN ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

const seer_format seer_format_mooncake = {
    .about = {.name = "mooncake",
              .summary = "Mooncake's LLM prompts: a request for each prefix block"},
    SEER_PROMPT_FORMAT(probe_mooncake, start_mooncake, seer_prompts_stop)};

const seer_format seer_format_qwen_bailian = {
    .about = {.name = "qwen-bailian",
              .alias = "bailian",
              .summary = "Qwen-Bailian's LLM prompts: a request for each prefix block"},
    SEER_PROMPT_FORMAT(probe_bailian, start_bailian, seer_prompts_stop)};
