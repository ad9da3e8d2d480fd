/* Gradient boosting through XGBoost's C API, version 1.6 or later. The trees come back as JSON. */
#include "train/fitter.h"

#include "base/decimal.h"
#include "base/loader.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each returns 0 on success. What they point the caller to is theirs, until the next call. */
typedef struct functions {
  const char *(*BGetLastError)(void);
  int (*DMatrixCreateFromMat_omp)(const float *values, uint64_t rows, uint64_t columns,
                                  float missing, void **matrix, int threads);
  int (*DMatrixSetFloatInfo)(void *matrix, const char *field, const float *values, uint64_t count);
  int (*DMatrixFree)(void *matrix);
  int (*BoosterCreate)(void *const *matrices, uint64_t count, void **booster);
  int (*BoosterSetParam)(void *booster, const char *name, const char *value);
  int (*BoosterUpdateOneIter)(void *booster, int round, void *matrix);
  int (*BoosterPredict)(void *booster, void *matrix, int options, unsigned trees, int is_training,
                        uint64_t *count, const float **out);
  int (*BoosterSaveModelToBuffer)(void *booster, const char *config, uint64_t *size,
                                  const char **bytes);
  int (*BoosterFree)(void *booster);
} functions;

#define SYMBOL(name)                                                                               \
  { "XG" #name, offsetof(functions, name) }
static const seer_symbol symbols[] = {SYMBOL(BGetLastError),
                                      SYMBOL(DMatrixCreateFromMat_omp),
                                      SYMBOL(DMatrixSetFloatInfo),
                                      SYMBOL(DMatrixFree),
                                      SYMBOL(BoosterCreate),
                                      SYMBOL(BoosterSetParam),
                                      SYMBOL(BoosterUpdateOneIter),
                                      SYMBOL(BoosterPredict),
                                      SYMBOL(BoosterSaveModelToBuffer),
                                      SYMBOL(BoosterFree)};

static const seer_shared_library library = {
    .name = "XGBoost",
    .variable = "CACHESEER_XGBOOST",
    .files = {"libxgboost.so", "libxgboost.so.0"},
    .advice = "install version 1.6 or later (on Debian, libxgboost0)",
    .symbols = symbols,
    .symbol_count = SEER_COUNT_OF(symbols)};

/* XGBoost adds up its threads' histograms, so on more than one the model could depend on them. */
enum { THREADS = 1 };

typedef struct session {
  functions call;
  void *train, *test, *booster;
  seer_ensemble ensemble;
  seer_error *error;
} session;

static seer_status checked(const session *s, int code) {
  if (code == 0)
    return SEER_OK;
  const char *message = s->call.BGetLastError(); /* a stack trace follows its first line */
  return SEER_FAIL(s->error, SEER_BAD_DATA, "XGBoost failed: %.*s", (int)strcspn(message, "\n"),
                   message);
}

static seer_status set_text(const session *s, const char *name, const char *value) {
  return checked(s, s->call.BoosterSetParam(s->booster, name, value));
}

static seer_status set_number(const session *s, const char *name, double value) {
  return set_text(s, name, seer_decimal_from_real(value).text);
}

static seer_status configure(const session *s, const seer_fit_options *options) {
  /* Under squared error each row weighs 1, so a child's weight is its number of rows. */
  static const char *const names[SEER_FIT_SETTING_COUNT] = {
      [SEER_FIT_DEPTH] = "max_depth",
      [SEER_FIT_LEAVES] = "max_leaves",
      [SEER_FIT_LEAF_ROWS] = "min_child_weight",
      [SEER_FIT_BINS] = "max_bin",
      [SEER_FIT_LEARNING_RATE] = "eta",
      [SEER_FIT_ROW_SAMPLE] = "subsample",
      [SEER_FIT_FEATURE_SAMPLE] = "colsample_bytree",
      [SEER_FIT_L1] = "alpha",
      [SEER_FIT_L2] = "lambda"};
  SEER_TRY(set_text(s, "verbosity", "0"));
  SEER_TRY(set_text(s, "objective", "reg:squarederror"));
  SEER_TRY(set_text(s, "tree_method", "hist"));
  SEER_TRY(set_text(s, "grow_policy", "lossguide"));
  SEER_TRY(set_number(s, "nthread", THREADS));
  SEER_TRY(set_number(s, "seed", seer_fitter_seed(options)));
  SEER_TRY(set_number(s, "base_score", s->ensemble.base));
  for (seer_fit_setting i = 0; i < SEER_FIT_SETTING_COUNT; i++)
    if (names[i])
      SEER_TRY(set_number(s, names[i], seer_fitter_value(options, i)));
  return SEER_OK;
}

static seer_status make_matrix(const session *s, const seer_rows *rows, void **matrix) {
  SEER_TRY(checked(s, s->call.DMatrixCreateFromMat_omp(rows->features, rows->count,
                                                       SEER_MODEL_FEATURES, NAN, matrix, THREADS)));
  return checked(s, s->call.DMatrixSetFloatInfo(*matrix, "label", rows->labels, rows->count));
}

static seer_status predict(session *s, const seer_rows *rows, double *out) {
  SEER_TRY(make_matrix(s, rows, &s->test));
  uint64_t count = 0;
  const float *predictions = NULL;
  SEER_TRY(checked(s, s->call.BoosterPredict(s->booster, s->test, 0, 0, 0, &count, &predictions)));
  for (size_t i = 0; i < count && i < rows->count; i++)
    out[i] = predictions[i];
  return SEER_OK;
}

static seer_status refuse_model(const session *s) {
  return SEER_FAIL(s->error, SEER_BAD_DATA,
                   "this version of XGBoost describes its trees in an unknown way");
}

/* NaN if it is not there. */
static double number_at(const json_t *tree, const char *column, size_t node) {
  const json_t *value = json_array_get(json_object_get(tree, column), node);
  return json_is_number(value) ? json_number_value(value) : NAN;
}

static bool read_node(const json_t *tree, size_t i, size_t count, seer_tree_node *node,
                      double *gains) {
  const float condition = (float)number_at(tree, "split_conditions", i);
  const double left = number_at(tree, "left_children", i);
  if (left < 0) {
    *node = (seer_tree_node){.value = condition};
    return !isnan(condition);
  }
  const double right = number_at(tree, "right_children", i);
  const double feature = number_at(tree, "split_indices", i);
  const double missing_left = number_at(tree, "default_left", i);
  const double gain = number_at(tree, "loss_changes", i);
  if (isnan(condition + left + right + feature + missing_left + gain) || right < 0 ||
      fmax(left, right) >= (double)count || feature < 0 || feature >= SEER_MODEL_FEATURES)
    return false;
  *node = (seer_tree_node){.value = nextafterf(condition, -INFINITY),
                           .left = (uint32_t)left,
                           .right = (uint32_t)right,
                           .feature = (uint8_t)feature,
                           .is_missing_left = missing_left != 0};
  gains[node->feature] += gain;
  return true;
}

static seer_status add_tree(session *s, const json_t *tree, double *gains) {
  const size_t count = json_array_size(json_object_get(tree, "left_children"));
  if (count == 0)
    return refuse_model(s);
  seer_tree_node *nodes = calloc(count, sizeof *nodes);
  if (!nodes)
    return SEER_OUT_OF_MEMORY(s->error);
  size_t read = 0;
  while (read < count && read_node(tree, read, count, &nodes[read], gains))
    read++;
  const seer_status status =
      read < count ? refuse_model(s) : seer_ensemble_add(&s->ensemble, nodes, count, s->error);
  free(nodes);
  return status;
}

static seer_status take_trees(session *s, double *gains) {
  uint64_t size = 0;
  const char *text = NULL;
  SEER_TRY(checked(
      s, s->call.BoosterSaveModelToBuffer(s->booster, "{\"format\":\"json\"}", &size, &text)));
  json_error_t problem;
  json_t *root = json_loadb(text, size, 0, &problem);
  if (!root)
    return SEER_FAIL(s->error, SEER_BAD_DATA, "cannot read XGBoost's model: %s", problem.text);
  const json_t *booster = json_object_get(json_object_get(root, "learner"), "gradient_booster");
  const json_t *trees = json_object_get(json_object_get(booster, "model"), "trees");
  seer_status status = json_array_size(trees) > 0 ? SEER_OK : refuse_model(s);
  for (size_t i = 0; status == SEER_OK && i < json_array_size(trees); i++)
    status = add_tree(s, json_array_get(trees, i), gains);
  json_decref(root);
  return status;
}

static seer_status train(session *s, const seer_dataset *dataset, const seer_fit_options *options,
                         seer_fit_result *result) {
  s->ensemble.base = (float)seer_mean_label(&dataset->train);
  SEER_TRY(make_matrix(s, &dataset->train, &s->train));
  SEER_TRY(checked(s, s->call.BoosterCreate(&s->train, 1, &s->booster)));
  SEER_TRY(configure(s, options));
  const int trees = (int)seer_fitter_value(options, SEER_FIT_TREES);
  for (int tree = 0; tree < trees; tree++) {
    SEER_TRY(checked(s, s->call.BoosterUpdateOneIter(s->booster, tree, s->train)));
    seer_fitter_report(dataset, options, (double)(tree + 1) / trees);
  }
  if (options->library_predictions && dataset->test.count > 0)
    SEER_TRY(predict(s, &dataset->test, options->library_predictions));
  SEER_TRY(take_trees(s, result->importance));
  return seer_predictor_from_trees(seer_fitter_info(dataset, options), &s->ensemble,
                                   &result->predictor, s->error);
}

seer_status seer_check_xgboost(seer_error *error) {
  functions unused;
  return seer_shared_library_load(&library, &unused, error);
}

seer_status seer_fit_xgboost(const seer_dataset *dataset, const seer_fit_options *options,
                             seer_fit_result *result, seer_error *error) {
  session s = {.error = error};
  SEER_TRY(seer_shared_library_load(&library, &s.call, error));
  const seer_status status = train(&s, dataset, options, result);
  seer_ensemble_release(&s.ensemble);
  if (s.booster)
    s.call.BoosterFree(s.booster);
  if (s.train)
    s.call.DMatrixFree(s.train);
  if (s.test)
    s.call.DMatrixFree(s.test);
  return status;
}
