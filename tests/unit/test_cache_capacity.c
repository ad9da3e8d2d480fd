/* Where a cache's capacity goes when the sizes of its entries change. */
#include "support/values.h"

#include <sys/wait.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { MEBI = 1 << 20 };

static char bytes[40 * MEBI];

/* Reads so many keys in turn, puts those that miss, and returns how many did. */
static uint64_t read_through(seer_cache *cache, uint64_t first, uint64_t keys, size_t size,
                             int laps) {
  uint64_t misses = 0;
  for (uint64_t i = 0; i < keys * laps; i++) {
    const uint64_t key = first + i % keys;
    if (has_key(cache, key))
      continue;
    misses++;
    if (seer_cache_put(cache, &key, sizeof key, bytes, size, NULL, NULL) != SEER_OK)
      abort();
  }
  return misses;
}

/* Enough traffic to fill the cache and for seer to learn it. */
static void read_small_values(seer_cache *cache, size_t size) {
  const uint64_t fitting = stats_of(cache).entry_capacity / seer_cache_charge(cache, 8, size);
  seer_random random = seer_random_seeded(1);
  for (uint64_t i = 0; i < 4 * fitting; i++)
    read_through(cache, skewed_key(&random, 4 * fitting), 1, size, 1);
  assert_true(stats_of(cache).evictions > fitting / 2);
}

static const uint64_t LATER_KEYS = UINT64_C(1) << 40;

static void values_that_fit_the_cache_need_not_fit_a_shard(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = 256 * MEBI));
  assert_int_equal(read_through(cache, 0, 20, 4 * MEBI, 10), 20);
  assert_int_equal(read_through(cache, 20, 2, sizeof bytes, 3), 2);
  assert_int_equal(stats_of(cache).evictions, 0);
  seer_cache_close(cache, NULL);
}

static void large_values_take_their_room_from_every_shard(void **state) {
  (void)state;
  seer_cache *cache =
      open_cache(OPTIONS(.capacity = 32 * MEBI, .policy = "lru", .shards = 16, .seed = 1));
  read_small_values(cache, 1000);
  assert_int_equal(read_through(cache, LATER_KEYS, 20, MEBI, 10), 20);
  seer_cache_close(cache, NULL);
}

/* In each case the later keys fill 40% of the cache, and LRU misses each of them once. */
static void seer_gives_up_dead_small_entries_for_large_ones(void **state) {
  (void)state;
  const struct {
    uint64_t keys;
    size_t size;
    uint32_t shards;
  } cases[] = {{100, 64 << 10, 0}, {100, 64 << 10, 1}, {1600, 4 << 10, 0}};
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_cache *cache = open_cache(OPTIONS(.capacity = 16 * MEBI, .shards = cases[i].shards,
                                           .training = SEER_TRAIN_INLINE, .seed = 1));
    read_small_values(cache, 100);
    assert_in_range(read_through(cache, LATER_KEYS, cases[i].keys, cases[i].size, 30),
                    cases[i].keys, 3 * cases[i].keys);
    seer_cache_close(cache, NULL);
  }
}

/* seer takes the large entry for its first victim when room is made for the new value. */
static void changing_a_large_value_in_a_full_cache_keeps_its_key(void **state) {
  (void)state;
  for (size_t size = 20000; size < 4 * MEBI; size *= 12) {
    seer_cache *cache = open_cache(OPTIONS(.capacity = 16 * MEBI, .seed = 1));
    read_through(cache, 0, 20000, 1000, 1);
    read_through(cache, LATER_KEYS, 1, size, 1);
    const uint64_t evictions = stats_of(cache).evictions;
    update_key(cache, LATER_KEYS, (seer_update){.value = bytes, .value_size = size});
    /* The old value's room is used again, so the new one does not push out its own size. */
    assert_in_range(stats_of(cache).evictions - evictions, 0, size / 1000 / 2);
    for (size_t added = 10000; added <= 50000; added += 10000)
      assert_int_equal(
          update_key(cache, LATER_KEYS,
                     (seer_update){.kind = SEER_UPDATE_APPEND, .value = bytes, .value_size = 10000})
              .size,
          size + added);
    seer_cache_close(cache, NULL);
  }
}

static void the_first_ttl_does_not_evict_in_a_burst(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = 32 * MEBI, .policy = "lru", .shards = 1));
  read_through(cache, 0, 900000, 4, 1);
  const seer_put_options brief = {sizeof brief, 100000, 1};
  for (uint64_t key = LATER_KEYS; key < LATER_KEYS + 100; key++) {
    const uint64_t before = stats_of(cache).evictions;
    seer_cache_put(cache, &key, sizeof key, bytes, 4, &brief, NULL);
    assert_in_range(stats_of(cache).evictions - before, 0, 2000);
  }
  seer_cache_close(cache, NULL);
}

#ifndef SEER_SANITIZED /* a sanitizer has memory of its own */
static uint64_t memory_status(const char *name) {
  char line[128];
  uint64_t kibibytes = 0;
  FILE *file = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, file))
    if (strncmp(line, name, strlen(name)) == 0)
      kibibytes = strtoull(line + strlen(name), NULL, 10);
  fclose(file);
  return kibibytes << 10;
}

/* Returns the percentage of the capacity by which resident memory grew at its peak. */
static int swing_sizes(const char *policy) {
  enum { CAPACITY = 32 * MEBI };
  const uint64_t before = memory_status("VmRSS:");
  seer_cache *cache = open_cache(OPTIONS(.capacity = CAPACITY, .policy = policy));
  const size_t sizes[] = {8, 64 << 10, 300, 10 * MEBI};
  for (uint64_t i = 0; i < SEER_COUNT_OF(sizes); i++) {
    const uint64_t fitting = CAPACITY / seer_cache_charge(cache, 8, sizes[i]);
    read_through(cache, i * LATER_KEYS, fitting + fitting / 2, sizes[i], 1);
  }
  return (int)((memory_status("VmHWM:") - before) * 100 / CAPACITY);
}

/* Each runs in a new process, which has a peak of its own. */
static void resident_memory_keeps_the_limit_as_sizes_swing(void **state) {
  (void)state;
  const char *policies[] = {"seer", "lru", "s3-fifo", "lirs", "w-tinylfu"};
  for (size_t i = 0; i < SEER_COUNT_OF(policies); i++) {
    const pid_t child = fork();
    if (child == 0) {
      memset(bytes, 1, sizeof bytes);
      _exit(swing_sizes(policies[i]));
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_in_range(WEXITSTATUS(status), 60, 104);
  }
}
#endif

int main(void) {
  const struct CMUnitTest tests[] = {
#ifndef SEER_SANITIZED
      cmocka_unit_test(resident_memory_keeps_the_limit_as_sizes_swing),
#endif
      cmocka_unit_test(values_that_fit_the_cache_need_not_fit_a_shard),
      cmocka_unit_test(large_values_take_their_room_from_every_shard),
      cmocka_unit_test(changing_a_large_value_in_a_full_cache_keeps_its_key),
      cmocka_unit_test(the_first_ttl_does_not_evict_in_a_burst),
      cmocka_unit_test(seer_gives_up_dead_small_entries_for_large_ones),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
