#include "server/protocol/stats.h"

#include "base/stopwatch.h"
#include "cache/for_server.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* Values are cut short at this, so that any group fits one reply. */
enum { VALUE_SIZE = 256 };

enum { SLAB_PAGE = 1 << 20 };

typedef struct snapshot {
  uint64_t counts[SEER_COUNTER_COUNT];
  uint64_t buffered;
  seer_cache_stats cache;
} snapshot;

static SEER_PRINTF(3, 4) void send_text(seer_stat_sink sink, const char *name, const char *format,
                                        ...) {
  char value[VALUE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(value, sizeof value, format, arguments);
  va_end(arguments);
  for (char *at = value; *at; at++)
    if ((unsigned char)*at < ' ')
      *at = '?';
  sink.send(sink.context, name, value);
}

static void send_number(seer_stat_sink sink, const char *name, uint64_t number) {
  send_text(sink, name, "%" PRIu64, number);
}

static void send_yes_or_no(seer_stat_sink sink, const char *name, bool is_yes) {
  sink.send(sink.context, name, is_yes ? "yes" : "no");
}

static void send_zeros(seer_stat_sink sink, const char *const *names) {
  for (; *names; names++)
    send_number(sink, *names, 0);
}

#define SEND_COUNT(sink, sum, name) send_number(sink, #name, (sum)->counts[SEER_COUNTER_##name])

static snapshot of_cache(seer_cache *cache) {
  seer_cache_stats stats = {.struct_size = sizeof stats};
  (void)seer_cache_statistics(cache, &stats, NULL); /* its size is set */
  const seer_cache_losses losses = seer_cache_count_losses(cache);
  return (snapshot){.cache = stats,
                    .counts = {[SEER_COUNTER_reads] = stats.hits + stats.misses,
                               [SEER_COUNTER_read_misses] = stats.misses,
                               [SEER_COUNTER_evictions] = stats.evictions,
                               [SEER_COUNTER_evicted_unfetched] = losses.unread_evictions,
                               [SEER_COUNTER_expired_unfetched] = losses.unread_expirations,
                               [SEER_COUNTER_reclaimed] = stats.expirations + losses.cleared_freed,
                               [SEER_COUNTER_get_expired] = losses.expired_reads,
                               [SEER_COUNTER_get_flushed] = losses.cleared_reads}};
}

static snapshot since_start(const seer_server *server) {
  snapshot sum = of_cache(server->cache);
  for (size_t thread = 0; thread <= server->options->threads; thread++) {
    for (size_t i = 0; i < SEER_COUNTER_COUNT; i++)
      sum.counts[i] +=
          atomic_load_explicit(&server->counters[thread].counts[i], memory_order_relaxed);
    sum.buffered += atomic_load_explicit(&server->counters[thread].buffered, memory_order_relaxed);
  }
  return sum;
}

static snapshot since_reset(seer_server *server) {
  pthread_mutex_lock(&server->lock);
  snapshot sum = since_start(server);
  for (size_t i = 0; i < SEER_COUNTER_COUNT; i++)
    sum.counts[i] -= server->at_reset[i];
  pthread_mutex_unlock(&server->lock);
  return sum;
}

void seer_stats_reset(seer_server *server) {
  pthread_mutex_lock(&server->lock);
  const snapshot sum = since_start(server);
  memcpy(server->at_reset, sum.counts, sizeof sum.counts);
  seer_live_curve_reset(server->curve);
  pthread_mutex_unlock(&server->lock);
}

static void list_process(const seer_server *server, seer_stat_sink sink) {
  struct rusage usage = {0};
  (void)getrusage(RUSAGE_SELF, &usage);
  send_number(sink, "pid", (uint64_t)getpid());
  send_number(sink, "uptime",
              (uint64_t)((seer_nanoseconds_on(CLOCK_MONOTONIC) - server->started_at) /
                         SEER_NANOS_PER_SECOND));
  send_number(sink, "time", (uint64_t)time(NULL));
  send_text(sink, "version", SEER_SERVER_VERSION);
  send_text(sink, "libevent", "%s", server->options->event_library);
  send_number(sink, "pointer_size", 8 * sizeof(void *));
  send_text(sink, "rusage_user", "%ld.%06ld", (long)usage.ru_utime.tv_sec,
            (long)usage.ru_utime.tv_usec);
  send_text(sink, "rusage_system", "%ld.%06ld", (long)usage.ru_stime.tv_sec,
            (long)usage.ru_stime.tv_usec);
  send_number(sink, "threads", server->options->threads);
}

/* These count the work of parts that this server does not have. Monitoring expects them wherever
 * memcached would give them. */
static void list_absent(const seer_server_options *options, seer_stat_sink sink) {
  /* clang-format off */
  static const char *const always[] = {
      "response_obj_oom", "response_obj_count", "response_obj_bytes", "read_buf_count",
      "read_buf_bytes_free", "reserved_fds", "hash_power_level", "hash_bytes", "hash_is_expanding",
      "slab_reassign_rescues", "slab_reassign_chunk_rescues", "slab_reassign_evictions_nomem",
      "slab_reassign_inline_reclaim", "slab_reassign_busy_items", "slab_reassign_busy_deletes",
      "slab_reassign_running", "slabs_moved", "slab_global_page_pool", "malloc_fails",
      "log_worker_dropped", "log_worker_written", "log_watcher_skipped", "log_watcher_sent",
      "log_watchers", "unexpected_napi_ids", "round_robin_fallback", "crawler_reclaimed",
      "crawler_items_checked", "lrutail_reflocked", NULL};
  static const char *const of_crawler[] = {"lru_crawler_running", "lru_crawler_starts", NULL};
  static const char *const of_maintainer[] = {
      "lru_maintainer_juggles", "evicted_active", "moves_to_cold", "moves_to_warm",
      "moves_within_lru", "direct_reclaims", "lru_bumps_dropped", NULL};
  /* clang-format on */
  send_zeros(sink, always);
  if (!options->omits_crawler_stats)
    send_zeros(sink, of_crawler);
  if (!options->omits_maintainer_stats)
    send_zeros(sink, of_maintainer);
}

static void list_cache(const snapshot *sum, seer_stat_sink sink) {
  send_number(sink, "bytes", sum->cache.used);
  send_number(sink, "curr_items", sum->cache.entries);
  SEND_COUNT(sink, sum, get_expired);
  SEND_COUNT(sink, sum, get_flushed);
  SEND_COUNT(sink, sum, expired_unfetched);
  SEND_COUNT(sink, sum, evicted_unfetched);
  SEND_COUNT(sink, sum, evictions);
  SEND_COUNT(sink, sum, reclaimed);
}

static void list_general(seer_server *server, seer_stat_sink sink) {
#define NAME(name) #name,
  static const char *const names[] = {SEER_COUNTERS(NAME)};
  const snapshot sum = since_reset(server);
  list_process(server, sink);
  send_number(sink, "max_connections", server->options->connections);
  send_number(sink, "curr_connections", atomic_load(&server->connections));
  send_number(sink, "connection_structures", atomic_load(&server->connections));
  send_number(sink, "accepting_conns", atomic_load(&server->is_accepting));
  send_number(sink, "read_buf_bytes", sum.buffered);
  for (size_t i = 0; i < SEER_COUNT_OF(names); i++)
    send_number(sink, names[i], sum.counts[i]);
  if (server->options->idle_seconds > 0)
    SEND_COUNT(sink, &sum, idle_kicks);
  send_number(sink, "limit_maxbytes", server->options->memory);
  list_cache(&sum, sink);
  list_absent(server->options, sink);
}

static void list_settings(seer_server *server, seer_stat_sink sink) {
  static const char *const protocols[] = {"auto-negotiate", "ascii", "binary"};
  const seer_server_options *options = server->options;
  send_number(sink, "maxbytes", options->memory);
  send_number(sink, "maxconns", options->connections);
  send_number(sink, "tcpport", options->port);
  send_number(sink, "udpport", 0);
  send_text(sink, "inter", "%s", options->addresses[0] ? options->addresses : "localhost");
  send_number(sink, "verbosity", atomic_load(&server->verbosity));
  send_text(sink, "evictions", "on");
  send_text(sink, "domain_socket", "%s", options->socket_path ? options->socket_path : "NULL");
  send_text(sink, "umask", "%" PRIo64, options->socket_mode);
  send_yes_or_no(sink, "shutdown_command", options->allows_shutdown);
  send_number(sink, "num_threads", options->threads);
  send_yes_or_no(sink, "cas_enabled", !options->has_no_cas);
  send_yes_or_no(sink, "dump_enabled", !options->refuses_dumps);
  send_number(sink, "tcp_backlog", options->backlog);
  send_text(sink, "binding_protocol", "%s",
            protocols[server->accounts.count ? SEER_PROTOCOL_TEXT : options->protocol]);
  send_yes_or_no(sink, "auth_enabled_ascii", server->accounts.count > 0);
  send_number(sink, "item_size_max", options->largest_item);
  send_yes_or_no(sink, "maxconns_fast", true);
  send_yes_or_no(sink, "flush_enabled", !options->refuses_flush);
  send_number(sink, "idle_timeout", options->idle_seconds);
  send_number(sink, "read_buf_mem_limit", options->buffer_limit);
  send_text(sink, "cacheseer_version", CACHESEER_VERSION);
  send_text(sink, "policy", "%s", seer_cache_policy(server->cache));
  static const char *const off[] = {"auth_enabled_sasl", "ssl_enabled", "detail_enabled",
                                    "slab_reassign",     "lru_crawler", "lru_maintainer_thread",
                                    "lru_segmented",     "temp_lru",    "track_sizes"};
  for (size_t i = 0; i < SEER_COUNT_OF(off); i++)
    send_yes_or_no(sink, off[i], false);
}

/* There are no slabs, so all items are shown as class 1, for tools that go through the classes. */
static void list_items(seer_server *server, seer_stat_sink sink) {
  const snapshot sum = since_reset(server);
  if (sum.cache.entries == 0)
    return;
  send_number(sink, "items:1:number", sum.cache.entries);
  send_number(sink, "items:1:mem_requested", sum.cache.used);
  send_number(sink, "items:1:evicted", sum.counts[SEER_COUNTER_evictions]);
  send_number(sink, "items:1:outofmemory", sum.counts[SEER_COUNTER_store_no_memory]);
  send_number(sink, "items:1:reclaimed", sum.counts[SEER_COUNTER_reclaimed]);
  send_number(sink, "items:1:expired_unfetched", sum.counts[SEER_COUNTER_expired_unfetched]);
  send_number(sink, "items:1:evicted_unfetched", sum.counts[SEER_COUNTER_evicted_unfetched]);
}

/* A chunk is the mean item, and the class has as many of them as the cache would hold. */
static void list_chunks(const seer_cache_stats *cache, seer_stat_sink sink) {
  const uint64_t chunk = (cache->used + cache->entries - 1) / cache->entries;
  const uint64_t spare = (cache->entry_capacity - cache->used) / chunk;
  send_number(sink, "1:chunk_size", chunk);
  send_number(sink, "1:chunks_per_page", SEER_MAX(SLAB_PAGE / chunk, 1));
  send_number(sink, "1:total_pages", (cache->used + SLAB_PAGE - 1) / SLAB_PAGE);
  send_number(sink, "1:total_chunks", cache->entries + spare);
  send_number(sink, "1:used_chunks", cache->entries);
  send_number(sink, "1:free_chunks", spare);
}

static void list_slabs(seer_server *server, seer_stat_sink sink) {
  const seer_cache_stats cache = of_cache(server->cache).cache;
  if (cache.entries > 0)
    list_chunks(&cache, sink);
  send_number(sink, "active_slabs", cache.entries > 0);
  send_number(sink, "total_malloced", cache.used);
}

/* The sample gives LRU's misses. The policy's own are known at the present size, and are taken to
 * stand in the same ratio to LRU's at the others. */
static void list_curve(seer_server *server, seer_stat_sink sink) {
  const snapshot sum = since_reset(server);
  const double gets = (double)sum.counts[SEER_COUNTER_reads];
  const double missed = (double)sum.counts[SEER_COUNTER_read_misses];
  double misses[SEER_CURVE_POINTS];
  double rate = 0;
  seer_live_curve_misses(server->curve, misses, &rate);
  send_number(sink, "gets", (uint64_t)gets);
  send_text(sink, "sample_rate", "%g", rate);
  if (gets == 0)
    return;
  const double present = misses[SEER_CURVE_PRESENT];
  send_text(sink, "hit_ratio", "%.4f", 1 - missed / gets);
  send_text(sink, "lru_hit_ratio", "%.4f", SEER_MAX(1 - present / gets, 0));
  for (size_t point = 0; point < SEER_CURVE_POINTS; point++) {
    const double ours = present > 0 ? misses[point] / present * missed : misses[point] + missed;
    char name[VALUE_SIZE];
    (void)snprintf(name, sizeof name, "hit_ratio_at_%gx", seer_live_curve_scale(point));
    send_text(sink, name, "%.4f", SEER_MAX(1 - ours / gets, 0));
  }
}

bool seer_stats_list(seer_server *server, seer_word group, seer_stat_sink sink) {
  if (group.size == 0) {
    list_general(server, sink);
  } else if (seer_word_is(group, "settings")) {
    list_settings(server, sink);
  } else if (seer_word_is(group, "curve")) {
    list_curve(server, sink);
  } else if (seer_word_is(group, "slabs")) {
    list_slabs(server, sink);
  } else if (seer_word_is(group, "items")) {
    list_items(server, sink);
  } else if (seer_word_is(group, "sizes")) {
    send_text(sink, "sizes_status", "disabled");
  } else {
    return seer_word_is(group, "conns");
  }
  return true;
}
