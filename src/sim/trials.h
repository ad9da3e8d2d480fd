/* Further replays of a trace, where only each cache's misses matter. */
#ifndef SEER_SIM_TRIALS_H
#define SEER_SIM_TRIALS_H

#include "sim/plan.h"

typedef struct seer_trial {
  const seer_contender *contender;
  uint64_t capacity;
  uint64_t misses;       /* after the warm-up */
  uint64_t memory_taken; /* as in seer_result */
} seer_trial;

/* Rewinds the source and fills in the misses. A long list takes several passes, so that only so
 * many caches are in memory at once. */
seer_status seer_trials_run(seer_source *source, const seer_replay_options *replay,
                            uint64_t warmup_requests, seer_trial *trials, size_t count,
                            seer_error *error);

#endif
