/* All that seer keeps about a resident: 16 bytes, four to a cache line.
 *
 *    0      2       3       4         6        7       8      9        10       12     16
 *    | gaps | pause | burst | decayed | bursts | count | size | writes | weight | last |
 *    |<--------------------------- features -------------------------->|
 *
 * Trees read only the top five bits of a feature, its bin. The low bits give the counters
 * precision, and in `writes` they hold flags. Time counts requests, modulo 2^32. */
#ifndef SEER_POLICY_SEER_RECORD_H
#define SEER_POLICY_SEER_RECORD_H

#include <stdint.h>

enum {
  SEER_FEATURE_GAP, /* from the access before to the last one */
  SEER_FEATURE_EARLIER_GAP,
  /* A long gap is a pause, and the accesses between two pauses are a burst. */
  SEER_FEATURE_PAUSE,
  SEER_FEATURE_BURST_LENGTH,
  SEER_FEATURE_FAST_COUNT, /* of accesses; this and the next two decay */
  SEER_FEATURE_SLOW_COUNT,
  SEER_FEATURE_BURSTS,
  SEER_FEATURE_ACCESSES,
  SEER_FEATURE_SIZE,
  SEER_FEATURE_WRITES, /* a bit for each recent access, the latest on top */
  SEER_FEATURE_COUNT,

  SEER_BIN_SHIFT = 3,
  SEER_BIN_COUNT = 256 >> SEER_BIN_SHIFT
};

enum {
  SEER_FLAGS = SEER_FEATURE_WRITES,
  SEER_FLAG_SAMPLED = 1, /* a training sample may be waiting for its next access */
  /* Of a ghost: deleted, expired or resized, so LRU lost it too. Ghosts keep no lower bit. */
  SEER_FLAG_REMOVED = 4,
  SEER_FLAG_MASK = (1 << SEER_BIN_SHIFT) - 1
};

enum {
  SEER_WEIGHT_BITS = 8,    /* of fraction */
  SEER_VACANT = INT16_MIN, /* the weight of a slot with no object */
  /* Greater ages are cut down to this before they can double. So an age always fits in 31 bits,
   * however long the cache runs. */
  SEER_AGE_LIMIT = 1 << 30
};

typedef struct seer_record {
  uint8_t features[SEER_FEATURE_COUNT];
  int16_t weight; /* log2 of the space that it takes for each unit of a hit's worth */
  uint32_t last;  /* the time of its last access */
} seer_record;

_Static_assert(sizeof(seer_record) == 16, "the vector kernels load a record as 128 bits");

static inline uint32_t seer_limit_age(uint32_t last, uint32_t now) {
  return now - last > SEER_AGE_LIMIT ? now - SEER_AGE_LIMIT : last;
}

#endif
