/* What a live cache needs of a policy beyond eviction: how much memory it takes and, if it learns,
 * a way to train away from the requests.
 *
 * A cache is split into stores, each behind its own lock. The stores of a learning policy form a
 * team, which pools what they have seen and trains one model for all. */
#ifndef SEER_STORE_TRAINING_H
#define SEER_STORE_TRAINING_H

#include "store/eviction.h"

/* Heap bytes, beside the store's own. */
typedef struct seer_overhead {
  uint64_t fixed;        /* for all the stores together, their team included */
  uint32_t per_resident; /* in arrays by slot, for each slot reserved */
  uint32_t per_ghosts;   /* for each resident, in history of objects that have left */
} seer_overhead;

/* A slot's entry in an index, and its buckets: a usual figure, as there are 1.5 to 5.3. */
enum { SEER_INDEX_SLOT_BYTES = sizeof(seer_index_entry) + 4 * sizeof(seer_slot) };

/* Arrays by slot grow in steps, and so have up to three slots for every two in use. */
static inline uint64_t seer_with_spare_slots(uint64_t bytes) {
  return bytes + bytes / 2;
}

/* For `ratio` ghosts to a resident, each with `bytes` beside its place in an index. */
static inline uint32_t seer_ghost_overhead(double ratio, uint64_t bytes) {
  const double total = ratio * (double)seer_with_spare_slots(SEER_INDEX_SLOT_BYTES + bytes);
  return (uint32_t)SEER_MIN(total, (double)UINT32_MAX);
}

/* A round is: gather from each member, train, then have each member adopt. One round at a time. */
typedef struct seer_training {
  /* Returns NULL when out of memory. No later call allocates, so a round cannot fail. */
  void *(*open)(const void *config, uint32_t members);
  void (*close)(void *team);

  /* Call before the policy's first request. From then on it never trains by itself, but sets
   * wants_training in its residents. */
  void (*join)(const void *team, void *policy);

  /* These two are brief copies, and need the member's lock. Gathering clears wants_training. */
  void (*gather)(void *team, void *policy);
  void (*adopt)(const void *team, void *policy);

  /* The long step. It touches no member, and needs no lock. */
  void (*train)(void *team);
} seer_training;

#endif
