/* Hand-worked cases of the embeddable cache. */
#include "cache/storage/siphash.h"
#include "support/values.h"

#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmocka.h>

enum { MEBI = 1 << 20 };

static void assert_refused(const seer_cache_options *options, const char *words) {
  seer_cache *cache = NULL;
  seer_error error;
  assert_int_not_equal(seer_cache_open(options, &cache, &error), SEER_OK);
  assert_null(cache);
  if (!strstr(error.message, words))
    fail_msg("'%s' lacks '%s'", error.message, words);
}

static void siphash_gives_the_vector_in_its_paper(void **state) {
  (void)state;
  const uint64_t secret[] = {0x0706050403020100, 0x0f0e0d0c0b0a0908};
  const unsigned char message[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
  assert_int_equal(
      seer_sip_finish(seer_sip_start(secret), message, sizeof message, sizeof message, 2, 4),
      0xa129ca6149be45e5);
}

static void bad_options_are_refused_with_the_cause(void **state) {
  (void)state;
  assert_refused(NULL, "needs options");
  assert_refused(&(seer_cache_options){.capacity = MEBI}, "struct_size");
  assert_refused(OPTIONS(.capacity = 0), "too small");
  assert_refused(OPTIONS(.capacity = 50000, .policy = "seer"), "needs at least");
  assert_refused(OPTIONS(.capacity = MEBI, .policy = "belady"), "'belady' needs to know future");
  assert_refused(OPTIONS(.capacity = MEBI, .policy = "segcache"), "'segcache' is an engine");
  assert_refused(OPTIONS(.capacity = MEBI, .policy = "lur"), "lur");
  assert_refused(OPTIONS(.capacity = MEBI, .shards = 1025), "at most 1024");
  assert_refused(OPTIONS(.capacity = MEBI, .training = 3), "training mode");
  struct {
    seer_cache_options known;
    uint64_t later;
  } grown = {{.struct_size = sizeof grown, .capacity = MEBI}, 0};
  seer_cache_close(open_cache(&grown.known), NULL);
  grown.later = 1;
  assert_refused(&grown.known, "newer cacheseer");
}

static void structs_of_other_releases_are_served(void **state) {
  (void)state;
  seer_cache *cache = open_cache(&(seer_cache_options){
      .struct_size = offsetof(seer_cache_options, policy), .capacity = MEBI, .policy = "unread"});
  const seer_put_options older = {.struct_size = offsetof(seer_put_options, cost), .cost = -1};
  assert_int_equal(seer_cache_put(cache, "k", 1, "v", 1, &older, NULL), SEER_OK);
  struct {
    seer_cache_stats known;
    uint64_t later;
  } newer = {{.struct_size = sizeof newer}, 7};
  assert_int_equal(seer_cache_statistics(cache, &newer.known, NULL), SEER_OK);
  assert_int_equal(newer.known.struct_size, sizeof newer);
  assert_int_equal(newer.known.entries, 1);
  assert_int_equal(newer.later, 0);
  seer_cache_close(cache, NULL);
}

static void statistics_need_a_struct_size(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI));
  seer_cache_stats stats = {.shards = 7};
  seer_error error;
  assert_int_equal(seer_cache_statistics(cache, &stats, &error), SEER_BAD_ARGUMENT);
  assert_string_equal(error.message, "struct_size is 0; set it to sizeof(seer_cache_stats)");
  assert_int_equal(stats.shards, 7);
  seer_cache_close(cache, NULL);
}

static void a_charge_never_wraps_round(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = UINT64_MAX, .policy = "lru", .shards = 1));
  assert_true(seer_cache_charge(cache, 1, SIZE_MAX) > stats_of(cache).largest_charge);
  assert_true(seer_cache_charge(cache, SIZE_MAX, 1) > stats_of(cache).largest_charge);
  seer_cache_close(cache, NULL);
}

static void defaults_follow_the_capacity(void **state) {
  (void)state;
  seer_cache *small = open_cache(OPTIONS(.capacity = 50000));
  seer_cache *large = open_cache(OPTIONS(.capacity = 64 * MEBI));
  assert_string_equal(seer_cache_policy(small), "s3-fifo");
  assert_memory_equal(seer_cache_policy(large), "seer(", 5);
  assert_int_equal(stats_of(small).shards, 1);
  assert_int_equal(stats_of(large).shards, 8);
  seer_cache_close(small, NULL);
  seer_cache_close(large, NULL);
}

static void a_held_value_outlives_its_entry_and_its_cache(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI));
  assert_int_equal(seer_cache_put(cache, NULL, 0, "old", 4, NULL, NULL), SEER_OK);
  seer_value *old = seer_cache_get(cache, "", 0);
  assert_int_equal(seer_cache_put(cache, "", 0, NULL, 0, NULL, NULL), SEER_OK);
  seer_value *empty = seer_cache_get(cache, NULL, 0);
  assert_null(seer_cache_get(cache, "\0", 1));
  seer_cache_close(cache, NULL);
  assert_string_equal(seer_value_data(old), "old");
  assert_int_equal((uintptr_t)seer_value_data(old) % _Alignof(max_align_t), 0);
  assert_int_equal(seer_value_size(empty), 0);
  seer_value_release(old);
  seer_value_release(empty);
}

static void a_put_that_fails_leaves_no_old_value(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI));
  const uint64_t key = 1;
  const seer_put_options no_cost = {sizeof no_cost, 0, NAN};
  char *huge = calloc(1, MEBI);
  assert_int_equal(put_version(cache, 2, 1, 0), SEER_OK);
  for (int is_huge = 0; is_huge < 2; is_huge++) {
    assert_int_equal(put_version(cache, key, 1, 0), SEER_OK);
    assert_int_equal(seer_cache_put(cache, &key, sizeof key, huge, is_huge ? MEBI : 1,
                                    is_huge ? NULL : &no_cost, NULL),
                     SEER_BAD_ARGUMENT);
    assert_false(has_key(cache, key));
  }
  assert_true(has_key(cache, 2));
  assert_int_equal(stats_of(cache).insert_failures, 2);
  free(huge);
  seer_cache_close(cache, NULL);
}

static void an_entry_expires_on_the_given_clock(void **state) {
  (void)state;
  int64_t now = -5000000;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI, .clock = read_clock, .context = &now));
  now = 0;
  put_version(cache, 1, 1, 3);
  put_version(cache, 2, 1, UINT64_MAX);
  now = 2999999;
  assert_true(has_key(cache, 1));
  now = 3000000;
  seer_cache_maintain(cache, NULL);
  assert_int_equal(stats_of(cache).entries, 1);
  now = 0;
  assert_false(has_key(cache, 1));
  seer_cache_close(cache, NULL);
}

static const int64_t SECOND = 1000000000;

/* The step goes back to before the cache was opened, and some shards see no request near it. */
static void entries_last_for_their_ttl_when_the_clock_steps_back(void **state) {
  (void)state;
  int64_t now = 100 * SECOND;
  seer_cache *cache =
      open_cache(OPTIONS(.capacity = MEBI, .shards = 8, .clock = read_clock, .context = &now));
  now += 200 * SECOND;
  for (uint64_t key = 0; key < 100; key++)
    put_version(cache, key, 1, key < 50 ? 100000 : 400000);
  now -= 600 * SECOND;
  put_version(cache, 100, 1, 1000);
  now += SECOND - 1;
  assert_true(has_key(cache, 100));
  now += 299 * SECOND + 1;
  for (uint64_t key = 0; key <= 100; key++)
    assert_int_equal(has_key(cache, key), key >= 50 && key < 100);
  seer_cache_close(cache, NULL);
}

static void expired_entries_are_freed_a_few_at_a_time_and_never_served(void **state) {
  (void)state;
  enum { KEYS = 20000 };
  int64_t now = 0;
  seer_cache *cache =
      open_cache(OPTIONS(.capacity = 32 * MEBI, .shards = 1, .clock = read_clock, .context = &now));
  for (uint64_t key = 0; key < KEYS; key++)
    put_version(cache, key, 1, 1000);
  now = SECOND;
  assert_false(has_key(cache, KEYS - 1));
  assert_in_range(stats_of(cache).expirations, 2, 100);
  seer_cache_maintain(cache, NULL);
  assert_int_equal(stats_of(cache).expirations, KEYS);
  assert_int_equal(stats_of(cache).used, 0);
  seer_cache_close(cache, NULL);
}

/* The sizes lie on both sides of each change in an item's layout. */
static void keys_and_values_of_every_layout_come_back_whole(void **state) {
  (void)state;
  static const size_t sizes[] = {0, 1, 255, 256, 257, 2039, 2040, 8168, 16331, 16332, 16333, 70000};
  static unsigned char bytes[70100];
  for (size_t i = 0; i < sizeof bytes; i++)
    bytes[i] = (unsigned char)seer_mix(i);
  seer_cache *cache = open_cache(OPTIONS(.capacity = 16 * MEBI));
  for (size_t turn = 0; turn < SEER_COUNT_OF(sizes); turn++)
    for (size_t is_reading = 0; is_reading < 2; is_reading++)
      for (size_t i = 0; i < SEER_COUNT_OF(sizes); i++) {
        const size_t size = sizes[(i + turn) % SEER_COUNT_OF(sizes)];
        const seer_put_options options = {sizeof options, turn % 2 * 3600000, (double)(turn % 3)};
        if (!is_reading) {
          assert_int_equal(
              seer_cache_put(cache, bytes, sizes[i], bytes + turn, size, &options, NULL), SEER_OK);
          continue;
        }
        seer_value *value = seer_cache_get(cache, bytes, sizes[i]);
        assert_non_null(value);
        assert_int_equal(seer_value_size(value), size);
        assert_memory_equal(seer_value_data(value), bytes + turn, size);
        assert_int_equal((uintptr_t)seer_value_data(value) % _Alignof(max_align_t), 0);
        seer_value_release(value);
      }
  seer_cache_close(cache, NULL);
}

static void a_large_value_is_not_copied_and_outlives_its_cache(void **state) {
  (void)state;
  static char bytes[64 << 10] = "large";
  seer_cache *cache = open_cache(OPTIONS(.capacity = 16 * MEBI));
  assert_int_equal(seer_cache_put(cache, "k", 1, bytes, sizeof bytes, NULL, NULL), SEER_OK);
  seer_value *first = seer_cache_get(cache, "k", 1);
  seer_value *second = seer_cache_get(cache, "k", 1);
  assert_ptr_equal(seer_value_data(first), seer_value_data(second));
  seer_value_release(first);
  seer_cache_close(cache, NULL);
  assert_memory_equal(seer_value_data(second), bytes, sizeof bytes);
  seer_value_release(second);
}

static void a_lone_shard_evicts_just_when_the_charges_say(void **state) {
  (void)state;
  static const char bytes[100];
  seer_cache *cache = open_cache(OPTIONS(.capacity = 4 * MEBI, .policy = "lru"));
  const uint64_t fitting =
      stats_of(cache).entry_capacity / seer_cache_charge(cache, 8, sizeof bytes);
  for (uint64_t key = 0; key <= fitting; key++)
    assert_int_equal(seer_cache_put(cache, &key, sizeof key, bytes, sizeof bytes, NULL, NULL),
                     SEER_OK);
  assert_int_equal(stats_of(cache).evictions, 1);
  assert_false(has_key(cache, 0));
  seer_cache_close(cache, NULL);
}

/* The key says what to do. */
static seer_status misbehave(void *context, const void *key, size_t key_size, seer_load *load,
                             seer_error *error) {
  seer_value *inner = NULL;
  switch (*(const char *)key) {
  case 'f':
    snprintf(error->message, sizeof error->message, "the disk is gone");
    return SEER_IO_ERROR;
  case 'r':
    return seer_cache_get_or_load(context, key, key_size, misbehave, context, &inner, error);
  case 'd':
    seer_cache_delete(context, key, key_size);
    return seer_load_set(load, "stale", 6, NULL);
  default:
    return SEER_OK;
  }
}

static void failed_and_outdated_loads_store_nothing(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI));
  const char *cases[][2] = {{"f", "disk is gone"}, {"r", "is loading"}, {"n", "did not call"}};
  seer_value *value = NULL;
  seer_error error;
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    assert_int_equal(
        seer_cache_get_or_load(cache, cases[i][0], 1, misbehave, cache, &value, &error),
        i == 0 ? SEER_IO_ERROR : SEER_BAD_ARGUMENT);
    assert_null(value);
    assert_non_null(strstr(error.message, cases[i][1]));
  }
  assert_int_equal(seer_cache_get_or_load(cache, "d", 1, misbehave, cache, &value, NULL), SEER_OK);
  assert_string_equal(seer_value_data(value), "stale");
  seer_value_release(value);
  assert_int_equal(stats_of(cache).entries, 0);
  assert_int_equal(stats_of(cache).load_failures, 3);
  seer_cache_close(cache, NULL);
}

typedef struct caller {
  seer_cache *cache;
  int64_t now;
  int depth, deepest, calls, failures;
} caller;

static int64_t clock_of_caller(void *context) {
  return ((caller *)context)->now;
}

static void delete_another(void *context, const void *key, size_t key_size, const void *value,
                           size_t size, seer_cache_removal reason) {
  (void)key, (void)key_size, (void)value, (void)size;
  caller *self = context;
  self->calls++;
  self->deepest = SEER_MAX(self->deepest, self->depth + 1);
  self->depth++;
  if (reason != SEER_REMOVED_CLOSED)
    seer_cache_delete(self->cache, "absent", 6);
  self->depth--;
}

static void callbacks_for_dead_entries_do_not_nest(void **state) {
  (void)state;
  caller self = {0};
  self.cache = open_cache(OPTIONS(.capacity = 8 * MEBI, .clock = clock_of_caller,
                                  .on_removal = delete_another, .context = &self));
  for (uint64_t key = 0; key < 5000; key++)
    put_version(self.cache, key, 1, 1);
  self.now = SECOND;
  seer_cache_maintain(self.cache, NULL);
  assert_int_equal(self.calls, 5000);
  assert_int_equal(self.deepest, 1);
  seer_cache_close(self.cache, NULL);
}

static seer_status load_large(void *context, const void *key, size_t key_size, seer_load *load,
                              seer_error *error) {
  (void)context, (void)key, (void)key_size, (void)error;
  static const char bytes[200000];
  return seer_load_set(load, bytes, sizeof bytes, NULL);
}

static void ask_for_the_loaded_key(void *context, const void *key, size_t key_size,
                                   const void *value, size_t size, seer_cache_removal reason) {
  (void)key, (void)key_size, (void)value, (void)size;
  caller *self = context;
  seer_value *loaded = NULL;
  if (reason == SEER_REMOVED_CLOSED || self->depth == 0)
    return;
  self->calls++;
  self->failures +=
      seer_cache_get_or_load(self->cache, "k", 1, load_large, NULL, &loaded, NULL) != SEER_OK;
  seer_value_release(loaded);
}

static void a_callback_may_ask_for_the_key_whose_load_evicted_its_entry(void **state) {
  (void)state;
  caller self = {0};
  self.cache = open_cache(OPTIONS(.capacity = MEBI, .policy = "lru", .shards = 2,
                                  .on_removal = ask_for_the_loaded_key, .context = &self));
  for (uint64_t key = 0; key < 5000; key++)
    put_version(self.cache, key, 1, 0);
  self.depth = 1;
  seer_value *value = NULL;
  assert_int_equal(seer_cache_get_or_load(self.cache, "k", 1, load_large, NULL, &value, NULL),
                   SEER_OK);
  assert_true(self.calls > 0 && self.failures == 0);
  assert_int_equal(stats_of(self.cache).loads, 1);
  seer_value_release(value);
  seer_cache_close(self.cache, NULL);
}

static void the_smallest_capacities_of_the_first_release_still_open(void **state) {
  (void)state;
  const seer_cache_options cases[] = {{.policy = "lru", .capacity = 18476},
                                      {.policy = "w-tinylfu", .capacity = 21237},
                                      {.policy = "gdsf", .capacity = 24413},
                                      {.policy = "seer", .capacity = 1140140}};
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_cache *cache =
        open_cache(OPTIONS(.policy = cases[i].policy, .capacity = cases[i].capacity));
    assert_int_equal(put_version(cache, 1, 1, 0), SEER_OK);
    assert_true(has_key(cache, 1));
    seer_cache_close(cache, NULL);
  }
}

static void manual_training_waits_for_maintenance(void **state) {
  (void)state;
  seer_cache *cache = open_cache(
      OPTIONS(.capacity = 4 * MEBI, .policy = "seer", .shards = 2, .training = SEER_TRAIN_MANUAL));
  for (uint64_t key = 0; key < 40000; key++)
    put_version(cache, key, 1, 0);
  assert_int_equal(stats_of(cache).trainings, 0);
  for (int call = 0; call < 2; call++) {
    assert_int_equal(seer_cache_maintain(cache, NULL), SEER_OK);
    assert_int_equal(stats_of(cache).trainings, 1);
  }
  seer_cache_close(cache, NULL);
}

/* Every key is missed, a tenth of them by two clients, before the first fill arrives. */
static void ten_thousand_outstanding_misses_are_all_filled_as_reads(void **state) {
  (void)state;
  enum { KEYS = 10000, MISSES = KEYS + KEYS / 10 };
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  for (uint32_t shards = 1; shards <= 64; shards *= 8) {
    seer_cache *cache =
        open_cache(OPTIONS(.capacity = 64 * MEBI, .shards = shards, .record_path = path));
    for (uint64_t i = 0; i < MISSES; i++)
      assert_false(has_key(cache, i % KEYS));
    for (uint64_t i = 0; i <= MISSES; i++)
      put_version(cache, i % KEYS, 1, 0);
    assert_int_equal(seer_cache_close(cache, NULL), SEER_OK);
    FILE *file = fopen(path, "r");
    int gets = 0;
    int sets = 0;
    for (char line[200]; fgets(line, sizeof line, file);) {
      gets += strstr(line, ",get,") != NULL;
      sets += strstr(line, ",set,") != NULL;
    }
    assert_int_equal(gets, MISSES);
    assert_int_equal(sets, 1);
    fclose(file);
    unlink(path);
  }
  rmdir(folder);
}

static void a_recording_keeps_whole_rows_and_reports_a_failed_write(void **state) {
  (void)state;
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI, .record_path = path));
  assert_refused(OPTIONS(.capacity = MEBI, .record_path = path), "File exists");
  assert_false(has_key(cache, 1));
  put_version(cache, 1, 1, 1500);
  put_version(cache, 1, 2, 0);
  assert_int_equal(seer_cache_maintain(cache, NULL), SEER_OK);

  struct rlimit before;
  getrlimit(RLIMIT_FSIZE, &before);
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){500, before.rlim_max});
  int hits = 0;
  for (int i = 0; i < 2000; i++)
    hits += has_key(cache, 1);
  seer_error error;
  const seer_status status = seer_cache_close(cache, &error);
  setrlimit(RLIMIT_FSIZE, &before);
  assert_int_equal(hits, 2000);
  assert_int_equal(status, SEER_IO_ERROR);
  assert_non_null(strstr(error.message, path));

  FILE *file = fopen(path, "r");
  int end = 0;
  assert_int_equal(fscanf(file,
                          "time_ns,op,key,size,ttl,cost %*[0-9],get,%*[0-9],%*[0-9],2,0.25 "
                          "%*[0-9],set,%*[0-9],%*[0-9],0,0.25 %n",
                          &end),
                   0);
  assert_true(end > 0 && fgetc(file) == EOF);
  fclose(file);
  unlink(path);
  rmdir(folder);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(siphash_gives_the_vector_in_its_paper),
      cmocka_unit_test(bad_options_are_refused_with_the_cause),
      cmocka_unit_test(structs_of_other_releases_are_served),
      cmocka_unit_test(statistics_need_a_struct_size),
      cmocka_unit_test(a_charge_never_wraps_round),
      cmocka_unit_test(defaults_follow_the_capacity),
      cmocka_unit_test(a_held_value_outlives_its_entry_and_its_cache),
      cmocka_unit_test(a_put_that_fails_leaves_no_old_value),
      cmocka_unit_test(an_entry_expires_on_the_given_clock),
      cmocka_unit_test(entries_last_for_their_ttl_when_the_clock_steps_back),
      cmocka_unit_test(expired_entries_are_freed_a_few_at_a_time_and_never_served),
      cmocka_unit_test(keys_and_values_of_every_layout_come_back_whole),
      cmocka_unit_test(a_large_value_is_not_copied_and_outlives_its_cache),
      cmocka_unit_test(a_lone_shard_evicts_just_when_the_charges_say),
      cmocka_unit_test(ten_thousand_outstanding_misses_are_all_filled_as_reads),
      cmocka_unit_test(failed_and_outdated_loads_store_nothing),
      cmocka_unit_test(callbacks_for_dead_entries_do_not_nest),
      cmocka_unit_test(a_callback_may_ask_for_the_key_whose_load_evicted_its_entry),
      cmocka_unit_test(the_smallest_capacities_of_the_first_release_still_open),
      cmocka_unit_test(manual_training_waits_for_maintenance),
      cmocka_unit_test(a_recording_keeps_whole_rows_and_reports_a_failed_write),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
