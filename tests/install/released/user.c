/* A program written against the first release of <cacheseer/cache.h>, which is kept beside it. It
 * uses every function and every field. Never change either of them. */
#include <cacheseer/cache.h>

#include <stdio.h>
#include <string.h>

#define CHECK(condition) (faults += !(condition) && printf("line %d\n", __LINE__))

typedef struct world {
  int64_t now;
  int removals[SEER_REMOVED_CLOSED + 1];
} world;

static int64_t clock_of(void *context) {
  return ((world *)context)->now;
}

static void count(void *context, const void *key, size_t key_size, const void *value,
                  size_t value_size, seer_cache_removal reason) {
  (void)key, (void)key_size, (void)value, (void)value_size;
  ((world *)context)->removals[reason]++;
}

static seer_status echo(void *context, const void *key, size_t key_size, seer_load *load,
                        seer_error *error) {
  (void)context, (void)error;
  return seer_load_set(load, key, key_size, NULL);
}

int main(void) {
  int faults = 0;
  world state = {0};
  const seer_cache_options options = {sizeof options, 1 << 20,  "lru", 1,     SEER_TRAIN_MANUAL, 7,
                                      "requests.csv", clock_of, count, &state};
  const seer_put_options brief = {sizeof brief, 5, 2.5};
  seer_cache *cache = NULL;
  seer_value *value = NULL;
  seer_error error;
  if (seer_cache_open(&options, &cache, &error) != SEER_OK)
    return puts(error.message);
  CHECK(seer_cache_put(cache, "a", 1, "old", 3, NULL, &error) == SEER_OK);
  CHECK(seer_cache_put(cache, "a", 1, "new", 3, &brief, &error) == SEER_OK);
  seer_value *held = seer_cache_get(cache, "a", 1);
  state.now = 5000000;
  CHECK(seer_cache_get(cache, "a", 1) == NULL);
  CHECK(seer_cache_get_or_load(cache, "b", 1, echo, NULL, &value, &error) == SEER_OK);
  seer_value_release(value);
  CHECK(seer_cache_delete(cache, "b", 1));
  CHECK(seer_cache_put(cache, "c", 1, "kept", 4, &brief, &error) == SEER_OK);
  CHECK(seer_cache_maintain(cache, &error) == SEER_OK);

  seer_cache_stats stats = {.struct_size = sizeof stats};
  CHECK(seer_cache_statistics(cache, &stats, &error) == SEER_OK);
  const uint64_t charge = seer_cache_charge(cache, 1, 4);
  const seer_cache_stats expected = {sizeof stats,
                                     1,
                                     2,
                                     4,
                                     0,
                                     1,
                                     0,
                                     1,
                                     1,
                                     0,
                                     0,
                                     1,
                                     charge,
                                     stats.entry_capacity,
                                     stats.entry_capacity,
                                     1,
                                     SEER_TRAIN_MANUAL};
  CHECK(memcmp(&stats, &expected, sizeof stats) == 0);
  CHECK(strcmp(seer_cache_policy(cache), "lru") == 0);
  CHECK(seer_cache_close(cache, &error) == SEER_OK);
  CHECK(memcmp(state.removals, (int[]){0, 1, 1, 1, 1}, sizeof state.removals) == 0);
  CHECK(seer_value_size(held) == 3 && memcmp(seer_value_data(held), "new", 3) == 0);
  seer_value_release(held);
  return faults;
}
