/* What a trace is like, from one pass over it. */
#ifndef SEER_SIM_PROFILE_H
#define SEER_SIM_PROFILE_H

#include "sim/distribution.h"
#include "sim/popularity.h"
#include "sim/prompt_profile.h"
#include "trace/survey.h"

typedef struct seer_clock_range {
  int64_t earliest, latest; /* nanoseconds */
  uint64_t steps_back;      /* requests that are earlier than the one before */
} seer_clock_range;

/* A figure is meaningful only if `columns` has what it describes. The strings are the source's. */
typedef struct seer_profile {
  const char *name, *format;
  uint32_t columns;
  uint64_t bad_rows;
  seer_survey survey; /* its is_estimate also covers `popularity` and `first_reads` */
  seer_popularity popularity;
  uint64_t counted_reads;      /* those that a replay does not skip */
  uint64_t first_reads;        /* those among them for an object that nothing had stored before */
  uint64_t empty_requests;     /* of size 0 */
  uint64_t ops[UINT8_MAX + 1]; /* requests by seer_op */
  seer_clock_range times;
  seer_spread sizes, ttls; /* of the requests, without zeros */
  seer_prompt_profile prompts;
} seer_profile;

/* Reads the source to its end. Past `memory` bytes, 0 for the default, it estimates. */
seer_status seer_profile_take(seer_source *source, uint64_t memory, const seer_progress *progress,
                              seer_profile *profile, seer_error *error);

uint64_t seer_profile_count_action(const seer_profile *profile, seer_action action);

static inline double seer_clock_range_seconds(const seer_clock_range *times) {
  return (double)((uint64_t)times->latest - (uint64_t)times->earliest) / 1e9;
}

#endif
