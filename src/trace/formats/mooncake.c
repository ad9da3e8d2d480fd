/* Mooncake's LLM serving traces: a JSON object a prompt. Each entry of `hash_ids` names a block of
 * the prompt's prefix, and is a request. */
#include "trace/emit.h"
#include "trace/format.h"
#include "trace/json/stream.h"
#include "trace/table/value.h"

#include <stdlib.h>
#include <string.h>

#define BLOCKS "hash_ids"
#define TIME "timestamp"

typedef struct prompts {
  seer_json_stream stream;
  const json_t *blocks; /* of the current prompt, or NULL */
  size_t next;          /* in `blocks` */
  seer_row row;
} prompts;

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_json_has_fields(head, BLOCKS, TIME) ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  reader->state = calloc(1, sizeof(prompts));
  return reader->state ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static void stop(seer_reader *reader) {
  prompts *self = reader->state;
  if (self)
    seer_json_stream_free(&self->stream);
  free(self);
}

static const char *find_lack(const json_t *value) {
  if (seer_json_scalar(value).at)
    return NULL;
  return value && !json_is_null(value) ? "is not a number or a string" : "is missing";
}

static seer_status refuse(seer_reader *reader, const char *name, const json_t *value,
                          const char *cause, seer_error *error) {
  const seer_text text = seer_json_scalar(value);
  if (!text.at)
    return seer_bad_row(reader, error, name, "the value %s", cause);
  return seer_bad_row(reader, error, name, "'%.*s' %s", seer_text_shown(text), text.at, cause);
}

/* A data frame may have turned 7 into 7.0. */
static const char *read_block(const json_t *value, seer_row *row) {
  const seer_text text = seer_json_scalar(value);
  const char *cause = text.at ? seer_read_key(text, &row->id) : find_lack(value);
  uint64_t whole = 0;
  if (!cause && memchr(text.at, '.', text.size) &&
      !seer_read_integer(text, SEER_MARK_POINT, &whole))
    row->id = whole;
  return cause;
}

/* Checks every block first, so that a bad prompt gives no request at all. */
static seer_status take_prompt(prompts *self, seer_reader *reader, seer_error *error) {
  seer_clock clock = {.unit = SEER_NANOS_PER_SECOND / 1000};
  const json_t *value = json_object_get(self->stream.record, TIME);
  const char *cause = find_lack(value);
  if (!cause)
    cause = seer_read_time(seer_json_scalar(value), SEER_MARK_POINT, &clock, &self->row.time);
  if (cause)
    return refuse(reader, TIME, value, cause, error);
  const json_t *blocks = json_object_get(self->stream.record, BLOCKS);
  if (!json_is_array(blocks))
    return refuse(reader, BLOCKS, blocks, blocks ? "is not an array" : "is missing", error);
  for (size_t i = 0; i < json_array_size(blocks); i++) {
    value = json_array_get(blocks, i);
    cause = read_block(value, &self->row);
    if (cause)
      return refuse(reader, BLOCKS, value, cause, error);
  }
  self->blocks = blocks;
  return SEER_OK;
}

static seer_status read_blocks(seer_reader *reader, seer_batch *batch, seer_error *error) {
  prompts *self = reader->state;
  while (batch->count < batch->capacity) {
    if (self->next < json_array_size(self->blocks)) {
      (void)read_block(json_array_get(self->blocks, self->next++), &self->row);
      seer_emit(batch, &self->row);
      continue;
    }
    self->blocks = NULL;
    self->next = 0;
    SEER_TRY(seer_json_next(&self->stream, reader, error));
    if (!self->stream.record)
      break;
    SEER_TRY(take_prompt(self, reader, error));
  }
  return SEER_OK;
}

const seer_format seer_format_mooncake = {
    .about = {.name = "mooncake",
              .summary = "Mooncake's LLM prompts: a request for each prefix block"},
    .is_text = true,
    .columns = SEER_COLUMN_TIME,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = read_blocks,
};
