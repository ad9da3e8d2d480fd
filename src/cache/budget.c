#include "cache/budget.h"

#include "cache/shard.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  MOST_SHARDS = 1024,
  MOST_DEFAULT_SHARDS = 64,
  LEAST_DEFAULT_SHARD = 8 << 20,
  CACHE_BYTES = 1 << 10,
  FIRST_ARRAYS_BYTES = 5 << 10, /* an empty store's 3 KiB, and room for a second list of ghosts */
  FIRST_SLOTS = 64,
  MOST_GHOST_BYTES = 128, /* a slot: ghosts start with no more slots than residents do */
  SCALED_SPEC_SIZE = 256
};

static seer_status configure(const seer_spec *spec, seer_budget *budget, seer_error *error) {
  if (spec->word &&
      (seer_names_match(spec->word, "segcache") || seer_names_match(spec->word, "cuckoo")))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "'%s' is an engine, not a policy, and can only be simulated", spec->word);
  SEER_TRY(seer_policy_configure(spec, &budget->policy, &budget->config, error));
  if (seer_policy_is_oracle(budget->policy))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "'%s' needs to know future requests, and can only be simulated", spec->word);
  return SEER_OK;
}

static seer_status choose_policy(const char *text, uint64_t capacity, seer_budget *budget,
                                 seer_error *error) {
  seer_spec *spec = NULL;
  SEER_TRY(seer_spec_parse(text, &spec, error));
  const seer_status status = configure(spec, budget, error);
  seer_spec_free(spec);
  SEER_TRY(status);
  char scaled[SCALED_SPEC_SIZE] = "";
  if (budget->policy->scale)
    budget->policy->scale(budget->config, capacity, scaled, sizeof scaled);
  budget->spec = strdup(scaled[0] ? scaled : text);
  return budget->spec ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static uint64_t fixed_cost(const seer_budget *budget, const seer_cache_options *options) {
  const seer_overhead overhead = budget->policy->overhead(budget->config, budget->shards);
  const uint64_t per_slot =
      overhead.per_resident + SEER_MIN(overhead.per_ghosts, (uint64_t)MOST_GHOST_BYTES);
  const uint64_t first_arrays = FIRST_ARRAYS_BYTES + FIRST_SLOTS * per_slot;
  return CACHE_BYTES + (options->record_path ? (uint64_t)SEER_RECORDER_BUFFER : 0) +
         budget->shards * (sizeof(seer_shard) + sizeof(seer_store) + first_arrays) + overhead.fixed;
}

static void choose_shards(seer_budget *budget, const seer_cache_options *options) {
  budget->shards = options->shards;
  if (options->shards > 0)
    return;
  const uint64_t fitting = options->capacity / LEAST_DEFAULT_SHARD;
  budget->shards = (uint32_t)SEER_MAX(SEER_MIN(fitting, MOST_DEFAULT_SHARDS), 1);
  while (budget->shards > 1 && fixed_cost(budget, options) > options->capacity / 8)
    budget->shards--;
}

static seer_status plan_for(const char *policy, const seer_cache_options *options,
                            seer_budget *budget, seer_error *error) {
  SEER_TRY(choose_policy(policy, options->capacity, budget, error));
  choose_shards(budget, options);
  return SEER_OK;
}

static bool is_affordable(const seer_budget *budget, const seer_cache_options *options) {
  return fixed_cost(budget, options) <= options->capacity / 2;
}

seer_status seer_budget_plan(const seer_cache_options *options, seer_budget *budget,
                             seer_error *error) {
  *budget = (seer_budget){0};
  if (options->shards > MOST_SHARDS)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a cache has at most %d shards, not %" PRIu32,
                     MOST_SHARDS, options->shards);
  SEER_TRY(plan_for(options->policy ? options->policy : "seer", options, budget, error));
  if (!options->policy && !is_affordable(budget, options)) {
    seer_budget_free(budget);
    SEER_TRY(plan_for("s3-fifo", options, budget, error));
  }
  const uint64_t fixed = fixed_cost(budget, options);
  if (!is_affordable(budget, options))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "a capacity of %" PRIu64 " bytes is too small for %s in %" PRIu32
                     " shard%s, which needs at least %" PRIu64,
                     options->capacity, budget->spec, budget->shards,
                     budget->shards == 1 ? "" : "s", 2 * fixed);
  budget->shard_capacity =
      SEER_MIN((options->capacity - fixed) / budget->shards, SEER_TOO_LARGE - 1);
  const seer_overhead overhead = budget->policy->overhead(budget->config, budget->shards);
  const uint64_t per_slot = SEER_INDEX_SLOT_BYTES + sizeof(uint64_t) + sizeof(seer_value *) +
                            sizeof(seer_heap_item) + sizeof(uint32_t) + overhead.per_resident;
  budget->per_entry = seer_with_spare_slots(per_slot) + overhead.per_ghosts;
  return SEER_OK;
}

void seer_budget_free(seer_budget *budget) {
  seer_policy_config_free(budget->policy, budget->config);
  free(budget->spec);
  *budget = (seer_budget){0};
}
