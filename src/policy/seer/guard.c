#include "policy/seer/guard.h"

#include "policy/seer/curves.h"

enum {
  REMEMBERED_TURNS = 32,
  FEWEST_INSERTS_PER_TURN = 1024,
  /* From a quarter of an octave of score for each octave of age, to 32 octaves: all but LRU. */
  WEAKEST_SHIFT = 9,
  STRONGEST_SHIFT = 2,
  LARGE_FACTOR = 4, /* times the mean size */
  /* A run is long once it has this many misses, of this part of the capacity. */
  LONG_RUN_MISSES = 4,
  LONG_RUN_PART = 8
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
  const uint64_t mean_size = guard->lru.capacity / SEER_MAX(residents, 1);
  guard->large_size = SEER_MIN(mean_size, UINT64_MAX / LARGE_FACTOR) * LARGE_FACTOR;
  guard->has_news = false;
  if (guard->is_run_long)
    return STRONGEST_SHIFT;
  if (-guard->lead <= FREE_EXCESS * guard->missed)
    return SEER_TIE_SHIFT;
  const double steps = (-guard->lead / guard->missed - FREE_EXCESS) / EXCESS_STEP;
  return WEAKEST_SHIFT - (uint32_t)SEER_MIN(steps, WEAKEST_SHIFT - STRONGEST_SHIFT);
}

static void set_run(seer_guard *guard, double misses, double bytes) {
  const bool is_long =
      misses >= LONG_RUN_MISSES && bytes * LONG_RUN_PART >= (double)guard->lru.capacity;
  guard->run_misses = misses;
  guard->run_bytes = bytes;
  guard->has_news |= is_long != guard->is_run_long;
  guard->is_run_long = is_long;
}

void seer_guard_shorten_run(seer_guard *guard, double by) {
  const double misses = SEER_MAX(guard->run_misses - by, 0);
  set_run(guard, misses, guard->run_bytes * misses / guard->run_misses);
}

void seer_guard_extend_run(seer_guard *guard, uint64_t size, double chance) {
  set_run(guard, guard->run_misses + chance, guard->run_bytes + chance * (double)size);
}
