/* What a place in the cache is worth to an object at each age: its Gittins index, the best ratio of
 * expected hits to expected time in the cache over all the ages at which we might give up on it.
 * A curve is worked out the first time that its signature is met under a model. */
#ifndef SEER_POLICY_SEER_CURVES_H
#define SEER_POLICY_SEER_CURVES_H

#include "base/isa.h"
#include "policy/seer/model.h"
#include "policy/seer/signatures.h"

#include <stdbool.h>

/* With this age_shift, twice the age takes a thousandth of an octave off a score. That only breaks
 * ties, as LRU would. */
enum { SEER_TIE_SHIFT = 17 };

typedef struct seer_worths {
  /* By the signature's number and bucket: log2 of the index, with SEER_WEIGHT_BITS of fraction. */
  int16_t (*values)[SEER_BUCKET_COUNT];
  seer_signatures signatures; /* clear it when the model changes, or to make room */
  const seer_model *model;
  uint32_t age_shift; /* seer_log of an age, shifted right by this, comes off every score */
  seer_isa isa;
} seer_worths;

/* Starts with the least room. Failure or not, the caller frees them. */
bool seer_worths_init(seer_worths *curves, const seer_model *model, seer_isa isa);

/* Makes room for fewer than `limit` curves at a time, a power of two. More room changes no score,
 * but saves drawing curves again. On failure the old room remains. */
bool seer_worths_grow(seer_worths *curves, uint32_t limit);

void seer_worths_free(seer_worths *curves);
uint64_t seer_worths_memory(uint32_t limit);

/* The slow path of seer_worths_find. */
uint32_t seer_worths_draw(seer_worths *curves, uint32_t signature);

/* The number of the signature's curve. There must be room for one more. */
static inline uint32_t seer_worths_find(seer_worths *curves, uint32_t signature) {
  const uint32_t number = seer_signatures_at_home(&curves->signatures, signature);
  return SEER_LIKELY(number < curves->signatures.limit) ? number
                                                        : seer_worths_draw(curves, signature);
}

#endif
