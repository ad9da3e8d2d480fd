#include "server/server.h"

#include "base/stopwatch.h"
#include "cache/for_server.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NANOS_PER_MILLI = 1000000 };

/* Fresh pages for every large value would treble the time of a set. */
enum { SPARE_VALUE_BYTES = 1 << 20 };

seer_status seer_server_open(seer_server *server, const seer_server_options *options,
                             seer_accounts accounts, seer_error *error) {
  *server = (seer_server){.options = options,
                          .accounts = accounts,
                          .started_at = seer_nanoseconds_on(CLOCK_MONOTONIC),
                          .is_accepting = true,
                          .verbosity = (unsigned)options->verbosity,
                          .lock = PTHREAD_MUTEX_INITIALIZER};
  const seer_cache_options cache = {.struct_size = sizeof cache,
                                    .capacity = seer_cache_capacity_within(options->memory),
                                    .policy = options->policy,
                                    .record_path = options->record_path,
                                    .record_sample = options->record_sample};
  SEER_TRY(seer_cache_open(&cache, &server->cache, error));
  seer_cache_keep_spare_value(server->cache, SPARE_VALUE_BYTES);
  seer_cache_stats stats = {.struct_size = sizeof stats};
  SEER_TRY(seer_cache_statistics(server->cache, &stats, error));
  const size_t bytes = (options->threads + 1) * sizeof *server->counters;
  server->curve = seer_live_curve_create(stats.entry_capacity);
  server->counters = aligned_alloc(_Alignof(seer_counters), bytes);
  if (!server->curve || !server->counters)
    return SEER_OUT_OF_MEMORY(error);
  memset(server->counters, 0, bytes);
  return SEER_OK;
}

seer_status seer_server_close(seer_server *server, seer_error *error) {
  seer_live_curve_destroy(server->curve);
  free(server->counters);
  return seer_cache_close(server->cache, error);
}

/* The deadline is cleared last, so that another thread that finds it due waits for the lock. */
static void flush_now(seer_server *server) {
  seer_cache_clear(server->cache);
  seer_live_curve_forget_all(server->curve);
  atomic_store(&server->flush_at, 0);
}

void seer_server_flush(seer_server *server, uint64_t delay_ms) {
  pthread_mutex_lock(&server->lock);
  if (delay_ms == 0)
    flush_now(server);
  else
    atomic_store(&server->flush_at,
                 seer_nanoseconds_on(CLOCK_MONOTONIC) + (int64_t)delay_ms * NANOS_PER_MILLI);
  pthread_mutex_unlock(&server->lock);
}

static bool is_flush_due(seer_server *server) {
  const int64_t flush_at = atomic_load(&server->flush_at);
  return flush_at != 0 && flush_at <= seer_nanoseconds_on(CLOCK_MONOTONIC);
}

void seer_server_flush_if_due(seer_server *server) {
  if (SEER_LIKELY(!is_flush_due(server)))
    return;
  pthread_mutex_lock(&server->lock);
  if (is_flush_due(server))
    flush_now(server);
  pthread_mutex_unlock(&server->lock);
}

void seer_server_log(const seer_server *server, unsigned level, const char *format, ...) {
  if (atomic_load_explicit(&server->verbosity, memory_order_relaxed) < level)
    return;
  char line[SEER_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  fprintf(stderr, "cacheseer: %s\n", line);
}
