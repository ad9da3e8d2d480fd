#include "client/histogram.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static void small_values_are_exact(void **state) {
  (void)state;
  seer_histogram histogram = {0};
  assert_int_equal(seer_histogram_quantile(&histogram, 500), 0);
  for (uint64_t value = 1; value <= 200; value++)
    seer_histogram_add(&histogram, value);
  assert_int_equal(seer_histogram_quantile(&histogram, 500), 100);
  assert_int_equal(seer_histogram_quantile(&histogram, 990), 198);
  assert_int_equal(seer_histogram_quantile(&histogram, 999), 200);
}

static void large_values_are_high_by_less_than_one_percent(void **state) {
  (void)state;
  for (uint64_t value = 1; value < UINT64_MAX / 2; value += value / 7 + 1) {
    seer_histogram histogram = {0};
    seer_histogram_add(&histogram, value);
    assert_int_equal(seer_histogram_quantile(&histogram, 500), value);
    seer_histogram_add(&histogram, UINT64_MAX);
    assert_in_range(seer_histogram_quantile(&histogram, 500), value, value + value / 100);
    assert_int_equal(seer_histogram_quantile(&histogram, 1000), UINT64_MAX);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(small_values_are_exact),
      cmocka_unit_test(large_values_are_high_by_less_than_one_percent)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
