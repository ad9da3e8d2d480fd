#include "base/portable_math.h"
#include "support/workload.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum { DRAWS = 200000, MOST_BINS = 64 };

static uint64_t *generate(const char *spec, uint64_t requests, uint64_t universe, uint64_t seed) {
  return workload_keys(spec, &(seer_workload_options){requests, universe, seed}, 1000);
}

static void exp_and_log_agree_with_libm(void **state) {
  (void)state;
  for (int i = -70000; i <= 70000; i++) {
    const double x = i * 0.01001;
    assert_true(fabs(seer_exp(x) - exp(x)) <= 2 * DBL_EPSILON * exp(x));
    const double points[] = {exp(x), 1 + i * 1e-5, 1 + i * 1e-14};
    for (size_t j = 0; j < SEER_COUNT_OF(points); j++)
      assert_true(fabs(seer_log(points[j]) - log(points[j])) <=
                  3 * DBL_EPSILON * fabs(log(points[j])));
  }
}

/* The sum of k^-s over [first, last]: term by term, or by the midpoint rule far out. */
static double weight(uint64_t first, uint64_t last, double s) {
  if (first > 4096) {
    const double from = (double)first - 0.5;
    const double span = log(((double)last + 0.5) / from);
    return s == 1 ? span : pow(from, 1 - s) * expm1((1 - s) * span) / (1 - s);
  }
  double sum = 0;
  for (uint64_t k = first; k <= last; k++)
    sum += pow((double)k, -s);
  return sum;
}

/* Pearson's chi-square in standard deviations above its mean. Ranks 1 to 16 have a bin each, and
 * then bins double in width; those that expect few draws are pooled. */
static double misfit(const uint64_t *keys, uint64_t universe, double s) {
  double seen[MOST_BINS] = {0};
  for (size_t i = 0; i < DRAWS; i++) {
    assert_true(keys[i] < universe);
    seen[keys[i] < 16 ? keys[i] : (uint64_t)(75 - __builtin_clzll(keys[i]))]++;
  }
  double weights[MOST_BINS] = {0};
  double total = 0;
  size_t bins = 0;
  for (uint64_t first = 1, last = 0; first <= universe; first = last + 1) {
    last = SEER_MIN(first <= 16 ? first : 2 * last, universe);
    total += weights[bins++] = weight(first, last, s);
  }
  double chi_square = 0;
  double terms = 0;
  double expected = 0;
  double observed = 0;
  for (size_t i = 0; i < bins; i++) {
    expected += DRAWS * weights[i] / total;
    observed += seen[i];
    if (expected >= 10 || (i + 1 == bins && expected > 0)) {
      chi_square += pow(observed - expected, 2) / SEER_MAX(expected, 10);
      terms++;
      expected = observed = 0;
    }
  }
  return (chi_square - terms) / sqrt(2 * terms);
}

static void zipfian_fits_its_law(void **state) {
  (void)state;
  static const double exponents[] = {0,         0.01, 0.5, 0.99, 1 - 1e-13, 1,
                                     1 + 1e-13, 1.2,  2,   5,    30,        1e300};
  static const uint64_t universes[] = {1, 2, 10, 100000, SEER_MAX_UNIVERSE};
  for (size_t e = 0; e < SEER_COUNT_OF(exponents); e++) {
    for (size_t u = 0; u < SEER_COUNT_OF(universes); u++) {
      char spec[64];
      (void)snprintf(spec, sizeof spec, "zipfian(exponent=%.17g)", exponents[e]);
      uint64_t *keys = generate(spec, DRAWS, universes[u], 10 * e + u);
      const double deviations = misfit(keys, universes[u], exponents[e]);
      if (!(deviations < 5))
        fail_msg("%s over %g keys: %g deviations", spec, (double)universes[u], deviations);
      free(keys);
    }
  }
}

static void the_fit_notices_a_near_exponent(void **state) {
  (void)state;
  uint64_t *keys = generate("zipfian(exponent=1.01)", DRAWS, 100000, 1);
  assert_true(misfit(keys, 100000, 1) > 10);
  free(keys);
}

static void scans_are_periodic_and_the_rest_is_zipfian(void **state) {
  (void)state;
  enum { UNIVERSE = 300, REQUESTS = DRAWS / 3 * 4 + 400 };
  uint64_t *keys =
      generate("scan-resistance(scan-fraction=0.25,scan-length=100,point-exponent=0.7)", REQUESTS,
               UNIVERSE, 3);
  size_t lookups = 0;
  for (size_t i = 0; i < REQUESTS; i++) {
    if (i % 400 < 300)
      keys[lookups++] = keys[i];
    else if (i % 400 > 300)
      assert_int_equal(keys[i], (keys[i - 1] + 1) % UNIVERSE);
  }
  assert_true(misfit(keys, UNIVERSE, 0.7) < 5);
  free(keys);
}

static void scans_take_their_share(void **state) {
  (void)state;
  /* With this exponent every look-up is for key 0, and no scan of so large a universe meets it. */
  for (int tenths = 0; tenths <= 10; tenths++) {
    char spec[96];
    (void)snprintf(spec, sizeof spec,
                   "scan-resistance(scan-fraction=%de-1,scan-length=2,point-exponent=99)", tenths);
    uint64_t *keys = generate(spec, 10000, SEER_MAX_UNIVERSE, 1);
    int scanned = 0;
    for (size_t i = 0; i < 10000; i++)
      scanned += keys[i] != 0;
    assert_true(abs(scanned - 1000 * tenths) <= 2);
    free(keys);
  }
}

/* A change to any of these breaks a promise to users. The first four come from a separate
 * implementation with libm. The last two depend on the last bits of our exp and log, so they are
 * this code's own output. */
static void streams_are_pinned_for_any_batch_and_after_a_rewind(void **state) {
  (void)state;
  static const struct {
    const char *spec;
    uint64_t universe, digest;
  } pins[] = {
      {"zipfian", 100000, 0x5e1ba44b681279f6},
      {"zipfian(exponent=0.8)", 100000, 0x13df7734cd2a539d},
      {"zipfian(exponent=1.5)", 100000, 0xc5d50fe6405a76f3},
      {"scan-resistance", 100000, 0xd0ed70f363a67b13},
      {"zipfian", SEER_MAX_UNIVERSE, 0x3cd4a08d4b6a39d5},
      {"zipfian(exponent=0.3)", SEER_MAX_UNIVERSE, 0xf88feb694441b8eb},
  };
  for (size_t p = 0; p < SEER_COUNT_OF(pins); p++) {
    seer_source *source = NULL;
    const seer_workload_options options = {100000, pins[p].universe, 42};
    assert_int_equal(seer_workload_open(pins[p].spec, &options, &source, NULL), SEER_OK);
    for (size_t rows = 1; rows < 10000; rows *= 77) {
      uint64_t *keys = workload_drain_keys(source, options.requests, rows);
      uint64_t digest = 0;
      for (size_t i = 0; i < options.requests; i++)
        digest = 31 * digest + keys[i];
      assert_int_equal(digest, pins[p].digest);
      free(keys);
      assert_int_equal(source->ops->rewind(source, NULL), SEER_OK);
    }
    seer_source_close(source);
  }
}

static void refuses_bad_specs_and_options(void **state) {
  (void)state;
  static const struct {
    const char *spec;
    seer_workload_options options;
    const char *message;
  } cases[] = {
      {"zipf", {1, 1, 0}, "did you mean 'zipfian'?"},
      {"[zipfian]", {1, 1, 0}, "not a list"},
      {"zipfian(exponent=-1)", {1, 1, 0}, "of at least 0"},
      {"zipfian", {0, 1, 0}, "at least one request"},
      {"zipfian", {1, 0, 0}, "universe must be from 1"},
      {"zipfian", {1, SEER_MAX_UNIVERSE + 1, 0}, "universe must be from 1"},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_source *source = NULL;
    seer_error error;
    assert_int_equal(seer_workload_open(cases[i].spec, &cases[i].options, &source, &error),
                     SEER_BAD_ARGUMENT);
    assert_non_null(strstr(error.message, cases[i].message));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exp_and_log_agree_with_libm),
      cmocka_unit_test(zipfian_fits_its_law),
      cmocka_unit_test(the_fit_notices_a_near_exponent),
      cmocka_unit_test(scans_are_periodic_and_the_rest_is_zipfian),
      cmocka_unit_test(scans_take_their_share),
      cmocka_unit_test(streams_are_pinned_for_any_batch_and_after_a_rewind),
      cmocka_unit_test(refuses_bad_specs_and_options),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
