#include "sim/prompt_profile.h"

/* Each measure gets this part of the budget. */
enum { MEASURE_PART = 32, NANOS_PER_MILLI = 1000000 };

seer_status seer_prompt_profiler_init(seer_prompt_profiler *self, uint64_t memory,
                                      seer_error *error) {
  const uint64_t part = memory / MEASURE_PART;
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    SEER_TRY(seer_distribution_init(&self->measures[i], part, error));
  return seer_recent_keys_init(&self->blocks, sizeof(seer_prompt_end),
                               memory - SEER_PROMPT_MEASURES * part, error);
}

void seer_prompt_profiler_free(seer_prompt_profiler *self) {
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    seer_distribution_free(&self->measures[i]);
  seer_recent_keys_free(&self->blocks);
}

static seer_status add_block(seer_prompt_profiler *self, uint64_t id, seer_block block,
                             seer_error *error) {
  seer_open_prompt *prompt = &self->prompt;
  const seer_prompt_end *known = seer_recent_keys_find(&self->blocks, id);
  prompt->tokens += block.tokens;
  prompt->has_missed |= !known;
  prompt->shared_tokens += prompt->has_missed ? 0 : block.tokens;
  if (!block.is_partial) {
    prompt->last_whole = id;
    prompt->ends_in_new_block = !known;
    if (known && !prompt->has_missed) {
      prompt->deepest_shared = id;
      prompt->before = *known;
    }
  }
  if (known)
    return SEER_OK;
  self->blocks_added++;
  return seer_recent_keys_put(&self->blocks, id, &(seer_prompt_end){0}, error);
}

static void mark(seer_prompt_profiler *self, uint64_t id, seer_prompt_end end) {
  seer_prompt_end *known = seer_recent_keys_find(&self->blocks, id);
  if (known)
    *known = end;
}

/* A first turn that adds no whole block ends inside a prefix that others use too, such as a system
 * prompt. A mark there would make the next stranger its second turn. */
static void mark_end(seer_prompt_profiler *self, int64_t time) {
  const seer_open_prompt *prompt = &self->prompt;
  const bool continues = prompt->before.turn > 0;
  if (continues)
    mark(self, prompt->deepest_shared, (seer_prompt_end){0});
  if (continues || prompt->ends_in_new_block)
    mark(self, prompt->last_whole, (seer_prompt_end){time, prompt->before.turn + 1});
}

static seer_status measure(seer_prompt_profiler *self, uint32_t output_tokens, const int64_t *time,
                           seer_error *error) {
  const seer_open_prompt *prompt = &self->prompt;
  seer_distribution *measures = self->measures;
  SEER_TRY(seer_distribution_add(&measures[SEER_PROMPT_INPUT], prompt->tokens, error));
  SEER_TRY(seer_distribution_add(&measures[SEER_PROMPT_SHARED], prompt->shared_tokens, error));
  SEER_TRY(seer_distribution_add(&measures[SEER_PROMPT_TURN], prompt->before.turn + 1, error));
  if (output_tokens > 0)
    SEER_TRY(seer_distribution_add(&measures[SEER_PROMPT_OUTPUT], output_tokens, error));
  if (!time || prompt->before.turn == 0)
    return SEER_OK;
  const uint64_t gap =
      (uint64_t)SEER_MAX(*time, prompt->before.time) - (uint64_t)prompt->before.time;
  return seer_distribution_add(&measures[SEER_PROMPT_GAP], gap / NANOS_PER_MILLI, error);
}

static seer_status end_prompt(seer_prompt_profiler *self, const seer_batch *batch, size_t row,
                              seer_error *error) {
  const int64_t *time = batch->columns & SEER_COLUMN_TIME ? &batch->time[row] : NULL;
  seer_prompt_profile *profile = self->profile;
  profile->count++;
  profile->tokens += self->prompt.tokens;
  profile->shared_tokens += self->prompt.shared_tokens;
  if (self->prompt.before.turn == 0) {
    profile->conversations++;
    profile->first_turn_shared_tokens += self->prompt.shared_tokens;
  }
  SEER_TRY(measure(self, batch->block[row].output_tokens, time, error));
  mark_end(self, time ? *time : 0);
  self->prompt = (seer_open_prompt){0};
  return SEER_OK;
}

seer_status seer_prompt_profiler_add(seer_prompt_profiler *self, const seer_batch *batch,
                                     seer_error *error) {
  for (size_t row = 0; row < batch->count; row++) {
    SEER_TRY(add_block(self, batch->id[row], batch->block[row], error));
    if (batch->block[row].is_last)
      SEER_TRY(end_prompt(self, batch, row, error));
  }
  return SEER_OK;
}

seer_status seer_prompt_profiler_conclude(seer_prompt_profiler *self, seer_error *error) {
  self->profile->is_estimate = self->blocks_added > self->blocks.count;
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    SEER_TRY(seer_distribution_summarise(&self->measures[i], &self->profile->spreads[i], error));
  return SEER_OK;
}
