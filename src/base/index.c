#include "base/index.h"

#include "base/mapped.h"

#include <string.h>

enum {
  FIRST_SLOT_LIMIT = 64,
  DOUBLING_SLOT_LIMIT = 1 << 10,
  /* A small table can afford to be sparser: it stays in the CPU's cache either way. */
  SMALL_SLOT_LIMIT = 1 << 16,
  SMALL_BUCKETS_PER_SLOT = 4,
};

/* Short of 2^32, so that a slot plus a small offset still fits 32 bits. */
#define MAX_SLOT_LIMIT (UINT32_MAX - 255)

uint32_t seer_index_next_limit(const seer_index *index) {
  const uint64_t limit = index->slot_limit;
  if (limit < DOUBLING_SLOT_LIMIT)
    return (uint32_t)SEER_MAX(2 * limit, FIRST_SLOT_LIMIT);
  /* Two steps to each doubling (2, 3, 4, 6, 8, ...) bound the unused tail of arrays by slot. */
  const bool is_power_of_two = (limit & (limit - 1)) == 0;
  return (uint32_t)SEER_MIN(limit + limit / (is_power_of_two ? 2 : 3), MAX_SLOT_LIMIT);
}

/* A free slot is marked by a link to itself meanwhile, and keeps its real link in place of a key.
 */
static void rehash(seer_index *index) {
  seer_index_entry *entries = index->entries;
  for (seer_slot slot = index->first_free; slot != SEER_NO_SLOT;
       slot = (seer_slot)entries[slot].key)
    entries[slot] = (seer_index_entry){.key = entries[slot].next, .next = slot};
  for (seer_slot slot = 1; slot <= index->highest; slot++) {
    if (entries[slot].next == slot) {
      entries[slot].next = (seer_slot)entries[slot].key;
      continue;
    }
    seer_slot *bucket = seer_index_bucket(index, entries[slot].key);
    entries[slot].next = *bucket;
    *bucket = slot;
  }
}

bool seer_index_resize(seer_index *index, uint32_t slot_limit, uint64_t buckets) {
  const uint32_t shift = (uint32_t)__builtin_clzll(buckets - 1);
  if (slot_limit > index->slot_limit && !SEER_REMAP(index->entries, slot_limit))
    return false;
  if (shift != index->shift) {
    const uint64_t had = seer_index_bucket_count(index);
    const uint64_t count = UINT64_C(1) << (64 - shift);
    if (!SEER_REMAP(index->buckets, count))
      return false;
    memset(index->buckets, 0, SEER_MIN(had, count) * sizeof *index->buckets);
    index->shift = shift;
    rehash(index);
  }
  if (slot_limit < index->slot_limit)
    (void)SEER_REMAP(index->entries, slot_limit); /* shrinking cannot fail */
  index->slot_limit = slot_limit;
  return true;
}

bool seer_index_grow(seer_index *index) {
  const uint64_t limit = seer_index_next_limit(index);
  const uint64_t buckets =
      limit <= SMALL_SLOT_LIMIT ? limit * SMALL_BUCKETS_PER_SLOT : limit + limit / 2;
  return limit > index->slot_limit && seer_index_resize(index, (uint32_t)limit, buckets);
}

typedef struct packing {
  seer_index *index;
  seer_mover *move;
  void *context;
} packing;

static void move_key(void *context, seer_slot from, seer_slot to) {
  const packing *self = context;
  seer_index_relink(self->index, from, to);
  self->index->entries[to] = self->index->entries[from];
  self->move(self->context, from, to);
}

void seer_index_pack(seer_index *index, seer_mover *move, void *context) {
  seer_slot holes[SEER_MOST_HOLES];
  uint32_t count = 0;
  for (seer_slot slot = index->first_free; slot != SEER_NO_SLOT; slot = index->entries[slot].next)
    holes[count++] = slot;
  seer_pack(holes, count, index->highest, move_key, &(packing){index, move, context});
  index->first_free = SEER_NO_SLOT;
  index->highest = index->count;
}

void seer_index_free(seer_index *index) {
  seer_mapped_free(index->buckets);
  seer_mapped_free(index->entries);
  *index = (seer_index){0};
}
