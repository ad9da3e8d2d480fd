/* What the formats of LLM prompts share. Each is JSON with a prompt in a record. A format turns the
 * record into the ids of blocks, and this layer hands those out as requests. */
#ifndef SEER_TRACE_PROMPTS_PROMPTS_H
#define SEER_TRACE_PROMPTS_PROMPTS_H

#include "trace/format.h"
#include "trace/json/stream.h"
#include "trace/table/value.h"

/* A long context, or a few images in base64, make a record of many megabytes. */
enum { SEER_MAX_PROMPT_RECORD = 64 << 20, SEER_MAX_BLOCK_TOKENS = UINT16_MAX };

typedef struct seer_prompts seer_prompts;

/* Adds the prompts of the stream's record. It sets `fault` if the record is a bad row. */
typedef seer_status seer_prompt_taker(seer_prompts *self, seer_reader *reader, seer_error *error);

/* Returns whether the record holds a prompt. */
typedef bool seer_record_viewer(void *context, json_t *record);

/* The first member of a format's state. */
struct seer_prompts {
  seer_json_stream stream;
  seer_prompt_taker *take;
  seer_clock clock;
  uint32_t block_tokens;

  /* Of the current record. */
  int64_t time;
  uint32_t output_tokens;
  uint64_t *ids;
  seer_block *blocks;
  size_t next, count, room;
  const char *faulty_field; /* NULL while the record is sound */
  seer_error fault;
};

/* For `start`: makes a state of `size` bytes. Blocks have `usual_tokens` unless the user has said
 * otherwise. */
seer_status seer_prompts_start(seer_reader *reader, size_t size, seer_prompt_taker *take,
                               uint32_t usual_tokens, seer_error *error);
void seer_prompts_stop(seer_reader *reader);
seer_status seer_prompts_read(seer_reader *reader, seer_batch *batch, seer_error *error);

/* The members of a seer_format that follow `about`. */
#define SEER_PROMPT_FORMAT(prober, starter, stopper)                                               \
  .is_text = true, .columns = SEER_COLUMN_BLOCK, .takes = SEER_TAKES_TOKENS, .probe = (prober),    \
  .start = (starter), .stop = (stopper), .read = seer_prompts_read

/* For `start`: shows `look` the first records, and consumes nothing. It reads further for as long
 * as `look` has returned false for all. */
seer_status seer_prompts_study(seer_reader *reader, seer_record_viewer *look, void *context,
                               seer_error *error);

/* Adds a prompt of `count` blocks, of which the last has `last_tokens`. The caller fills in *ids.
 */
seer_status seer_prompts_add(seer_prompts *self, size_t count, uint32_t last_tokens, uint64_t **ids,
                             seer_error *error);

/* Makes the record a bad row, unless `cause` is NULL. The first fault is the one reported. */
void seer_prompts_refuse(seer_prompts *self, const char *field, const json_t *value,
                         const char *cause);

/* Why a value is no number or string, or NULL if it is one. */
const char *seer_json_lack(const json_t *value);

/* These read a field of the record, and refuse a bad value. A count that is absent is 0. */
void seer_prompts_take_time(seer_prompts *self, const char *field, const json_t *value);
uint32_t seer_prompts_take_count(seer_prompts *self, const char *field, const json_t *value);

#endif
