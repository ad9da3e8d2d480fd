/* `learned` on cases worked by hand, with models of one split. */
#include "support/model_spec.h"
#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* The model expects an object that was requested once to wait 3 times as long as any other. */
static void expect_by_count(const char *more, uint64_t capacity, const char *text,
                            const char *expected) {
  const model_spec spec = model_spec_stump(SEER_FEATURE_FREQUENCY, 1.5, 30, 10, more);
  expect_outcomes(spec.text, capacity, text, expected);
  model_spec_close(&spec);
}

static void the_largest_prediction_leaves(void **state) {
  (void)state;
  expect_by_count("", 2, "a a b c a b", "mHmmHm");
}

static void the_tail_nominates_only_the_oldest(void **state) {
  (void)state;
  expect_by_count(",from=lru-tail,candidates=2", 3, "a a b b c d c b a", "mHmHmmHHm");
  expect_by_count(",from=lru-tail,candidates=2", 3, "a a b c d a c b", "mHmmmHHm");
}

static void features_outlast_an_eviction_within_the_bounds(void **state) {
  (void)state;
  const char *text = "a b c a d e a"; /* a comes back as a frequent object, unless forgotten */
  expect_by_count(",history=0,min-history=1", 2, text, "mmmmmmH");
  expect_by_count(",history=0.5,min-history=0", 2, text, "mmmmmmH");
  expect_by_count(",history=0,min-history=0", 2, text, "mmmmmmm");
  expect_by_count(",history=0,min-history=1", 2, "a b c f a d e a", "mmmmmmmm");
}

static void size_multiplies_the_distance(void **state) {
  (void)state;
  const char *text = "a:4 a:4 b c a:4"; /* 10 x 4 against 30 x 1 */
  expect_by_count("", 5, text, "mHmmm");
  expect_by_count(",weigh-size=false", 5, text, "mHmmH");
  expect_by_count(",label=log1p", 5, text, "mHmmH"); /* 10 + ln 4 against 30 */
}

/* When c arrives, a has waited 3 requests and b 1; the model likes only waits above 2.5. */
static void recency_is_measured_at_the_eviction(void **state) {
  (void)state;
  const model_spec spec = model_spec_stump(SEER_FEATURE_RECENCY, 2.5, 30, 10, "");
  expect_outcomes(spec.text, 2, "a b b c a", "mmHmH");
  expect_outcomes(spec.text, 2, "a b c a", "mmmm");
  model_spec_close(&spec);
}

static void a_constant_model_is_lru(void **state) {
  (void)state;
  static const char *const ways[] = {",candidates=all", ",from=lru-tail,candidates=70"};
  script *trace = script_draw((script_shape){1, 400, 1, 1, false});
  for (size_t i = 0; i < SEER_COUNT_OF(ways); i++) {
    const model_spec spec = model_spec_stump(SEER_FEATURE_AGE, 1, 5, 5, ways[i]);
    player ours = player_open(spec.text, 100), lru = player_open("lru", 100);
    model_spec_close(&spec);
    for (size_t row = 0; row < trace->count; row++)
      assert_int_equal(player_play(&ours, trace, row, 1), player_play(&lru, trace, row, 1));
    assert_true(player_counts(&ours)->evictions > 0);
    player_close(&ours);
    player_close(&lru);
  }
  free(trace);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_largest_prediction_leaves),
      cmocka_unit_test(the_tail_nominates_only_the_oldest),
      cmocka_unit_test(features_outlast_an_eviction_within_the_bounds),
      cmocka_unit_test(size_multiplies_the_distance),
      cmocka_unit_test(recency_is_measured_at_the_eviction),
      cmocka_unit_test(a_constant_model_is_lru),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
