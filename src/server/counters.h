/* What a thread counts. Only that thread writes its counters, and any may read them. */
#ifndef SEER_SERVER_COUNTERS_H
#define SEER_SERVER_COUNTERS_H

#include <stdatomic.h>
#include <stdint.h>

/* The names are those that `stats` gives. */
/* clang-format off */
#define SEER_COUNTERS(X) \
  X(total_connections) X(rejected_connections) X(listen_disabled_num) \
  X(time_in_listen_disabled_us) X(read_buf_oom) \
  X(conn_yields) X(cmd_get) X(cmd_set) \
  X(cmd_flush) X(cmd_touch) X(cmd_meta) \
  X(get_hits) X(get_misses) X(delete_misses) \
  X(delete_hits) X(incr_misses) X(incr_hits) \
  X(decr_misses) X(decr_hits) X(cas_misses) \
  X(cas_hits) X(cas_badval) X(touch_hits) \
  X(touch_misses) X(store_too_large) X(store_no_memory) \
  X(auth_cmds) X(auth_errors) X(bytes_read) \
  X(bytes_written) X(total_items)
/* clang-format on */

#define SEER_COUNTER_NAME(name) SEER_COUNTER_##name,
typedef enum seer_counter {
  SEER_COUNTERS(SEER_COUNTER_NAME)
  /* As in memcached, `stats` gives this only when there is an idle timeout. */
  SEER_COUNTER_idle_kicks,
  /* The cache counts these. */
  SEER_COUNTER_reads,
  SEER_COUNTER_read_misses,
  SEER_COUNTER_evictions,
  SEER_COUNTER_evicted_unfetched,
  SEER_COUNTER_expired_unfetched,
  SEER_COUNTER_reclaimed,
  SEER_COUNTER_get_expired,
  SEER_COUNTER_get_flushed,
  SEER_COUNTER_COUNT
} seer_counter;

typedef struct seer_counters {
  _Alignas(128) atomic_uint_fast64_t counts[SEER_COUNTER_COUNT];
  atomic_uint_fast64_t buffered; /* the bytes that its connections hold now */
} seer_counters;

/* With one writer, this needs no locked instruction. */
static inline void seer_count_up(atomic_uint_fast64_t *count, uint64_t amount) {
  atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + amount,
                        memory_order_relaxed);
}

#define SEER_COUNT(counters, name, amount)                                                         \
  seer_count_up(&(counters)->counts[SEER_COUNTER_##name], amount)

#endif
