#include "sim/plan.h"

#include "base/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* From here a cache of 0.1% holds 100 objects, enough for policies to differ by more than luck. */
enum { OBJECTS_FOR_SMALL_CACHE = 100000 };

static seer_status add_capacity(seer_capacities *capacities, const char *text, size_t length,
                                seer_error *error) {
  if (!SEER_RESIZE(capacities->items, capacities->count + 1))
    return SEER_OUT_OF_MEMORY(error);
  char *copy = strndup(text, length);
  if (!copy)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status =
      seer_parse_capacity(copy, &capacities->items[capacities->count], error);
  capacities->count += status == SEER_OK;
  free(copy);
  return status;
}

seer_status seer_capacities_add(seer_capacities *capacities, const char *sizes, seer_error *error) {
  for (const char *item = sizes;; item++) {
    const size_t length = strcspn(item, ",");
    if (item > sizes && item[0] == '0' && strspn(item, "0123456789") == 3)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "in '%s', commas separate sizes: write each number without them", sizes);
    SEER_TRY(add_capacity(capacities, item, length, error));
    item += length;
    if (!*item)
      return SEER_OK;
  }
}

seer_status seer_plan_check_warmup(const seer_plan *plan, const seer_source *source,
                                   seer_error *error) {
  if (plan->replay.warmup.kind == SEER_AMOUNT_DURATION && !(source->columns & SEER_COLUMN_TIME))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s has no times; give --warmup as a count of requests or a percentage",
                     source->origin);
  return SEER_OK;
}

bool seer_plan_needs_future(const seer_plan *plan) {
  for (size_t i = 0; i < plan->lineup.count; i++)
    if (seer_contender_is_oracle(&plan->lineup.items[i]))
      return true;
  return plan->lineup.count == 0;
}

bool seer_plan_has_share(const seer_plan *plan) {
  for (size_t i = 0; i < plan->capacities.count; i++)
    if (plan->capacities.items[i].kind == SEER_AMOUNT_SHARE)
      return true;
  return plan->replay.warmup.kind == SEER_AMOUNT_SHARE;
}

bool seer_plan_needs_survey(const seer_plan *plan) {
  return plan->capacities.count == 0 || seer_plan_has_share(plan) || seer_plan_needs_future(plan);
}

seer_status seer_replay_survey(seer_source **source, const seer_replay_options *replay,
                               bool need_next_access, seer_survey *survey, seer_error *error) {
  const seer_survey_options options = {.need_next_access = need_next_access,
                                       .reads_only = true,
                                       .memory = seer_replay_memory(replay),
                                       .progress = replay->progress};
  return seer_source_survey(source, &options, survey, error);
}

static seer_status insert_if_absent(seer_lineup *lineup, const char *name, size_t position,
                                    seer_error *error) {
  if (seer_lineup_find(lineup, name) < lineup->count)
    return SEER_OK;
  SEER_TRY(seer_lineup_add(lineup, name, error));
  const seer_contender added = lineup->items[lineup->count - 1];
  for (size_t i = lineup->count - 1; i > position; i--)
    lineup->items[i] = lineup->items[i - 1];
  lineup->items[position] = added;
  return SEER_OK;
}

static seer_status add_yardsticks(seer_lineup *lineup, bool has_sizes, seer_error *error) {
  SEER_TRY(insert_if_absent(lineup, "lru", 0, error));
  const size_t belady = seer_lineup_find(lineup, "belady");
  if (has_sizes && belady < lineup->count)
    return insert_if_absent(lineup, "belady-size", belady + 1, error);
  return SEER_OK;
}

/* The two baselines, and the strongest of the cheap rivals. gdsf joins them when there are sizes or
 * costs for it to weigh: the others choose without regard to either. */
static seer_status add_default_lineup(seer_lineup *lineup, bool has_sizes, bool has_costs,
                                      seer_error *error) {
  SEER_TRY(seer_lineup_add(lineup, "lru,fifo,2q,arc,s3-fifo", error));
  if (has_sizes || has_costs)
    SEER_TRY(seer_lineup_add(lineup, "gdsf", error));
  return seer_lineup_add(lineup, has_costs ? "seer,seer(objective=cost),belady" : "seer,belady",
                         error);
}

static const char *default_capacities(const seer_survey *survey) {
  if (survey->objects >= OBJECTS_FOR_SMALL_CACHE)
    return "0.1%,1%,10%";
  /* In a tiny trace both come to 1. */
  return seer_share_of(10 * SEER_PERCENT, survey->footprint) > 1 ? "1%,10%" : "10%";
}

seer_status seer_plan_complete(seer_plan *plan, const seer_survey *survey, uint32_t columns,
                               seer_error *error) {
  const bool has_default_lineup = plan->lineup.count == 0;
  if (has_default_lineup)
    SEER_TRY(add_default_lineup(&plan->lineup, survey->has_sizes, (columns & SEER_COLUMN_COST) != 0,
                                error));
  if (has_default_lineup || plan->add_yardsticks)
    SEER_TRY(add_yardsticks(&plan->lineup, survey->has_sizes, error));
  if (plan->capacities.count == 0)
    return seer_capacities_add(&plan->capacities, default_capacities(survey), error);
  return SEER_OK;
}

uint64_t seer_capacity_resolve(seer_amount capacity, const seer_survey *survey) {
  if (capacity.kind != SEER_AMOUNT_SHARE)
    return capacity.value;
  const uint64_t size = seer_share_of(capacity.value, survey->footprint);
  return SEER_MAX(size, 1);
}

void seer_plan_free(seer_plan *plan) {
  seer_lineup_free(&plan->lineup);
  free(plan->capacities.items);
  *plan = (seer_plan){0};
}
