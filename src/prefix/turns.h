/* The recent prompts, linked into conversations. A server is not told which prompt follows which,
 * but a turn repeats the blocks of the one before. This is kept whether or not they are resident.
 */
#ifndef SEER_PREFIX_TURNS_H
#define SEER_PREFIX_TURNS_H

#include "prefix/hazard.h"
#include "prefix/prefix.h"

typedef struct seer_turn {
  double time;
  float gap;       /* seconds until the next turn, if `is_followed` */
  float usual_gap; /* a running mean of the logarithm of its conversation's gaps */
  uint32_t blocks;
  uint32_t shared; /* the leading blocks that its conversation found in others */
  uint32_t number; /* in its conversation, from 0 */
  uint32_t tokens; /* with its output */
  seer_turn_features features;
  bool is_followed, ends_in_partial;
  /* For the cache. */
  uint8_t bin;
  seer_slot leaf; /* its deepest resident block if that is a leaf, or SEER_NO_SLOT */
} seer_turn;

typedef struct seer_block_mark {
  uint32_t check, serial;
} seer_block_mark;

typedef struct seer_turns {
  seer_turn *ring;
  uint32_t ring_size;     /* a power of two */
  uint64_t count;         /* so far; a turn's serial is its place among them, from 1 */
  seer_block_mark *marks; /* by a block's key: a turn that had it; newer ones replace older */
  uint32_t mark_shift;
  /* Of the turns that were followed, and of those whose last block came again; by ends_in_partial.
   */
  float followed[2], kept_last[2];
} seer_turns;

/* Failure or not, the caller frees them. */
bool seer_turns_init(seer_turns *turns, uint64_t capacity);
void seer_turns_free(seer_turns *turns);

/* NULL if the turn has been forgotten. */
static inline seer_turn *seer_turn_at(const seer_turns *turns, uint32_t serial) {
  const uint32_t age = (uint32_t)turns->count - serial;
  return age < turns->ring_size && age < turns->count
             ? &turns->ring[serial & (turns->ring_size - 1)]
             : NULL;
}

/* Adds the prompt in place of the oldest turn. Returns the turn that it follows, or NULL. */
seer_turn *seer_turns_add(seer_turns *turns, const seer_prompt *prompt);

/* The chance that a turn which follows this one has its last block too. */
static inline float seer_last_block_chance(const seer_turns *turns, const seer_turn *turn) {
  const float hunch = turn->ends_in_partial ? 0.01F : 1;
  return (turns->kept_last[turn->ends_in_partial] + hunch) /
         (turns->followed[turn->ends_in_partial] + 1);
}

#endif
