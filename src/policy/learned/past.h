/* The features of objects that are not in the cache. */
#ifndef SEER_POLICY_LEARNED_PAST_H
#define SEER_POLICY_LEARNED_PAST_H

#include "model/features.h"

#include <stdbool.h>

typedef struct seer_past seer_past;

/* It forgets the key that was added first while it holds both more than `keys` keys and more than
 * `size` in their sizes. Returns NULL when out of memory. */
seer_past *seer_past_create(uint64_t keys, uint64_t size);
void seer_past_destroy(seer_past *past);

/* Forgets `key` and returns its state, which is all zeros if it was not there. */
seer_feature_state seer_past_take(seer_past *past, uint64_t key);

/* Each returns false when out of memory. `key` must be absent, and so must the keys of `from`. */
bool seer_past_put(seer_past *past, uint64_t key, uint64_t size, const seer_feature_state *state);
bool seer_past_put_all(seer_past *past, const seer_past *from);

/* Does nothing unless it holds more than its `keys`. */
void seer_past_forget_oldest(seer_past *past);

/* The bytes that it takes beyond those for its `keys`, and what `ratio` keys cost. */
uint64_t seer_past_bytes(const seer_past *past);
uint32_t seer_past_charge(double ratio);

#endif
