/* Throughput and latency of full caches at one thread and at two. Nine requests in ten are for
 * popular keys. The tenth is for a new key, and includes its put.
 *
 * Each contender is a policy in a shared library. They take short turns in one process, so that a
 * slow spell of the machine falls on all alike. It prints a line for each turn. */
#include "base/random.h"
#include "base/stopwatch.h"
#include "support/program.h"

#include <cacheseer/cache.h>

#include <dlfcn.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
  CAPACITY = 256 << 20,
  VALUE_SIZE = 256,
  POPULAR_KEYS = 200000,
  REQUESTS = 160000, /* by each thread in a turn */
  TIME_EVERY = 16,
  TIMINGS = REQUESTS / TIME_EVERY,
  MOST_THREADS = 2,
  MOST_CONTENDERS = 8
};

typedef struct contender {
  seer_cache *cache;
  __typeof__(seer_cache_open) *open;
  __typeof__(seer_cache_close) *close;
  __typeof__(seer_cache_get) *get;
  __typeof__(seer_cache_put) *put;
  __typeof__(seer_cache_statistics) *statistics;
  __typeof__(seer_value_data) *data;
  __typeof__(seer_value_release) *release;
  uint64_t turns;
} contender;

typedef struct client {
  _Alignas(128) const contender *target;
  seer_random random;
  int64_t *timings;
  uint64_t faults;
} client;

static void request(client *self) {
  const contender *target = self->target;
  const uint64_t key =
      seer_random_below(&self->random, 10) == 0
          ? seer_random_next(&self->random)
          : seer_random_below(&self->random, 1 + seer_random_below(&self->random, POPULAR_KEYS));
  seer_value *value = target->get(target->cache, &key, sizeof key);
  if (value) {
    self->faults += *(const uint64_t *)target->data(value) != key;
    target->release(value);
    return;
  }
  const uint64_t words[VALUE_SIZE / sizeof key] = {key};
  self->faults +=
      target->put(target->cache, &key, sizeof key, words, sizeof words, NULL, NULL) != SEER_OK;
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

static seer_cache_stats stats_of(const contender *target) {
  seer_cache_stats stats = {.struct_size = sizeof stats};
  (void)target->statistics(target->cache, &stats, NULL); /* its size is set */
  return stats;
}

/* Even one client gets a thread, because libc locks more cheaply in a process that has had none.
 * Nothing is printed if `number` is negative. */
static seer_status take_turn(contender *target, int number, size_t count, seer_error *error) {
  static int64_t timings[MOST_THREADS * TIMINGS];
  const seer_cache_stats before = stats_of(target);
  client clients[MOST_THREADS];
  pthread_t threads[MOST_THREADS];
  for (size_t i = 0; i < count; i++)
    clients[i] = (client){target, seer_random_seeded(target->turns++), timings + i * TIMINGS, 0};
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
  if (number < 0)
    return SEER_OK;
  const double requests = (double)count * REQUESTS;
  const size_t timed = count * TIMINGS;
  qsort(timings, timed, sizeof *timings, by_value);
  printf("%d %zu %f %f %" PRId64 " %" PRId64 " %" PRId64 "\n", number, count,
         1e3 * requests / elapsed, (double)(stats_of(target).hits - before.hits) / requests,
         timings[timed / 2], timings[timed * 99 / 100], timings[timed * 999 / 1000]);
  return SEER_OK;
}

static bool find(void *library, const char *name, void *function_address) {
  void *function = library ? dlsym(library, name) : NULL;
  memcpy(function_address, &function, sizeof function);
  return function != NULL;
}

static seer_status start(contender *self, const char *path, const char *policy, seer_error *error) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!find(library, "seer_cache_open", &self->open) ||
      !find(library, "seer_cache_close", &self->close) ||
      !find(library, "seer_cache_get", &self->get) ||
      !find(library, "seer_cache_put", &self->put) ||
      !find(library, "seer_cache_statistics", &self->statistics) ||
      !find(library, "seer_value_data", &self->data) ||
      !find(library, "seer_value_release", &self->release))
    return SEER_FAIL(error, SEER_IO_ERROR, "%s", dlerror());
  const seer_cache_options options = {
      .struct_size = sizeof options, .capacity = CAPACITY, .policy = policy};
  SEER_TRY(self->open(&options, &self->cache, error));
  while (stats_of(self).evictions < POPULAR_KEYS / 2)
    SEER_TRY(take_turn(self, -1, MOST_THREADS, error));
  return SEER_OK;
}

static seer_status race(contender *contenders, int count, char **argv, seer_error *error) {
  for (int i = 0; i < count; i++)
    SEER_TRY(start(&contenders[i], argv[2 + 2 * i], argv[3 + 2 * i], error));
  for (long rounds = strtol(argv[1], NULL, 10); rounds > 0; rounds--)
    for (size_t threads = 1; threads <= MOST_THREADS; threads++)
      for (int i = 0; i < count; i++)
        SEER_TRY(take_turn(&contenders[i], i, threads, error));
  return SEER_OK;
}

int main(int argc, char **argv) {
  seer_error error = {"usage: bench_cache_speed ROUNDS LIBRARY POLICY [LIBRARY POLICY]..."};
  contender contenders[MOST_CONTENDERS] = {0};
  const int count = argc / 2 - 1;
  const bool is_usable = argc % 2 == 0 && count > 0 && count <= MOST_CONTENDERS;
  const seer_status status = is_usable ? race(contenders, count, argv, &error) : SEER_BAD_ARGUMENT;
  for (int i = 0; i < MOST_CONTENDERS; i++)
    if (contenders[i].cache)
      (void)contenders[i].close(contenders[i].cache, NULL);
  return bench_finish(status, &error);
}
