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
  seer_shadow lru;
} seer_guard;

/* Returns the age shift that scores should have now. */
uint32_t seer_guard_update(seer_guard *guard, uint64_t inserts, uint32_t residents);

static inline void seer_guard_note_hit(seer_guard *guard, uint32_t last, uint32_t now,
                                       uint64_t size, double worth) {
  if (SEER_LIKELY(seer_shadow_holds(&guard->lru, last))) {
    seer_shadow_move(&guard->lru, last, now, size);
    return;
  }
  guard->lead += worth * (1 - seer_shadow_take(&guard->lru, last, size));
  seer_shadow_add(&guard->lru, now, size);
}

/* `ghost` is NULL if the object is not remembered. */
static inline void seer_guard_note_miss(seer_guard *guard, const seer_record *ghost, uint32_t now,
                                        uint64_t size, double worth) {
  if (ghost && !(ghost->features[SEER_FLAGS] & SEER_FLAG_REMOVED))
    guard->lead -= worth * seer_shadow_take(&guard->lru, ghost->last, size);
  guard->missed += worth;
  seer_shadow_add(&guard->lru, now, size);
}

#endif
