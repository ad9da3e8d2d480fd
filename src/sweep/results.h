/* A sweep's merged results, and its ranking of the policies. */
#ifndef SEER_SWEEP_RESULTS_H
#define SEER_SWEEP_RESULTS_H

#include "sim/cases.h"
#include "sweep/sweep.h"

#include <stdio.h>

typedef struct seer_sweep_results {
  const seer_sweep *sweep;
  seer_case_result *cells; /* by task number */
  seer_rank *ranking;      /* one a policy, the highest mean first */
  size_t failures;
} seer_sweep_results;

static inline seer_cases seer_sweep_cases(const seer_sweep_results *results) {
  const seer_sweep *sweep = results->sweep;
  return (seer_cases){&sweep->plan, results->cells,
                      sweep->trace_count * sweep->plan.capacities.count};
}

/* Reads the tasks' results, and writes results.csv and results.json. The plan must have a baseline.
 * Failure or not, seer_sweep_results_free follows. */
seer_status seer_sweep_merge(const seer_sweep *sweep, seer_sweep_results *results,
                             seer_error *error);
void seer_sweep_results_free(seer_sweep_results *results);

void seer_sweep_write_ranking(FILE *out, const seer_sweep_results *results);

#endif
