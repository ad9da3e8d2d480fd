/* Gets, one at a time and in batches. */
#include "cache/cache.h"

#include "cache/for_server.h"
#include "cache/misses.h"

seer_value *seer_cache_value_of(seer_cache *cache, const seer_item *item) {
  seer_value *value = seer_item_value(item, false);
  unsigned holds = 1;
  if (value || item->value_size > cache->commons.budget.spare_copy_bytes ||
      !atomic_compare_exchange_strong(&cache->spare_copy->holds, &holds, 2))
    return value;
  seer_item_copy(item, false, cache->spare_copy);
  return cache->spare_copy;
}

seer_value *seer_cache_look_up(seer_cache *cache, seer_shard *shard, const seer_key *key) {
  seer_item item;
  seer_value *value = seer_shard_find(shard, key, &item) ? seer_cache_value_of(cache, &item) : NULL;
  if (value) {
    seer_shard_note_hit(shard, key, &item);
    return value;
  }
  shard->misses++;
  return NULL;
}

static seer_value *get(seer_cache *cache, const seer_key *key) {
  seer_shard *shard = seer_cache_shard(cache, key);
  seer_cache_enter_for(cache, shard, false, key);
  seer_value *value = seer_cache_look_up(cache, shard, key);
  if (!value)
    seer_misses_remember(shard, key->hash);
  seer_cache_leave(cache, shard);
  return value;
}

seer_value *seer_cache_get(seer_cache *cache, const void *key, size_t key_size) {
  const seer_key wanted = seer_cache_key(cache, key, key_size);
  return get(cache, &wanted);
}

/* A hint is not worth waiting for the lock. */
static void prefetch_item(const seer_cache *cache, const seer_key *key) {
  seer_shard *shard = seer_cache_shard(cache, key);
  if (pthread_mutex_trylock(&shard->lock) != 0)
    return;
  seer_probe probe = seer_probe_start(&shard->table, key->hash);
  const seer_ref ref = seer_probe_next(&probe);
  if (ref != SEER_NO_REF)
    seer_arena_prefetch(&shard->arena, ref, shard->typical_item_size);
  pthread_mutex_unlock(&shard->lock);
}

size_t seer_cache_get_until(seer_cache *cache, size_t count, const void *const *keys,
                            const size_t *key_sizes, seer_value **values, size_t enough) {
  seer_key batch[SEER_GET_BATCH];
  for (size_t i = 0; i < count; i++)
    batch[i] = seer_cache_key(cache, keys[i], key_sizes[i]);
  for (size_t i = 0; i < count && count > 1; i++)
    prefetch_item(cache, &batch[i]);
  size_t done = 0;
  for (size_t bytes = 0; done < count && bytes < enough; done++) {
    values[done] = get(cache, &batch[done]);
    bytes += values[done] ? values[done]->size : 0;
  }
  return done;
}

size_t seer_cache_get_many(seer_cache *cache, size_t count, const void *const *keys,
                           const size_t *key_sizes, seer_value **values) {
  for (size_t done = 0; done < count;)
    done += seer_cache_get_until(cache, SEER_MIN(count - done, SEER_GET_BATCH), keys + done,
                                 key_sizes + done, values + done, SIZE_MAX);
  size_t hits = 0;
  for (size_t i = 0; i < count; i++)
    hits += values[i] != NULL;
  return hits;
}
