/* Cache sizes that say little about the policies. */
#include "report/figures.h"
#include "report/notes.h"

static bool has_engine(const seer_comparison *comparison) {
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    if (comparison->results[policy].engine)
      return true;
  return false;
}

/* It passes over engines if it can: they have their own rules for what fits, and their own notes.
 */
static const seer_result *first_policy_at(const seer_comparison *comparison, size_t capacity) {
  size_t policy = 0;
  while (policy + 1 < comparison->policy_count && comparison->results[policy].engine)
    policy++;
  return seer_comparison_at(comparison, capacity, policy);
}

/* The smallest cache that never had to evict, or NULL. Policies act alike until they evict, so the
 * first speaks for all. */
const seer_result *seer_find_roomy(const seer_comparison *comparison) {
  const seer_result *found = NULL;
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const seer_result *result = first_policy_at(comparison, capacity);
    if (!has_engine(comparison) && result->counts.evictions == 0 &&
        result->counts.inserts >= result->counts.insert_failures &&
        (!found || result->capacity < found->capacity))
      found = result;
  }
  return found;
}

void seer_write_roomy_note(FILE *out, const seer_comparison *comparison) {
  const seer_result *result = seer_find_roomy(comparison);
  fprintf(out, "Nothing was evicted from the cache of %s: %s, so the policy makes no difference.",
          seer_format_capacity(result->capacity, comparison->tally.has_sizes).text,
          result->counts.insert_failures == 0 ? "the whole trace fits"
                                              : "all that it can store fits at once");
  if (!comparison->tally.has_sizes && result->share == 0)
    fputs(" Sizes count objects here, not bytes.", out);
  if (result->share == 0)
    fputs(" Try a share of the footprint, such as -c 10%.", out);
}

static double percent_too_large(const seer_comparison *comparison, const seer_result *result) {
  const uint64_t counted = comparison->tally.requests - comparison->tally.warmup_requests;
  return 100 * (double)result->counts.insert_failures / (double)SEER_MAX(counted, 1);
}

/* The largest cache that a tenth of the requests, or most of what it was offered, did not fit in.
 */
const seer_result *seer_find_cramped(const seer_comparison *comparison) {
  const seer_result *found = NULL;
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const seer_result *result = first_policy_at(comparison, capacity);
    const bool is_cramped = percent_too_large(comparison, result) >= 10 ||
                            result->counts.insert_failures > result->counts.inserts;
    if (is_cramped && !result->engine && (!found || result->capacity > found->capacity))
      found = result;
  }
  return found;
}

void seer_write_cramped_note(FILE *out, const seer_comparison *comparison) {
  const seer_result *result = seer_find_cramped(comparison);
  fprintf(out,
          "%s of the requests were for objects larger than the cache of %s. Sizes count bytes "
          "here: try a larger one with a unit, such as -c 64M, or --ignore-size to count objects.",
          seer_format_percent(percent_too_large(comparison, result)).text,
          seer_format_capacity(result->capacity, comparison->tally.has_sizes).text);
}
