/* What a report shows beyond a comparison's totals, gathered in the same replay: more capacities,
 * hits over time, and the shape of the trace. Nothing here grows with the trace's length. */
#ifndef SEER_SIM_STUDY_H
#define SEER_SIM_STUDY_H

#include "sim/compare.h"

enum { SEER_STUDY_WINDOWS = 60, SEER_STUDY_OCTAVES = 64 };

/* Equal parts of the trace. Those within the warm-up have no reads. */
typedef struct seer_timeline {
  uint64_t hits[SEER_STUDY_WINDOWS], reads[SEER_STUDY_WINDOWS];
} seer_timeline;

/* counts[i] is of the values from 2^i to 2^(i+1) - 1. */
typedef struct seer_octaves {
  uint64_t counts[SEER_STUDY_OCTAVES];
} seer_octaves;

typedef struct seer_study_point {
  size_t policy; /* its position in the view */
  uint64_t capacity;
  double miss_ratio;
} seer_study_point;

/* Starts as all zeros. Its strings belong to the source and the plan. */
typedef struct seer_study {
  seer_comparison view;     /* the comparison, with a baseline and an oracle added if need be */
  seer_timeline *timelines; /* one for each of the view's results */
  seer_study_point *points; /* by policy, then by capacity */
  size_t point_count;
  seer_octaves popularity; /* objects by their number of requests */
  seer_octaves reuse;      /* requests by the distance to the object's next read */
  seer_octaves sizes;      /* requests by size */
  seer_lineup added;       /* the policies that the view adds */
  bool is_for_curves;      /* set by a caller that has its own, to add no policy and no capacity */
} seer_study;

/* Adds to `added`, which may be the plan's lineup, LRU if the plan has no baseline, and the oracle
 * if it lacks that. */
seer_status seer_study_add_missing(const seer_plan *plan, bool has_sizes, seer_lineup *added,
                                   seer_error *error);

/* seer_compare, with the same results, which also fills `study` unless that is NULL. Failure or
 * not, the caller frees the study. */
seer_status seer_compare_and_study(seer_source **source, seer_plan *plan, seer_study *study,
                                   seer_comparison *comparison, seer_error *error);

/* Runs the comparison's jobs and the study's own. The view must hold the survey, and the source
 * next accesses. */
seer_status seer_study_run(seer_study *study, seer_feed *feed, const seer_plan *plan,
                           const seer_comparison *comparison, seer_job *const *jobs,
                           seer_error *error);

void seer_study_free(seer_study *study);

/* How many of `requests` lie in this window and those before it. */
static inline uint64_t seer_window_end(size_t window, uint64_t requests) {
  return (uint64_t)((seer_uint128)requests * (window + 1) / SEER_STUDY_WINDOWS);
}

#endif
