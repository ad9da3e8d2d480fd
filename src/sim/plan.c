#include "sim/plan.h"

#include "sim/servers/sizing.h"
#include "trace/filter.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* From here a cache of 0.1% holds 100 objects, enough for policies to differ by more than luck. */
enum { OBJECTS_FOR_SMALL_CACHE = 100000 };

#define OUR_SERVER "server"
/* The policies that LLM servers offer, and ours. */
#define LINEUP_FOR_PROMPTS "lru,fifo,lfu,slru,arc,seer,seer(objective=cost),belady"

seer_status seer_plan_check(const seer_plan *plan, const seer_source *source, seer_error *error) {
  for (size_t i = 0; i < plan->capacities.count; i++)
    SEER_TRY(seer_capacity_check(plan->capacities.items[i], source, error));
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
  return plan->lineup.count == 0 ||
         (plan->baseline.count > 0 && seer_contender_is_oracle(plan->baseline.items));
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

static size_t find_label(const seer_lineup *lineup, const char *label) {
  size_t i = 0;
  while (i < lineup->count && strcmp(lineup->items[i].label, label) != 0)
    i++;
  return i;
}

static seer_status insert(seer_lineup *lineup, const char *spec, size_t position,
                          seer_error *error) {
  SEER_TRY(seer_lineup_add(lineup, spec, error));
  const seer_contender added = lineup->items[lineup->count - 1];
  for (size_t i = lineup->count - 1; i > position; i--)
    lineup->items[i] = lineup->items[i - 1];
  lineup->items[position] = added;
  return SEER_OK;
}

static seer_status insert_if_absent(seer_lineup *lineup, const char *name, size_t position,
                                    seer_error *error) {
  return seer_lineup_find(lineup, name) < lineup->count ? SEER_OK
                                                        : insert(lineup, name, position, error);
}

seer_status seer_plan_set_baseline(seer_plan *plan, const char *spec, seer_error *error) {
  SEER_TRY(seer_lineup_add(&plan->baseline, spec, error));
  if (plan->baseline.count > 1)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give one policy");
  return SEER_OK;
}

size_t seer_plan_baseline(const seer_plan *plan) {
  const seer_lineup *lineup = &plan->lineup;
  if (plan->baseline.count > 0)
    return find_label(lineup, plan->baseline.items->label);
  size_t first = lineup->count;
  for (size_t i = 0; i < lineup->count; i++) {
    if (lineup->items[i].server && first < i)
      return first;
    first = lineup->items[i].server ? i : first;
  }
  return seer_lineup_find(lineup, "lru");
}

static uint64_t least_capacity_of(const seer_lineup *lineup) {
  uint64_t least = 1;
  for (size_t i = 0; i < lineup->count; i++)
    least = SEER_MAX(least, seer_contender_least_capacity(&lineup->items[i]));
  return least;
}

uint64_t seer_plan_least_capacity(const seer_plan *plan) {
  return SEER_MAX(least_capacity_of(&plan->lineup), least_capacity_of(&plan->baseline));
}

static seer_status find_object_size(const seer_lineup *lineup, uint64_t *size, seer_error *error) {
  for (const seer_contender *each = lineup->items; each < lineup->items + lineup->count; each++) {
    const uint64_t own = each->server ? ((const seer_sizing_config *)each->config)->size : 0;
    if (own > 0 && *size > 0 && own != *size)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "%s has another size than the %" PRIu64
                       " before it; all policies of a run see the same objects",
                       each->label, *size);
    *size = SEER_MAX(*size, own);
  }
  return SEER_OK;
}

seer_status seer_plan_object_size(const seer_plan *plan, uint64_t *size, seer_error *error) {
  *size = 0;
  if (plan->baseline.count > 0)
    SEER_TRY(find_object_size(&plan->baseline, size, error));
  return plan->lineup.count > 0 ? find_object_size(&plan->lineup, size, error) : SEER_OK;
}

seer_status seer_plan_size_objects(const seer_plan *plan, seer_source **source, seer_error *error) {
  seer_filter_options options = {0};
  SEER_TRY(seer_plan_object_size(plan, &options.object_size, error));
  return options.object_size > 0 ? seer_source_filter(source, &options, error) : SEER_OK;
}

seer_status seer_plan_suit_capture(seer_plan *plan, const char *format, const seer_survey *survey,
                                   seer_error *error) {
  const char *theirs = strcmp(format, "memcached-watch") == 0 ? "memcached"
                       : strcmp(format, "redis-monitor") == 0 ? "redis"
                                                              : NULL;
  if (!theirs || !survey->has_sizes || plan->lineup.count > 0)
    return SEER_OK;
  seer_lineup both = {0};
  seer_status status = seer_lineup_add(&both, theirs, error);
  if (status == SEER_OK)
    status = seer_lineup_add(&both, OUR_SERVER, error);
  bool can_start = status == SEER_OK;
  for (size_t i = 0; i < plan->capacities.count && can_start; i++)
    can_start = seer_capacity_resolve(plan->capacities.items[i], survey, (seer_block_size){0}) >=
                least_capacity_of(&both);
  seer_lineup_free(&both);
  plan->captured_server = can_start ? theirs : NULL;
  return status;
}

static bool describes_traffic(const seer_spec *item) {
  static const char *const names[] = {"key-size", "add-key", "recorded-by", "rate"};
  for (size_t i = 0; item->key && item->word && i < SEER_COUNT_OF(names); i++)
    if (seer_names_match(item->key, names[i]))
      return true;
  return false;
}

/* Writes our server's spec with those of a server's parameters that describe the traffic. */
static void write_ours_like(FILE *out, const seer_spec *theirs) {
  bool has_begun = false;
  fputs(OUR_SERVER, out);
  for (size_t i = 0; i < theirs->count; i++) {
    const seer_spec *item = &theirs->items[i];
    if (!describes_traffic(item))
      continue;
    fprintf(out, strchr(item->word, '(') ? "%c%s='%s'" : "%c%s=%s", has_begun ? ',' : '(',
            item->key, item->word);
    has_begun = true;
  }
  fputs(has_begun ? ")" : "", out);
}

static seer_status add_our_server(seer_lineup *lineup, const seer_contender *named,
                                  seer_error *error) {
  if (seer_lineup_find(lineup, OUR_SERVER) < lineup->count)
    return SEER_OK;
  if (!named || !named->server)
    return insert(lineup, OUR_SERVER, 0, error);
  seer_spec *theirs = NULL;
  SEER_TRY(seer_spec_parse(named->label, &theirs, error));
  char ours[512] = "";
  FILE *out = fmemopen(ours, sizeof ours - 1, "w");
  if (out)
    write_ours_like(out, theirs);
  seer_spec_free(theirs);
  if (!out || fclose(out) != 0)
    return SEER_OUT_OF_MEMORY(error);
  return insert(lineup, ours, 0, error);
}

seer_status seer_plan_add_baseline(seer_plan *plan, bool adds_ours, seer_error *error) {
  seer_lineup *lineup = &plan->lineup;
  const seer_contender *named = plan->baseline.count > 0 ? plan->baseline.items : NULL;
  if (adds_ours && (plan->captured_server || (named && named->server)))
    SEER_TRY(add_our_server(lineup, named, error));
  if (plan->captured_server && !(named && strcmp(named->about->name, plan->captured_server) == 0))
    SEER_TRY(insert_if_absent(lineup, plan->captured_server, 0, error));
  if (named && find_label(lineup, named->label) == lineup->count)
    SEER_TRY(insert(lineup, named->label, 0, error));
  return SEER_OK;
}

static seer_status add_yardsticks(seer_plan *plan, bool has_sizes, seer_error *error) {
  seer_lineup *lineup = &plan->lineup;
  if (seer_plan_baseline(plan) == lineup->count)
    SEER_TRY(insert(lineup, "lru", 0, error));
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

/* A server's memory is set in whole mebibytes, and it needs a few to start at all. */
static seer_status add_server_capacities(seer_plan *plan, const seer_survey *survey,
                                         seer_error *error) {
  static const uint64_t percents[] = {3, 10, 30};
  uint64_t least = seer_plan_least_capacity(plan);
  for (size_t i = 0; i < SEER_COUNT_OF(percents); i++) {
    const uint64_t share = seer_share_of(percents[i] * SEER_PERCENT, survey->footprint);
    const uint64_t mebibytes = (SEER_MAX(share, least) - 1) / (1 << 20) + 1;
    seer_figure size;
    (void)snprintf(size.text, sizeof size.text, "%" PRIu64 "M", mebibytes);
    SEER_TRY(seer_capacities_add(&plan->capacities, size.text, error));
    least = mebibytes << 21;
  }
  return SEER_OK;
}

seer_status seer_plan_complete(seer_plan *plan, const seer_survey *survey, uint32_t columns,
                               seer_error *error) {
  const bool has_default_lineup = plan->lineup.count == 0;
  if (has_default_lineup && columns & SEER_COLUMN_BLOCK)
    SEER_TRY(seer_lineup_add(&plan->lineup, LINEUP_FOR_PROMPTS, error));
  else if (has_default_lineup)
    SEER_TRY(add_default_lineup(&plan->lineup, survey->has_sizes, (columns & SEER_COLUMN_COST) != 0,
                                error));
  SEER_TRY(seer_plan_add_baseline(plan, has_default_lineup, error));
  if (has_default_lineup || plan->add_yardsticks)
    SEER_TRY(add_yardsticks(plan, survey->has_sizes, error));
  if (plan->capacities.count == 0 && seer_plan_least_capacity(plan) > 1)
    return add_server_capacities(plan, survey, error);
  if (plan->capacities.count == 0)
    return seer_capacities_add(&plan->capacities, default_capacities(survey), error);
  return SEER_OK;
}

void seer_plan_free(seer_plan *plan) {
  seer_lineup_free(&plan->lineup);
  seer_lineup_free(&plan->baseline);
  free(plan->capacities.items);
  *plan = (seer_plan){0};
}
