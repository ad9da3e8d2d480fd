#include "trace/survey.h"

#include "trace/census.h"
#include "trace/drain.h"
#include "trace/lookahead.h"
#include "trace/spool.h"

#include <stdlib.h>

enum { MOST_SPOOLED_IN_MEMORY = 4 << 20 };

/* The source after its survey. */
typedef struct surveyed {
  seer_source source;
  seer_source *inner;
  seer_lookahead *lookahead; /* NULL if next accesses are not needed, or are the trace's own */
  uint64_t requests;
  uint64_t passed;
} surveyed;

/* A trace that was cut short still points at the requests that it lost. */
static void forget_past_end(seer_batch *batch, int64_t last_position) {
  for (size_t i = 0; i < batch->count; i++)
    batch->next_access[i] =
        batch->next_access[i] > last_position ? SEER_NEVER : batch->next_access[i];
}

static seer_status read_surveyed(seer_source *source, seer_batch *batch, seer_error *error) {
  surveyed *self = (surveyed *)source;
  SEER_TRY(seer_source_read(self->inner, batch, error));
  batch->columns = source->columns;
  self->passed += batch->count;
  bool is_same = batch->count > 0 ? self->passed <= self->requests : self->passed == self->requests;
  if (self->lookahead)
    SEER_TRY(seer_lookahead_fill(self->lookahead, batch, &is_same, error));
  else if (source->columns & SEER_COLUMN_NEXT_ACCESS)
    forget_past_end(batch, (int64_t)self->requests);
  if (!is_same)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the trace changed while it was being read",
                     source->origin);
  return SEER_OK;
}

static seer_status rewind_surveyed(seer_source *source, seer_error *error) {
  surveyed *self = (surveyed *)source;
  self->passed = 0;
  if (self->lookahead)
    SEER_TRY(seer_lookahead_rewind(self->lookahead, error));
  return self->inner->ops->rewind(self->inner, error);
}

static double surveyed_progress(const seer_source *source) {
  const surveyed *self = (const surveyed *)source;
  return self->passed < self->requests ? (double)self->passed / (double)self->requests : 1;
}

static void close_surveyed(seer_source *source) {
  surveyed *self = (surveyed *)source;
  seer_source_close(self->inner);
  seer_lookahead_free(self->lookahead);
  free(self);
}

typedef struct first_pass {
  seer_census census;
  bool has_changed_object;
} first_pass;

static seer_status add_to_first_pass(void *context, const seer_batch *batch, seer_error *error) {
  first_pass *pass = context;
  if (batch->columns & SEER_COLUMN_OP)
    for (size_t row = 0; row < batch->count && !pass->has_changed_object; row++)
      pass->has_changed_object = seer_prospect_at(batch, row) != SEER_PROSPECT_READ;
  return seer_census_add(&pass->census, batch, error);
}

static seer_status add_to_lookahead(void *lookahead, const seer_batch *batch, seer_error *error) {
  return seer_lookahead_add(lookahead, batch, error);
}

static seer_status take_census(seer_source *source, const seer_survey_options *options,
                               seer_survey *survey, bool *knows_future, seer_error *error) {
  const bool should_check = options->need_next_access && source->columns & SEER_COLUMN_NEXT_ACCESS;
  first_pass pass = {0};
  seer_status status =
      seer_census_init(&pass.census, options->memory,
                       should_check ? SEER_CENSUS_NEXT_ACCESS : SEER_CENSUS_TOTALS, error);
  if (status == SEER_OK)
    status =
        seer_source_drain(source, add_to_first_pass, &pass, &options->progress, "surveying", error);
  *survey = pass.census.totals;
  survey->objects = SEER_MIN(survey->objects, survey->requests);
  /* A trace's own next accesses count requests of every kind. */
  *knows_future = status == SEER_OK && seer_census_confirms_next_access(&pass.census) &&
                  !(options->reads_only && pass.has_changed_object);
  seer_census_free(&pass.census);
  return status;
}

static seer_status compute_future(surveyed *self, const seer_survey_options *options,
                                  const seer_survey *survey, seer_error *error) {
  SEER_TRY(self->inner->ops->rewind(self->inner, error));
  SEER_TRY(seer_lookahead_create(survey, options, &self->lookahead, error));
  SEER_TRY(seer_source_drain(self->inner, add_to_lookahead, self->lookahead, &options->progress,
                             "indexing", error));
  return seer_lookahead_solve(self->lookahead, &options->progress, error);
}

seer_status seer_source_survey(seer_source **source, const seer_survey_options *options,
                               seer_survey *survey, seer_error *error) {
  static const seer_source_ops ops = {read_surveyed, rewind_surveyed, surveyed_progress,
                                      close_surveyed};
  const uint32_t future = options->need_next_access ? SEER_COLUMN_NEXT_ACCESS : 0;
  const uint32_t columns = ((*source)->columns & ~(uint32_t)SEER_COLUMN_NEXT_ACCESS) | future;
  seer_survey_options rest = *options;
  if (!(*source)->can_rewind) {
    const uint64_t share = SEER_MIN(rest.memory / 8, MOST_SPOOLED_IN_MEMORY);
    rest.memory -= share;
    SEER_TRY(seer_source_spool(source, columns, share, error));
  }
  bool knows_future = false;
  SEER_TRY(take_census(*source, &rest, survey, &knows_future, error));

  surveyed *self = malloc(sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  *self = (surveyed){.source = **source, .inner = *source, .requests = survey->requests};
  self->source.ops = &ops;
  self->source.columns = columns;
  *source = &self->source;
  if (future && !knows_future)
    SEER_TRY(compute_future(self, &rest, survey, error));
  return rewind_surveyed(*source, error);
}
