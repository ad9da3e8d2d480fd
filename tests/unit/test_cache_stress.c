/* Eight threads in one cache. They count faults, because cmocka may be called from only one. */
#include "support/values.h"

#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum { THREADS = 8, STEPS = 12000, KEYS = 40000, HOT_KEYS = 16, HELD = 8, BATCH = 20 };

typedef struct arena {
  seer_cache *cache;
  seer_status load_status;
  atomic_uint_fast64_t next_thread, ticks, faults, reads, removals;
} arena;

static int64_t tick(void *context) {
  return 10000 *
         (int64_t)atomic_fetch_add_explicit(&((arena *)context)->ticks, 1, memory_order_relaxed);
}

/* Relaxed, so that the test's counters hide no race by ordering the threads. */
static void count(atomic_uint_fast64_t *counter, bool condition) {
  atomic_fetch_add_explicit(counter, condition, memory_order_relaxed);
}

static void check_removed(void *context, const void *key, size_t key_size, const void *value,
                          size_t size, seer_cache_removal reason) {
  arena *shared = context;
  uint64_t number = 0;
  memcpy(&number, key, key_size);
  count(&shared->faults, !is_value_of(number, value, size));
  count(&shared->removals, true);
  if (reason == SEER_REMOVED_DELETED)
    (void)stats_of(shared->cache); /* would deadlock under a lock */
}

static seer_value *act(arena *shared, uint64_t key, uint64_t version, uint64_t choice) {
  seer_value *value = NULL;
  seer_status status = SEER_OK;
  if (choice == 0)
    seer_cache_delete(shared->cache, &key, sizeof key);
  else if (choice == 3)
    update_key(shared->cache, key,
               (seer_update){.kind = SEER_UPDATE_TOUCH,
                             .ttl_ms = version % 2 * 5,
                             .wants = SEER_WANT_VERSION});
  else if (choice < 4)
    status = put_version(shared->cache, key, version, choice == 1 ? 5 : 0);
  else if (choice == 5)
    seer_cache_get_many(shared->cache, 1, &(const void *){&key}, &(size_t){sizeof key}, &value);
  else if (choice < 7)
    value = seer_cache_get(shared->cache, &key, sizeof key);
  else
    status = seer_cache_get_or_load(shared->cache, &key, sizeof key, load_version, &version, &value,
                                    NULL);
  count(&shared->reads, choice >= 4);
  count(&shared->faults, status != SEER_OK);
  return value;
}

/* Only this thread writes the key, so a read gives its last write or nothing. */
static void check_own_key(arena *shared, uint64_t key, uint64_t version) {
  act(shared, key, version, 2);
  seer_value *value = act(shared, key, 0, 4);
  count(&shared->faults, value && version_in(seer_value_data(value)) != version);
  seer_value_release(value);
}

static void check_batch(arena *shared, seer_random *random) {
  uint64_t keys[BATCH];
  const void *addresses[BATCH];
  size_t sizes[BATCH];
  seer_value *values[BATCH];
  for (size_t i = 0; i < BATCH; i++) {
    keys[i] = skewed_key(random, KEYS);
    addresses[i] = &keys[i];
    sizes[i] = sizeof keys[i];
  }
  size_t hits = seer_cache_get_many(shared->cache, BATCH, addresses, sizes, values);
  for (size_t i = 0; i < BATCH; i++) {
    count(&shared->reads, true);
    count(&shared->faults, values[i] && !holds_value_of(keys[i], values[i]));
    hits -= values[i] != NULL;
    seer_value_release(values[i]);
  }
  count(&shared->faults, hits != 0);
}

static void *mix_operations(void *context) {
  arena *shared = context;
  const uint64_t thread = atomic_fetch_add(&shared->next_thread, 1);
  seer_random random = seer_random_seeded(thread);
  seer_value *held[HELD] = {0};
  uint64_t held_keys[HELD] = {0};
  for (uint64_t step = 0; step < STEPS + HELD; step++) {
    const size_t hand = step % HELD;
    count(&shared->faults, held[hand] && !holds_value_of(held_keys[hand], held[hand]));
    seer_value_release(held[hand]);
    if (step >= STEPS)
      continue;
    held_keys[hand] = skewed_key(&random, step % 3 ? KEYS : HOT_KEYS);
    held[hand] = act(shared, held_keys[hand], step, seer_random_below(&random, 10));
    if (step % 50 == 0)
      check_own_key(shared, KEYS + thread, step);
    if (step % 100 == 0)
      check_batch(shared, &random);
    if (step % 3000 == 1500 && stats_of(shared->cache).evictions > 0)
      seer_cache_clear(shared->cache);
    if (step % 2000 == 0)
      count(&shared->faults, seer_cache_maintain(shared->cache, NULL) != SEER_OK);
  }
  return NULL;
}

static seer_cache_stats run(arena *shared, seer_cache_options options, void *(*work)(void *)) {
  options.struct_size = sizeof options;
  options.capacity = 4 << 20;
  options.shards = 3;
  options.clock = tick;
  options.on_removal = check_removed;
  options.context = shared;
  assert_int_equal(seer_cache_open(&options, &shared->cache, NULL), SEER_OK);
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    assert_int_equal(pthread_create(&threads[i], NULL, work, shared), 0);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  const seer_cache_stats stats = stats_of(shared->cache);
  assert_int_equal(seer_cache_close(shared->cache, NULL), SEER_OK);
  assert_int_equal(shared->faults, 0);
  assert_int_equal(shared->removals, stats.inserts);
  return stats;
}

static void mixed_operations_read_only_whole_values_of_their_key(void **state) {
  (void)state;
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  const seer_cache_options cases[] = {{.policy = "seer"},
                                      {.policy = "seer", .training = SEER_TRAIN_MANUAL},
                                      {.policy = "seer", .training = SEER_TRAIN_INLINE},
                                      {.policy = "s3-fifo", .record_path = path}};
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    arena shared = {0};
    const seer_cache_stats stats = run(&shared, cases[i], mix_operations);
    assert_int_equal(stats.hits + stats.misses, shared.reads);
    assert_true(stats.hits > 0 && stats.evictions > 0 && stats.expirations > 0);
    assert_true(stats.used <= stats.entry_capacity);
    assert_int_equal(stats.trainings > 0, !cases[i].record_path);
  }
  unlink(path);
  rmdir(folder);
}

static seer_status load_once_all_have_missed(void *context, const void *key, size_t key_size,
                                             seer_load *load, seer_error *error) {
  arena *shared = context;
  while (stats_of(shared->cache).misses < THREADS)
    sched_yield();
  load_version(&(uint64_t){1}, key, key_size, load, error);
  return shared->load_status;
}

static void *ask_for_one_key(void *context) {
  arena *shared = context;
  const uint64_t key = 9;
  seer_value *value = NULL;
  seer_error error = {""};
  const seer_status status = seer_cache_get_or_load(
      shared->cache, &key, sizeof key, load_once_all_have_missed, shared, &value, &error);
  const bool is_right = status == SEER_OK
                            ? holds_value_of(key, value)
                            : !value && strcmp(error.message, "the loader failed") == 0;
  count(&shared->faults, status != shared->load_status || !is_right);
  seer_value_release(value);
  return NULL;
}

static void concurrent_misses_share_one_load_or_its_failure(void **state) {
  (void)state;
  for (int fails = 0; fails < 2; fails++) {
    arena shared = {.load_status = fails ? SEER_IO_ERROR : SEER_OK};
    const seer_cache_stats stats = run(&shared, (seer_cache_options){0}, ask_for_one_key);
    assert_int_equal(stats.loads, 1);
    assert_int_equal(stats.entries, !fails);
  }
}

enum { COUNTER, SWAPPED, SMALL_LOG, LARGE_LOG, ADDITIONS = 300, LARGE_PIECE = 64 };

static void add_one_by_swapping(seer_cache *cache) {
  for (uint64_t outcome = SEER_VERSION_DIFFERS; outcome == SEER_VERSION_DIFFERS;) {
    const seer_update_result read = update_key(
        cache, SWAPPED,
        (seer_update){.kind = SEER_UPDATE_READ, .wants = SEER_WANT_VALUE | SEER_WANT_VERSION});
    const uint64_t next = *(const uint64_t *)seer_value_data(read.value) + 1;
    seer_value_release(read.value);
    outcome = update_key(cache, SWAPPED,
                         (seer_update){
                             .value = &next, .value_size = sizeof next, .if_version = read.version})
                  .outcome;
  }
}

static void *add_to_everything(void *context) {
  static const char piece[LARGE_PIECE];
  seer_cache *cache = context;
  for (int i = 0; i < ADDITIONS; i++) {
    update_key(cache, COUNTER, (seer_update){.kind = SEER_UPDATE_INCREMENT, .amount = 1});
    update_key(cache, SMALL_LOG,
               (seer_update){.kind = SEER_UPDATE_PREPEND, .value = piece, .value_size = 1});
    update_key(
        cache, LARGE_LOG,
        (seer_update){.kind = SEER_UPDATE_APPEND, .value = piece, .value_size = sizeof piece});
    add_one_by_swapping(cache);
  }
  return NULL;
}

static void concurrent_updates_lose_nothing(void **state) {
  (void)state;
  const uint64_t total = (uint64_t)THREADS * ADDITIONS;
  seer_cache *cache = open_cache(OPTIONS(.capacity = 16 << 20));
  update_key(cache, COUNTER, (seer_update){.value = "0", .value_size = 1});
  update_key(cache, SWAPPED, (seer_update){.value = &(uint64_t){0}, .value_size = sizeof total});
  update_key(cache, SMALL_LOG, (seer_update){0});
  update_key(cache, LARGE_LOG, (seer_update){0});
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    assert_int_equal(pthread_create(&threads[i], NULL, add_to_everything, cache), 0);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert_int_equal(update_key(cache, COUNTER, (seer_update){.kind = SEER_UPDATE_INCREMENT}).number,
                   total);
  for (uint64_t key = SWAPPED; key <= LARGE_LOG; key++) {
    seer_value *value = seer_cache_get(cache, &key, sizeof key);
    if (key == SWAPPED)
      assert_int_equal(*(const uint64_t *)seer_value_data(value), total);
    else
      assert_int_equal(seer_value_size(value), key == SMALL_LOG ? total : total * LARGE_PIECE);
    seer_value_release(value);
  }
  seer_cache_close(cache, NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(mixed_operations_read_only_whole_values_of_their_key),
      cmocka_unit_test(concurrent_updates_lose_nothing),
      cmocka_unit_test(concurrent_misses_share_one_load_or_its_failure),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
