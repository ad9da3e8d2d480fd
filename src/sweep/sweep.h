/* A sweep: every trace under every policy at every capacity, each as a task of its own. */
#ifndef SEER_SWEEP_SWEEP_H
#define SEER_SWEEP_SWEEP_H

#include "sim/plan.h"
#include "trace/options.h"

#define SEER_THIS_PROGRAM "/proc/self/exe"

typedef struct seer_sweep_trace {
  char *path;     /* as the user gave it */
  uint64_t stamp; /* changes with its files, the way to read it, or this program */
} seer_sweep_trace;

/* Starts as all zeros. */
typedef struct seer_sweep {
  const char *folder;
  seer_sweep_trace *traces;
  size_t trace_count;
  seer_plan plan;
  uint64_t *policy_stamps; /* each changes when the policy or a file that it names does */
  seer_input_options input;
} seer_sweep;

/* Positions in the sweep's lists. Tasks are numbered by trace, then capacity, then policy. */
typedef struct seer_task {
  size_t trace, capacity, policy;
} seer_task;

static inline size_t seer_sweep_task_count(const seer_sweep *sweep) {
  return sweep->trace_count * sweep->plan.capacities.count * sweep->plan.lineup.count;
}

static inline seer_task seer_sweep_task(const seer_sweep *sweep, size_t number) {
  const size_t policies = sweep->plan.lineup.count;
  const size_t capacities = sweep->plan.capacities.count;
  return (seer_task){number / policies / capacities, number / policies % capacities,
                     number % policies};
}

seer_status seer_sweep_add_trace(seer_sweep *sweep, const char *path, seer_error *error);

/* Adds the paths in a file, one a line. "-" is standard input. */
seer_status seer_sweep_add_list(seer_sweep *sweep, const char *path, seer_error *error);

/* Replaces each remote pattern, prefix or short name by the objects that it stands for. */
seer_status seer_sweep_expand(seer_sweep *sweep, seer_fetch_progress progress, seer_error *error);

/* Looks at the program, traces and models as they are now, and drops whatever is listed twice. */
seer_status seer_sweep_stamp(seer_sweep *sweep, seer_error *error);

/* Of a stamped sweep: a hash of all that a task's result, or a trace's survey, depends on. */
uint64_t seer_sweep_task_key(const seer_sweep *sweep, size_t number);
uint64_t seer_sweep_survey_key(const seer_sweep *sweep, size_t trace);

/* "10%", "1000", "1000tok", or "1000B" where that differs from "1000". */
seer_figure seer_sweep_capacity_text(const seer_sweep *sweep, size_t capacity);

void seer_sweep_release(seer_sweep *sweep);

#endif
