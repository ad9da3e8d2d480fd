/* What the workloads that model a system have in common. */
#ifndef SEER_WORKLOAD_SYSTEM_H
#define SEER_WORKLOAD_SYSTEM_H

#include "workload/keys.h"
#include "workload/law.h"
#include "workload/zipf.h"

/* Zipfian ranks one at a time, at the speed of drawing many. */
typedef struct seer_ranks {
  seer_zipf zipf;
  seer_random random;
  size_t left;
  uint64_t drawn[64];
} seer_ranks;

static inline void seer_ranks_init(seer_ranks *ranks, uint64_t count, double exponent,
                                   seer_random *seeder) {
  *ranks = (seer_ranks){.zipf = seer_zipf_make(count, exponent),
                        .random = seer_random_seeded(seer_random_next(seeder))};
}

static inline uint64_t seer_ranks_next(seer_ranks *ranks) {
  if (SEER_UNLIKELY(ranks->left == 0)) {
    ranks->left = SEER_COUNT_OF(ranks->drawn);
    seer_zipf_fill(&ranks->zipf, &ranks->random, ranks->drawn, ranks->left);
  }
  return ranks->drawn[--ranks->left];
}

/* Refuses more than SEER_MAX_UNIVERSE keys. `what` names the parameters that make them. */
static inline seer_status seer_check_keys(const seer_generator *generator, seer_uint128 keys,
                                          const char *what, seer_error *error) {
  if (keys > SEER_MAX_UNIVERSE)
    return SEER_FAIL_AT(error, generator->spec, "%s comes to more than 2^40 keys", what);
  return SEER_OK;
}

/* A key's own size: log-normal, with a sigma of 1. */
static inline uint64_t seer_size_around(double median, uint64_t salt, uint64_t key) {
  seer_random random = seer_random_seeded(salt ^ seer_mix(key));
  return seer_as_size(median * seer_exp(seer_random_normal(&random)));
}

#endif
