#include "train/fitter.h"

#include "base/random.h"
#include "base/stopwatch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 20, BLOCK_ROWS = 256, MOST_PERMUTED_ROWS = 20000 };

seer_predictor_info seer_fitter_info(const seer_dataset *dataset, const seer_fit_options *options) {
  return (seer_predictor_info){options->kind, dataset->has_log_labels ? SEER_PREDICTS_LOG1P
                                                                      : SEER_PREDICTS_DISTANCE};
}

int seer_fitter_seed(const seer_fit_options *options) {
  return (int)(seer_mix(options->seed) >> 33);
}

void seer_fitter_report(const seer_dataset *dataset, const seer_fit_options *options,
                        double share) {
  if (options->progress.report)
    options->progress.report(options->progress.context, "training", dataset->split, share);
}

double seer_mean_label(const seer_rows *rows) {
  double sum = 0;
  for (size_t i = 0; i < rows->count; i++)
    sum += rows->labels[i];
  return sum / (double)rows->count;
}

/* Over every `stride`th row. Unless `permuted` is SEER_MODEL_FEATURES, that feature's values are
 * taken from random rows. */
static double mean_squared_error(const seer_predictor *predictor, const seer_rows *rows,
                                 size_t stride, unsigned permuted) {
  seer_random random = seer_random_seeded(permuted);
  const size_t total = (rows->count + stride - 1) / stride;
  double sum = 0;
  for (size_t start = 0; start < total; start += BLOCK_ROWS) {
    const size_t count = SEER_MIN(total - start, BLOCK_ROWS);
    float block[BLOCK_ROWS * SEER_MODEL_FEATURES];
    for (size_t i = 0; i < count; i++) {
      float *row = block + i * SEER_MODEL_FEATURES;
      memcpy(row, rows->features + (start + i) * stride * SEER_MODEL_FEATURES,
             SEER_MODEL_FEATURES * sizeof *row);
      if (permuted < SEER_MODEL_FEATURES)
        row[permuted] =
            rows->features[seer_random_below(&random, rows->count) * SEER_MODEL_FEATURES +
                           permuted];
    }
    double predictions[BLOCK_ROWS];
    seer_predict(predictor, block, count, predictions);
    for (size_t i = 0; i < count; i++) {
      const double miss = predictions[i] - rows->labels[(start + i) * stride];
      sum += miss * miss;
    }
  }
  return sum / (double)total;
}

static void weigh_by_permutation(const seer_rows *rows, seer_fit_result *result) {
  const size_t stride = rows->count / MOST_PERMUTED_ROWS + 1;
  const double intact = mean_squared_error(result->predictor, rows, stride, SEER_MODEL_FEATURES);
  for (unsigned f = 0; f < SEER_MODEL_FEATURES; f++)
    result->importance[f] =
        fmax(0, mean_squared_error(result->predictor, rows, stride, f) - intact);
}

static void turn_into_shares(double importance[SEER_MODEL_FEATURES]) {
  double total = 0;
  for (unsigned f = 0; f < SEER_MODEL_FEATURES; f++)
    total += importance[f];
  for (unsigned f = 0; total > 0 && f < SEER_MODEL_FEATURES; f++)
    importance[f] /= total;
}

static void score(const seer_dataset *dataset, seer_fit_result *result) {
  const seer_rows *test = &dataset->test;
  if (test->count == 0)
    return;
  const double mean = seer_mean_label(&dataset->train);
  double sum = 0;
  for (size_t i = 0; i < test->count; i++)
    sum += (test->labels[i] - mean) * (test->labels[i] - mean);
  result->baseline_rmse = sqrt(sum / (double)test->count);
  result->rmse = sqrt(mean_squared_error(result->predictor, test, 1, SEER_MODEL_FEATURES));
}

static seer_status check_rows(size_t count, const seer_fit_options *options, seer_error *error) {
  if (count > INT32_MAX)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%zu training rows are too many", count);
  const bool is_sampled = seer_fit_setting_applies(SEER_FIT_ROW_SAMPLE, options->kind);
  /* A tree whose sample came out empty would stop LightGBM. */
  const double needed =
      ceil(FEWEST_ROWS / (is_sampled ? seer_fitter_value(options, SEER_FIT_ROW_SAMPLE) : 1));
  if ((double)count < needed)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "the trace is too short: it gives %zu training rows, and %s needs %zu", count,
                     seer_predictor_kind_name(options->kind), (size_t)needed);
  return SEER_OK;
}

seer_status seer_fit_check_library(seer_predictor_kind kind, seer_error *error) {
  if (kind == SEER_PREDICTOR_MLP)
    return SEER_OK;
  return kind == SEER_PREDICTOR_XGBOOST ? seer_check_xgboost(error) : seer_check_lightgbm(error);
}

seer_status seer_fit(const seer_dataset *dataset, const seer_fit_options *options,
                     seer_fit_result *result, seer_error *error) {
  static seer_fitter *const fitters[SEER_FIT_KIND_COUNT] = {
      [SEER_PREDICTOR_LIGHTGBM] = seer_fit_lightgbm,
      [SEER_PREDICTOR_RANDOM_FOREST] = seer_fit_lightgbm,
      [SEER_PREDICTOR_XGBOOST] = seer_fit_xgboost,
      [SEER_PREDICTOR_MLP] = seer_fit_mlp};
  *result = (seer_fit_result){.rmse = NAN, .baseline_rmse = NAN, .importance_measure = "gain"};
  SEER_TRY(check_rows(dataset->train.count, options, error));
  const double start = seer_seconds_on(CLOCK_MONOTONIC);
  SEER_TRY(fitters[options->kind](dataset, options, result, error));
  result->seconds = seer_seconds_on(CLOCK_MONOTONIC) - start;
  if (options->kind == SEER_PREDICTOR_MLP) {
    result->importance_measure = "permutation";
    weigh_by_permutation(&dataset->train, result);
  }
  turn_into_shares(result->importance);
  score(dataset, result);
  return SEER_OK;
}
