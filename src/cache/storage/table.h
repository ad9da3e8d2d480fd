/* Finds items by the hashes of their keys, in about 7 bytes each.
 *
 * A bucket is one line of the CPU's cache, with 12 references and a byte of each one's hash. So a
 * look-up usually costs one trip to memory for the bucket and one for the item. An item whose
 * bucket is full goes to the next one with room, and each bucket counts the items that have passed
 * it.
 *
 * The table is resized a bucket at a time. The old array is emptied from its end, and the new one
 * takes hashes in the opposite order, so that one shrinks as the other grows.
 *
 * A zeroed seer_table is empty. */
#ifndef SEER_CACHE_STORAGE_TABLE_H
#define SEER_CACHE_STORAGE_TABLE_H

#include "cache/storage/arena.h"

#include <stdatomic.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { SEER_BUCKET_CELLS = 12, SEER_TABLE_BYTES_PER_ITEM = 7 };

typedef struct seer_bucket {
  _Alignas(64) uint8_t tags[SEER_BUCKET_CELLS]; /* 0: empty */
  uint32_t passed;
  seer_ref refs[SEER_BUCKET_CELLS];
} seer_bucket;

typedef struct seer_buckets {
  seer_bucket *at;
  uint32_t length; /* of the array; the buckets beyond it are empty */
  uint32_t homes;  /* how many buckets the hashes are spread over */
  uint32_t order;  /* 0 or all ones, which reverses the hashes */
} seer_buckets;

typedef struct seer_table {
  seer_buckets current;
  seer_buckets old; /* its length is 0 unless a resize is under way */
  /* Copies of the current array's address and homes, with its order above them, that may be read
   * without the owner's lock. They are only for prefetching, so they may disagree. */
  atomic_uintptr_t hinted_at;
  atomic_uint_fast64_t hinted_shape;
} seer_table;

void seer_table_destroy(seer_table *table);

static inline uint64_t seer_table_bytes(const seer_table *table) {
  return ((uint64_t)table->current.length + table->old.length) * sizeof(seer_bucket);
}

/* Returns false when out of memory. */
bool seer_table_add(seer_table *table, uint64_t hash, seer_ref ref);

/* The item must be in the table. */
void seer_table_remove(seer_table *table, uint64_t hash, seer_ref ref);
void seer_table_replace(seer_table *table, uint64_t hash, seer_ref ref, seer_ref new_ref);

/* Starts a resize if the table is too full or too empty for `count` items. `expected` is how many
 * items there will be once the cache is full. */
void seer_table_plan(seer_table *table, double count, double expected);

static inline bool seer_table_is_resizing(const seer_table *table) {
  return table->old.length > 0;
}

/* A step of a resize: the first lists the items of one bucket and returns how many there are, and
 * the second moves them, given their hashes. It does less when out of memory. */
uint32_t seer_table_next_to_move(const seer_table *table, seer_ref refs[SEER_BUCKET_CELLS]);
void seer_table_move(seer_table *table, const uint64_t hashes[SEER_BUCKET_CELLS]);

static inline uint8_t seer_tag_of(uint64_t hash) {
  const uint8_t tag = (uint8_t)(hash >> 32); /* the top bits pick the shard */
  return tag ? tag : 1;
}

static inline uint32_t seer_home_of(const seer_buckets *buckets, uint64_t hash) {
  return (uint32_t)((uint64_t)((uint32_t)hash ^ buckets->order) * buckets->homes >> 32);
}

/* A bit for each cell that has the tag. */
static inline uint32_t seer_cells_with(const seer_bucket *bucket, uint8_t tag) {
#ifdef __SSE2__
  const __m128i tags = _mm_load_si128((const void *)bucket);
  const uint32_t cells =
      (uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(tags, _mm_set1_epi8((char)tag)));
  return cells & ((1U << SEER_BUCKET_CELLS) - 1);
#else
  uint32_t cells = 0;
  for (uint32_t cell = 0; cell < SEER_BUCKET_CELLS; cell++)
    cells |= (uint32_t)(bucket->tags[cell] == tag) << cell;
  return cells;
#endif
}

/* A search for the items that may have a hash. */
typedef struct seer_probe {
  const seer_table *table;
  const seer_buckets *buckets;
  uint64_t hash;
  uint32_t next;  /* bucket */
  uint32_t cells; /* of the bucket before it, that are still to be tried */
  uint32_t cell;  /* of the latest item */
  bool goes_on;   /* past that bucket */
} seer_probe;

static inline seer_probe seer_probe_start(const seer_table *table, uint64_t hash) {
  const bool is_old = seer_home_of(&table->old, hash) < table->old.length;
  const seer_buckets *buckets = is_old ? &table->old : &table->current;
  return (seer_probe){table, buckets, hash, seer_home_of(buckets, hash), 0, 0, true};
}

/* Fetches the first bucket of a search. It needs no lock. */
static inline void seer_table_prefetch(const seer_table *table, uint64_t hash) {
  const uint64_t shape = atomic_load_explicit(&table->hinted_shape, memory_order_relaxed);
  const seer_buckets buckets = {.homes = (uint32_t)shape, .order = (uint32_t)(shape >> 32)};
  const uintptr_t at = atomic_load_explicit(&table->hinted_at, memory_order_relaxed);
  seer_prefetch_bytes(at + seer_home_of(&buckets, hash) * sizeof(seer_bucket), 1);
}

/* Returns SEER_NO_REF at the end. A search that runs off the old array goes on in the new. */
SEER_INLINE seer_ref seer_probe_next(seer_probe *probe) {
  while (probe->cells == 0) {
    if (!probe->goes_on)
      return SEER_NO_REF;
    if (SEER_UNLIKELY(probe->next >= probe->buckets->length)) {
      probe->goes_on = probe->buckets == &probe->table->old;
      probe->buckets = &probe->table->current;
      probe->next = seer_home_of(probe->buckets, probe->hash);
      continue;
    }
    const seer_bucket *bucket = &probe->buckets->at[probe->next++];
    probe->cells = seer_cells_with(bucket, seer_tag_of(probe->hash));
    probe->goes_on = bucket->passed > 0;
  }
  probe->cell = (uint32_t)__builtin_ctz(probe->cells);
  probe->cells &= probe->cells - 1;
  return probe->buckets->at[probe->next - 1].refs[probe->cell];
}

#endif
