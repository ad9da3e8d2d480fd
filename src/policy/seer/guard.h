/* Pulls the policy towards LRU for as long as it has been missing more than LRU would have. */
#ifndef SEER_POLICY_SEER_GUARD_H
#define SEER_POLICY_SEER_GUARD_H

#include "policy/seer/record.h"
#include "policy/seer/shadow.h"

/* The sums are of what a hit is worth under the objective, and fade as the cache turns over. */
typedef struct seer_guard {
  double missed;
  double lead;        /* how much more LRU would have missed */
  uint64_t next_fade; /* in inserts */
  /* Those sums move too slowly when large objects follow small ones: the model has never seen a
   * small object die, and keeps the dead in place of a few large ones that would all fit. So the
   * guard also watches for a run of misses on large objects that LRU held, which a hit on a small
   * object shortens and a hit that LRU would have missed ends. While the run is long, the policy
   * evicts as LRU does. */
  uint64_t large_size; /* what counts as large */
  double run_bytes, run_misses;
  bool is_run_long;
  bool has_news; /* that has changed since the last update */
  seer_shadow lru;
} seer_guard;

/* Returns the age shift that scores should have now. */
uint32_t seer_guard_update(seer_guard *guard, uint64_t inserts, uint32_t residents);

/* The slow paths of the functions below. */
void seer_guard_shorten_run(seer_guard *guard, double by);
void seer_guard_extend_run(seer_guard *guard, uint64_t size, double chance);

static inline void seer_guard_note_hit(seer_guard *guard, uint32_t last, uint32_t now,
                                       uint64_t size, double worth) {
  const bool lru_holds = seer_shadow_holds(&guard->lru, last);
  if (SEER_UNLIKELY(guard->run_misses > 0) && (size <= guard->large_size || !lru_holds))
    seer_guard_shorten_run(guard, lru_holds ? 1 : guard->run_misses);
  if (SEER_LIKELY(lru_holds)) {
    seer_shadow_move(&guard->lru, last, now, size);
    return;
  }
  guard->lead += worth * (1 - seer_shadow_take(&guard->lru, last, size));
  seer_shadow_add(&guard->lru, now, size);
}

/* `ghost` is NULL if the object is not remembered. */
static inline void seer_guard_note_miss(seer_guard *guard, const seer_record *ghost, uint32_t now,
                                        uint64_t size, double worth) {
  if (ghost && !(ghost->features[SEER_FLAGS] & SEER_FLAG_REMOVED)) {
    const double chance = seer_shadow_take(&guard->lru, ghost->last, size);
    guard->lead -= worth * chance;
    if (SEER_UNLIKELY(size > guard->large_size) && worth > 0)
      seer_guard_extend_run(guard, size, chance);
  }
  guard->missed += worth;
  seer_shadow_add(&guard->lru, now, size);
}

#endif
