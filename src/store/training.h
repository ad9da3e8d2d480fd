/* What a live cache needs of a policy beyond eviction: how much memory it takes and, if it learns,
 * a way to train away from the requests.
 *
 * A cache is split into stores, each behind its own lock. The stores of a learning policy form a
 * team, which pools what they have seen and trains one model for all. */
#ifndef SEER_STORE_TRAINING_H
#define SEER_STORE_TRAINING_H

#include "store/eviction.h"

/* Bytes, beside the store's own. */
typedef struct seer_overhead {
  uint64_t fixed;        /* for all the stores together, their team included */
  uint32_t per_resident; /* in arrays by slot */
  /* What to charge each resident for the policy's history_bytes. An entry that is large enough pays
   * `history_share` of its size instead, up to `most_history`. */
  uint32_t history, most_history;
  double history_share;
} seer_overhead;

/* A round is: gather from each member, train, then have each member adopt. One round at a time.
 * Members go on using what they adopted from the team, so none may serve once it is closed. */
typedef struct seer_training {
  /* Returns NULL when out of memory. No later call allocates, so a round cannot fail. */
  void *(*open)(const void *config, uint32_t members);
  void (*close)(void *team);

  /* Call before the policy's first request. From then on it never trains by itself, but sets
   * wants_training in its residents. */
  void (*join)(void *team, void *policy);

  /* These two are brief, and need the member's lock. Gathering clears wants_training. */
  void (*gather)(void *team, void *policy);
  void (*adopt)(const void *team, void *policy);

  /* The long step. It touches no member, and needs no lock. */
  void (*train)(void *team);
} seer_training;

#endif
