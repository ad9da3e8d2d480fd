#include "base/random.h"
#include "train/backprop.h"
#include "train/fit.h"
#include "train/stages.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { TRAIN_ROWS = 3000, TEST_ROWS = 500, ROWS = TRAIN_ROWS + TEST_ROWS, TELLING = 5, GAPPY = 4 };

/* The label follows one feature, and whether another is missing. Values are whole, so that some
 * equal a threshold. The test rows also miss values that training never did. */
static seer_dataset make_dataset(float *features, float *labels) {
  seer_random random = seer_random_seeded(1);
  for (size_t i = 0; i < ROWS; i++) {
    float *row = features + i * SEER_MODEL_FEATURES;
    for (size_t f = 0; f < SEER_MODEL_FEATURES; f++)
      row[f] = (float)seer_random_below(&random, 50);
    labels[i] = 5 + row[TELLING] / 5 + (float)seer_random_unit(&random);
    if (i % 4 == 0) {
      row[GAPPY] = NAN;
      labels[i] += 1;
    }
    if (i >= TRAIN_ROWS && i % 3 == 0)
      row[i % TELLING] = NAN;
  }
  return (seer_dataset){
      .train = {TRAIN_ROWS, features, labels},
      .test = {TEST_ROWS, features + TRAIN_ROWS * SEER_MODEL_FEATURES, labels + TRAIN_ROWS}};
}

static void check_kind(seer_predictor_kind kind) {
  static float features[ROWS * SEER_MODEL_FEATURES], labels[ROWS];
  const seer_dataset dataset = make_dataset(features, labels);
  double theirs[TEST_ROWS] = {0}, ours[TEST_ROWS];
  seer_fit_options options = {.kind = kind, .threads = 1, .library_predictions = theirs};
  assert_int_equal(seer_fit_set(&options.settings, SEER_FIT_TREES, "60", NULL), SEER_OK);
  seer_fit_result result;
  seer_error error;
  if (seer_fit(&dataset, &options, &result, &error) != SEER_OK)
    fail_msg("%s", error.message);
  seer_predict(result.predictor, dataset.test.features, TEST_ROWS, ours);
  seer_predictor_free(result.predictor);

  double mean = 0, squares = 0, baseline_squares = 0;
  for (size_t i = 0; i < TRAIN_ROWS; i++)
    mean += labels[i] / (double)TRAIN_ROWS;
  for (size_t i = 0; i < TEST_ROWS; i++) {
    if (kind != SEER_PREDICTOR_MLP && !(fabs(ours[i] - theirs[i]) <= 1e-5 * fabs(theirs[i])))
      fail_msg("row %zu: we predict %.9g, and the library %.9g", i, ours[i], theirs[i]);
    squares += pow(ours[i] - dataset.test.labels[i], 2);
    baseline_squares += pow(mean - dataset.test.labels[i], 2);
  }
  assert_true(fabs(result.rmse - sqrt(squares / TEST_ROWS)) < 1e-9);
  assert_true(fabs(result.baseline_rmse - sqrt(baseline_squares / TEST_ROWS)) < 1e-9);
  assert_true(result.rmse < 0.35 * result.baseline_rmse);
  assert_true(result.importance[TELLING] > 0.8 && result.importance[TELLING] <= 1);
}

static void lightgbm_learns_and_predicts_as_its_library(void **state) {
  (void)state;
  check_kind(SEER_PREDICTOR_LIGHTGBM);
}

static void a_forest_learns_and_predicts_as_its_library(void **state) {
  (void)state;
  check_kind(SEER_PREDICTOR_RANDOM_FOREST);
}

static void xgboost_learns_and_predicts_as_its_library(void **state) {
  (void)state;
  check_kind(SEER_PREDICTOR_XGBOOST);
}

static void the_network_learns(void **state) {
  (void)state;
  check_kind(SEER_PREDICTOR_MLP);
}

static void the_gradient_matches_finite_differences(void **state) {
  (void)state;
  enum { COUNT = 9 * 12 + 13 * 5 + 6 };
  const seer_network shape = {.layer_count = 3, .widths = {12, 5, 1}};
  assert_int_equal(seer_network_parameter_count(&shape), COUNT);
  const float inputs[] = {0.5F, -1, 2, 0.1F, -0.3F, 1.5F, -2, 0.7F};
  seer_random random = seer_random_seeded(3);
  double parameters[COUNT], gradient[COUNT] = {0}, unused[COUNT] = {0};
  for (size_t i = 0; i < COUNT; i++)
    parameters[i] = seer_random_unit(&random) - 0.4;
  seer_backprop(&shape, parameters, inputs, -3, gradient);
  size_t live = 0;
  for (size_t i = 0; i < COUNT; i++) {
    const double original = parameters[i];
    parameters[i] = original + 1e-6;
    const double above = seer_backprop(&shape, parameters, inputs, -3, unused);
    parameters[i] = original - 1e-6;
    const double below = seer_backprop(&shape, parameters, inputs, -3, unused);
    parameters[i] = original;
    assert_true(fabs((above - below) / 2e-6 - gradient[i]) < 1e-6);
    live += gradient[i] != 0;
  }
  assert_in_range(live, COUNT / 4, COUNT - 1); /* both sides of ReLU were met */
}

static void early_stages_are_shorter(void **state) {
  (void)state;
  assert_int_equal(seer_stage_of(0), 0);
  assert_int_equal(seer_stage_of(1.0 / 256), 1);
  assert_int_equal(seer_stage_of(0.25), 8);
  assert_int_equal(seer_stage_of(1), 15);
}

/* The later stage adds 3 and has the higher counts, so subtracting its mean would not do. */
static void the_stage_leaves_the_labels_and_the_frequency_stays(void **state) {
  (void)state;
  enum { COUNT = 6 };
  const uint8_t stages[COUNT] = {0, 0, 0, 15, 15, 15};
  const float frequencies[COUNT] = {1, 1, 1000, 1, 1000, 1000};
  float labels[COUNT] = {10, 10, 4, 13, 7, 7};
  const float above_first[COUNT] = {0, 0, -6, 0, -6, -6};
  float features[COUNT * SEER_MODEL_FEATURES] = {0};
  for (size_t i = 0; i < COUNT; i++)
    features[i * SEER_MODEL_FEATURES + SEER_FEATURE_FREQUENCY] = frequencies[i];
  seer_stages_remove(&(seer_rows){COUNT, features, labels}, stages);
  for (size_t i = 1; i < COUNT; i++)
    assert_true(fabsf(labels[i] - labels[0] - above_first[i]) < 1e-4F);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(lightgbm_learns_and_predicts_as_its_library),
      cmocka_unit_test(a_forest_learns_and_predicts_as_its_library),
      cmocka_unit_test(xgboost_learns_and_predicts_as_its_library),
      cmocka_unit_test(the_network_learns),
      cmocka_unit_test(early_stages_are_shorter),
      cmocka_unit_test(the_stage_leaves_the_labels_and_the_frequency_stays),
      cmocka_unit_test(the_gradient_matches_finite_differences),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
