#include "base/random.h"
#include "trace/filter.h"
#include "trace/survey.h"

#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include <cmocka.h>

enum { ALL_BUT_FUTURE = SEER_COLUMN_NEXT_ACCESS - 1, ALL = 2 * SEER_COLUMN_NEXT_ACCESS - 1 };

/* A trace in arrays. Keys are small numbers, so the naive model is an array by key. */
typedef struct model {
  seer_source source;
  size_t count, at, keys;
  uint64_t *key, *size;
  int64_t *next_access; /* what the trace claims */
  int rewinds;
} model;

static seer_status read_model(seer_source *source, seer_batch *batch, seer_error *error) {
  (void)error;
  model *self = (model *)source;
  /* Short batches of uneven length, as from a pipe. */
  const size_t rows = SEER_MIN(batch->capacity, 1 + seer_mix(self->at) % 700);
  for (size_t i = 0; i < rows && self->at < self->count; i++, self->at++, batch->count++) {
    batch->id[i] = self->key[self->at] << 20;
    batch->size[i] = self->size[self->at];
    batch->time[i] = (int64_t)self->at;
    batch->op[i] = (uint8_t)(self->at % 3);
    batch->ttl[i] = (uint32_t)self->at + 1;
    batch->cost[i] = (float)self->at;
    batch->next_access[i] = self->next_access[self->at];
  }
  return SEER_OK;
}

static seer_status rewind_model(seer_source *source, seer_error *error) {
  (void)error;
  assert_true(source->can_rewind);
  ((model *)source)->at = 0;
  ((model *)source)->rewinds++;
  return SEER_OK;
}

static double model_progress(const seer_source *source) {
  (void)source;
  return -1;
}

static void close_model(seer_source *source) {
  model *self = (model *)source;
  free(self->key);
  free(self->size);
  free(self->next_access);
  free(self);
}

static int64_t *true_future(const model *trace, size_t count) {
  int64_t *future = calloc(count, sizeof *future);
  size_t *latest = calloc(trace->keys, sizeof *latest);
  for (size_t i = 0; i < count; i++) {
    future[i] = SEER_NEVER;
    if (latest[trace->key[i]])
      future[latest[trace->key[i]] - 1] = (int64_t)i + 1;
    latest[trace->key[i]] = i + 1;
  }
  free(latest);
  return future;
}

static model *make_model(size_t count, size_t keys, uint32_t columns, bool can_rewind) {
  static const seer_source_ops ops = {read_model, rewind_model, model_progress, close_model};
  model *self = malloc(sizeof *self);
  *self = (model){.source = {.ops = &ops,
                             .name = "model",
                             .origin = "model",
                             .format = "test",
                             .columns = columns,
                             .can_rewind = can_rewind},
                  .count = count,
                  .keys = keys,
                  .key = calloc(count, sizeof *self->key),
                  .size = calloc(count, sizeof *self->size)};
  seer_random random = seer_random_seeded(count + keys);
  for (size_t i = 0; i < count; i++) {
    self->key[i] = seer_random_below(&random, 1 + seer_random_below(&random, keys));
    self->size[i] = seer_random_below(&random, 4) * 100;
  }
  self->next_access = true_future(self, count);
  return self;
}

static seer_survey true_totals(const model *trace, size_t count) {
  seer_survey totals = {.requests = count};
  uint8_t *stage = calloc(trace->keys, 1); /* 1 once seen, 2 once it has a size */
  for (size_t i = 0; i < count; i++) {
    uint8_t *known = &stage[trace->key[i]];
    totals.objects += *known == 0;
    if (*known < 2) {
      totals.footprint += trace->size[i];
      *known = trace->size[i] ? 2 : 1;
    }
  }
  free(stage);
  return totals;
}

static void expect_replay(seer_source *source, const model *trace, size_t count, size_t rows) {
  int64_t *future = true_future(trace, count);
  seer_batch batch;
  assert_int_equal(seer_batch_init(&batch, rows, NULL), SEER_OK);
  size_t at = 0;
  do {
    assert_int_equal(seer_source_read(source, &batch, NULL), SEER_OK);
    assert_int_equal(batch.columns, ALL);
    assert_true(at + batch.count <= count);
    for (size_t i = 0; i < batch.count; i++, at++) {
      assert_true(batch.id[i] == trace->key[at] << 20 && batch.size[i] == trace->size[at]);
      assert_true(batch.time[i] == (int64_t)at && batch.op[i] == at % 3);
      assert_true(batch.ttl[i] == at + 1 && batch.cost[i] == (float)at);
      assert_int_equal(batch.next_access[i], future[at]);
    }
  } while (batch.count > 0);
  assert_int_equal(at, count);
  seer_batch_free(&batch);
  free(future);
}

/* Surveys the first `count` requests and replays them twice. Returns whether the survey read the
 * trace a second time, which it does only to compute the future. */
static bool check(model *trace, size_t count, uint64_t memory) {
  seer_source *source = &trace->source;
  assert_int_equal(seer_source_filter(&source, &(seer_filter_options){.limit = count}, NULL),
                   SEER_OK);
  seer_survey survey;
  const seer_survey_options options = {.need_next_access = true, .memory = memory};
  assert_int_equal(seer_source_survey(&source, &options, &survey, NULL), SEER_OK);
  const bool has_computed = trace->rewinds > 1;
  const seer_survey truth = true_totals(trace, count);
  assert_int_equal(survey.requests, count);
  assert_true(survey.has_sizes);
  if (memory == SEER_DEFAULT_MEMORY)
    assert_false(survey.is_estimate);
  if (!survey.is_estimate)
    assert_true(survey.objects == truth.objects && survey.footprint == truth.footprint);
  expect_replay(source, trace, count, 333);
  assert_int_equal(source->ops->rewind(source, NULL), SEER_OK);
  expect_replay(source, trace, count, 4096);
  seer_source_close(source);
  return has_computed;
}

static void computes_the_future_under_any_budget(void **state) {
  (void)state;
  static const uint64_t budgets[] = {0, 4 << 10, 64 << 10, 1 << 20, SEER_DEFAULT_MEMORY};
  static const size_t shapes[][2] = {{1, 1}, {14, 3}, {15, 3}, {3000, 1}, {4000, 2000}};
  for (size_t b = 0; b < SEER_COUNT_OF(budgets); b++)
    for (size_t s = 0; s < SEER_COUNT_OF(shapes); s++)
      for (int can_rewind = 0; can_rewind < 2; can_rewind++)
        check(make_model(shapes[s][0], shapes[s][1], ALL_BUT_FUTURE, can_rewind), shapes[s][0],
              budgets[b]);
  assert_true(check(make_model(200000, 150000, ALL_BUT_FUTURE, true), 200000, SEER_DEFAULT_MEMORY));
  assert_true(check(make_model(200000, 150000, ALL_BUT_FUTURE, true), 200000, 1 << 20));
}

static void keeps_a_correct_column_even_when_cut_short(void **state) {
  (void)state;
  assert_false(check(make_model(5000, 900, ALL, true), 5000, SEER_DEFAULT_MEMORY));
  assert_false(check(make_model(5000, 900, ALL, true), 1234, SEER_DEFAULT_MEMORY));
  assert_false(check(make_model(5000, 900, ALL, true), 1234, 4 << 10));
  check(make_model(5000, 900, ALL, false), 1234, 4 << 10);
}

static void replaces_a_column_that_is_wrong_throughout(void **state) {
  (void)state;
  static const int64_t shifts[] = {-1, 1, 1000000, 0}; /* 0 stands for "never" in every row */
  for (size_t s = 0; s < SEER_COUNT_OF(shifts); s++) {
    for (int is_sampled = 0; is_sampled < 2; is_sampled++) {
      model *trace = make_model(5000, 900, ALL, true);
      for (size_t i = 0; i < trace->count; i++)
        if (trace->next_access[i] != SEER_NEVER)
          trace->next_access[i] = shifts[s] ? trace->next_access[i] + shifts[s] : SEER_NEVER;
      assert_true(check(trace, 5000, is_sampled ? 4 << 10 : SEER_DEFAULT_MEMORY));
    }
  }
}

static void notices_any_one_wrong_value(void **state) {
  (void)state;
  enum { COUNT = 40 };
  for (size_t row = 0; row < COUNT; row++) {
    for (int64_t value = 0; value <= COUNT + 1; value++) {
      model *trace = make_model(COUNT, 12, ALL, true);
      const bool is_right = value == SEER_MIN(trace->next_access[row], COUNT + 1);
      trace->next_access[row] = value;
      assert_int_equal(check(trace, COUNT, 1 << 16), !is_right);
    }
  }
}

static void estimates_past_the_budget(void **state) {
  (void)state;
  model *trace = make_model(400000, 300000, ALL, true);
  const seer_survey truth = true_totals(trace, trace->count);
  seer_source *source = &trace->source;
  seer_survey survey;
  assert_int_equal(
      seer_source_survey(&source, &(seer_survey_options){.memory = 1 << 19}, &survey, NULL),
      SEER_OK);
  assert_true(survey.is_estimate);
  /* At least 4,000 keys are followed, so a standard error is under 1.6%. */
  assert_true(fabs((double)survey.objects / (double)truth.objects - 1) < 0.05);
  assert_true(fabs((double)survey.footprint / (double)truth.footprint - 1) < 0.05);
  assert_int_equal(source->columns, ALL_BUT_FUTURE);
  seer_source_close(source);
}

static void ignoring_sizes_counts_objects(void **state) {
  (void)state;
  model *trace = make_model(1000, 100, ALL, true);
  seer_source *source = &trace->source;
  const seer_filter_options filter = {.ignore_size = true, .ignore_op = true};
  assert_int_equal(seer_source_filter(&source, &filter, NULL), SEER_OK);
  seer_survey survey;
  assert_int_equal(
      seer_source_survey(&source, &(seer_survey_options){.memory = 1 << 20}, &survey, NULL),
      SEER_OK);
  assert_false(survey.has_sizes);
  assert_int_equal(survey.footprint, true_totals(trace, 1000).objects);
  assert_int_equal(source->columns, SEER_COLUMN_TIME | SEER_COLUMN_TTL | SEER_COLUMN_COST);
  seer_source_close(source);
}

static void notices_a_trace_that_changes_between_passes(void **state) {
  (void)state;
  for (int is_shorter = 0; is_shorter < 2; is_shorter++) {
    model *trace = make_model(1000, 100, ALL_BUT_FUTURE, true);
    seer_source *source = &trace->source;
    seer_survey survey;
    const seer_survey_options options = {.need_next_access = !is_shorter, .memory = 1 << 20};
    assert_int_equal(seer_source_survey(&source, &options, &survey, NULL), SEER_OK);
    trace->count -= (size_t)is_shorter;
    trace->key[500]++;
    seer_batch batch;
    seer_error error = {""};
    assert_int_equal(seer_batch_init(&batch, 100, NULL), SEER_OK);
    while (seer_source_read(source, &batch, &error) == SEER_OK)
      assert_true(batch.count > 0);
    assert_string_equal(error.message, "model: the trace changed while it was being read");
    seer_batch_free(&batch);
    seer_source_close(source);
  }
}

static seer_status survey_with_spill(bool can_rewind, seer_error *error) {
  seer_source *source = &make_model(20000, 100, ALL_BUT_FUTURE, can_rewind)->source;
  seer_survey survey;
  const seer_survey_options options = {.need_next_access = true, .memory = 1 << 16};
  const seer_status status = seer_source_survey(&source, &options, &survey, error);
  seer_source_close(source);
  return status;
}

static void a_full_disk_is_an_error(void **state) {
  (void)state;
  struct rlimit usual;
  assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
  (void)signal(SIGXFSZ, SIG_IGN);
  for (int can_rewind = 0; can_rewind < 2; can_rewind++) {
    seer_error error;
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, usual.rlim_max}), 0);
    const seer_status status = survey_with_spill(can_rewind, &error);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_int_equal(status, SEER_IO_ERROR);
    assert_non_null(strstr(error.message, "cannot write a temporary file in "));
  }
}

/* Last, because it spoils TMPDIR. */
static void only_a_spill_needs_a_temporary_directory(void **state) {
  (void)state;
  assert_int_equal(setenv("TMPDIR", "/dev/null/missing", 1), 0);
  seer_error error;
  assert_int_equal(survey_with_spill(true, &error), SEER_IO_ERROR);
  assert_non_null(strstr(error.message, "cannot create a temporary file in /dev/null/missing"));
  check(make_model(5000, 900, ALL_BUT_FUTURE, false), 5000, SEER_DEFAULT_MEMORY);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(computes_the_future_under_any_budget),
      cmocka_unit_test(keeps_a_correct_column_even_when_cut_short),
      cmocka_unit_test(replaces_a_column_that_is_wrong_throughout),
      cmocka_unit_test(notices_any_one_wrong_value),
      cmocka_unit_test(estimates_past_the_budget),
      cmocka_unit_test(ignoring_sizes_counts_objects),
      cmocka_unit_test(notices_a_trace_that_changes_between_passes),
      cmocka_unit_test(a_full_disk_is_an_error),
      cmocka_unit_test(only_a_spill_needs_a_temporary_directory),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
