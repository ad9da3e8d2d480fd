/* Residents divided among a few lists, with the total size of each list and the list of each slot.
 * With `residents` set and the rest zeroed, it is valid once seer_partition_reserve has succeeded.
 */
#ifndef SEER_POLICY_PARTITION_H
#define SEER_POLICY_PARTITION_H

#include "policy/lists.h"

typedef struct seer_partition {
  seer_residents *residents;
  seer_lists lists;
  uint8_t *list_of; /* by slot */
  uint64_t used[SEER_LIST_COUNT];
} seer_partition;

static inline void seer_partition_free(seer_partition *parts) {
  seer_lists_free(&parts->lists);
  seer_mapped_free(parts->list_of);
}

/* These three are the callbacks of a policy whose state starts with its partition. */
static inline bool seer_partition_reserve(void *partition, uint32_t slot_limit) {
  seer_partition *parts = partition;
  return seer_lists_reserve(&parts->lists, slot_limit) && SEER_REMAP(parts->list_of, slot_limit);
}

static inline void seer_partition_remove(void *partition, seer_slot slot) {
  seer_partition *parts = partition;
  parts->used[parts->list_of[slot]] -= seer_resident_size(parts->residents, slot);
  seer_lists_remove(&parts->lists, slot);
}

static inline void seer_partition_renumber(void *partition, seer_slot from, seer_slot to) {
  seer_partition *parts = partition;
  seer_lists_renumber(&parts->lists, from, to);
  parts->list_of[to] = parts->list_of[from];
}

/* Makes a resident that is in no list the newest of `list`. */
static inline void seer_partition_push(seer_partition *parts, uint32_t list, seer_slot slot) {
  parts->used[list] += seer_resident_size(parts->residents, slot);
  seer_lists_push(&parts->lists, list, slot);
  parts->list_of[slot] = (uint8_t)list;
}

/* Makes a resident that is in any list the newest of `list`. */
static inline void seer_partition_move(seer_partition *parts, uint32_t list, seer_slot slot) {
  if (parts->list_of[slot] == list) {
    seer_lists_move(&parts->lists, list, slot);
  } else {
    seer_partition_remove(parts, slot);
    seer_partition_push(parts, list, slot);
  }
}

/* Lets go of the oldest resident of a list that is not empty. */
static inline seer_slot seer_partition_evict(seer_partition *parts, uint32_t list) {
  const seer_slot slot = seer_lists_pop_leaver(&parts->lists, list, parts->residents);
  parts->used[list] -= seer_resident_size(parts->residents, slot);
  return slot;
}

SEER_INLINE void seer_partition_prefetch(const seer_partition *parts, seer_slot slot) {
  seer_lists_prefetch(&parts->lists, slot);
  seer_prefetch(&parts->list_of[slot]);
}

#endif
