/* Gradient boosting and random forests, through LightGBM's C API. */
#include "train/fitter.h"

#include "base/decimal.h"
#include "base/loader.h"
#include "base/processors.h"

#include <stdio.h>
#include <stdlib.h>

/* Each returns 0 on success. */
typedef struct functions {
  const char *(*GetLastError)(void);
  int (*RegisterLogCallback)(void (*log)(const char *));
  int (*DatasetCreateFromMat)(const void *values, int type, int32_t rows, int32_t columns,
                              int is_row_major, const char *parameters, void *like, void **data);
  int (*DatasetSetField)(void *data, const char *field, const void *values, int count, int type);
  int (*DatasetSetFeatureNames)(void *data, const char **names, int count);
  int (*DatasetFree)(void *data);
  int (*BoosterCreate)(void *data, const char *parameters, void **booster);
  int (*BoosterUpdateOneIter)(void *booster, int *found_no_split);
  int (*BoosterGetLeafValue)(void *booster, int tree, int leaf, double *value);
  int (*BoosterSetLeafValue)(void *booster, int tree, int leaf, double value);
  int (*BoosterFeatureImportance)(void *booster, int trees, int measure, double *out);
  int (*BoosterSaveModelToString)(void *booster, int first, int trees, int measure, int64_t room,
                                  int64_t *size, char *text);
  int (*BoosterPredictForMat)(void *booster, const void *values, int type, int32_t rows,
                              int32_t columns, int is_row_major, int what, int first, int trees,
                              const char *parameters, int64_t *count, double *out);
  int (*BoosterFree)(void *booster);
} functions;

enum { FLOAT32 = 0, ROW_MAJOR = 1, ALL_TREES = -1, BY_GAIN = 1, NORMAL_PREDICTION = 0 };

#define SYMBOL(name)                                                                               \
  { "LGBM_" #name, offsetof(functions, name) }
static const seer_symbol symbols[] = {SYMBOL(GetLastError),
                                      SYMBOL(RegisterLogCallback),
                                      SYMBOL(DatasetCreateFromMat),
                                      SYMBOL(DatasetSetField),
                                      SYMBOL(DatasetSetFeatureNames),
                                      SYMBOL(DatasetFree),
                                      SYMBOL(BoosterCreate),
                                      SYMBOL(BoosterUpdateOneIter),
                                      SYMBOL(BoosterFeatureImportance),
                                      SYMBOL(BoosterSaveModelToString),
                                      SYMBOL(BoosterPredictForMat),
                                      SYMBOL(BoosterGetLeafValue),
                                      SYMBOL(BoosterSetLeafValue),
                                      SYMBOL(BoosterFree)};

static const seer_shared_library library = {
    .name = "LightGBM",
    .variable = "CACHESEER_LIGHTGBM",
    .files = {"lib_lightgbm.so"},
    .advice = "install libgomp1 and run make while online to fetch lib_lightgbm.so",
    .symbols = symbols,
    .symbol_count = SEER_COUNT_OF(symbols)};

typedef struct session {
  functions call;
  char parameters[1024];
  void *data, *booster;
  seer_error *error;
} session;

static seer_status checked(const session *s, int code) {
  if (code == 0)
    return SEER_OK;
  return SEER_FAIL(s->error, SEER_BAD_DATA, "LightGBM failed: %s", s->call.GetLastError());
}

static void ignore_log(const char *line) {
  (void)line;
}

/* Threads meet at every split. With few rows, waking them takes several times as long as the work.
 */
static long count_threads(uint32_t wanted, size_t rows) {
  const size_t rows_per_thread = 500000;
  const size_t useful = SEER_MIN(SEER_MAX(rows / rows_per_thread, 1), seer_processor_count());
  return (long)(wanted == 0 ? useful : SEER_MIN(wanted, useful));
}

/* With `deterministic` and a histogram for each column, no sum depends on the thread count. */
static void write_parameters(session *s, const seer_fit_options *options, size_t rows) {
  const bool is_forest = options->kind == SEER_PREDICTOR_RANDOM_FOREST;
  const char *const names[SEER_FIT_SETTING_COUNT] = {
      [SEER_FIT_TREES] = "num_iterations",
      [SEER_FIT_DEPTH] = "max_depth",
      [SEER_FIT_LEAVES] = "num_leaves",
      [SEER_FIT_LEAF_ROWS] = "min_data_in_leaf",
      [SEER_FIT_BINS] = "max_bin",
      [SEER_FIT_LEARNING_RATE] = "learning_rate",
      [SEER_FIT_ROW_SAMPLE] = "bagging_fraction",
      [SEER_FIT_FEATURE_SAMPLE] = is_forest ? "feature_fraction_bynode" : "feature_fraction",
      [SEER_FIT_L1] = "lambda_l1",
      [SEER_FIT_L2] = "lambda_l2"};
  int used = snprintf(s->parameters, sizeof s->parameters,
                      "objective=regression metric=none verbosity=-1 deterministic=true "
                      "force_col_wise=true feature_pre_filter=false bagging_freq=1 boosting=%s "
                      "seed=%d num_threads=%ld",
                      is_forest ? "rf" : "gbdt", seer_fitter_seed(options),
                      count_threads(options->threads, rows));
  for (seer_fit_setting i = 0; i < SEER_FIT_SETTING_COUNT; i++)
    if (seer_fit_setting_applies(i, options->kind))
      used += snprintf(s->parameters + used, sizeof s->parameters - (size_t)used, " %s=%s",
                       names[i], seer_decimal_from_real(seer_fitter_value(options, i)).text);
}

static seer_status hand_over(session *s, const seer_rows *rows) {
  const char *names[SEER_MODEL_FEATURES];
  for (unsigned f = 0; f < SEER_MODEL_FEATURES; f++)
    names[f] = seer_feature_name(f);
  SEER_TRY(checked(s, s->call.DatasetCreateFromMat(rows->features, FLOAT32, (int32_t)rows->count,
                                                   SEER_MODEL_FEATURES, ROW_MAJOR, s->parameters,
                                                   NULL, &s->data)));
  SEER_TRY(checked(s, s->call.DatasetSetFeatureNames(s->data, names, SEER_MODEL_FEATURES)));
  return checked(
      s, s->call.DatasetSetField(s->data, "label", rows->labels, (int)rows->count, FLOAT32));
}

static seer_status predict(const session *s, const seer_rows *rows, double *out) {
  int64_t count = 0;
  return checked(s, s->call.BoosterPredictForMat(s->booster, rows->features, FLOAT32,
                                                 (int32_t)rows->count, SEER_MODEL_FEATURES,
                                                 ROW_MAJOR, NORMAL_PREDICTION, 0, ALL_TREES,
                                                 s->parameters, &count, out));
}

/* The size that LightGBM gives counts the terminator. */
static seer_status take_model(const session *s, seer_predictor_info info,
                              seer_predictor **predictor) {
  int64_t size = 0;
  char nothing = 0;
  SEER_TRY(checked(
      s, s->call.BoosterSaveModelToString(s->booster, 0, ALL_TREES, BY_GAIN, 0, &size, &nothing)));
  char *text = malloc((size_t)size);
  if (!text)
    return SEER_OUT_OF_MEMORY(s->error);
  seer_status status = checked(
      s, s->call.BoosterSaveModelToString(s->booster, 0, ALL_TREES, BY_GAIN, size, &size, text));
  if (status == SEER_OK)
    status = seer_predictor_from_lightgbm(text, (size_t)size - 1, &info, predictor, s->error);
  free(text);
  return status;
}

/* In a forest, LightGBM leaves a tree that found no split at 0, which drags the average down. No
 * other leaf is 0, because every distance is positive. */
static seer_status mend_unsplit_trees(const session *s, int trees, double mean) {
  for (int tree = 0; tree < trees; tree++) {
    double value = 0;
    SEER_TRY(checked(s, s->call.BoosterGetLeafValue(s->booster, tree, 0, &value)));
    if (value == 0)
      SEER_TRY(checked(s, s->call.BoosterSetLeafValue(s->booster, tree, 0, mean)));
  }
  return SEER_OK;
}

static seer_status train(session *s, const seer_dataset *dataset, const seer_fit_options *options,
                         seer_fit_result *result) {
  SEER_TRY(checked(s, s->call.RegisterLogCallback(ignore_log)));
  SEER_TRY(hand_over(s, &dataset->train));
  SEER_TRY(checked(s, s->call.BoosterCreate(s->data, s->parameters, &s->booster)));
  const int trees = (int)seer_fitter_value(options, SEER_FIT_TREES);
  for (int tree = 1; tree <= trees; tree++) {
    /* No reason to stop: the next sample of rows and features may have one. */
    int found_no_split = 0;
    SEER_TRY(checked(s, s->call.BoosterUpdateOneIter(s->booster, &found_no_split)));
    seer_fitter_report(dataset, options, (double)tree / trees);
  }
  if (options->kind == SEER_PREDICTOR_RANDOM_FOREST)
    SEER_TRY(mend_unsplit_trees(s, trees, seer_mean_label(&dataset->train)));
  SEER_TRY(checked(
      s, s->call.BoosterFeatureImportance(s->booster, ALL_TREES, BY_GAIN, result->importance)));
  if (options->library_predictions && dataset->test.count > 0)
    SEER_TRY(predict(s, &dataset->test, options->library_predictions));
  return take_model(s, seer_fitter_info(dataset, options), &result->predictor);
}

seer_status seer_check_lightgbm(seer_error *error) {
  functions unused;
  return seer_shared_library_load(&library, &unused, error);
}

seer_status seer_fit_lightgbm(const seer_dataset *dataset, const seer_fit_options *options,
                              seer_fit_result *result, seer_error *error) {
  if (options->kind == SEER_PREDICTOR_RANDOM_FOREST &&
      seer_fitter_value(options, SEER_FIT_ROW_SAMPLE) == 1)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a random forest needs a row sample below 1");
  session s = {.error = error};
  SEER_TRY(seer_shared_library_load(&library, &s.call, error));
  write_parameters(&s, options, dataset->train.count);
  const seer_status status = train(&s, dataset, options, result);
  if (s.booster)
    s.call.BoosterFree(s.booster);
  if (s.data)
    s.call.DatasetFree(s.data);
  return status;
}
