/* What to compare: policies, capacities, and how to replay. */
#ifndef SEER_SIM_PLAN_H
#define SEER_SIM_PLAN_H

#include "base/units.h"
#include "engine/engine.h"
#include "policy/policy.h"
#include "trace/survey.h"

typedef struct seer_contender {
  char *label; /* the canonical name, then the arguments as the user wrote them */
  const seer_about *about;
  const seer_policy *policy; /* exactly one of these two is set */
  const seer_engine *engine;
  void *config;
} seer_contender;

static inline bool seer_contender_is_oracle(const seer_contender *contender) {
  return contender->policy && seer_policy_is_oracle(contender->policy);
}

static inline bool seer_contender_is_learned(const seer_contender *contender) {
  return contender->policy && contender->policy->is_learned;
}

/* Both lists start as all zeros, and keep the order of what is added. */
typedef struct seer_lineup {
  seer_contender *items;
  size_t count;
} seer_lineup;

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

/* Both take a list with commas, as the user wrote it. Among policies, `all` stands for each one
 * that needs no argument. */
seer_status seer_lineup_add(seer_lineup *lineup, const char *specs, seer_error *error);
seer_status seer_capacities_add(seer_capacities *capacities, const char *sizes, seer_error *error);

/* The position of the first contender that runs the named policy, or the count if none does. */
size_t seer_lineup_find(const seer_lineup *lineup, const char *name);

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

void seer_contender_free(const seer_contender *contender);
void seer_lineup_free(seer_lineup *lineup);
void seer_plan_free(seer_plan *plan);

#endif
