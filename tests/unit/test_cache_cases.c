/* Hand-worked cases of the embeddable cache. */
#include "cache/siphash.h"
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

#define OPTIONS(...) (&(seer_cache_options){.struct_size = sizeof(seer_cache_options), __VA_ARGS__})

enum { MEBI = 1 << 20 };

static seer_cache *open_cache(const seer_cache_options *options) {
  seer_cache *cache = NULL;
  seer_error error;
  if (seer_cache_open(options, &cache, &error) != SEER_OK)
    fail_msg("%s", error.message);
  return cache;
}

static void assert_refused(const seer_cache_options *options, const char *words) {
  seer_cache *cache = NULL;
  seer_error error;
  assert_int_not_equal(seer_cache_open(options, &cache, &error), SEER_OK);
  assert_null(cache);
  if (!strstr(error.message, words))
    fail_msg("'%s' lacks '%s'", error.message, words);
}

static bool has(seer_cache *cache, uint64_t key) {
  seer_value *value = seer_cache_get(cache, &key, sizeof key);
  const bool is_there = value != NULL;
  seer_value_release(value);
  return is_there;
}

static void siphash_gives_the_vector_in_its_paper(void **state) {
  (void)state;
  const uint64_t secret[] = {0x0706050403020100, 0x0f0e0d0c0b0a0908};
  const unsigned char message[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
  assert_int_equal(seer_siphash(secret, message, sizeof message, 2, 4), 0xa129ca6149be45e5);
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
    assert_false(has(cache, key));
  }
  assert_true(has(cache, 2));
  assert_int_equal(stats_of(cache).insert_failures, 2);
  free(huge);
  seer_cache_close(cache, NULL);
}

static int64_t read_clock(void *context) {
  return *(int64_t *)context;
}

static void an_entry_expires_on_the_given_clock(void **state) {
  (void)state;
  int64_t now = -5000000;
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI, .clock = read_clock, .context = &now));
  now = 0;
  put_version(cache, 1, 1, 3);
  put_version(cache, 2, 1, UINT64_MAX);
  now = 2999999;
  assert_true(has(cache, 1));
  now = 3000000;
  seer_cache_maintain(cache, NULL);
  assert_int_equal(stats_of(cache).entries, 1);
  now = 0;
  assert_false(has(cache, 1));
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

static void manual_training_waits_for_maintenance(void **state) {
  (void)state;
  seer_cache *cache = open_cache(
      OPTIONS(.capacity = 4 * MEBI, .policy = "seer", .shards = 2, .training = SEER_TRAIN_MANUAL));
  for (uint64_t key = 0; key < 30000; key++)
    put_version(cache, key, 1, 0);
  assert_int_equal(stats_of(cache).trainings, 0);
  for (int call = 0; call < 2; call++) {
    assert_int_equal(seer_cache_maintain(cache, NULL), SEER_OK);
    assert_int_equal(stats_of(cache).trainings, 1);
  }
  seer_cache_close(cache, NULL);
}

static void a_recording_keeps_whole_rows_and_reports_a_failed_write(void **state) {
  (void)state;
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  seer_cache *cache = open_cache(OPTIONS(.capacity = MEBI, .record_path = path));
  assert_refused(OPTIONS(.capacity = MEBI, .record_path = path), "File exists");
  assert_false(has(cache, 1));
  put_version(cache, 1, 1, 1500);
  put_version(cache, 1, 2, 0);
  assert_int_equal(seer_cache_maintain(cache, NULL), SEER_OK);

  struct rlimit before;
  getrlimit(RLIMIT_FSIZE, &before);
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){500, before.rlim_max});
  int hits = 0;
  for (int i = 0; i < 2000; i++)
    hits += has(cache, 1);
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
      cmocka_unit_test(failed_and_outdated_loads_store_nothing),
      cmocka_unit_test(manual_training_waits_for_maintenance),
      cmocka_unit_test(a_recording_keeps_whole_rows_and_reports_a_failed_write),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
