/* What to compare: policies, capacities, and how to replay. */
#ifndef SEER_SIM_PLAN_H
#define SEER_SIM_PLAN_H

#include "base/units.h"
#include "sim/lineup.h"
#include "trace/survey.h"

/* Starts as all zeros, and keeps the order of what is added. */
typedef struct seer_capacities {
  seer_amount *items; /* sizes, or shares of the footprint */
  size_t count;
} seer_capacities;

typedef struct seer_replay_options {
  seer_amount warmup;
  uint32_t threads; /* 0 means one for each processor */
  uint64_t seed;
  uint64_t memory; /* for the survey; 0 means SEER_DEFAULT_MEMORY */
  seer_progress progress;
} seer_replay_options;

static inline uint64_t seer_replay_memory(const seer_replay_options *replay) {
  return replay->memory ? replay->memory : SEER_DEFAULT_MEMORY;
}

/* seer_source_survey, as a replay needs it. */
seer_status seer_replay_survey(seer_source **source, const seer_replay_options *replay,
                               bool need_next_access, seer_survey *survey, seer_error *error);

/* An empty list stands for the defaults. */
typedef struct seer_plan {
  seer_lineup lineup;
  seer_capacities capacities;
  bool add_yardsticks; /* lru, and belady-size beside belady if there are sizes */
  seer_replay_options replay;
} seer_plan;

/* Takes a list with commas, as the user wrote it. */
seer_status seer_capacities_add(seer_capacities *capacities, const char *sizes, seer_error *error);

/* A warm-up given as a duration needs a trace with times. */
seer_status seer_plan_check_warmup(const seer_plan *plan, const seer_source *source,
                                   seer_error *error);

/* Whether a capacity or the warm-up is a percentage. */
bool seer_plan_has_share(const seer_plan *plan);

bool seer_plan_needs_future(const seer_plan *plan);
bool seer_plan_needs_survey(const seer_plan *plan);

/* Fills in defaults and yardsticks. `survey` is all zeros if the plan needs none. */
seer_status seer_plan_complete(seer_plan *plan, const seer_survey *survey, uint32_t columns,
                               seer_error *error);

/* In bytes or objects. A share rounds down, to at least 1. */
uint64_t seer_capacity_resolve(seer_amount capacity, const seer_survey *survey);

void seer_plan_free(seer_plan *plan);

#endif
