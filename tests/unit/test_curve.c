#include "sim/curve.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static void a_capacity_is_interpolated_at_the_first_crossing(void **state) {
  (void)state;
  seer_curve_point points[] = {{.capacity = 10, .miss_ratio = 0.75},
                               {.capacity = 20, .miss_ratio = 0.5},
                               {.capacity = 30, .miss_ratio = 0.5},
                               {.capacity = 40, .miss_ratio = 0.625},
                               {.capacity = 140, .miss_ratio = 0.125}};
  const seer_curve curve = {.points = points, .count = 5};
  assert_int_equal(seer_curve_capacity_for(&curve, 1), 10);
  assert_int_equal(seer_curve_capacity_for(&curve, 0.75), 10);
  assert_int_equal(seer_curve_capacity_for(&curve, 0.6875), 13); /* 12.5, rounded up */
  assert_int_equal(seer_curve_capacity_for(&curve, 0.5), 20);
  assert_int_equal(seer_curve_capacity_for(&curve, 0.375), 90);
  assert_int_equal(seer_curve_capacity_for(&curve, 0.125), 140);
  assert_int_equal(seer_curve_capacity_for(&curve, 0.1), 0);
  assert_int_equal(seer_curve_capacity_for(&(seer_curve){0}, 1), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_capacity_is_interpolated_at_the_first_crossing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
