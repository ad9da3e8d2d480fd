/* Get, put, delete and maintenance. */
#include "cache/cache.h"

#include "cache/siphash.h"

#include <inttypes.h>

seer_key seer_cache_key(const seer_cache *cache, const void *bytes, size_t size) {
  const uint64_t hash = seer_siphash(cache->secret, bytes, size, 1, 3) & cache->hash_mask;
  return (seer_key){bytes, size, SEER_MAX(hash, 1)};
}

void seer_cache_enter(seer_cache *cache, seer_shard *shard, bool sets_ttl) {
  if (!atomic_load_explicit(&cache->has_clock, memory_order_relaxed)) {
    if (!sets_ttl) {
      seer_shard_lock(shard);
      return;
    }
    atomic_store(&cache->has_clock, true);
  }
  const int64_t now = cache->options.clock(cache->options.context);
  seer_shard_lock(shard);
  if (now > cache->opened_at)
    seer_shard_advance(shard, (uint64_t)now - (uint64_t)cache->opened_at);
}

void seer_cache_dispose(const seer_cache *cache, seer_value *removed) {
  while (removed) {
    seer_value *entry = removed;
    removed = entry->next_removed;
    if (cache->options.on_removal)
      cache->options.on_removal(cache->options.context, entry->key, entry->key_size,
                                seer_value_data(entry), entry->size,
                                (seer_cache_removal)entry->reason);
    seer_value_release(entry);
  }
}

void seer_cache_leave(seer_cache *cache, seer_shard *shard) {
  seer_value *removed = seer_shard_take_removed(shard);
  /* Inline, a request that finds a round under way leaves the next one to a later request. */
  const bool asks = shard->store->residents.wants_training &&
                    (!shard->has_asked_to_train || cache->options.training == SEER_TRAIN_INLINE);
  if (asks)
    shard->has_asked_to_train = true;
  pthread_mutex_unlock(&shard->lock);
  seer_cache_dispose(cache, removed);
  if (asks)
    seer_coach_ask(cache->coach);
}

seer_value *seer_cache_get(seer_cache *cache, const void *key, size_t key_size) {
  const seer_key wanted = seer_cache_key(cache, key, key_size);
  seer_shard *shard = seer_cache_shard(cache, &wanted);
  seer_cache_enter(cache, shard, false);
  seer_value *value = seer_shard_get(shard, &wanted);
  if (!value)
    seer_shard_remember_miss(shard, wanted.hash);
  seer_cache_leave(cache, shard);
  return value;
}

/* What a loader fetched before a put or a delete must not outlast it. */
static void outdate_loads(seer_shard *shard, const seer_key *key) {
  for (seer_load *load = shard->loading; load; load = load->next)
    if (load->key.hash == key->hash && seer_key_is(key, load->key.bytes, load->key.size))
      load->is_stale = true;
}

seer_status seer_cache_put(seer_cache *cache, const void *key, size_t key_size, const void *value,
                           size_t value_size, const seer_put_options *options, seer_error *error) {
  const seer_key given = seer_cache_key(cache, key, key_size);
  seer_put put = {.charge = seer_cache_charge(cache, key_size, value_size)};
  const seer_status status = seer_terms_read(options, &put.terms, error);
  const bool fits = put.charge <= cache->budget.shard_capacity;
  if (status == SEER_OK && fits)
    put.entry = seer_entry_create(&given, value, value_size, put.terms);

  seer_shard *shard = seer_cache_shard(cache, &given);
  seer_cache_enter(cache, shard, put.terms.lifetime > 0);
  outdate_loads(shard, &given);
  bool is_stored = false;
  if (put.entry || !fits) {
    put.is_read = seer_shard_take_miss(shard, given.hash);
    is_stored = seer_shard_put(shard, &given, &put);
  } else {
    (void)seer_shard_remove(shard, &given, SEER_REMOVED_REPLACED);
    shard->store->counts.insert_failures++;
  }
  seer_cache_leave(cache, shard);

  if (is_stored)
    return SEER_OK;
  seer_value_release(put.entry);
  SEER_TRY(status);
  if (fits)
    return SEER_OUT_OF_MEMORY(error);
  return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                   "an entry charged %" PRIu64
                   " bytes is larger than a shard, which holds %" PRIu64,
                   put.charge, cache->budget.shard_capacity);
}

bool seer_cache_delete(seer_cache *cache, const void *key, size_t key_size) {
  const seer_key given = seer_cache_key(cache, key, key_size);
  seer_shard *shard = seer_cache_shard(cache, &given);
  seer_cache_enter(cache, shard, false);
  outdate_loads(shard, &given);
  const bool was_there = seer_shard_remove(shard, &given, SEER_REMOVED_DELETED);
  shard->store->counts.deletes++;
  seer_cache_leave(cache, shard);
  return was_there;
}

seer_status seer_cache_maintain(seer_cache *cache, seer_error *error) {
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_cache_enter(cache, shard, false);
    seer_cache_leave(cache, shard);
  }
  if (cache->coach && cache->options.training == SEER_TRAIN_MANUAL)
    seer_coach_run(cache->coach);
  return seer_recorder_flush(cache->recorder, error);
}
