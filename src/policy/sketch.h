/* A count-min sketch of how often keys were seen, with counters of four bits.
 *
 *   block: [ row 0: 16 counters | row 1 | row 2 | row 3 ]     a 64-bit word each
 *
 * A key has one counter in each row of one block, so it costs one trip to memory.
 * A zeroed seer_sketch is valid once seer_sketch_reserve has succeeded. */
#ifndef SEER_POLICY_SKETCH_H
#define SEER_POLICY_SKETCH_H

#include "base/mapped.h"
#include "base/random.h"

#include <string.h>

enum { SEER_SKETCH_ROWS = 4, SEER_SKETCH_MAX = 15, SEER_SKETCH_OBJECTS_PER_BLOCK = 2 };

typedef struct seer_sketch_block {
  uint64_t rows[SEER_SKETCH_ROWS];
} seer_sketch_block;

typedef struct seer_sketch {
  seer_sketch_block *blocks;
  size_t block_count; /* a power of two */
} seer_sketch;

/* Fits the sketch to a cache of so many objects. No estimate changes: a block is chosen by the low
 * bits of a hash, so each doubling copies the blocks. */
static inline bool seer_sketch_reserve(seer_sketch *sketch, uint32_t objects) {
  while (sketch->block_count * SEER_SKETCH_OBJECTS_PER_BLOCK < objects) {
    const size_t count = sketch->block_count;
    if (!SEER_REMAP(sketch->blocks, SEER_MAX(2 * count, 1)))
      return false;
    memcpy(sketch->blocks + count, sketch->blocks, count * sizeof *sketch->blocks);
    sketch->block_count = SEER_MAX(2 * count, 1);
  }
  return true;
}

/* Halves the sketch by laying one half on the other. Each counter keeps the larger count, so an
 * estimate can only rise. */
static inline void seer_sketch_fold(seer_sketch *sketch) {
  sketch->block_count /= 2;
  for (size_t block = 0; block < sketch->block_count; block++)
    for (int row = 0; row < SEER_SKETCH_ROWS; row++) {
      uint64_t *kept = &sketch->blocks[block].rows[row];
      const uint64_t other = sketch->blocks[sketch->block_count + block].rows[row];
      for (uint64_t counter = SEER_SKETCH_MAX; counter; counter <<= 4)
        *kept = (*kept & ~counter) | SEER_MAX(*kept & counter, other & counter);
    }
  (void)SEER_REMAP(sketch->blocks, sketch->block_count); /* shrinking cannot fail */
}

static inline void seer_sketch_free(seer_sketch *sketch) {
  seer_mapped_free(sketch->blocks);
  *sketch = (seer_sketch){0};
}

static inline uint64_t *seer_sketch_rows(const seer_sketch *sketch, uint64_t hash) {
  return sketch->blocks[hash & (sketch->block_count - 1)].rows;
}

/* Where in a row's word the counter starts. */
static inline uint64_t seer_sketch_shift(uint64_t hash, int row) {
  return (hash >> (46 + 4 * row)) & 60;
}

/* At least the key's true count, if that is SEER_SKETCH_MAX at most. */
static inline uint64_t seer_sketch_estimate(const seer_sketch *sketch, uint64_t key) {
  const uint64_t hash = seer_mix(key);
  const uint64_t *rows = seer_sketch_rows(sketch, hash);
  uint64_t least = SEER_SKETCH_MAX;
#pragma GCC unroll 4
  for (int row = 0; row < SEER_SKETCH_ROWS; row++)
    least = SEER_MIN(least, (rows[row] >> seer_sketch_shift(hash, row)) & SEER_SKETCH_MAX);
  return least;
}

/* Raises only the key's lowest counters: the others already overstate it. Returns false if they
 * were full. */
static inline bool seer_sketch_add(seer_sketch *sketch, uint64_t key) {
  const uint64_t least = seer_sketch_estimate(sketch, key);
  if (least == SEER_SKETCH_MAX)
    return false;
  const uint64_t hash = seer_mix(key);
  uint64_t *rows = seer_sketch_rows(sketch, hash);
#pragma GCC unroll 4
  for (int row = 0; row < SEER_SKETCH_ROWS; row++) {
    const uint64_t shift = seer_sketch_shift(hash, row);
    rows[row] += (uint64_t)(((rows[row] >> shift) & SEER_SKETCH_MAX) == least) << shift;
  }
  return true;
}

static inline void seer_sketch_halve(seer_sketch *sketch) {
  for (size_t block = 0; block < sketch->block_count; block++) {
    uint64_t *rows = sketch->blocks[block].rows;
    for (int row = 0; row < SEER_SKETCH_ROWS; row++)
      rows[row] = (rows[row] >> 1) & UINT64_C(0x7777777777777777);
  }
}

SEER_INLINE void seer_sketch_prefetch(const seer_sketch *sketch, uint64_t key) {
  seer_prefetch(seer_sketch_rows(sketch, seer_mix(key)));
}

#endif
