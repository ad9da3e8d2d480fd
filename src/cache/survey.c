/* What the server reports of a cache beyond its statistics. */
#include "cache/cache.h"

#include "cache/for_server.h"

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
