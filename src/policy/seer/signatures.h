/* Numbers the distinct signatures that it is shown, from 1. Thousands of objects share a few
 * hundred signatures, so work is done once for each number rather than for each object. */
#ifndef SEER_POLICY_SEER_SIGNATURES_H
#define SEER_POLICY_SEER_SIGNATURES_H

#include <stdbool.h>
#include <stdint.h>

enum {
  SEER_SIGNATURE_MULTIPLIER = 0x61c88647 /* odd, so that no two signatures share a hash */
};

/* Open addressing, so sparse that nearly every signature is in the cell that the top of its hash
 * names. That cell also holds the rest of the hash, so one load both finds and checks it.
 *
 *   | rest of hash | 0 | 1 | number |   at home: the 1 is worth `limit`
 *   | 0                    | number |   away from home */
typedef struct seer_signatures {
  uint32_t *cells;
  uint32_t *by_number;
  uint32_t cell_bits; /* log2 of the number of cells, which is 4 * limit */
  uint32_t limit;     /* every number is below this */
  uint32_t count;
} seer_signatures;

/* A power of two. Fewer samples grow trees that tell fewer kinds of object apart. */
uint32_t seer_signatures_limit_for(uint32_t samples);

uint64_t seer_signatures_memory(uint32_t limit);

/* Empties the table and raises its limit, to a power of two. A zeroed table may be passed. On
 * failure it is as it was. */
bool seer_signatures_grow(seer_signatures *signatures, uint32_t limit);
void seer_signatures_free(seer_signatures *signatures);
void seer_signatures_clear(seer_signatures *signatures);

/* The signature's number, or 0 if it is not there. */
uint32_t seer_signatures_find(const seer_signatures *signatures, uint32_t signature);

/* The signature's number, or 0 if it is new and there is no room. */
uint32_t seer_signatures_find_or_add(seer_signatures *signatures, uint32_t signature);

static inline uint32_t seer_signatures_room(const seer_signatures *signatures) {
  return signatures->limit - 1 - signatures->count;
}

/* The signature's number if it is at home, and otherwise `limit` or more. */
static inline uint32_t seer_signatures_at_home(const seer_signatures *signatures,
                                               uint32_t signature) {
  const uint32_t hash = signature * SEER_SIGNATURE_MULTIPLIER;
  return signatures->cells[hash >> (32 - signatures->cell_bits)] ^
         (hash << signatures->cell_bits | signatures->limit);
}

#endif
