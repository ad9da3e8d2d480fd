/* Throughput and latency of a full cache at one thread and at two, a line for each round. Nine
 * requests in ten are for popular keys. The tenth is for a new key, and includes its put. */
#include "base/random.h"
#include "base/stopwatch.h"
#include "support/cache_program.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

enum {
  CAPACITY = 256 << 20,
  VALUE_SIZE = 256,
  POPULAR_KEYS = 200000,
  REQUESTS = 2000000, /* by each thread in a round */
  TIME_EVERY = 16,
  TIMINGS = REQUESTS / TIME_EVERY,
  MOST_THREADS = 2
};

typedef struct client {
  _Alignas(128) seer_cache *cache;
  seer_random random;
  int64_t *timings;
  uint64_t faults;
} client;

static void request(client *self) {
  const uint64_t key =
      seer_random_below(&self->random, 10) == 0
          ? seer_random_next(&self->random)
          : seer_random_below(&self->random, 1 + seer_random_below(&self->random, POPULAR_KEYS));
  seer_value *value = seer_cache_get(self->cache, &key, sizeof key);
  if (value) {
    self->faults += *(const uint64_t *)seer_value_data(value) != key;
    seer_value_release(value);
    return;
  }
  const uint64_t words[VALUE_SIZE / sizeof key] = {key};
  self->faults +=
      seer_cache_put(self->cache, &key, sizeof key, words, sizeof words, NULL, NULL) != SEER_OK;
}

static void *serve(void *argument) {
  client *self = argument;
  for (int timing = 0; timing < TIMINGS; timing++) {
    for (int i = 1; i < TIME_EVERY; i++)
      request(self);
    const int64_t start = seer_nanoseconds_on(CLOCK_MONOTONIC);
    request(self);
    self->timings[timing] = seer_nanoseconds_on(CLOCK_MONOTONIC) - start;
  }
  return NULL;
}

static int by_value(const void *a, const void *b) {
  const int64_t first = *(const int64_t *)a;
  const int64_t second = *(const int64_t *)b;
  return (first > second) - (first < second);
}

static seer_cache_stats stats_of(seer_cache *cache) {
  seer_cache_stats stats = {.struct_size = sizeof stats};
  (void)seer_cache_statistics(cache, &stats, NULL); /* its size is set */
  return stats;
}

/* Even one client gets a thread, because libc locks more cheaply in a process that has had none. */
static seer_status run_round(client *clients, size_t count, bool prints, seer_error *error) {
  const seer_cache_stats before = stats_of(clients->cache);
  pthread_t threads[MOST_THREADS];
  size_t started = 0;
  const int64_t start = seer_nanoseconds_on(CLOCK_MONOTONIC);
  while (started < count && pthread_create(&threads[started], NULL, serve, &clients[started]) == 0)
    started++;
  uint64_t faults = count - started;
  for (size_t i = 0; i < started; i++) {
    pthread_join(threads[i], NULL);
    faults += clients[i].faults;
  }
  const double elapsed = (double)(seer_nanoseconds_on(CLOCK_MONOTONIC) - start);
  if (faults > 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "a thread or a request failed");
  if (!prints)
    return SEER_OK;
  const seer_cache_stats after = stats_of(clients->cache);
  const double requests = (double)count * REQUESTS;
  const size_t timed = count * TIMINGS;
  int64_t *timings = clients->timings;
  qsort(timings, timed, sizeof *timings, by_value);
  printf("%zu %f %f %" PRId64 " %" PRId64 " %" PRId64 " %" PRIu64 "\n", count,
         1e3 * requests / elapsed, (double)(after.hits - before.hits) / requests,
         timings[timed / 2], timings[timed * 99 / 100], timings[timed * 999 / 1000],
         after.trainings - before.trainings);
  return SEER_OK;
}

static seer_status measure(const char *policy, uint64_t rounds, seer_cache **cache,
                           seer_error *error) {
  static int64_t timings[MOST_THREADS * TIMINGS];
  const seer_cache_options options = {
      .struct_size = sizeof options, .capacity = CAPACITY, .policy = policy};
  SEER_TRY(seer_cache_open(&options, cache, error));
  client clients[MOST_THREADS];
  for (size_t i = 0; i < MOST_THREADS; i++)
    clients[i] = (client){*cache, seer_random_seeded(i), timings + i * TIMINGS, 0};
  while (stats_of(*cache).evictions < POPULAR_KEYS / 2)
    SEER_TRY(run_round(clients, MOST_THREADS, false, error));
  for (uint64_t round = 0; round < rounds; round++)
    for (size_t count = 1; count <= MOST_THREADS; count++)
      SEER_TRY(run_round(clients, count, true, error));
  return SEER_OK;
}

int main(int argc, char **argv) {
  return bench_cache_main(argc, argv, "bench_cache_speed POLICY ROUNDS", measure);
}
