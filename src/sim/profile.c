#include "sim/profile.h"

#include "trace/census.h"
#include "trace/drain.h"

/* Sizes and TTLs each get this part of the budget. */
enum { DISTRIBUTION_PART = 64 };

typedef struct profiler {
  seer_profile *profile;
  seer_census census;
  seer_distribution sizes, ttls;
  seer_prompt_profiler prompts;
  int64_t previous_time;
} profiler;

static void add_times(profiler *self, const seer_batch *batch) {
  seer_clock_range times = self->profile->times;
  int64_t previous = self->previous_time;
  for (size_t row = 0; row < batch->count; row++) {
    const int64_t time = batch->time[row];
    times.earliest = SEER_MIN(times.earliest, time);
    times.latest = SEER_MAX(times.latest, time);
    times.steps_back += time < previous;
    previous = time;
  }
  self->profile->times = times;
  self->previous_time = previous;
}

static seer_status add_sizes(profiler *self, const seer_batch *batch, seer_error *error) {
  const bool has_ops = batch->columns & SEER_COLUMN_OP;
  for (size_t row = 0; row < batch->count; row++) {
    if (batch->size[row] > 0) {
      SEER_TRY(seer_distribution_add(&self->sizes, batch->size[row], error));
    } else {
      self->profile->empty_requests++;
      const uint8_t op = has_ops ? batch->op[row] : SEER_OP_NONE;
      self->profile->counted_reads -= seer_op_action(op) == SEER_READ && seer_op_stores(op);
    }
  }
  return SEER_OK;
}

static seer_status add_ttls(profiler *self, const seer_batch *batch, seer_error *error) {
  for (size_t row = 0; row < batch->count; row++)
    if (batch->ttl[row] > 0)
      SEER_TRY(seer_distribution_add(&self->ttls, batch->ttl[row], error));
  return SEER_OK;
}

static void add_ops(seer_profile *profile, const seer_batch *batch) {
  const uint64_t reads_before = seer_profile_count_action(profile, SEER_READ);
  if (batch->columns & SEER_COLUMN_OP)
    for (size_t row = 0; row < batch->count; row++)
      profile->ops[batch->op[row]]++;
  else
    profile->ops[SEER_OP_NONE] += batch->count;
  profile->counted_reads += seer_profile_count_action(profile, SEER_READ) - reads_before;
}

static seer_status add_batch(void *consumer, const seer_batch *batch, seer_error *error) {
  profiler *self = consumer;
  add_ops(self->profile, batch);
  if (batch->columns & SEER_COLUMN_TIME)
    add_times(self, batch);
  if (batch->columns & SEER_COLUMN_SIZE)
    SEER_TRY(add_sizes(self, batch, error));
  if (batch->columns & SEER_COLUMN_TTL)
    SEER_TRY(add_ttls(self, batch, error));
  if (batch->columns & SEER_COLUMN_BLOCK)
    SEER_TRY(seer_prompt_profiler_add(&self->prompts, batch, error));
  return seer_census_add(&self->census, batch, error);
}

static seer_status conclude(profiler *self, seer_error *error) {
  seer_profile *profile = self->profile;
  profile->survey = self->census.totals;
  profile->survey.objects = SEER_MIN(profile->survey.objects, profile->survey.requests);
  profile->first_reads = SEER_MIN(self->census.first_reads, profile->counted_reads);
  size_t keys = 0;
  uint64_t *counts = seer_census_take_counts(&self->census, &keys);
  profile->popularity = seer_popularity_of(counts, keys, profile->survey.is_estimate);
  if (profile->columns & SEER_COLUMN_BLOCK)
    SEER_TRY(seer_prompt_profiler_conclude(&self->prompts, error));
  SEER_TRY(seer_distribution_summarise(&self->sizes, &profile->sizes, error));
  return seer_distribution_summarise(&self->ttls, &profile->ttls, error);
}

static seer_status run(profiler *self, seer_source *source, uint64_t memory,
                       const seer_progress *progress, seer_error *error) {
  if (source->columns & SEER_COLUMN_BLOCK) {
    memory /= 2;
    SEER_TRY(seer_prompt_profiler_init(&self->prompts, memory, error));
  }
  const uint64_t part = memory / DISTRIBUTION_PART;
  SEER_TRY(seer_census_init(&self->census, memory - 2 * part, SEER_CENSUS_POPULARITY, error));
  SEER_TRY(seer_distribution_init(&self->sizes, part, error));
  SEER_TRY(seer_distribution_init(&self->ttls, part, error));
  SEER_TRY(seer_source_drain(source, add_batch, self, progress, "reading", error));
  self->profile->bad_rows = seer_source_bad_rows(source);
  return conclude(self, error);
}

seer_status seer_profile_take(seer_source *source, uint64_t memory, const seer_progress *progress,
                              seer_profile *profile, seer_error *error) {
  *profile = (seer_profile){.name = source->name,
                            .format = source->format,
                            .columns = source->columns,
                            .times = {.earliest = INT64_MAX, .latest = INT64_MIN},
                            .prompts = {.block_tokens = source->block_tokens,
                                        .bytes_per_token = source->bytes_per_token}};
  profiler self = {
      .profile = profile, .prompts = {.profile = &profile->prompts}, .previous_time = INT64_MIN};
  const seer_status status =
      run(&self, source, memory ? memory : SEER_DEFAULT_MEMORY, progress, error);
  seer_census_free(&self.census);
  seer_prompt_profiler_free(&self.prompts);
  seer_distribution_free(&self.sizes);
  seer_distribution_free(&self.ttls);
  return status;
}

uint64_t seer_profile_count_action(const seer_profile *profile, seer_action action) {
  uint64_t count = action == SEER_READ ? profile->ops[SEER_OP_NONE] : 0;
  for (uint8_t op = 0; op < (uint8_t)SEER_OP_COUNT; op++)
    count += seer_op_action(op) == action ? profile->ops[op] : 0;
  return count;
}
