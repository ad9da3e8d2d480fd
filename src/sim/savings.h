/* How much memory the best policy needs for the baseline's hit ratio. */
#ifndef SEER_SIM_SAVINGS_H
#define SEER_SIM_SAVINGS_H

#include "sim/compare.h"

/* Fills comparison->savings, unless there is no baseline or no rival to it. `plan` and `source` are
 * those that it was made from. With a plan that `searches`, and a source that can rewind, it
 * replays the trace a few more times. */
seer_status seer_find_savings(seer_source *source, const seer_plan *plan,
                              seer_comparison *comparison, seer_error *error);

/* What the baseline takes at a capacity: that, unless it is a server that overruns it or never
 * fills it. */
static inline uint64_t seer_baseline_memory(const seer_comparison *comparison, size_t capacity) {
  const seer_result *baseline = seer_comparison_at(comparison, capacity, comparison->baseline);
  const bool is_unfilled = baseline->memory_taken > 0 && baseline->counts.evictions == 0;
  return seer_overruns(baseline) || is_unfilled ? baseline->memory_taken : baseline->capacity;
}

#endif
