/* The steps that begin and end each request, and the upkeep that is made of them. */
#include "cache/cache.h"

#include "cache/removal.h"
#include "cache/room.h"

#include <assert.h>
#include <time.h>

enum {
  RECLAIM_STEPS = 4, /* by each request */
  MAINTENANCE_STEPS = 32,
  /* A thread may wait for another's memory, but that one may be in a callback that waits for this
   * one. So the wait has an end. */
  MOST_WAITS = 10000,
  WAIT_NANOSECONDS = 100000
};

/* How many calls of on_removal this thread is inside. The requests that those make free no dead
 * entries, or one call would lead to the next until the stack ran out. Nor do they wait for memory,
 * which their own thread may hold. */
static _Thread_local uint32_t callback_depth;

/* The lock is let go after every few steps. The clock is not read again, so this ends however fast
 * entries expire. */
static void free_all_dead(seer_cache *cache, seer_shard *shard) {
  for (uint32_t left = shard->residents.count;
       left > 0 && callback_depth == 0 && seer_shard_has_dead(shard); left--) {
    if (!seer_shard_reclaim(shard, MAINTENANCE_STEPS))
      break;
    seer_cache_leave(cache, shard);
    seer_shard_lock(shard);
  }
}

void seer_cache_enter_for(seer_cache *cache, seer_shard *shard, bool sets_ttl,
                          const seer_key *read) {
  const bool has_clock = atomic_load_explicit(&cache->has_clock, memory_order_relaxed);
  if (sets_ttl && !has_clock)
    atomic_store(&cache->has_clock, true);
  const uint64_t now = has_clock || sets_ttl ? seer_clock_now(&cache->clock) : 0;
  seer_shard_lock(shard);
  shard->clock = SEER_MAX(shard->clock, now);
  if (SEER_LIKELY(!seer_shard_has_dead(shard)) || callback_depth > 0)
    return;
  if (read)
    seer_shard_count_dead_read(shard, read);
  if (cache->commons.budget.is_replayable) /* as a replay does before each request */
    free_all_dead(cache, shard);
  else
    (void)seer_shard_reclaim(shard, RECLAIM_STEPS);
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
    if (cache->options.on_removal) {
      callback_depth++;
      cache->options.on_removal(cache->options.context, value->key, value->key_size, value->data,
                                value->size, value->reason);
      callback_depth--;
    }
    seer_value_release(value);
  }
}

static seer_balance settle_and_unlock(seer_cache *cache, seer_shard *shard, bool keeps_slack) {
  const bool is_releasing = shard->removed != NULL;
  if (is_releasing)
    atomic_fetch_add(&cache->releasing, 1);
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
  if (is_releasing)
    atomic_fetch_sub(&cache->releasing, 1);
  if (asks)
    seer_rounds_ask(cache->rounds);
  return balance;
}

static bool wait_a_moment(uint32_t *waits) {
  if (callback_depth > 0 || ++*waits > MOST_WAITS)
    return false;
  (void)nanosleep(&(struct timespec){.tv_nsec = WAIT_NANOSECONDS}, NULL);
  return true;
}

/* It stops early once the room is no longer overdrawn, or there is nothing left to evict or wait
 * for. */
static void repay(seer_cache *cache, uint64_t debt) {
  seer_commons *commons = &cache->commons;
  bool can_evict = true;
  uint32_t waits = 0;
  for (uint64_t visits = 0; debt > 0 && can_evict && atomic_load(&commons->room) < 0; visits++) {
    seer_shard *shard = &cache->shards[atomic_fetch_add(&cache->hand, 1) % cache->shard_count];
    seer_cache_enter(cache, shard, false);
    can_evict = seer_shard_contribute(shard, debt);
    const seer_balance balance = settle_and_unlock(cache, shard, false);
    debt += balance.debt;
    debt -= SEER_MIN(debt, balance.surplus);
    can_evict &= visits < cache->shard_count || atomic_load(&commons->entries) > 0 ||
                 (atomic_load(&cache->releasing) > 0 && wait_a_moment(&waits));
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
    if (others + charge > cache->commons.budget.entry_capacity && wait_a_moment(&waits))
      others = atomic_load(&cache->in_flight);
    else if (atomic_compare_exchange_weak(&cache->in_flight, &others, others + charge))
      return others;
  }
}

/* While little is in flight, it may be over the limit for a moment. A lone shard then makes room
 * under its lock, as a simulation would, and other caches borrow only what the old value will not
 * free. */
seer_reservation seer_cache_reserve(seer_cache *cache, uint64_t charge, uint64_t freed) {
  uint64_t bytes = charge;
  if (wait_for_turn(cache, charge) + charge <= cache->commons.budget.unreserved_bytes)
    bytes = cache->shard_count > 1 ? charge - SEER_MIN(freed, charge) : 0;
  return (seer_reservation){charge, seer_cache_borrow(cache, bytes).credit};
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

seer_status seer_cache_maintain(seer_cache *cache, seer_error *error) {
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_cache_enter(cache, shard, false);
    free_all_dead(cache, shard);
    seer_cache_leave(cache, shard);
  }
  if (cache->rounds && cache->options.training == SEER_TRAIN_MANUAL)
    seer_rounds_run(cache->rounds);
  return seer_recorder_flush(cache->commons.recorder, error);
}
