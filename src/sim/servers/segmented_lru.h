/* memcached's order among the items of one slab class.
 *
 *   new --> HOT --> COLD --> evicted
 *            |      |  ^
 *            v      v  |
 *            WARM <-'--'
 *
 * An item's second hit makes it active, and so does any later one. An active item goes to WARM: at
 * once from COLD, and from HOT or WARM when it reaches the tail. Others drop to COLD when their
 * queue is over its share of the bytes, or when they are idle for long beside COLD's oldest. */
#ifndef SEER_SIM_SERVERS_SEGMENTED_LRU_H
#define SEER_SIM_SERVERS_SEGMENTED_LRU_H

#include "base/index.h"

enum { SEER_HOT, SEER_WARM, SEER_COLD, SEER_QUEUE_COUNT };

typedef struct seer_lru_item {
  seer_slot older, newer;
  uint32_t used_at; /* seconds */
  uint32_t bytes;   /* with its header; 0 in a free slot */
  uint8_t slab_class, queue;
  bool was_fetched, is_active;
} seer_lru_item;

/* What the classes share. */
typedef struct seer_lru_items {
  seer_lru_item *at; /* by slot */
  uint32_t now;
  uint64_t percent[SEER_COLD]; /* of a class's bytes, for HOT and WARM */
} seer_lru_items;

typedef struct seer_lru_queue {
  seer_slot oldest, newest;
  uint64_t bytes;
} seer_lru_queue;

/* It starts zeroed. */
typedef struct seer_segmented_lru {
  seer_lru_queue queues[SEER_QUEUE_COUNT];
} seer_segmented_lru;

/* The item's bytes and class must be set. */
void seer_lru_add(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot);
void seer_lru_remove(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot);
void seer_lru_hit(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot);

/* Does the work of memcached's maintainer thread, until none is left. */
void seer_lru_maintain(seer_segmented_lru *lru, seer_lru_items *items);

/* The item to evict, or SEER_NO_SLOT if all are in WARM. */
seer_slot seer_lru_victim(seer_segmented_lru *lru, seer_lru_items *items);

/* The idle seconds of COLD's oldest item, or 0. */
uint32_t seer_lru_age(const seer_segmented_lru *lru, const seer_lru_items *items);

#endif
