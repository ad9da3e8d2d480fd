/* The state of one seer policy. docs/seer.md explains the method. */
#ifndef SEER_POLICY_SEER_LEARNER_H
#define SEER_POLICY_SEER_LEARNER_H

#include "policy/seer/archive.h"
#include "policy/seer/ghost_quota.h"
#include "policy/seer/guard.h"
#include "policy/seer/history.h"
#include "policy/seer/pace.h"
#include "policy/seer/samples.h"
#include "policy/seer/trainer.h"
#include "policy/seer/victims.h"
#include "store/eviction.h"

/* What a hit is worth: 1, the object's size, or its cost. */
typedef enum seer_objective {
  SEER_OBJECTIVE_OBJECTS,
  SEER_OBJECTIVE_BYTES,
  SEER_OBJECTIVE_COST
} seer_objective;

typedef struct seer_learner_config {
  uint32_t objective;
  uint32_t simd;
  uint64_t samples; /* 0 in either leaves it to the cache's size */
  uint64_t ghosts;
  double ghost_share;
} seer_learner_config;

static inline uint32_t seer_learner_samples(const seer_learner_config *config) {
  return config->samples ? (uint32_t)SEER_MAX(config->samples, SEER_FEWEST_SAMPLES)
                         : SEER_SAMPLE_LIMIT;
}

typedef struct seer_learner {
  seer_victims victims;
  seer_pace pace;
  seer_ghost_quota ghost_quota;
  seer_random random;
  uint64_t next_upkeep, next_sweep; /* in requests */
  seer_samples samples;
  seer_history history;

  _Alignas(64) seer_archive archive;
  seer_residents *residents;
  double turns_per_byte; /* 1 / capacity */
  seer_objective objective;
  bool is_live;
  seer_model *model;     /* NULL in a team, whose model the curves refer to */
  seer_trainer *trainer; /* made when first needed: a cache that never fills never trains */
  size_t swept;          /* steps of the sweep of ages that are done */
  uint32_t member;       /* its number in a team */
  uint32_t curve_limit;  /* what the table of curves is to grow to */
  seer_isa isa;
  _Alignas(64) seer_guard guard;
} seer_learner;

#endif
