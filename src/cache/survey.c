/* What the server reports of a cache beyond its statistics. */
#include "cache/cache.h"

#include "cache/for_server.h"
#include "cache/slots.h"

enum { NANOS_PER_MILLI = 1000000 };

seer_cache_losses seer_cache_count_losses(seer_cache *cache) {
  seer_cache_losses sum = {0};
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_shard_lock(shard);
    sum.unread_evictions += shard->counts.unread_evictions;
    sum.unread_expirations += shard->counts.unread_expirations;
    sum.expired_reads += shard->counts.expired_reads;
    sum.cleared_reads += shard->counts.cleared_reads;
    sum.cleared_freed += shard->counts.cleared_freed;
    pthread_mutex_unlock(&shard->lock);
  }
  return sum;
}

static bool describe(const seer_shard *shard, seer_slot slot, seer_cache_listing *entry) {
  if (shard->refs[slot] == SEER_NO_REF)
    return false;
  seer_item item;
  seer_slots_read(shard, slot, &item);
  const seer_attributes *kept = &item.attributes;
  if (item.hidden_as || item.key_size > sizeof entry->key ||
      seer_is_past(kept->deadline, shard->clock))
    return false;
  *entry = (seer_cache_listing){
      .key_size = item.key_size,
      .value_size = item.value_size,
      .ttl_ms = kept->deadline ? (kept->deadline - shard->clock - 1) / NANOS_PER_MILLI + 1 : 0,
      .version = kept->version,
      .idle_seconds = kept->used_at ? seer_shard_second(shard) - kept->used_at : 0,
      .marks = kept->marks};
  if (item.large)
    memcpy(entry->key, item.large->key, item.key_size);
  else
    seer_cursor_read(&item.body, entry->key, item.key_size);
  return true;
}

/* Packing moves entries only to lower slots, so a walk downwards misses none. */
static bool step(const seer_shard *shard, seer_cache_walk *walk, seer_cache_listing *entry) {
  walk->slot = walk->slot ? SEER_MIN(walk->slot - 1, shard->highest) : shard->highest;
  if (walk->slot > shard->cleared)
    return describe(shard, walk->slot, entry);
  *walk = (seer_cache_walk){.shard = walk->shard + 1};
  return false;
}

bool seer_cache_walk_on(seer_cache *cache, seer_cache_walk *walk, seer_cache_listing *entry) {
  bool is_found = false;
  while (!is_found && walk->shard < cache->shard_count) {
    seer_shard *shard = &cache->shards[walk->shard];
    seer_cache_enter(cache, shard, false);
    is_found = step(shard, walk, entry);
    seer_cache_leave(cache, shard);
  }
  return is_found;
}
