/* Finds the residents that have expired, at a cost of about a byte each.
 *
 * The deadlines themselves are kept by the owner. This is a heap of blocks of slots, each under a
 * time that is no later than any deadline in it. Nothing is done when a resident leaves early, so a
 * block that falls due may hold nothing that has expired.
 *
 * A deadline of 0 means none. A zeroed seer_expiry is empty. */
#ifndef SEER_STORE_EXPIRY_H
#define SEER_STORE_EXPIRY_H

#include "base/heap.h"

enum { SEER_EXPIRY_BLOCK = 16 };

typedef struct seer_expiry {
  seer_heap blocks;
} seer_expiry;

/* A lifetime of 0, or one that runs past the end of the clock, is for ever. */
static inline uint64_t seer_deadline_after(uint64_t now, uint64_t lifetime) {
  uint64_t deadline = 0;
  return lifetime == 0 || __builtin_add_overflow(now, lifetime, &deadline) ? 0 : deadline;
}

static inline bool seer_is_past(uint64_t deadline, uint64_t now) {
  return deadline > 0 && deadline <= now;
}

/* Must succeed before a deadline is noted for a slot below `slot_limit`. Shrinking cannot fail. */
static inline bool seer_expiry_resize(seer_expiry *expiry, uint32_t slot_limit) {
  return seer_heap_resize(&expiry->blocks, slot_limit / SEER_EXPIRY_BLOCK + 1);
}

static inline bool seer_expiry_is_in_use(const seer_expiry *expiry) {
  return expiry->blocks.slot_limit > 0;
}

static inline void seer_expiry_free(seer_expiry *expiry) {
  seer_heap_free(&expiry->blocks);
}

static inline uint64_t seer_expiry_bytes(const seer_expiry *expiry) {
  return expiry->blocks.slot_limit * (sizeof(seer_heap_item) + sizeof(uint32_t));
}

static inline void seer_expiry_note(seer_expiry *expiry, seer_slot slot, uint64_t deadline) {
  if (deadline == 0)
    return;
  seer_heap *heap = &expiry->blocks;
  const uint32_t block = slot / SEER_EXPIRY_BLOCK;
  if (heap->places[block] == 0 || deadline < heap->items[heap->places[block] - 1].priority)
    seer_heap_set(heap, block, deadline);
}

static inline bool seer_expiry_is_due(const seer_expiry *expiry, uint64_t now) {
  return expiry->blocks.count > 0 && expiry->blocks.items[0].priority <= now;
}

/* Takes out the block that is due first, and returns its first slot and the time that it was under.
 * The owner removes what has expired in it, and notes the other deadlines again. If it goes by that
 * time and not the present, the order of removals does not depend on how often it looks. */
static inline seer_slot seer_expiry_take(seer_expiry *expiry, uint64_t *due) {
  const seer_heap_item first = expiry->blocks.items[0];
  seer_heap_remove(&expiry->blocks, first.slot);
  *due = first.priority;
  return first.slot * SEER_EXPIRY_BLOCK;
}

#endif
