/* A thread-safe cache of byte strings. docs/cache.md is its manual.
 *
 *   seer_cache_options options = {.struct_size = sizeof options, .capacity = 64 << 20};
 *   seer_cache *cache = NULL;
 *   if (seer_cache_open(&options, &cache, &error) != SEER_OK) ...
 *
 * Any thread may make any call at any time, but seer_cache_close must be the last on its cache.
 * Every `error` may be NULL, and so may a key or a value of size 0. In an options struct, zero asks
 * for the default. */
#ifndef CACHESEER_CACHE_H
#define CACHESEER_CACHE_H

#include <cacheseer/export.h>
#include <cacheseer/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

SEER_BEGIN_DECLS

typedef struct seer_cache seer_cache;

/* A hold on a value. Its bytes stay as they are until seer_value_release, even if it is evicted,
 * replaced or deleted, or the cache is closed. */
typedef struct seer_value seer_value;

/* Where a policy that learns does its training. */
typedef enum seer_cache_training {
  SEER_TRAIN_BACKGROUND = 0, /* on a thread that the cache starts */
  SEER_TRAIN_MANUAL = 1,     /* in seer_cache_maintain */
  SEER_TRAIN_INLINE = 2      /* inside requests, as in a simulation */
} seer_cache_training;

/* Later releases may add reasons. */
typedef enum seer_cache_removal {
  SEER_REMOVED_EVICTED = 0, /* to make room */
  SEER_REMOVED_EXPIRED = 1,
  SEER_REMOVED_REPLACED = 2,
  SEER_REMOVED_DELETED = 3,
  SEER_REMOVED_CLOSED = 4
} seer_cache_removal;

typedef struct seer_cache_options {
  size_t struct_size; /* sizeof(seer_cache_options) */
  uint64_t capacity;  /* bytes, for keys, values and all metadata; required */
  const char *policy; /* a spec such as "s3-fifo" or "learned(model=m.seer)"; default "seer" */
  uint32_t shards;    /* separately locked parts, up to 1024; the default grows with the capacity */
  seer_cache_training training;
  uint64_t seed;           /* of the hash and the policy; the default is a secret random one */
  const char *record_path; /* a new CSV file to record requests in, with hashed keys */

  /* Nanoseconds from any start; the default is the monotonic clock. It must not call the cache. */
  int64_t (*clock)(void *context);
  /* Called once for each entry that leaves, on the thread whose call removed it, with no lock held.
   * It may call the cache, unless the reason is SEER_REMOVED_CLOSED. */
  void (*on_removal)(void *context, const void *key, size_t key_size, const void *value,
                     size_t value_size, seer_cache_removal reason);
  void *context; /* for those two */
} seer_cache_options;

typedef struct seer_put_options {
  size_t struct_size; /* sizeof(seer_put_options) */
  uint64_t ttl_ms;    /* the default is never to expire */
  double cost;        /* of missing this entry, in any one unit; default 1 */
} seer_put_options;

typedef struct seer_cache_stats {
  size_t struct_size; /* set it to sizeof(seer_cache_stats) before the call */
  uint64_t hits, misses;
  uint64_t inserts, insert_failures;
  uint64_t deletes; /* calls, whether or not the key was there */
  uint64_t evictions, expirations;
  uint64_t loads, load_failures; /* calls of a loader */
  uint64_t trainings;            /* in the background or in seer_cache_maintain */
  uint64_t entries;
  uint64_t used;           /* the sum of the entries' charges */
  uint64_t entry_capacity; /* the capacity less fixed costs: the limit of `used` */
  uint64_t largest_charge; /* an entry that is charged more cannot be stored */
  uint64_t shards;
  uint64_t training; /* the seer_cache_training in effect */
} seer_cache_stats;

/* `options` and its texts are not kept. On failure *cache is NULL. */
SEER_API seer_status seer_cache_open(const seer_cache_options *options, seer_cache **cache,
                                     seer_error *error);

/* Always frees the cache, which may be NULL. Fails if the recording could not be written. */
SEER_API seer_status seer_cache_close(seer_cache *cache, seer_error *error);

/* Returns NULL on a miss. Otherwise release the value. */
SEER_API seer_value *seer_cache_get(seer_cache *cache, const void *key, size_t key_size);

/* Stores a copy. `options` may be NULL. Fails with SEER_NO_MEMORY, or SEER_BAD_ARGUMENT if the
 * entry is too large or an option is invalid. Even then the key's old value is gone. */
SEER_API seer_status seer_cache_put(seer_cache *cache, const void *key, size_t key_size,
                                    const void *value, size_t value_size,
                                    const seer_put_options *options, seer_error *error);

/* Returns whether the key was there. */
SEER_API bool seer_cache_delete(seer_cache *cache, const void *key, size_t key_size);

/* A loader fetches a key's value and hands it to seer_load_set, or else fails and may describe why
 * in `error`, which is never NULL. It runs with no lock held, and must return. */
typedef struct seer_load seer_load;
typedef seer_status (*seer_loader)(void *context, const void *key, size_t key_size, seer_load *load,
                                   seer_error *error);

/* Copies the value. `options` may be NULL. A failure is described in the loader's `error`. */
SEER_API seer_status seer_load_set(seer_load *load, const void *value, size_t value_size,
                                   const seer_put_options *options);

/* On a miss, one caller runs its loader, and all who ask for the key meanwhile share its value or
 * its failure. A value that cannot be stored is still returned. Release `*value` after SEER_OK. */
SEER_API seer_status seer_cache_get_or_load(seer_cache *cache, const void *key, size_t key_size,
                                            seer_loader loader, void *context, seer_value **value,
                                            seer_error *error);

/* The bytes are aligned for any type. */
SEER_API const void *seer_value_data(const seer_value *value);
SEER_API size_t seer_value_size(const seer_value *value);
SEER_API void seer_value_release(seer_value *value); /* accepts NULL */

/* Frees expired entries, flushes the recording and, under SEER_TRAIN_MANUAL, trains if that is
 * due. Fails if the recording could not be written. */
SEER_API seer_status seer_cache_maintain(seer_cache *cache, seer_error *error);

/* Fails only if stats->struct_size was not set. */
SEER_API seer_status seer_cache_statistics(seer_cache *cache, seer_cache_stats *stats,
                                           seer_error *error);

/* The bytes of capacity that such an entry takes; above largest_charge if it cannot be stored. */
SEER_API uint64_t seer_cache_charge(const seer_cache *cache, size_t key_size, size_t value_size);

/* The spec that gives the policy in effect in a simulation. It lasts as long as the cache. */
SEER_API const char *seer_cache_policy(const seer_cache *cache);

SEER_END_DECLS

#endif
