/* Small tools for workloads that choose keys and nothing else. */
#ifndef SEER_WORKLOAD_KEYS_H
#define SEER_WORKLOAD_KEYS_H

#include "workload/generator.h"

#include <inttypes.h>

/* Defines the fill function `name` from `uint64_t next(seer_generator *)`. It works on a copy of
 * the generator, which stays in registers because no store of a key can alias it. */
#define SEER_FILL_KEYS(name, next)                                                                 \
  static seer_status name(seer_generator *generator, seer_batch *batch, size_t row, size_t end,    \
                          seer_error *error) {                                                     \
    (void)error;                                                                                   \
    seer_generator copy = *generator;                                                              \
    for (uint64_t *keys = batch->id; row < end; row++)                                             \
      keys[row] = next(&copy);                                                                     \
    generator->random = copy.random;                                                               \
    return SEER_OK;                                                                                \
  }

static inline uint64_t seer_any_key(seer_generator *generator) {
  return seer_random_below(&generator->random, generator->options.universe);
}

/* The key at `position`, which is not negative, or the last key if it lies beyond them all. */
static inline uint64_t seer_key_at(const seer_generator *generator, double position) {
  return (uint64_t)(int64_t)SEER_MIN(position, (double)(generator->options.universe - 1));
}

/* How many keys make up `fraction` of the universe: at least one. */
static inline uint64_t seer_keys_in(const seer_generator *generator, double fraction) {
  const uint64_t keys = (uint64_t)(fraction * (double)generator->options.universe + 0.5);
  return SEER_MAX(keys, 1);
}

/* For a parameter that needs a universe of `*value + spare` keys. In a smaller one, a default is
 * lowered to fit, and a value that was asked for is refused. */
static inline seer_status seer_fit_universe(const seer_generator *generator, const char *name,
                                            uint64_t *value, uint64_t spare, seer_error *error) {
  const uint64_t universe = generator->options.universe;
  if (*value + spare <= universe)
    return SEER_OK;
  if (seer_is_given(generator, name))
    return SEER_REFUSE(generator, name, error,
                       "this %s needs a universe of at least %" PRIu64 " keys, not %" PRIu64, name,
                       *value + spare, universe);
  *value = universe - SEER_MIN(spare, universe);
  return SEER_OK;
}

#endif
