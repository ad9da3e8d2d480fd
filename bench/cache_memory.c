/* The resident memory of a live cache, through phases of traffic that each turn it over.
 *
 * A phase is LEAST-MOST, the range of its values' sizes, which are spread evenly over that range's
 * logarithm if it ends in "log". Keys have 20 bytes. After the last phase it prints the entries,
 * their keys' and values' bytes, how far resident memory has grown, how far it grew at its peak,
 * and the longest that a request kept the processor, in nanoseconds. */
#include "base/random.h"
#include "base/stopwatch.h"
#include "base/units.h"
#include "support/program.h"

#include <cacheseer/cache.h>

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = 20, TURNOVERS = 3, FIRST_PHASE = 4, TIMED_TOGETHER = 16 };

typedef struct phase {
  size_t least, most;
  bool is_logarithmic;
} phase;

typedef struct traffic {
  seer_cache *cache;
  uint64_t capacity;
  char *bytes; /* for any value */
  uint64_t keys;
  seer_random random;
  int64_t longest;
} traffic;

/* A line of /proc/self/status, in bytes. */
static uint64_t memory_status(const char *name) {
  char line[128];
  uint64_t bytes = 0;
  FILE *file = fopen("/proc/self/status", "r");
  while (file && fgets(line, sizeof line, file))
    if (strncmp(line, name, strlen(name)) == 0)
      bytes = strtoull(line + strlen(name), NULL, 10) << 10;
  if (file)
    fclose(file);
  return bytes;
}

static phase phase_of(const char *text) {
  char *end = NULL;
  const size_t least = strtoull(text, &end, 10);
  const size_t most = *end == '-' ? strtoull(end + 1, &end, 10) : least;
  return (phase){least, SEER_MAX(least, most), *end != '\0'};
}

static size_t size_of(phase sizes, uint64_t key) {
  seer_random random = seer_random_seeded(key);
  const double ratio = (double)sizes.most / (double)sizes.least;
  if (sizes.is_logarithmic)
    return (size_t)((double)sizes.least * pow(ratio, seer_random_unit(&random)));
  return sizes.least + seer_random_below(&random, sizes.most - sizes.least + 1);
}

/* Half the requests are for new keys, and half for recent ones. Returns the bytes put. */
static uint64_t request(traffic *self, phase sizes, uint64_t first_key) {
  const uint64_t span = 1 + seer_random_below(&self->random, self->keys - first_key + 1);
  const bool is_new = seer_random_below(&self->random, 2);
  const uint64_t key[3] = {is_new ? ++self->keys
                                  : self->keys - seer_random_below(&self->random, span)};
  seer_value *value = seer_cache_get(self->cache, key, KEY_SIZE);
  seer_value_release(value);
  const size_t size = size_of(sizes, key[0]);
  if (value || seer_cache_put(self->cache, key, KEY_SIZE, self->bytes, size, NULL, NULL) != SEER_OK)
    return 0;
  return seer_cache_charge(self->cache, KEY_SIZE, size);
}

/* The thread's own processor time leaves out the spells in which the machine ran something else. */
static void play(traffic *self, phase sizes) {
  const uint64_t first_key = ++self->keys;
  for (uint64_t put = 0; put < TURNOVERS * self->capacity;) {
    const int64_t start = seer_nanoseconds_on(CLOCK_THREAD_CPUTIME_ID);
    for (int i = 0; i < TIMED_TOGETHER; i++)
      put += request(self, sizes, first_key) + 1;
    self->longest = SEER_MAX(self->longest, seer_nanoseconds_on(CLOCK_THREAD_CPUTIME_ID) - start);
  }
}

/* Returns the sum of the keys' and values' bytes. */
static uint64_t count_payload(const traffic *self) {
  uint64_t bytes = 0;
  for (uint64_t key[3] = {0}; key[0] <= self->keys; key[0]++) {
    seer_value *value = seer_cache_get(self->cache, key, KEY_SIZE);
    bytes += value ? KEY_SIZE + seer_value_size(value) : 0;
    seer_value_release(value);
  }
  return bytes;
}

static seer_status measure(traffic *self, int argc, char **argv, seer_error *error) {
  uint64_t shards = 0;
  SEER_TRY(seer_parse_count(argv[2], &self->capacity, error));
  SEER_TRY(seer_parse_count(argv[3], &shards, error));
  size_t largest = 1;
  for (int i = FIRST_PHASE; i < argc; i++)
    largest = SEER_MAX(largest, phase_of(argv[i]).most);
  self->bytes = malloc(largest);
  if (!self->bytes)
    return SEER_OUT_OF_MEMORY(error);
  memset(self->bytes, 1, largest);

  const uint64_t before = memory_status("VmRSS:");
  const seer_cache_options options = {.struct_size = sizeof options,
                                      .capacity = self->capacity,
                                      .policy = argv[1],
                                      .shards = (uint32_t)shards};
  SEER_TRY(seer_cache_open(&options, &self->cache, error));
  for (int i = FIRST_PHASE; i < argc; i++)
    play(self, phase_of(argv[i]));
  const uint64_t resident = memory_status("VmRSS:") - before;
  const uint64_t peak = memory_status("VmHWM:") - before;
  seer_cache_stats stats = {.struct_size = sizeof stats};
  SEER_TRY(seer_cache_statistics(self->cache, &stats, error));
  if (stats.insert_failures > 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%" PRIu64 " puts failed", stats.insert_failures);
  printf("%" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRId64 "\n", stats.entries,
         count_payload(self), resident, peak, self->longest);
  return SEER_OK;
}

int main(int argc, char **argv) {
  seer_error error = {"usage: bench_cache_memory POLICY BYTES SHARDS PHASE..."};
  traffic self = {.random = seer_random_seeded(1)};
  const seer_status status =
      argc > FIRST_PHASE ? measure(&self, argc, argv, &error) : SEER_BAD_ARGUMENT;
  (void)seer_cache_close(self.cache, NULL);
  free(self.bytes);
  return bench_finish(status, &error);
}
