/* Mixed operations on values of 16 bytes to 16 KiB. Prints, as shares of the capacity, the least
 * and the most heap in use once the cache is full, and the most that malloc took from the system.
 */
#include "base/random.h"
#include "support/cache_program.h"

#include <malloc.h>

enum { CAPACITY = 64 << 20, KEY_BITS = 20, LARGEST = 16 << 10, LOOK_EVERY = 20000 };

static seer_status operate(seer_cache *cache, seer_random *random, seer_error *error) {
  static const char bytes[LARGEST];
  const uint64_t key =
      seer_random_below(random, UINT64_C(2) << seer_random_below(random, KEY_BITS));
  const uint64_t choice = seer_random_below(random, 20);
  if (choice == 0) {
    (void)seer_cache_delete(cache, &key, sizeof key);
    return SEER_OK;
  }
  seer_value *value = choice > 2 ? seer_cache_get(cache, &key, sizeof key) : NULL;
  if (value) {
    seer_value_release(value);
    return SEER_OK;
  }
  const uint64_t least = UINT64_C(16) << seer_random_below(random, 10);
  const seer_put_options options = {sizeof options, choice % 4 == 1 ? 2000 : 0, 1};
  return seer_cache_put(cache, &key, sizeof key, bytes, least + seer_random_below(random, least),
                        &options, error);
}

static double share(size_t bytes, size_t before) {
  return ((double)bytes - (double)before) / CAPACITY;
}

static seer_status measure(const char *policy, uint64_t operations, seer_cache **cache,
                           seer_error *error) {
  const struct mallinfo2 start = mallinfo2();
  const seer_cache_options options = {
      .struct_size = sizeof options, .capacity = CAPACITY, .policy = policy};
  SEER_TRY(seer_cache_open(&options, cache, error));
  seer_random random = seer_random_seeded(1);
  size_t least = SIZE_MAX;
  size_t most = 0;
  size_t taken = 0;
  for (uint64_t done = 1; done <= operations; done++) {
    SEER_TRY(operate(*cache, &random, error));
    if (done % LOOK_EVERY != 0)
      continue;
    const struct mallinfo2 now = mallinfo2();
    seer_cache_stats stats = {.struct_size = sizeof stats};
    SEER_TRY(seer_cache_statistics(*cache, &stats, error));
    if (stats.evictions > stats.entries)
      least = SEER_MIN(least, now.uordblks + now.hblkhd);
    most = SEER_MAX(most, now.uordblks + now.hblkhd);
    taken = SEER_MAX(taken, now.arena + now.hblkhd);
  }
  if (least == SIZE_MAX)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "too few operations to fill the cache");
  const size_t before = start.uordblks + start.hblkhd;
  printf("%f %f %f\n", share(least, before), share(most, before), share(taken, before));
  return SEER_OK;
}

int main(int argc, char **argv) {
  return bench_cache_main(argc, argv, "bench_cache_heap POLICY OPERATIONS", measure);
}
