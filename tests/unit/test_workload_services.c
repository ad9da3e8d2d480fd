/* The size-aware, machine-learning and protocol workloads. */
#include "support/contrast.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

enum { ROWS = CONTRAST_ROWS };

enum { KEYS = CONTRAST_UNIVERSE };

static bool is_zipfian(const seer_batch *batch) {
  return is_share(requests_in(batch, 0, 1), ROWS, top_share(KEYS, 1), 0.003);
}

/* Among the requests for keys that are too rare to sway the result. */
static bool has_share_above(const seer_batch *batch, uint32_t column, double bound, double share) {
  double rare = 0;
  double above = 0;
  for (size_t i = 0; i < ROWS; i++) {
    if (batch->id[i] < 5000)
      continue;
    rare++;
    above += (column == SEER_COLUMN_SIZE ? (double)batch->size[i] : (double)batch->cost[i]) > bound;
  }
  return is_share(above, rare, share, 0.015);
}

static bool has_pareto_sizes(const seer_batch *batch) {
  return batch->columns == SEER_COLUMN_SIZE && values_follow_keys(batch, KEYS) &&
         is_zipfian(batch) && has_share_above(batch, SEER_COLUMN_SIZE, 99, 1) &&
         has_share_above(batch, SEER_COLUMN_SIZE, 400, 0.125);
}

static bool has_exponential_costs(const seer_batch *batch) {
  return batch->columns == SEER_COLUMN_COST && values_follow_keys(batch, KEYS) &&
         is_zipfian(batch) && has_share_above(batch, SEER_COLUMN_COST, 10, exp(-1)) &&
         has_share_above(batch, SEER_COLUMN_COST, 30, exp(-3));
}

static bool favours_small_objects(const seer_batch *batch) {
  if (batch->columns != SEER_COLUMN_SIZE)
    return false;
  for (size_t i = 0; i < ROWS; i++)
    if (batch->size[i] != (batch->id[i] < KEYS / 10 ? 1000 : 100000))
      return false;
  return is_share(requests_in(batch, 0, KEYS / 10), ROWS, 0.9, 0.004);
}

static bool brings_related_rows(const seer_batch *batch) {
  double related = 0;
  uint64_t anchor = 0;
  for (size_t i = 0; i < ROWS; i++) {
    if (i % 64 != 0 && batch->id[i] - anchor - 1 < 8)
      related++;
    else
      anchor = batch->id[i];
  }
  double hottest = 0;
  for (size_t i = 0; i < 20; i++)
    hottest = fmax(hottest, requests_in(batch, batch->id[i], 1));
  const double zeta_of_three_halves = 2.612;
  return is_share(related, ROWS, 0.3 * 63 / 64, 0.005) && requests_in(batch, 0, 10000000) == ROWS &&
         is_share(hottest, ROWS - related, 1 / zeta_of_three_halves, 0.007);
}

static bool reads_features_together(const seer_batch *batch) {
  double continued = 0;
  for (size_t i = 1; i < ROWS; i++) {
    const uint64_t last = batch->id[i - 1];
    continued += batch->id[i] == last - last % 100 + (last + 1) % 100;
  }
  return is_share(continued, ROWS, 0.8, 0.005) &&
         is_share(requests_in(batch, 0, 100), ROWS, top_share(1000000, 1), 0.01);
}

static bool repeats_within_batches(const seer_batch *batch) {
  double repeats = 0;
  for (size_t i = 0; i < ROWS; i++)
    repeats += i % 32 != 0 && batch->id[i] == batch->id[i - i % 32];
  /* Two Zipfian draws agree with the sum of p^2: 1.645 / 12.09^2. */
  return is_share(repeats, ROWS * 31.0 / 32, 0.5 + 0.5 * 0.01125, 0.006);
}

/* Whether each 1000 keys are all the samples, in an order unlike the last and unlike a scan. */
static bool are_shuffled_epochs(const uint64_t *keys, size_t count) {
  double in_place = 0;
  double in_sequence = 0;
  for (size_t start = 0; start + 1000 <= count; start += 1000) {
    bool seen[1000] = {0};
    for (size_t i = start; i < start + 1000; i++) {
      if (keys[i] >= 1000 || seen[keys[i]])
        return false;
      seen[keys[i]] = true;
      in_place += i >= 1000 && keys[i] == keys[i - 1000];
      in_sequence += i > 0 && keys[i] == keys[i - 1] + 1;
    }
  }
  return is_share(in_place, (double)count, 0.001, 0.0006) &&
         is_share(in_sequence, (double)count, 0.001, 0.0006);
}

static bool shuffles_each_epoch(const seer_batch *batch) {
  return are_shuffled_epochs(batch->id, ROWS);
}

/* In batches of 100, two ahead: load 0, 1 and 2, train 0, load 3, train 1, and so on. */
static bool loads_ahead(const seer_batch *batch) {
  static uint64_t loaded[ROWS];
  size_t loads = 0;
  size_t uses = 0;
  for (size_t i = 0; i < ROWS; i++) {
    if (i < 300 || i / 100 % 2 == 0)
      loaded[loads++] = batch->id[i];
    else if (batch->id[i] != loaded[uses++])
      return false;
  }
  return are_shuffled_epochs(loaded, loads);
}

/* Batches of 3 and 2, one ahead. */
static bool keeps_the_order(const seer_batch *batch) {
  static const uint64_t keys[] = {0, 1, 2, 3, 4, 0, 1, 2, 0, 1, 2, 3, 4, 3, 4, 0, 1, 2};
  return memcmp(batch->id, keys, sizeof keys) == 0;
}

static bool resolves_names(const seer_batch *batch) {
  enum { DOMAINS = 100000, ROOT = 2 * DOMAINS + 64 };
  if (batch->columns != (SEER_COLUMN_TTL | SEER_COLUMN_TIME) ||
      !values_follow_keys(batch, ROOT + 1))
    return false;
  double five_minutes = 0;
  for (size_t i = 0; i + 3 < ROWS; i++) {
    const uint64_t *id = batch->id + i;
    if (batch->ttl[i] == 0 || batch->time[i + 1] < batch->time[i])
      return false;
    if (id[0] == ROOT && (id[1] != 2 * DOMAINS + id[3] % 64 || id[2] != DOMAINS + id[3]))
      return false;
    five_minutes += id[0] >= 5000 && batch->ttl[i] == 300;
  }
  const double queries = requests_in(batch, 0, DOMAINS);
  return is_share(requests_in(batch, ROOT, 1), queries, 0.1, 0.004) &&
         is_share(requests_in(batch, 0, 1), queries, top_share(DOMAINS, 1), 0.004) &&
         is_share(five_minutes, requests_in(batch, 5000, DOMAINS - 5000), 0.35, 0.015) &&
         is_share((double)batch->time[ROWS - 1] / 1e6, queries, 1, 0.015);
}

static bool speaks_http(const seer_batch *batch) {
  if (batch->columns != (SEER_COLUMN_SIZE | SEER_COLUMN_OP) ||
      !values_follow_keys(batch, 27 * KEYS))
    return false;
  double ranges = 0;
  double variants = 0;
  for (size_t i = 0; i + 1 < ROWS; i++) {
    if (batch->op[i] == SEER_OP_DELETE &&
        (batch->op[i + 1] != SEER_OP_GETS || batch->id[i + 1] != batch->id[i]))
      return false;
    ranges += batch->id[i] % 9 != 0;
    variants += batch->id[i] >= 27 * 5000 && batch->id[i] % 27 >= 9;
  }
  const double conditional = requests_with_op(batch, SEER_OP_GETS);
  return is_share(conditional, conditional + requests_with_op(batch, SEER_OP_GET), 0.3, 0.005) &&
         is_share(requests_with_op(batch, SEER_OP_DELETE), conditional, 0.2, 0.008) &&
         is_share(ranges, ROWS, 0.1, 0.004) &&
         is_share(variants, requests_in(batch, 27 * 5000, 27 * KEYS), 0.2 * 2 / 3, 0.012);
}

static bool has_regional_favourites(const seer_batch *batch) {
  if (batch->columns != SEER_COLUMN_SIZE || !values_follow_keys(batch, 1000000))
    return false;
  const double top = top_share(1000000, 1.2);
  for (uint64_t region = 1; region <= 10; region++)
    if (!is_share(requests_in(batch, region * 100000 / 11, 1), ROWS, 0.07 * top, 0.006))
      return false;
  const double tail = 1 - top / top_share(100000, 1.2);
  return is_share(requests_in(batch, 0, 1), ROWS, 0.3 * top, 0.003) &&
         is_share(requests_in(batch, 100000, 450000), ROWS, tail / 2, 0.002) &&
         is_share(requests_in(batch, 550000, 450000), ROWS, tail / 2, 0.002);
}

static bool has_memcached_mix(const seer_batch *batch) {
  return is_share(requests_with_op(batch, SEER_OP_GET), ROWS, 0.85, 0.004) &&
         is_share(requests_with_op(batch, SEER_OP_SET), ROWS, 0.10, 0.003) &&
         is_share(requests_with_op(batch, SEER_OP_DELETE), ROWS, 0.03, 0.002) &&
         is_share(requests_with_op(batch, SEER_OP_INCR), ROWS, 0.02, 0.002) && is_zipfian(batch);
}

static bool has_redis_types(const seer_batch *batch) {
  static const double shares[] = {0.5, 0.2, 0.15, 0.1, 0.05};
  static const seer_op writes[] = {SEER_OP_SET, SEER_OP_UPDATE, SEER_OP_UPDATE, SEER_OP_ADD,
                                   SEER_OP_UPDATE};
  static const double write_shares[] = {0.15, 0.25, 0.6, 0.3, 0.4};
  if (batch->columns != (SEER_COLUMN_SIZE | SEER_COLUMN_OP) || !values_follow_keys(batch, 7 * KEYS))
    return false;
  for (size_t type = 0; type < 5; type++) {
    double commands = 0;
    double written = 0;
    for (size_t i = 0; i < ROWS; i++) {
      commands += batch->id[i] % 7 == type;
      written += batch->id[i] % 7 == type && batch->op[i] == writes[type];
    }
    if (!is_share(commands, ROWS, shares[type], 0.005) ||
        !is_share(written, commands, write_shares[type], 0.02))
      return false;
  }
  return true;
}

static bool publishes(const seer_batch *batch) {
  if (!(batch->columns & SEER_COLUMN_OP))
    return false;
  for (size_t i = 0; i + 3 < ROWS; i++)
    for (size_t next = i + 1; batch->op[i] == SEER_OP_WRITE && next <= i + 3; next++)
      if (batch->op[next] != SEER_OP_READ || batch->id[next] != batch->id[i])
        return false;
  return is_share(requests_with_op(batch, SEER_OP_WRITE), ROWS, 0.1 / 1.3, 0.003);
}

static void each_has_its_property_and_no_other_does(void **state) {
  (void)state;
  static const contrast table[] = {
      {"variable-size", has_pareto_sizes},
      {"small-hot-large-cold", favours_small_objects},
      {"cost-benefit", has_exponential_costs},
      {"embedding-lookup", brings_related_rows},
      {"feature-store", reads_features_together},
      {"batch-inference", repeats_within_batches},
      {"training-data-access(dataset-size=1000,prefetch=0)", shuffles_each_epoch},
      {"training-data-access(dataset-size=1000,batch-size=100,prefetch=2)", loads_ahead},
      {"training-data-access(dataset-size=5,batch-size=3,prefetch=1,shuffle=false)",
       keeps_the_order},
      {"dns", resolves_names},
      {"http", speaks_http},
      {"cdn", has_regional_favourites},
      {"memcached", has_memcached_mix},
      {"redis", has_redis_types},
      {"redis(string-ops=0.4,pubsub-ops=0.1)", publishes},
  };
  contrast_assert(table, SEER_COUNT_OF(table));
}

static void nesting_keeps_every_column(void **state) {
  (void)state;
  static const char *const outer[] = {"variable-size(size-distribution=80,access",
                                      "cost-benefit(cost-distribution=5,access",
                                      "batch-inference(inter-batch-workload",
                                      "memcached(key-distribution",
                                      "http(url-distribution",
                                      "redis(string-ops=0.4,pubsub-ops=0.1,key-distribution"};
  for (size_t i = 0; i < SEER_COUNT_OF(outer); i++) {
    char spec[400];
    snprintf(spec, sizeof spec,
             "%s=memcached(key-distribution=cost-benefit(cost-distribution=5,access=variable-size("
             "size-distribution=80,access=dns(ttl-distribution=7,recursive-prob=0)))))",
             outer[i]);
    seer_batch batch = workload_collect(spec, 2000, KEYS, 1);
    assert_int_equal(batch.columns, SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP |
                                        SEER_COLUMN_TTL | SEER_COLUMN_COST);
    for (size_t at = 1; at < batch.count; at++) {
      const bool is_range = strncmp(spec, "http", 4) == 0 && batch.id[at] % 9 != 0;
      assert_int_equal(batch.size[at], is_range ? 10 : 80);
      assert_int_equal(batch.ttl[at], 7);
      assert_true(batch.cost[at] == 5 && batch.time[at] >= batch.time[at - 1]);
    }
    assert_true(batch.time[batch.count - 1] > SEER_NANOS_PER_SECOND / 2);
    assert_true(requests_with_op(&batch, SEER_OP_SET) > 0);
    seer_batch_free(&batch);
  }
}

static void an_epoch_of_any_length_has_each_sample_once(void **state) {
  (void)state;
  for (uint64_t samples = 1; samples <= 70; samples++) {
    char spec[80];
    snprintf(spec, sizeof spec, "training-data-access(dataset-size=%d,prefetch=0)", (int)samples);
    seer_batch batch = workload_collect(spec, samples, KEYS, samples);
    for (uint64_t key = 0; key < samples; key++)
      assert_true(requests_in(&batch, key, 1) == 1);
    seer_batch_free(&batch);
  }
}

static void refuses_what_cannot_be_built(void **state) {
  (void)state;
  workload_assert_refused("feature-store(entity-count=4294967296,features-per-entity=4294967296)",
                          KEYS, "more than 2^40 keys");
  workload_assert_refused("memcached(get-fraction=0.5)", KEYS, "must add up to 1");
  workload_assert_refused("redis(pubsub-ops=0.5)", KEYS, "must add up to 1");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_has_its_property_and_no_other_does),
      cmocka_unit_test(nesting_keeps_every_column),
      cmocka_unit_test(an_epoch_of_any_length_has_each_sample_once),
      cmocka_unit_test(refuses_what_cannot_be_built),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
