/* What the server needs of the cache beyond its public interface. */
#ifndef SEER_CACHE_FOR_SERVER_H
#define SEER_CACHE_FOR_SERVER_H

#include <cacheseer/cache.h>

enum { SEER_GET_BATCH = 16 }; /* keys, which is about as many fetches as a CPU keeps under way */

/* The capacity of a server's cache. A cache may run a little over that, and -m has to cover it. */
static inline uint64_t seer_cache_capacity_within(uint64_t memory_limit) {
  return memory_limit - memory_limit / 128;
}

/* Gets up to SEER_GET_BATCH keys as seer_cache_get_many does, but stops once the values add up to
 * `enough` bytes. Returns how many keys it has dealt with. */
size_t seer_cache_get_until(seer_cache *cache, size_t count, const void *const *keys,
                            const size_t *key_sizes, seer_value **values, size_t enough);

/* From now on one freed large value of up to so many bytes keeps its pages for the next, however
 * small the cache. They are not charged to the capacity. */
void seer_cache_keep_spare_value(seer_cache *cache, size_t bytes);

/* What became of the entries that were not replaced or deleted. */
typedef struct seer_cache_losses {
  uint64_t unread_evictions, unread_expirations;
  uint64_t expired_reads, cleared_reads; /* misses of an entry that had not been freed yet */
  uint64_t cleared_freed;
} seer_cache_losses;

seer_cache_losses seer_cache_count_losses(seer_cache *cache);

/* A walk over the entries, which starts zeroed. It meets every entry that is left alone meanwhile,
 * and may meet one twice. It is no read of them. */
typedef struct seer_cache_walk {
  uint32_t shard;
  uint32_t slot; /* the latest that it has looked at, or 0 */
} seer_cache_walk;

typedef struct seer_cache_listing {
  char key[UINT8_MAX]; /* entries with longer keys are passed over */
  size_t key_size, value_size;
  uint64_t ttl_ms, version, idle_seconds; /* each is 0 if the entry has none */
  uint32_t marks;
} seer_cache_listing;

/* Returns false at the end. */
bool seer_cache_walk_on(seer_cache *cache, seer_cache_walk *walk, seer_cache_listing *entry);

#endif
