/* The cache when each allocation fails in turn. The linker sends the library's calls here. */
#include "cache/cache.h"
#include "support/model_spec.h"
#include "support/values.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

static struct {
  uint64_t calls, first_refused, last_refused;
  int64_t blocks, mapped_bytes;
  uint64_t removals;
  uint64_t bytes;
} heap;

static bool is_refused(void) {
  heap.calls++;
  return heap.calls >= heap.first_refused && heap.calls <= heap.last_refused;
}

#define WRAP(type, name, parameters, arguments, old_block)                                         \
  type __real_##name parameters;                                                                   \
  type __wrap_##name parameters {                                                                  \
    if (is_refused())                                                                              \
      return NULL;                                                                                 \
    heap.blocks += (old_block) == NULL;                                                            \
    heap.bytes -= malloc_usable_size(old_block);                                                   \
    type block = __real_##name arguments;                                                          \
    heap.bytes += malloc_usable_size(block);                                                       \
    return block;                                                                                  \
  }

WRAP(void *, malloc, (size_t size), (size), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), old)
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size), NULL)
WRAP(char *, strdup, (const char *text), (text), NULL)

void __real_free(void *block);
void __wrap_free(void *block) {
  heap.blocks -= block != NULL;
  heap.bytes -= malloc_usable_size(block);
  __real_free(block);
}

void *__real_seer_pages_map(size_t bytes);
void *__wrap_seer_pages_map(size_t bytes) {
  if (is_refused())
    return NULL;
  heap.mapped_bytes += (int64_t)bytes;
  return __real_seer_pages_map(bytes);
}

void *__real_seer_pages_extend(void *start, size_t bytes, size_t new_bytes);
void *__wrap_seer_pages_extend(void *start, size_t bytes, size_t new_bytes) {
  void *moved = is_refused() ? NULL : __real_seer_pages_extend(start, bytes, new_bytes);
  heap.mapped_bytes += moved ? (int64_t)(new_bytes - bytes) : 0;
  return moved;
}

bool __real_seer_pages_open(void *start, size_t bytes);
bool __wrap_seer_pages_open(void *start, size_t bytes) {
  return !is_refused() && __real_seer_pages_open(start, bytes);
}

void __real_seer_pages_unmap(void *start, size_t bytes);
void __wrap_seer_pages_unmap(void *start, size_t bytes) {
  heap.mapped_bytes -= (int64_t)bytes;
  __real_seer_pages_unmap(start, bytes);
}

/* No thread ever starts. */
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*work)(void *), void *argument) {
  (void)thread, (void)attributes, (void)work, (void)argument;
  return EAGAIN;
}

enum { KEYS = 200, STEPS = 330 };

static void exercise(seer_cache *cache) {
  uint64_t versions[KEYS] = {0};
  for (uint64_t step = 1; step <= STEPS; step++) {
    const uint64_t key = step * 7 % KEYS;
    seer_value *value = seer_cache_get(cache, &key, sizeof key);
    if (value) {
      assert_true(holds_value_of(key, value));
      assert_int_equal(version_in(seer_value_data(value)), versions[key]);
      seer_value_release(value);
    }
    seer_status status = SEER_OK;
    if (step % 3 == 0) {
      seer_cache_delete(cache, &key, sizeof key);
      status = seer_cache_get_or_load(cache, &key, sizeof key, load_version, &step, &value, NULL);
      assert_true(status == SEER_OK ? holds_value_of(key, value) : !value);
      seer_value_release(value);
    } else {
      status = put_version(cache, key, step, step % 2 * 3600000);
    }
    if (step % 16 == 0) {
      const seer_update touch = {
          .struct_size = sizeof touch, .kind = SEER_UPDATE_TOUCH, .wants = SEER_WANT_VERSION};
      seer_update_result result = {.struct_size = sizeof result};
      const seer_status touched = seer_cache_update(cache, &key, sizeof key, &touch, &result, NULL);
      assert_true(touched == SEER_OK || (touched == SEER_NO_MEMORY && heap.first_refused > 0));
    }
    assert_true(status == SEER_OK || (status == SEER_NO_MEMORY && heap.first_refused > 0));
    versions[key] = status == SEER_OK ? step : 0;
  }
}

static void count_removal(void *context, const void *key, size_t key_size, const void *value,
                          size_t size, seer_cache_removal reason) {
  (void)context, (void)reason;
  uint64_t number = 0;
  memcpy(&number, key, key_size);
  assert_true(is_value_of(number, value, size));
  heap.removals++;
}

/* Refuses allocations from first to last, counted from 1, and returns how many were asked for. */
static uint64_t play(seer_cache_options options, uint64_t first, uint64_t last) {
  heap.calls = 0;
  heap.blocks = heap.mapped_bytes = 0;
  heap.removals = 0;
  heap.first_refused = first;
  heap.last_refused = last;
  seer_cache *cache = NULL;
  const seer_status status = seer_cache_open(&options, &cache, NULL);
  if (status == SEER_OK) {
    exercise(cache);
    heap.last_refused = 0;
    const uint64_t key = KEYS;
    assert_int_equal(put_version(cache, key, 1, 0), SEER_OK);
    assert_true(seer_cache_delete(cache, &key, sizeof key));
    for (uint32_t i = 0; i < cache->shard_count; i++)
      assert_true(seer_shard_is_sound(&cache->shards[i]));
    const uint64_t inserts = stats_of(cache).inserts;
    assert_int_equal(seer_cache_close(cache, NULL), SEER_OK);
    assert_int_equal(heap.removals, options.on_removal ? inserts : 0);
  }
  heap.last_refused = 0;
  if (heap.blocks != 0 || heap.mapped_bytes != 0 ||
      (status != SEER_OK && (status != SEER_NO_MEMORY || first == 0)))
    fail_msg("%s, allocation %d: status %d, %d blocks left", options.policy, (int)first, status,
             (int)heap.blocks);
  if (options.record_path)
    assert_int_equal(unlink(options.record_path) == 0, status == SEER_OK);
  return heap.calls;
}

static void no_failed_allocation_leaks_or_corrupts(void **state) {
  (void)state;
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  const model_spec learned = model_spec_stump(0, 100, 1, 2, ",min-history=0,candidates=4");
  const seer_cache_options cases[] = {
      {.policy = "seer", .capacity = 4 << 20, .shards = 2},
      {.policy = "seer", .capacity = 4 << 20, .training = SEER_TRAIN_INLINE},
      {.policy = "s3-fifo", .capacity = 50000, .on_removal = count_removal},
      {.policy = "arc", .capacity = 80000, .shards = 2, .on_removal = count_removal},
      {.policy = "lru", .capacity = 90000, .record_path = path},
      {.policy = learned.text, .capacity = 150000}};
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_cache_options options = cases[i];
    options.struct_size = sizeof options;
    options.seed = 1;
    const uint64_t calls = play(options, 0, 0);
    assert_true(calls > STEPS / 3);
    for (uint64_t call = 1; call < calls; call++) {
      play(options, call, call);
      if (call % 8 == 0)
        play(options, call, UINT64_MAX);
    }
  }
  model_spec_close(&learned);
  rmdir(folder);
}

static void a_get_goes_on_when_there_is_no_memory(void **state) {
  (void)state;
  seer_cache *cache = open_cache(OPTIONS(.capacity = 4 << 20));
  assert_int_equal(put_version(cache, 1, 1, 0), SEER_OK);
  heap.first_refused = 1;
  heap.last_refused = UINT64_MAX;
  for (int i = 0; i < 3; i++) {
    seer_value *value = seer_cache_get(cache, &(uint64_t){1}, sizeof(uint64_t));
    assert_true(value && holds_value_of(1, value));
    seer_value_release(value);
  }
  heap.last_refused = 0;
  seer_cache_close(cache, NULL);
}

static void without_a_thread_requests_do_the_training(void **state) {
  (void)state;
  const seer_cache_options options = {.struct_size = sizeof options, .capacity = 4 << 20};
  seer_cache *cache = NULL;
  assert_int_equal(seer_cache_open(&options, &cache, NULL), SEER_OK);
  for (uint64_t key = 0; key < 30000; key++)
    assert_int_equal(put_version(cache, key, 1, 0), SEER_OK);
  assert_int_equal(stats_of(cache).training, SEER_TRAIN_INLINE);
  assert_true(stats_of(cache).trainings > 0);
  seer_cache_close(cache, NULL);
}

static void the_fixed_costs_cover_an_empty_cache(void **state) {
  (void)state;
  const seer_registry *policies = seer_policies();
  for (size_t i = 0; i < policies->count; i++) {
    const seer_cache_options options = {.struct_size = sizeof options,
                                        .capacity = 1 << 30,
                                        .shards = 32,
                                        .policy = policies->entries[i]->name};
    if (strncmp(options.policy, "belady", 6) == 0 || strcmp(options.policy, "learned") == 0)
      continue;
    heap.bytes = 0;
    seer_cache *cache = NULL;
    assert_int_equal(seer_cache_open(&options, &cache, NULL), SEER_OK);
    const uint64_t fixed = options.capacity - stats_of(cache).entry_capacity;
    if (heap.bytes > fixed)
      fail_msg("%s takes %d bytes, and is charged %d", options.policy, (int)heap.bytes, (int)fixed);
    seer_cache_close(cache, NULL);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(no_failed_allocation_leaks_or_corrupts),
      cmocka_unit_test(a_get_goes_on_when_there_is_no_memory),
      cmocka_unit_test(without_a_thread_requests_do_the_training),
      cmocka_unit_test(the_fixed_costs_cover_an_empty_cache),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
