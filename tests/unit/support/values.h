/* Values that show whose they are: a key, a version, and bytes that follow from the two. */
#ifndef SEER_TESTS_VALUES_H
#define SEER_TESTS_VALUES_H

#include "base/random.h"

#include <cacheseer/cache.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_VALUE = 20 << 10, COMMON_VALUE = 1024 };

typedef struct test_value {
  uint64_t words[LARGEST_VALUE / 8];
  size_t size;
} test_value;

/* Sizes are few, so that some writes keep their size and others do not. One value in 200 is large.
 */
static inline size_t size_for(uint64_t key, uint64_t version) {
  const uint64_t mixed = seer_mix(key * 1000003 + version);
  return mixed % 200 == 0 ? LARGEST_VALUE : (size_t)COMMON_VALUE >> (mixed % 4 * 2);
}

static inline void make_value(uint64_t key, uint64_t version, test_value *value) {
  value->words[0] = key;
  value->words[1] = version;
  value->size = size_for(key, version);
  for (size_t i = 2; i < value->size / 8; i++)
    value->words[i] = seer_mix(key) + version + i;
}

static inline uint64_t version_in(const void *bytes) {
  return ((const uint64_t *)bytes)[1];
}

static inline bool is_value_of(uint64_t key, const void *bytes, size_t size) {
  if (size < 16)
    return false;
  test_value expected;
  make_value(key, version_in(bytes), &expected);
  return size == expected.size && memcmp(bytes, expected.words, size) == 0;
}

static inline bool holds_value_of(uint64_t key, const seer_value *value) {
  return is_value_of(key, seer_value_data(value), seer_value_size(value));
}

static inline seer_status put_version(seer_cache *cache, uint64_t key, uint64_t version,
                                      uint64_t ttl_ms) {
  test_value value;
  make_value(key, version, &value);
  const seer_put_options options = {sizeof options, ttl_ms, (double)(key % 7) / 4};
  return seer_cache_put(cache, &key, sizeof key, value.words, value.size, &options, NULL);
}

/* A loader whose context points to the version. */
static inline seer_status load_version(void *context, const void *key, size_t key_size,
                                       seer_load *load, seer_error *error) {
  (void)error;
  uint64_t number = 0;
  memcpy(&number, key, key_size);
  test_value value;
  make_value(number, *(const uint64_t *)context, &value);
  return seer_load_set(load, value.words, value.size, NULL);
}

static inline seer_cache_stats stats_of(seer_cache *cache) {
  seer_cache_stats stats = {.struct_size = sizeof stats};
  if (seer_cache_statistics(cache, &stats, NULL) != SEER_OK)
    abort();
  return stats;
}

static inline bool has_key(seer_cache *cache, uint64_t key) {
  seer_value *value = seer_cache_get(cache, &key, sizeof key);
  seer_value_release(value);
  return value != NULL;
}

#define OPTIONS(...) (&(seer_cache_options){.struct_size = sizeof(seer_cache_options), __VA_ARGS__})

static inline seer_cache *open_cache(const seer_cache_options *options) {
  seer_cache *cache = NULL;
  seer_error error;
  if (seer_cache_open(options, &cache, &error) != SEER_OK) {
    fprintf(stderr, "%s\n", error.message);
    abort();
  }
  return cache;
}

/* The update must not fail. */
static inline seer_update_result update_key(seer_cache *cache, uint64_t key, seer_update update) {
  seer_update_result result = {.struct_size = sizeof result};
  update.struct_size = sizeof update;
  if (seer_cache_update(cache, &key, sizeof key, &update, &result, NULL) != SEER_OK)
    abort();
  return result;
}

static inline int64_t read_clock(void *context) {
  return *(int64_t *)context;
}

/* Low keys come up most often. */
static inline uint64_t skewed_key(seer_random *random, uint64_t keys) {
  return seer_random_below(random, 1 + seer_random_below(random, keys));
}

#endif
