/* What to compare: policies, capacities, and how to replay. */
#ifndef SEER_SIM_PLAN_H
#define SEER_SIM_PLAN_H

#include "sim/capacities.h"
#include "sim/lineup.h"
#include "trace/survey.h"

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
  seer_lineup baseline;        /* the one that the user has named, or none */
  const char *captured_server; /* set by seer_plan_suit_capture, or NULL */
  bool searches;               /* by further replays, for the memory that the winner needs */
  bool add_yardsticks;         /* a baseline, and belady-size beside belady if there are sizes */
  seer_replay_options replay;
} seer_plan;

/* A warm-up given as a duration needs a trace with times, and a capacity in tokens one of prompts.
 */
seer_status seer_plan_check(const seer_plan *plan, const seer_source *source, seer_error *error);

/* Whether a capacity or the warm-up is a percentage. */
bool seer_plan_has_share(const seer_plan *plan);

bool seer_plan_needs_future(const seer_plan *plan);
bool seer_plan_needs_survey(const seer_plan *plan);

/* Takes the spec of one policy. */
seer_status seer_plan_set_baseline(seer_plan *plan, const char *spec, seer_error *error);

/* The position of the named baseline; failing that, of the first of several servers, or of lru. The
 * lineup's count if there is none. */
size_t seer_plan_baseline(const seer_plan *plan);

/* A server's `size` is that of every object in the run, for all contenders alike. It is 0 if none
 * gives one, and an error if two differ. */
seer_status seer_plan_object_size(const seer_plan *plan, uint64_t *size, seer_error *error);

/* Replaces *source with one whose objects have that size, if there is one. */
seer_status seer_plan_size_objects(const seer_plan *plan, seer_source **source, seer_error *error);

/* Before the defaults are filled in: for a capture of memcached or Redis and no policies, makes
 * that server the baseline, provided that it and ours can start with every capacity that was given.
 */
seer_status seer_plan_suit_capture(seer_plan *plan, const char *format, const seer_survey *survey,
                                   seer_error *error);

/* Puts a named baseline first in the lineup, unless it is there. With `adds_ours`, a server gets
 * ours beside it. */
seer_status seer_plan_add_baseline(seer_plan *plan, bool adds_ours, seer_error *error);

/* The least that every contender starts with. */
uint64_t seer_plan_least_capacity(const seer_plan *plan);

/* Fills in defaults and yardsticks. `survey` is all zeros if the plan needs none. */
seer_status seer_plan_complete(seer_plan *plan, const seer_survey *survey, uint32_t columns,
                               seer_error *error);

void seer_plan_free(seer_plan *plan);

#endif
