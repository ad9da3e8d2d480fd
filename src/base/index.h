/* Maps 64-bit keys to small dense numbers, slots, so that all else can live in flat arrays.
 *
 *   buckets[hash(key)] -> entries[slot].next -> entries[slot].next -> SEER_NO_SLOT
 *
 * Chains are kept nearly empty, so a look-up is two loads and one predictable branch. Free slots
 * are chained through the same field and reused last-freed first, while still in the CPU's cache.
 * A zeroed seer_index is valid once seer_index_grow has succeeded. */
#ifndef SEER_BASE_INDEX_H
#define SEER_BASE_INDEX_H

#include "base/compiler.h"
#include "base/pack.h"
#include "base/random.h"

#include <stdbool.h>
#include <stdint.h>

/* Slots start at 1. Element 0 of an array by slot is spare. */
typedef uint32_t seer_slot;
enum { SEER_NO_SLOT = 0 };

typedef struct __attribute__((packed, aligned(4))) seer_index_entry {
  uint64_t key;
  seer_slot next;
} seer_index_entry;

typedef struct seer_index {
  seer_slot *buckets;
  seer_index_entry *entries;
  uint32_t shift;      /* 64 - log2(buckets) */
  uint32_t count;      /* keys held */
  uint32_t slot_limit; /* every slot is below this, so it is the length of arrays by slot */
  seer_slot highest;   /* of the slots in use and the free ones */
  seer_slot first_free;
} seer_index;

/* The slot_limit that the next seer_index_grow will set. Grow arrays by slot to it first. */
uint32_t seer_index_next_limit(const seer_index *index);

/* Makes room for more keys. On failure the index is unchanged. */
bool seer_index_grow(seer_index *index);
void seer_index_free(seer_index *index);

/* Sets slot_limit to any number above `highest`, with at least so many buckets. On failure the
 * index is unchanged. */
bool seer_index_resize(seer_index *index, uint32_t slot_limit, uint64_t buckets);

/* Moves keys until they fill the slots from 1 to `count`, and reports each move to `move`. There
 * may be SEER_MOST_HOLES holes at most. */
void seer_index_pack(seer_index *index, seer_mover *move, void *context);

/* The free slots below the highest. */
static inline uint32_t seer_index_holes(const seer_index *index) {
  return index->highest - index->count;
}

static inline uint64_t seer_index_bucket_count(const seer_index *index) {
  return index->buckets ? UINT64_C(1) << (64 - index->shift) : 0;
}

static inline bool seer_index_is_full(const seer_index *index) {
  return index->count + 1 >= index->slot_limit;
}

/* Whether arrays by slot have outgrown the CPU's nearest caches, so that prefetching them pays. */
static inline bool seer_index_is_large(const seer_index *index) {
  return index->count >= UINT32_C(1) << 15;
}

/* All but a key's low bits pick a random block of buckets, so no stride of keys can crowd one, as
 * some do under a single multiplication. The low bits pick within the block, so neighbouring keys,
 * which block traces are full of, never collide and share a line of the CPU's cache. */
static inline seer_slot *seer_index_bucket(const seer_index *index, uint64_t key) {
  const uint64_t block_size = 16;
  const seer_uint128 product = (seer_uint128)(key / block_size) * UINT64_C(0xbf58476d1ce4e5b9);
  const uint64_t hash = ((uint64_t)product ^ (uint64_t)(product >> 64)) * SEER_GOLDEN_RATIO;
  return &index->buckets[(hash >> index->shift) ^ (key % block_size)];
}

static inline uint64_t seer_index_key(const seer_index *index, seer_slot slot) {
  return index->entries[slot].key;
}

static inline seer_slot seer_index_find(const seer_index *index, uint64_t key) {
  seer_slot slot = *seer_index_bucket(index, key);
  /* The first step is taken without a branch, which would often be mispredicted. */
  const seer_index_entry first = index->entries[slot];
  slot ^= (slot ^ first.next) & -(seer_slot)(first.key != key);
  while (slot != SEER_NO_SLOT && SEER_UNLIKELY(index->entries[slot].key != key))
    slot = index->entries[slot].next;
  return slot;
}

/* The key must be absent and the index not full. */
static inline seer_slot seer_index_add(seer_index *index, uint64_t key) {
  seer_slot slot = index->first_free;
  if (slot != SEER_NO_SLOT)
    index->first_free = index->entries[slot].next;
  else
    slot = ++index->highest;
  seer_slot *bucket = seer_index_bucket(index, key);
  index->entries[slot] = (seer_index_entry){key, *bucket};
  *bucket = slot;
  index->count++;
  return slot;
}

/* Makes the link that leads to `slot` lead to `other`. */
static inline void seer_index_relink(seer_index *index, seer_slot slot, seer_slot other) {
  seer_slot *link = seer_index_bucket(index, index->entries[slot].key);
  while (*link != slot)
    link = &index->entries[*link].next;
  *link = other;
}

static inline void seer_index_remove(seer_index *index, seer_slot slot) {
  seer_index_entry *entries = index->entries;
  seer_index_relink(index, slot, entries[slot].next);
  entries[slot].next = index->first_free;
  index->first_free = slot;
  index->count--;
}

#endif
