#include "trace/prompts/prompts.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

enum { STUDY_GROWTH = 4 };

seer_status seer_prompts_start(seer_reader *reader, size_t size, seer_prompt_taker *take,
                               uint32_t usual_tokens, seer_error *error) {
  const uint64_t given = reader->options->block_tokens;
  if (given > SEER_MAX_BLOCK_TOKENS)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--block-tokens may be at most %d",
                     SEER_MAX_BLOCK_TOKENS);
  seer_prompts *self = reader->state = calloc(1, size);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->stream.longest = SEER_MAX_PROMPT_RECORD;
  self->take = take;
  reader->block_tokens = self->block_tokens = given ? (uint32_t)given : usual_tokens;
  return SEER_OK;
}

void seer_prompts_stop(seer_reader *reader) {
  seer_prompts *self = reader->state;
  if (!self)
    return;
  seer_json_stream_free(&self->stream);
  free(self->ids);
  free(self->blocks);
  free(self);
}

/* Damage is passed over here. It is reported when the reading comes to it. */
static bool study_head(seer_json_stream stream, seer_input head, seer_record_viewer *look,
                       void *context) {
  seer_reader reader = {.input = &head,
                        .options = &(seer_open_options){.skip_bad_rows = true},
                        .reading = &(seer_reading){0}};
  bool has_seen = false;
  while (seer_json_next(&stream, &reader, NULL) == SEER_OK && stream.record)
    has_seen |= look(context, stream.record);
  seer_json_stream_free(&stream);
  return has_seen;
}

seer_status seer_prompts_study(seer_reader *reader, seer_record_viewer *look, void *context,
                               seer_error *error) {
  const seer_prompts *self = reader->state;
  for (size_t size = SEER_HEAD_SIZE; size <= SEER_MAX_PROMPT_RECORD; size *= STUDY_GROWTH) {
    SEER_TRY(seer_input_fill(reader->input, size, error));
    if (study_head(self->stream, seer_input_head(reader->input, size, false), look, context) ||
        reader->input->size < size)
      break;
  }
  return SEER_OK;
}

seer_status seer_prompts_add(seer_prompts *self, size_t count, uint32_t last_tokens, uint64_t **ids,
                             seer_error *error) {
  if (self->count + count >= self->room) {
    const size_t room = 2 * (self->count + count) + 1;
    if (!SEER_RESIZE(self->ids, room) || !SEER_RESIZE(self->blocks, room))
      return SEER_OUT_OF_MEMORY(error);
    self->room = room;
  }
  *ids = self->ids + self->count;
  for (size_t left = count; left > 0; left--) {
    const uint32_t tokens = left == 1 ? last_tokens : self->block_tokens;
    self->blocks[self->count++] = (seer_block){.output_tokens = self->output_tokens,
                                               .tokens = (uint16_t)tokens,
                                               .is_partial = tokens < self->block_tokens,
                                               .is_last = left == 1};
  }
  return SEER_OK;
}

void seer_prompts_refuse(seer_prompts *self, const char *field, const json_t *value,
                         const char *cause) {
  if (!cause || self->faulty_field)
    return;
  self->faulty_field = field;
  const seer_text text = seer_json_scalar(value);
  if (text.at)
    seer_error_set(&self->fault, "'%.*s' %s", seer_text_shown(text), text.at, cause);
  else
    seer_error_set(&self->fault, "the value %s", cause);
}

const char *seer_json_lack(const json_t *value) {
  if (seer_json_scalar(value).at)
    return NULL;
  return value && !json_is_null(value) ? "is not a number or a string" : "is missing";
}

void seer_prompts_take_time(seer_prompts *self, const char *field, const json_t *value) {
  const char *cause = seer_json_lack(value);
  if (!cause)
    cause = seer_read_time(seer_json_scalar(value), SEER_MARK_POINT, &self->clock, &self->time);
  seer_prompts_refuse(self, field, value, cause);
}

uint32_t seer_prompts_take_count(seer_prompts *self, const char *field, const json_t *value) {
  const seer_text text = seer_json_scalar(value);
  if (!value || json_is_null(value) || (text.at && seer_is_missing(text)))
    return 0;
  uint64_t count = 0;
  const char *cause =
      text.at ? seer_read_integer(text, SEER_MARK_POINT, &count) : seer_json_lack(value);
  seer_prompts_refuse(self, field, value, !cause && count > UINT32_MAX ? "is too large" : cause);
  return (uint32_t)count;
}

/* A record is taken whole before any of it goes out, so that a bad one gives no request at all. */
static seer_status take_record(seer_prompts *self, seer_reader *reader, seer_error *error) {
  self->faulty_field = NULL;
  SEER_TRY(self->take(self, reader, error));
  if (!self->faulty_field)
    return SEER_OK;
  self->count = 0;
  return seer_bad_row(reader, error, self->faulty_field, "%s", self->fault.message);
}

static void hand_out(seer_prompts *self, seer_batch *batch) {
  const size_t count = SEER_MIN(self->count - self->next, batch->capacity - batch->count);
  memcpy(batch->id + batch->count, self->ids + self->next, count * sizeof *self->ids);
  memcpy(batch->block + batch->count, self->blocks + self->next, count * sizeof *self->blocks);
  for (size_t i = 0; i < count; i++)
    batch->time[batch->count++] = self->time;
  self->next += count;
}

seer_status seer_prompts_read(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_prompts *self = reader->state;
  while (batch->count < batch->capacity) {
    if (self->next < self->count) {
      hand_out(self, batch);
      continue;
    }
    self->next = self->count = 0;
    SEER_TRY(seer_json_next(&self->stream, reader, error));
    if (!self->stream.record)
      break;
    SEER_TRY(take_record(self, reader, error));
  }
  return SEER_OK;
}
