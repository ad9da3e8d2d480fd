/* The steps that begin and end each request, and the upkeep that is made of them. */
#include "cache/cache.h"

#include "cache/removal.h"
#include "cache/room.h"

#include <assert.h>
#include <time.h>

enum {
  RECLAIM_STEPS = 4, /* by each request */
  MAINTENANCE_STEPS = 32,
  /* A lone shard makes room for a value up to this size under its lock, as a simulation would. */
  UNRESERVED_BYTES = 128 << 10,
  UNRESERVED_DIVISOR = 128,
  /* A callback may store a value while its own thread has one in flight, so the wait has an end. */
  MOST_WAITS = 10000,
  WAIT_NANOSECONDS = 100000
};

void seer_cache_enter(seer_cache *cache, seer_shard *shard, bool sets_ttl) {
  const bool has_clock = atomic_load_explicit(&cache->has_clock, memory_order_relaxed);
  if (sets_ttl && !has_clock)
    atomic_store(&cache->has_clock, true);
  const uint64_t now = has_clock || sets_ttl ? seer_clock_now(&cache->clock) : 0;
  seer_shard_lock(shard);
  shard->clock = SEER_MAX(shard->clock, now);
  /* A replay frees all that has expired before each request. */
  if (SEER_UNLIKELY(seer_shard_has_dead(shard)))
    (void)seer_shard_reclaim(shard,
                             cache->commons.budget.is_replayable ? UINT32_MAX : RECLAIM_STEPS);
}

seer_value *seer_cache_take_removed(seer_shard *shard) {
  seer_value *removed = shard->removed;
  shard->removed = NULL;
  return removed;
}

void seer_cache_dispose(const seer_cache *cache, seer_value *removed) {
  while (removed) {
    seer_value *value = removed;
    removed = value->next_removed;
    if (cache->options.on_removal)
      cache->options.on_removal(cache->options.context, value->key, value->key_size, value->data,
                                value->size, value->reason);
    seer_value_release(value);
  }
}

static seer_balance settle_and_unlock(seer_cache *cache, seer_shard *shard, bool keeps_slack) {
  const seer_balance balance = seer_shard_settle(shard, keeps_slack);
  assert(shard->residents.used <= shard->claim);
  seer_value *removed = seer_cache_take_removed(shard);
  /* Inline, a request that finds a round under way leaves the next one to a later request. */
  const bool asks = shard->residents.wants_training &&
                    (!shard->has_asked_to_train || cache->options.training == SEER_TRAIN_INLINE);
  if (asks)
    shard->has_asked_to_train = true;
  pthread_mutex_unlock(&shard->lock);
  seer_cache_dispose(cache, removed);
  seer_room_add(&cache->commons, balance.surplus);
  if (asks)
    seer_rounds_ask(cache->rounds);
  return balance;
}

/* It stops early once the room is no longer overdrawn, or there is nothing left to evict. */
static void repay(seer_cache *cache, uint64_t debt) {
  seer_commons *commons = &cache->commons;
  bool can_evict = true;
  for (uint64_t visits = 0; debt > 0 && can_evict && atomic_load(&commons->room) < 0; visits++) {
    seer_shard *shard = &cache->shards[atomic_fetch_add(&cache->hand, 1) % cache->shard_count];
    seer_cache_enter(cache, shard, false);
    can_evict = seer_shard_contribute(shard, debt);
    const seer_balance balance = settle_and_unlock(cache, shard, false);
    debt += balance.debt;
    debt -= SEER_MIN(debt, balance.surplus);
    can_evict &= visits < cache->shard_count || atomic_load(&commons->entries) > 0;
  }
}

void seer_cache_leave(seer_cache *cache, seer_shard *shard) {
  if (SEER_LIKELY(!shard->has_changed))
    pthread_mutex_unlock(&shard->lock);
  else
    repay(cache, settle_and_unlock(cache, shard, true).debt);
}

seer_reservation seer_cache_borrow(seer_cache *cache, uint64_t bytes) {
  repay(cache, seer_room_overdraw(&cache->commons, bytes));
  return (seer_reservation){.credit = bytes};
}

/* Values in flight cannot be evicted, so together they must fit the cache. Returns the charges of
 * the others. */
static uint64_t wait_for_turn(seer_cache *cache, uint64_t charge) {
  uint64_t others = atomic_load(&cache->in_flight);
  for (uint32_t waits = 0;;) {
    if (others + charge > cache->commons.budget.entry_capacity && waits++ < MOST_WAITS) {
      (void)nanosleep(&(struct timespec){.tv_nsec = WAIT_NANOSECONDS}, NULL);
      others = atomic_load(&cache->in_flight);
    } else if (atomic_compare_exchange_weak(&cache->in_flight, &others, others + charge)) {
      return others;
    }
  }
}

seer_reservation seer_cache_reserve(seer_cache *cache, uint64_t charge) {
  const uint64_t unreserved =
      SEER_MAX(cache->options.capacity / UNRESERVED_DIVISOR, UNRESERVED_BYTES);
  const uint64_t others = wait_for_turn(cache, charge);
  const bool borrows = cache->shard_count > 1 || others + charge > unreserved;
  return (seer_reservation){charge, borrows ? seer_cache_borrow(cache, charge).credit : 0};
}

void seer_cache_end_reservation(seer_cache *cache, seer_reservation *reservation) {
  seer_room_add(&cache->commons, reservation->credit);
  if (reservation->charge > 0)
    atomic_fetch_sub(&cache->in_flight, reservation->charge);
  *reservation = (seer_reservation){0};
}

void seer_cache_clear(seer_cache *cache) {
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_cache_enter(cache, shard, false);
    seer_loads_outdate(shard, NULL);
    seer_shard_clear(shard);
    seer_cache_leave(cache, shard);
  }
}

/* The lock is let go after every few steps. The clock is read only once, so that this ends however
 * fast entries expire. */
static void free_dead(seer_cache *cache, seer_shard *shard) {
  seer_cache_enter(cache, shard, false);
  for (uint32_t left = shard->residents.count; left > 0 && seer_shard_has_dead(shard); left--) {
    if (!seer_shard_reclaim(shard, MAINTENANCE_STEPS))
      break;
    seer_cache_leave(cache, shard);
    seer_shard_lock(shard);
  }
  seer_cache_leave(cache, shard);
}

seer_status seer_cache_maintain(seer_cache *cache, seer_error *error) {
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++)
    free_dead(cache, shard);
  if (cache->rounds && cache->options.training == SEER_TRAIN_MANUAL)
    seer_rounds_run(cache->rounds);
  return seer_recorder_flush(cache->commons.recorder, error);
}
