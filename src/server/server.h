/* A server that speaks memcached's protocols, on the embeddable cache. docs/server.md is its
 * manual.
 *
 *   listeners --> worker --> connection --> session --> text, meta or binary --> items --> cache
 *   main thread   its own    bytes in       whole       parses a request and     what they
 *                 thread     and out        requests    writes its reply         mean
 *
 * A connection stays with one worker, so nothing in it or below it needs a lock. Everything in
 * protocol/ works on bytes in memory and knows no socket, which is how it is fuzzed. */
#ifndef SEER_SERVER_SERVER_H
#define SEER_SERVER_SERVER_H

#include "server/auth.h"
#include "server/counters.h"
#include "server/curve.h"
#include "server/options.h"

#include <cacheseer/cache.h>

#include <pthread.h>

/* Clients choose their features by this number, which is that of the protocol that we follow. */
#define SEER_SERVER_VERSION "1.6.18-cacheseer"

/* What all threads share. Only the atomic fields change, and those behind `lock`. */
typedef struct seer_server {
  const seer_server_options *options;
  seer_cache *cache;
  seer_accounts accounts;
  seer_live_curve *curve;
  seer_counters *counters; /* one for each worker, and then the main thread's */
  int64_t started_at;      /* on the monotonic clock, like flush_at */

  atomic_int_fast64_t flush_at; /* when a delayed flush is due, or 0 */
  atomic_bool tracks_idle;      /* a client has asked for an item's idle time */
  atomic_bool is_accepting;
  atomic_uint verbosity;
  atomic_uint connections;

  pthread_mutex_t lock; /* held to flush, and to use the field below */
  uint64_t at_reset[SEER_COUNTER_COUNT];
} seer_server;

/* Failure or not, seer_server_close follows. `options` must outlast the server. */
seer_status seer_server_open(seer_server *server, const seer_server_options *options,
                             seer_accounts accounts, seer_error *error);
seer_status seer_server_close(seer_server *server, seer_error *error);

/* Removes every item in so many milliseconds, in place of any flush that is still to come. */
void seer_server_flush(seer_server *server, uint64_t delay_ms);
void seer_server_flush_if_due(seer_server *server);

/* Writes a line to standard error if the verbosity is at least `level`. */
void seer_server_log(const seer_server *server, unsigned level, const char *format, ...)
    SEER_PRINTF(3, 4);

#endif
