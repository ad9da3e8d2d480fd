/* The core, statistical, spatial, multi-region and edge workloads, each against the law that
 * defines it. Every law is also put to every other workload's stream, and must reject it. */
#include "policy/policy.h"
#include "support/workload.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { DRAWS = 40000, KEYS = 20000, CACHE = 1000 };

/* `of` holds the parameters of the law, written out apart from those in the spec. */
typedef struct key_law {
  const char *spec;
  bool (*holds)(const struct key_law *law, const uint64_t *keys);
  double (*curve)(const double *of, double key);
  double of[6];
} key_law;

static uint64_t *generate(const char *spec, uint64_t universe, size_t requests, size_t rows) {
  return workload_keys(spec, &(seer_workload_options){requests, universe, 7}, rows);
}

/* Whether values fit weights by key, by Pearson's chi-square over runs of keys that each expect
 * 200 values or more. */
static bool fits(const uint64_t *values, size_t count, const double *weights) {
  static double seen[KEYS];
  memset(seen, 0, sizeof seen);
  for (size_t i = 0; i < count; i++) {
    if (values[i] >= KEYS)
      return false;
    seen[values[i]]++;
  }
  double total = 0;
  for (size_t key = 0; key < KEYS; key++)
    total += weights[key];
  double chi_square = 0;
  double bins = 0;
  double expected = 0;
  double observed = 0;
  for (size_t key = 0; key < KEYS; key++) {
    expected += (double)count * weights[key] / total;
    observed += seen[key];
    if (expected >= 200 || key == KEYS - 1) {
      chi_square += pow(observed - expected, 2) / fmax(expected, 5);
      bins++;
      expected = observed = 0;
    }
  }
  return count >= 300 && chi_square < bins + 4.5 * sqrt(2 * bins);
}

/* The law's weights. They stay valid until a call for another law. */
static const double *weights_of(const key_law *law) {
  static double weights[KEYS];
  static const key_law *held;
  for (size_t key = 0; law != held && key < KEYS; key++)
    weights[key] = law->curve(law->of, (double)key);
  held = law;
  return weights;
}

static bool near(double hits, double trials, double chance) {
  return fabs(hits - trials * chance) <= 4.5 * sqrt(trials * chance * (1 - chance));
}

/* Independent keys rise from one to the next as often as they fall, and are as often close to the
 * one before as to one from far away in the stream. */
static bool independent(const uint64_t *keys, size_t count) {
  double rises = 0;
  double nearer = 0;
  for (size_t i = 1; i < count; i++) {
    const double step = (double)keys[i] - (double)keys[i - 1];
    const double far = (double)keys[i] - (double)keys[(i + count / 3) % count];
    rises += (step > 0) - (step < 0);
    nearer += (fabs(step) < fabs(far)) - (fabs(step) > fabs(far));
  }
  return fmax(fabs(rises), fabs(nearer)) < 5 * sqrt((double)count);
}

static bool drawn(const key_law *law, const uint64_t *keys) {
  return fits(keys, DRAWS, weights_of(law)) && independent(keys, DRAWS);
}

static double zipf(const double *of, double key) {
  return pow(key + 1, -of[0]);
}

static double exponential(const double *of, double key) {
  return exp(-of[0] * 100 * key / KEYS);
}

static double geometric(const double *of, double key) {
  return pow(1 - of[0], key);
}

static double pareto(const double *of, double key) {
  return pow(key + 1, 1 - 1 / of[0]) - pow(key, 1 - 1 / of[0]);
}

static double normal_between(double from, double to, double mean, double deviation) {
  return erf((to - mean) / deviation / sqrt(2)) - erf((from - mean) / deviation / sqrt(2));
}

static double log_normal(const double *of, double key) {
  return normal_between(log(100 * key / KEYS), log(100 * (key + 1) / KEYS), of[0], of[1]);
}

static double gaussian(const double *of, double key) {
  return normal_between(key / KEYS, (key + 1) / KEYS, of[0], of[1]);
}

static double weibull(const double *of, double key) {
  return expm1(-pow(key / of[1], of[0])) - expm1(-pow((key + 1) / of[1], of[0]));
}

/* The integral of x^(a-1) over a key, which the midpoint would get wrong near 0. */
static double power_over(double key, double a) {
  return pow(key + 1, a) - pow(key, a);
}

static double beta(const double *of, double key) {
  return power_over(key, of[0]) * power_over(KEYS - 1 - key, of[1]);
}

static double gamma_curve(const double *of, double key) {
  return power_over(key, of[0]) * exp(-100 * (key + 0.5) / KEYS / of[1]);
}

static double capped(const double *of, double key) {
  return fmin(zipf(of, key), of[1] * zipf(of, KEYS - 1));
}

static double tapered(const double *of, double key) {
  return zipf(of, key) * exp(-key / of[1]);
}

static double bent(const double *of, double key) {
  return pow((key + 1) / of[2], key < of[2] ? -of[0] : -of[1]);
}

/* of: up to three pairs of a fraction and a chance. Equal cold stretches follow the regions. */
static double regions(const double *of, double key) {
  const size_t count = of[4] > 0 ? 3 : of[2] > 0 ? 2 : 1;
  const double cold = 1 - of[0] - of[2] - of[4];
  double place = (key + 0.5) / KEYS;
  for (size_t i = 0; i < count && place >= 0; i++) {
    if (place < of[2 * i])
      return of[2 * i + 1] / of[2 * i];
    place -= of[2 * i] + cold / (double)count;
  }
  return (1 - of[1] - of[3] - of[5]) / cold;
}

static double two_keys(const double *of, double key) {
  return key == of[0] ? of[2] : key == of[1] ? 1 - of[2] : 0;
}

static bool scrambled(const key_law *law, const uint64_t *keys) {
  static double weights[KEYS];
  memset(weights, 0, sizeof weights);
  const double *by_rank = weights_of(law);
  for (uint64_t rank = 0; rank < KEYS; rank++) {
    const uint8_t bytes[8] = {(uint8_t)rank, (uint8_t)(rank >> 8)};
    uint64_t hash = UINT64_C(14695981039346656037);
    for (size_t i = 0; i < sizeof bytes; i++)
      hash = (hash ^ bytes[i]) * UINT64_C(1099511628211);
    weights[hash % KEYS] += by_rank[rank];
  }
  return fits(keys, DRAWS, weights);
}

static uint64_t derived[DRAWS];

/* of: exponent, chance of an insert. */
static bool latest(const key_law *law, const uint64_t *keys) {
  uint64_t newest = KEYS - 1;
  size_t reads = 0;
  for (size_t i = 0; i < DRAWS; i++) {
    if (keys[i] == newest + 1)
      newest++;
    else
      derived[reads++] = newest - keys[i];
  }
  return near((double)(DRAWS - reads), DRAWS, law->of[1]) && fits(derived, reads, weights_of(law));
}

/* Seen from a point that moves with it, the hotspot stands still. */
static bool shifting(const key_law *shift, const uint64_t *keys) {
  static key_law still = {.curve = regions, .of = {0.1, 0.9}};
  for (size_t i = 0; i < DRAWS; i++)
    derived[i] = (keys[i] + KEYS - i / (size_t)shift->of[0] * (KEYS / 10) % KEYS) % KEYS;
  return fits(derived, DRAWS, weights_of(&still));
}

/* of: period, first key. */
static bool cycles(const key_law *law, const uint64_t *keys) {
  for (size_t i = 0; i < DRAWS; i++) {
    if (keys[i] != (uint64_t)law->of[1] + i % (uint64_t)law->of[0])
      return false;
  }
  return true;
}

static bool never_repeats(const key_law *law, const uint64_t *keys) {
  (void)law;
  for (size_t i = 1; i < DRAWS; i++) {
    if (keys[i] <= keys[i - 1])
      return false;
  }
  return keys[0] >= SEER_MAX_UNIVERSE;
}

static bool is_run(const uint64_t *keys, size_t length, uint64_t stride) {
  for (size_t i = 1; i < length; i++) {
    if (keys[i] != (keys[i - 1] + stride) % KEYS)
      return false;
  }
  return true;
}

/* of: 0, length, stride, chance. Runs and lone keys start at uniform places. */
static bool runs(const key_law *law, const uint64_t *keys) {
  const size_t length = (size_t)law->of[1];
  size_t starts = 0;
  double bursts = 0;
  for (size_t i = 0; i + length <= DRAWS;) {
    derived[starts++] = keys[i];
    const bool bursts_here = is_run(keys + i, length, (uint64_t)law->of[2]);
    bursts += bursts_here;
    i += bursts_here ? length : 1;
  }
  return near(bursts, (double)starts, law->of[3]) && fits(derived, starts, weights_of(law)) &&
         independent(derived, starts);
}

/* Steps are numbered round the ring, so that KEYS - 1 is one down. */
static bool steps(const key_law *law, const uint64_t *keys) {
  for (size_t i = 1; i < DRAWS; i++)
    derived[i - 1] = keys[i] < KEYS ? (keys[i] + KEYS - keys[i - 1]) % KEYS : KEYS;
  return fits(derived, DRAWS - 1, weights_of(law));
}

/* of: longest short step, its chance, the exponent of the jumps. */
static double flight(const double *of, double step) {
  const double distance = fmin(step, KEYS - step);
  if (distance <= of[0])
    return distance > 0 ? of[1] / of[0] : 0;
  return (1 - of[1]) * (pow(of[0] / (distance - 1), of[2]) - pow(of[0] / distance, of[2]));
}

static uint64_t hits(const char *name, uint64_t capacity, const uint64_t *keys) {
  seer_spec *spec = NULL;
  const seer_policy *policy = NULL;
  void *config = NULL;
  assert_int_equal(seer_spec_parse(name, &spec, NULL), SEER_OK);
  assert_int_equal(seer_policy_configure(spec, &policy, &config, NULL), SEER_OK);
  seer_store *store = seer_store_create(policy->eviction, config, capacity, 0);
  for (size_t i = 0; i < DRAWS; i++)
    seer_store_read(store, policy->eviction, (seer_access){.key = keys[i], .size = 1, .cost = 1},
                    0);
  const uint64_t count = store->counts.hits;
  seer_store_destroy(store);
  free(config);
  seer_spec_free(spec);
  return count;
}

/* LRU never hits, though with two more places it would miss each key only once. */
static bool defeats_lru(const key_law *law, const uint64_t *keys) {
  (void)law;
  return hits("lru", CACHE, keys) == 0 && hits("lru", CACHE + 2, keys) == DRAWS - CACHE - 2;
}

static const key_law laws[] = {
    {"uniform", drawn, zipf, {0}},
    {"hotset", drawn, regions, {0.1, 0.9}},
    {"hotset(hot-fraction=0.5,hot-prob=0.2)", drawn, regions, {0.5, 0.2}},
    {"scan", cycles, NULL, {KEYS}},
    {"zipfian", drawn, zipf, {1}},
    {"scrambled-zipfian", scrambled, zipf, {1}},
    {"scrambled-zipfian(exponent=0.7)", scrambled, zipf, {0.7}},
    {"latest", latest, zipf, {1, 0.05}},
    {"latest(exponent=1.5,insert-prob=0.5)", latest, zipf, {1.5, 0.5}},
    {"shifting-hotspot", shifting, NULL, {10000}},
    {"shifting-hotspot(shift-interval=7)", shifting, NULL, {7}},
    {"exponential", drawn, exponential, {0.05}},
    {"exponential(lambda=0.01)", drawn, exponential, {0.01}},
    {"pareto", drawn, pareto, {1.16}},
    {"pareto(shape=3)", drawn, pareto, {3}},
    {"log-normal", drawn, log_normal, {0, 1}},
    {"log-normal(mu=4,sigma=2)", drawn, log_normal, {4, 2}},
    {"geometric", drawn, geometric, {0.01}},
    {"geometric(p=0.3)", drawn, geometric, {0.3}},
    {"zipf-with-cutoff", drawn, capped, {1, 100}},
    {"zipf-with-cutoff(exponent=8,max-freq-ratio=1e9)", drawn, capped, {8, 1e9}},
    {"weibull", drawn, weibull, {1.5, 1000}},
    {"weibull(shape=0.5,scale=30000)", drawn, weibull, {0.5, 30000}},
    {"weibull(shape=10,scale=1e12)", drawn, weibull, {10, 1e12}},
    {"beta", drawn, beta, {2, 5}},
    {"beta(alpha=0.3,beta=0.6)", drawn, beta, {0.3, 0.6}},
    {"gamma", drawn, gamma_curve, {2, 1}},
    {"gamma(shape=0.5,scale=60)", drawn, gamma_curve, {0.5, 60}},
    {"power-law-cutoff", drawn, tapered, {1, 10000}},
    {"power-law-cutoff(exponent=0.5,cutoff=50)", drawn, tapered, {0.5, 50}},
    {"double-power", drawn, bent, {0.8, 1.5, 100}},
    {"double-power(head-exponent=2,tail-exponent=0.5,breakpoint=9)", drawn, bent, {2, 0.5, 9}},
    {"correlated", runs, zipf, {0, 8, 1, 0.3}},
    {"stride(stride=64,burst-len=3,burst-prob=0.6)", runs, zipf, {0, 3, 64, 0.6}},
    {"loop", cycles, NULL, {1000}},
    {"loop(working-set-size=3)", cycles, NULL, {3}},
    {"range-scan", runs, zipf, {0, 100, 1, 1}},
    {"random-walk", steps, flight, {10, 1, 1}},
    {"random-walk(step-size=3)", steps, flight, {3, 1, 1}},
    {"levy-flight", steps, flight, {10, 0.9, 1.5}},
    {"levy-flight(local-prob=0.5,jump-exponent=2,step-size=2)", steps, flight, {2, 0.5, 2}},
    {"bimodal", drawn, regions, {0.1, 0.4, 0.1, 0.4}},
    {"bimodal(region-b-fraction=0.3,region-a-prob=0.55)", drawn, regions, {0.1, 0.55, 0.3, 0.4}},
    {"multimodal", drawn, regions, {0.05, 0.3, 0.1, 0.4, 0.15, 0.2}},
    {"gaussian", drawn, gaussian, {0.5, 0.1}},
    {"gaussian(center=1,std-dev=0.4)", drawn, gaussian, {1, 0.4}},
    {"single-key", cycles, NULL, {1}},
    {"single-key(key=77)", cycles, NULL, {1, 77}},
    {"all-unique", never_repeats, NULL, {0}},
    {"two-keys", drawn, two_keys, {0, 1, 0.5}},
    {"two-keys(key-a=9,key-b=4,prob-a=0.8)", drawn, two_keys, {9, 4, 0.8}},
    {"repeated-burst", runs, zipf, {0, 100, 0, 1}},
    {"repeated-burst(burst-size=3,key-selection=zipfian)", runs, zipf, {1, 3, 0, 1}},
    {"pathological", defeats_lru, NULL, {0}},
};

static void each_law_accepts_its_own_workload_and_no_other(void **state) {
  (void)state;
  uint64_t *streams[SEER_COUNT_OF(laws)];
  for (size_t i = 0; i < SEER_COUNT_OF(laws); i++)
    streams[i] = generate(laws[i].spec, KEYS, DRAWS, 1024);
  size_t wrong = 0;
  for (size_t i = 0; i < SEER_COUNT_OF(laws); i++) {
    for (size_t j = 0; j < SEER_COUNT_OF(laws); j++) {
      if (laws[i].holds(&laws[i], streams[j]) == (i == j))
        continue;
      print_error("the law of %s %s %s\n", laws[i].spec, i == j ? "rejects" : "accepts",
                  laws[j].spec);
      wrong++;
    }
  }
  for (size_t i = 0; i < SEER_COUNT_OF(laws); i++)
    free(streams[i]);
  assert_int_equal(wrong, 0);
}

static void keys_stay_in_the_universe_whatever_the_batch(void **state) {
  (void)state;
  enum { FEW = 1500 };
  static const uint64_t universes[] = {1, 2, 3, 100, SEER_MAX_UNIVERSE};
  for (size_t i = 0; i < SEER_COUNT_OF(laws); i++) {
    const bool has_new_keys = laws[i].holds == latest || laws[i].holds == never_repeats;
    /* Keys, or numbers of keys, that were asked for are refused in a universe too small for them.
     */
    const bool needs_room =
        strchr(laws[i].spec, '(') && (laws[i].holds == cycles || laws[i].curve == two_keys);
    for (size_t u = 0; u < SEER_COUNT_OF(universes); u++) {
      if (needs_room && universes[u] < 100)
        continue;
      uint64_t *whole = generate(laws[i].spec, universes[u], FEW, FEW);
      uint64_t *pieces = generate(laws[i].spec, universes[u], FEW, 7);
      assert_memory_equal(whole, pieces, FEW * sizeof *whole);
      for (size_t k = 0; k < FEW && !has_new_keys; k++)
        assert_true(whole[k] < universes[u]);
      free(whole);
      free(pieces);
    }
  }
}

static void the_largest_universe_has_the_right_medians(void **state) {
  (void)state;
  static const struct {
    const char *spec;
    double median;
  } cases[] = {
      {"exponential(lambda=1)", 0x1p40 / 100 * 0.693147}, /* ln 2 */
      {"geometric(p=1e-10)", 0.693147e10},
      {"geometric(p=0)", 0x1p39},
      {"weibull(shape=2,scale=1e9)", 0.832555e9}, /* the root of ln 2 */
      {"double-power(head-exponent=0.5,tail-exponent=0.5)", 0x1p38},
      {"beta(alpha=0.001,beta=0.001)", 0x1p39},
      {"pareto(shape=2)", 0x1p38},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    uint64_t *keys = generate(cases[i].spec, SEER_MAX_UNIVERSE, DRAWS, 1024);
    double below = 0;
    for (size_t k = 0; k < DRAWS; k++)
      below += (double)keys[k] < cases[i].median;
    assert_true(near(below, DRAWS, 0.5));
    free(keys);
  }
}

static void a_walk_that_does_not_wrap_bounces(void **state) {
  (void)state;
  uint64_t *keys = generate("random-walk(step-size=4,wrap=false)", 20, DRAWS, 1024);
  size_t at_an_end = 0;
  for (size_t i = 1; i < DRAWS; i++) {
    assert_true(keys[i] < 20 && keys[i] <= keys[i - 1] + 4 && keys[i - 1] <= keys[i] + 4);
    at_an_end += keys[i] == 0 || keys[i] == 19;
  }
  assert_in_range(at_an_end, DRAWS / 11, DRAWS / 9);
  free(keys);
}

static void pathological_defeats_each_target(void **state) {
  (void)state;
  static const char *const targets[] = {"lru", "fifo", "clock",   "sieve", "lfu",       "slru",
                                        "2q",  "arc",  "s3-fifo", "lirs",  "w-tinylfu", "gdsf"};
  for (size_t i = 0; i < SEER_COUNT_OF(targets); i++) {
    char spec[64];
    (void)snprintf(spec, sizeof spec, "pathological(target-policy=%s,cache-size=50)", targets[i]);
    uint64_t *keys = generate(spec, KEYS, DRAWS, 1024);
    assert_int_equal(hits(targets[i], 50, keys), 0);
    assert_int_equal(hits("fifo", 52, keys), DRAWS - 52);
    free(keys);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_law_accepts_its_own_workload_and_no_other),
      cmocka_unit_test(keys_stay_in_the_universe_whatever_the_batch),
      cmocka_unit_test(the_largest_universe_has_the_right_medians),
      cmocka_unit_test(a_walk_that_does_not_wrap_bounces),
      cmocka_unit_test(pathological_defeats_each_target),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
