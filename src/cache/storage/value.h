/* What a caller holds: a copy of a small value, or the very bytes of a large one. The last holder
 * frees it, and the cache is one of a large value's holders. It does not depend on its cache. */
#ifndef SEER_CACHE_STORAGE_VALUE_H
#define SEER_CACHE_STORAGE_VALUE_H

#include "cache/storage/extents.h"

#include <cacheseer/cache.h>

#include <stdatomic.h>
#include <string.h>

typedef struct seer_key {
  const void *bytes;
  size_t size;
  uint64_t hash;
} seer_key;

/* A new value's bytes. They come in two parts, so that an append need not join them first. */
typedef struct seer_parts {
  const void *bytes[2];
  size_t sizes[2];
} seer_parts;

/* Nothing changes in it while it is shared, but for the count of holds and the last two fields. */
struct seer_value {
  atomic_uint holds;
  uint32_t flags;
  unsigned char *data;
  size_t size;
  seer_extent extent; /* its region is NULL in a copy, whose data is in `bytes` */
  /* A large value has its key and hash. A copy has the key only if it is to be reported. */
  unsigned char *key;
  size_t key_size;
  uint64_t hash;
  /* Once its entry has left the cache, these two belong to the thread that removed it. */
  seer_value *next_removed;
  seer_cache_removal reason;
  _Alignas(max_align_t) unsigned char bytes[];
};

/* Each returns a value with one hold, or NULL. The first has room for so many bytes of data. */
seer_value *seer_value_allocate(size_t room);
seer_value *seer_value_create_small(const seer_parts *parts);
seer_value *seer_value_create_large(seer_extent_pool *pool, const seer_key *key,
                                    const seer_parts *parts);

/* The memory that a large value takes. The sum of the sizes must not overflow. */
uint64_t seer_large_value_bytes(size_t key_size, size_t value_size);

static inline seer_value *seer_value_hold(seer_value *value) {
  atomic_fetch_add_explicit(&value->holds, 1, memory_order_relaxed);
  return value;
}

/* SIZE_MAX if the sum is more. */
static inline size_t seer_parts_size(const seer_parts *parts) {
  size_t size = 0;
  return __builtin_add_overflow(parts->sizes[0], parts->sizes[1], &size) ? SIZE_MAX : size;
}

static inline bool seer_keys_match(const seer_key *a, const seer_key *b) {
  return a->hash == b->hash && a->size == b->size &&
         (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

#endif
