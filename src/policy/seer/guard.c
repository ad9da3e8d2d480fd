#include "policy/seer/guard.h"

#include "policy/seer/curves.h"

enum {
  REMEMBERED_TURNS = 32,
  FEWEST_INSERTS_PER_TURN = 1024,
  /* From a quarter of an octave of score for each octave of age, to 32 octaves: all but LRU. */
  WEAKEST_SHIFT = 9,
  STRONGEST_SHIFT = 2
};

/* Shares of the misses. Some excess is let pass, because a good policy loses young objects' hits
 * before it gains old ones'. Each step beyond that doubles the pull. */
static const double FREE_EXCESS = 0.007;
static const double EXCESS_STEP = 0.0007;

uint32_t seer_guard_update(seer_guard *guard, uint64_t inserts, uint32_t residents) {
  if (inserts >= guard->next_fade) {
    guard->next_fade = inserts + SEER_MAX(residents, FEWEST_INSERTS_PER_TURN);
    guard->missed -= guard->missed / REMEMBERED_TURNS;
    guard->lead -= guard->lead / REMEMBERED_TURNS;
  }
  if (-guard->lead <= FREE_EXCESS * guard->missed)
    return SEER_TIE_SHIFT;
  const double steps = (-guard->lead / guard->missed - FREE_EXCESS) / EXCESS_STEP;
  return WEAKEST_SHIFT - (uint32_t)SEER_MIN(steps, WEAKEST_SHIFT - STRONGEST_SHIFT);
}
