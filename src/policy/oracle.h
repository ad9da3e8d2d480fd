/* The replay loop of the policies that know the future. */
#ifndef SEER_POLICY_ORACLE_H
#define SEER_POLICY_ORACLE_H

#include "policy/policy.h"
#include "store/replay.h"

/* The first member of an oracle's state, set before each request. */
typedef struct seer_foresight {
  int64_t now;         /* the position of the present request */
  int64_t next_access; /* of its object */
} seer_foresight;

/* A skipped request is still the one that its object was waiting for. Were the oracle not told of
 * the one after it, the object would look due for ever. */
static inline void seer_oracle_pass_over(seer_store *store, uint64_t key) {
  const seer_slot slot = seer_index_find(&store->residents.index, key);
  if (slot == SEER_NO_SLOT)
    return;
  const seer_access access = {.key = key, .size = store->residents.size[slot], .cost = 1};
  store->eviction->hit(store->policy, slot, &access);
}

SEER_INLINE void seer_replay_knowing(seer_store *store, const seer_eviction *eviction,
                                     const seer_requests *requests, const seer_future *future) {
  seer_foresight *foresight = store->policy;
  for (size_t row = 0; row < requests->count; row++) {
    foresight->now = future->first_position + (int64_t)row;
    foresight->next_access = future->next_access[row];
    seer_replay_row(store, eviction, requests, row);
    if (SEER_UNLIKELY(requests->size && requests->size[row] == 0))
      seer_oracle_pass_over(store, requests->id[row]);
  }
}

/* Defines `name`, the replay_knowing function for the constant table `eviction`. */
#define SEER_DEFINE_REPLAY_KNOWING(name, eviction)                                                 \
  static SEER_FLATTEN void name(seer_store *store, const seer_requests *requests,                  \
                                const seer_future *future) {                                       \
    seer_replay_knowing(store, &(eviction), requests, future);                                     \
  }

#endif
