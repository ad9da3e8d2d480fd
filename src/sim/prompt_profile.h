/* What the prompts of a trace are like: their lengths, their turns and what they share.
 *
 * Traces seldom name conversations, so turns are found from prefixes. A prompt is the next turn of
 * an earlier one if the deepest whole block that it shares with the past is where that one ended.
 */
#ifndef SEER_SIM_PROMPT_PROFILE_H
#define SEER_SIM_PROMPT_PROFILE_H

#include "sim/distribution.h"
#include "trace/batch.h"
#include "trace/recent_keys.h"

/* Each has a value for every prompt, unless it says otherwise. */
typedef enum seer_prompt_measure {
  SEER_PROMPT_INPUT,  /* tokens */
  SEER_PROMPT_SHARED, /* tokens in its leading run of blocks that were seen before */
  SEER_PROMPT_OUTPUT, /* tokens, where they are known */
  SEER_PROMPT_TURN,   /* from 1 */
  SEER_PROMPT_GAP, /* milliseconds since the turn before, where there is one and times are known */
  SEER_PROMPT_MEASURES
} seer_prompt_measure;

typedef struct seer_prompt_profile {
  uint32_t block_tokens;
  uint64_t bytes_per_token; /* or 0 */
  uint64_t count, conversations;
  uint64_t tokens, shared_tokens;
  uint64_t
      first_turn_shared_tokens; /* which come from other conversations, as a system prompt does */
  bool is_estimate;             /* blocks were forgotten, so sharing and turns may be too low */
  seer_spread spreads[SEER_PROMPT_MEASURES];
} seer_prompt_profile;

/* What is remembered of a block. */
typedef struct seer_prompt_end {
  int64_t time;
  uint64_t turn; /* of the prompt that ended here; 0 if none did, or if its next turn has come */
} seer_prompt_end;

/* The prompt that is being read. */
typedef struct seer_open_prompt {
  uint64_t tokens, shared_tokens;
  bool has_missed, ends_in_new_block;
  uint64_t deepest_shared, last_whole; /* ids */
  seer_prompt_end before;              /* that of `deepest_shared` */
} seer_open_prompt;

typedef struct seer_prompt_profiler {
  seer_prompt_profile *profile;
  seer_recent_keys blocks;
  uint64_t blocks_added;
  seer_open_prompt prompt;
  seer_distribution measures[SEER_PROMPT_MEASURES];
} seer_prompt_profiler;

/* Set `profile`, and the rest to zero. Failure or not, the caller frees the profiler. */
seer_status seer_prompt_profiler_init(seer_prompt_profiler *self, uint64_t memory,
                                      seer_error *error);
void seer_prompt_profiler_free(seer_prompt_profiler *self);

seer_status seer_prompt_profiler_add(seer_prompt_profiler *self, const seer_batch *batch,
                                     seer_error *error);
seer_status seer_prompt_profiler_conclude(seer_prompt_profiler *self, seer_error *error);

#endif
