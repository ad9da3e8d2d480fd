/* A min-heap of slots by 64-bit priority, in which any slot can be moved or removed.
 * A zeroed seer_heap is empty. */
#ifndef SEER_BASE_HEAP_H
#define SEER_BASE_HEAP_H

#include "base/index.h"

typedef struct seer_heap_item {
  uint64_t priority;
  seer_slot slot;
} seer_heap_item;

typedef struct seer_heap {
  seer_heap_item *items; /* items[0] is the lowest */
  uint32_t *places;      /* by slot: 1 + its place in items, or 0 */
  uint32_t count;
  uint32_t slot_limit;
} seer_heap;

/* The first only grows. The second also shrinks, and removes the slots that no longer fit. */
bool seer_heap_reserve(seer_heap *heap, uint32_t slot_limit);
bool seer_heap_resize(seer_heap *heap, uint32_t slot_limit);
void seer_heap_free(seer_heap *heap);

/* Adds the slot, or moves it if it is there. */
void seer_heap_set(seer_heap *heap, seer_slot slot, uint64_t priority);

/* Does nothing if the slot is not there. */
void seer_heap_remove(seer_heap *heap, seer_slot slot);

#endif
