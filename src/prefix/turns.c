#include "prefix/turns.h"

#include "base/array.h"
#include "base/portable_math.h"

#include <stdlib.h>

/* The newest gap's weight in a conversation's usual gap. */
#define GAP_WEIGHT 0.3F

/* A block holds megabytes, so a few hundred bytes of history for each cost nothing. */
enum { LEAST_TURNS = 1 << 14, MOST_TURNS = 1 << 20, MARKS_A_TURN = 32 };

bool seer_turns_init(seer_turns *turns, uint64_t capacity) {
  *turns = (seer_turns){.ring_size = LEAST_TURNS};
  while (turns->ring_size < SEER_MIN(capacity, MOST_TURNS))
    turns->ring_size *= 2;
  const size_t marks = (size_t)turns->ring_size * MARKS_A_TURN;
  turns->mark_shift = (uint32_t)__builtin_clzll(marks - 1);
  turns->ring = calloc(turns->ring_size, sizeof *turns->ring);
  turns->marks = calloc(marks, sizeof *turns->marks);
  return turns->ring && turns->marks;
}

void seer_turns_free(seer_turns *turns) {
  free(turns->ring);
  free(turns->marks);
}

static seer_block_mark *mark_of(const seer_turns *turns, uint64_t key) {
  return &turns->marks[key * SEER_GOLDEN_RATIO >> turns->mark_shift];
}

/* Sets *seen to the depth of the prompt's deepest block that an earlier turn had, and returns that
 * turn. */
static seer_turn *find_deepest(const seer_turns *turns, const seer_prompt *prompt, uint32_t *seen) {
  for (*seen = prompt->count; *seen > 0; --*seen) {
    const uint64_t key = prompt->keys[*seen - 1];
    const seer_block_mark *mark = mark_of(turns, key);
    seer_turn *turn =
        mark->check == (uint32_t)key && mark->serial ? seer_turn_at(turns, mark->serial) : NULL;
    if (turn)
      return turn;
  }
  return NULL;
}

/* Knots lie a factor of two apart, from 0. */
static uint8_t on_log_scale(double value, double per_octave) {
  const double place = 16 * per_octave * seer_log(1 + value) / 0.6931471805599453;
  return (uint8_t)SEER_MIN(place, 16 * SEER_KNOTS - 1);
}

/* A first turn has no gaps, which is the lowest knot's meaning. */
static void describe(seer_turn *turn, const seer_turn *before, const seer_prompt *prompt,
                     uint32_t seen) {
  const double gap = before ? prompt->time - before->time : 0;
  const float place = (float)seer_log(1 + gap);
  const float usual = before && before->number > 0 ? before->usual_gap : place;
  turn->usual_gap = usual + (place - usual) * GAP_WEIGHT;
  const uint64_t old_tokens = SEER_MIN((uint64_t)seen * prompt->block_tokens, prompt->tokens);
  const uint64_t asked = before ? prompt->tokens - SEER_MIN(before->tokens, prompt->tokens) : 0;
  uint8_t *at = turn->features.at;
  at[SEER_TURN_NUMBER] = on_log_scale(turn->number, 1.5);
  at[SEER_TURN_LENGTH] = on_log_scale((double)prompt->tokens / 64, 1);
  at[SEER_TURN_NEW_TOKENS] = on_log_scale((double)(prompt->tokens - old_tokens) / 16, 1);
  at[SEER_TURN_OUTPUT] = on_log_scale(prompt->output_tokens, 1);
  at[SEER_TURN_LAST_GAP] = before ? on_log_scale(1 + gap, 1) : 0;
  at[SEER_TURN_USUAL_GAP] = before ? on_log_scale(seer_exp((double)turn->usual_gap), 1) : 0;
  at[SEER_TURN_ASKED] = before ? on_log_scale((double)asked + 1, 1) : 0;
  at[SEER_TURN_SHARED] = on_log_scale((double)turn->shared * prompt->block_tokens / 64, 1);
}

/* A turn goes on from one whose own blocks it mostly repeats. */
static bool follows(const seer_turn *before, uint32_t seen) {
  return seen > before->shared &&
         2 * (seen - before->shared) + 1 >= before->blocks - before->shared;
}

seer_turn *seer_turns_add(seer_turns *turns, const seer_prompt *prompt) {
  uint32_t seen = 0;
  seer_turn *before = find_deepest(turns, prompt, &seen);
  before = before && follows(before, seen) ? before : NULL;
  seer_turn turn = {.time = prompt->time,
                    .blocks = prompt->count,
                    .shared = before ? before->shared : seen,
                    .number = before ? before->number + 1 : 0,
                    .tokens =
                        (uint32_t)SEER_MIN(prompt->tokens + prompt->output_tokens, UINT32_MAX),
                    .ends_in_partial = prompt->ends_in_partial};
  describe(&turn, before, prompt, seen);
  if (before && !before->is_followed) {
    before->is_followed = true;
    before->gap = (float)(prompt->time - before->time);
    turns->followed[before->ends_in_partial]++;
    turns->kept_last[before->ends_in_partial] += (float)(seen >= before->blocks);
  }
  const uint32_t serial = (uint32_t)++turns->count;
  seer_turn *place = seer_turn_at(turns, serial);
  *place = turn;
  /* The older blocks keep the marks of earlier turns, which serve a branch just as well. */
  for (uint32_t depth = seen > 2 ? seen - 2 : 0; depth < prompt->count; depth++)
    *mark_of(turns, prompt->keys[depth]) = (seer_block_mark){(uint32_t)prompt->keys[depth], serial};
  return before == place ? NULL : before;
}
