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

/* A hold on a value: a copy if it is small, and otherwise the stored bytes themselves. Its bytes
 * stay as they are until seer_value_release, even if it is evicted, replaced or deleted, or the
 * cache is closed. */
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
  SEER_REMOVED_CLOSED = 4,
  SEER_REMOVED_CLEARED = 5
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

  double record_sample; /* the share of the keys to record, up to 1; the default is all */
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

/* Gets `count` keys, as if one by one, but quicker since their trips to memory overlap. Sets each
 * of `values` as seer_cache_get would, and returns how many are not NULL. */
SEER_API size_t seer_cache_get_many(seer_cache *cache, size_t count, const void *const *keys,
                                    const size_t *key_sizes, seer_value **values);

/* Stores a copy. `options` may be NULL. Fails with SEER_NO_MEMORY, or SEER_BAD_ARGUMENT if the
 * entry is too large or an option is invalid. Even then the key's old value is gone. */
SEER_API seer_status seer_cache_put(seer_cache *cache, const void *key, size_t key_size,
                                    const void *value, size_t value_size,
                                    const seer_put_options *options, seer_error *error);

/* Returns whether the key was there. */
SEER_API bool seer_cache_delete(seer_cache *cache, const void *key, size_t key_size);

/* Removes every entry. It returns at once, and later requests free the memory a little at a time.
 * Any that is left when the cache closes is reported as closed. */
SEER_API void seer_cache_clear(seer_cache *cache);

/* Later releases may add kinds. */
typedef enum seer_update_kind {
  /* These three store the value, with the TTL, the cost and the flags that are given. */
  SEER_UPDATE_SET = 0,
  SEER_UPDATE_ADD = 1,     /* only if the key is absent */
  SEER_UPDATE_REPLACE = 2, /* only if it is there, like all that follow */
  /* These four change the value, and keep its expiry, cost and flags. */
  SEER_UPDATE_APPEND = 3,
  SEER_UPDATE_PREPEND = 4,
  SEER_UPDATE_INCREMENT = 5, /* a decimal number below 2^64, which wraps round */
  SEER_UPDATE_DECREMENT = 6, /* the same, but it stops at 0 */

  SEER_UPDATE_TOUCH = 7, /* gives the entry the TTL and the marks, and keeps its value */
  SEER_UPDATE_READ = 8,  /* changes nothing; it is a get that can also ask for the version */
  SEER_UPDATE_DELETE = 9
} seer_update_kind;

typedef struct seer_update {
  size_t struct_size; /* sizeof(seer_update) */
  seer_update_kind kind;
  uint32_t flags; /* any 32 bits of yours, which seer_value_flags gives back */
  const void *value;
  size_t value_size;
  uint64_t ttl_ms; /* these two are as in seer_put_options */
  double cost;
  uint64_t amount; /* to increment or decrement by */
  /* Compare-and-swap: unless this is 0, the update needs an entry with this version. */
  uint64_t if_version;
  /* Fields of the result to fill in, as a sum of SEER_WANT_VALUE and SEER_WANT_VERSION. */
  uint64_t wants;
  uint64_t options;    /* a sum of those below */
  uint64_t size_limit; /* the most bytes that the new value may have; the default is any */
  /* Marks are 7 bits of yours, and SEER_MARK_READ. A new value has just `marks`. A touch takes away
   * `unmarks` and adds `marks`. */
  uint32_t marks, unmarks;
} seer_update;

enum {
  SEER_WANT_VALUE = 1, /* with a touch or a read, which then counts as a hit or a miss */
  SEER_WANT_VERSION = 2
};

enum {
  SEER_KEEP_EXPIRY = 1, /* in place of ttl_ms: an entry that is there keeps its own */
  SEER_EXPIRE_NOW = 2,  /* in place of ttl_ms: the update succeeds, and nobody finds its entry */
  SEER_NEW_VERSION = 4, /* a touch changes the version */
  SEER_PEEK = 8, /* a read or a touch is no hit or miss, and does not mark the entry as read */
  SEER_TRACK_IDLE = 16 /* from now on the entry notes when it was last stored or read */
};

enum { SEER_MARK_READ = 128 }; /* every hit sets it */

/* Later releases may add outcomes. With any but the first, nothing was changed. */
typedef enum seer_update_outcome {
  SEER_UPDATED = 0,
  SEER_KEY_ABSENT = 1,
  SEER_KEY_PRESENT = 2, /* for an add */
  SEER_VERSION_DIFFERS = 3,
  SEER_NOT_A_NUMBER = 4,
  SEER_OVER_SIZE_LIMIT = 5
} seer_update_outcome;

/* Beside the outcome, it describes the entry as a successful update left it. */
typedef struct seer_update_result {
  size_t struct_size; /* set it to sizeof(seer_update_result) before the call */
  uint64_t outcome;   /* a seer_update_outcome */
  seer_value *value;  /* NULL unless it was wanted; release it */
  /* Never 0 if it was wanted. It changes whenever the value does, and never comes back. */
  uint64_t version;
  uint64_t number; /* after an increment or a decrement */
  uint64_t ttl_ms; /* the time left, rounded up, or 0 if it does not expire */
  uint64_t size;   /* of the value */
  uint64_t flags;
  /* These describe the entry that the update found, if any. Idle time is 0 unless it is tracked. */
  uint64_t old_ttl_ms, old_marks, idle_seconds;
} seer_update_result;

/* Makes one change to an entry, with no other request for its key in between. A condition that does
 * not hold is an outcome, and not a failure. It fails as a put does. After a failure the old value
 * is gone for a plain SEER_UPDATE_SET, and otherwise is either unchanged or gone. */
SEER_API seer_status seer_cache_update(seer_cache *cache, const void *key, size_t key_size,
                                       const seer_update *update, seer_update_result *result,
                                       seer_error *error);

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
SEER_API uint32_t seer_value_flags(const seer_value *value);
SEER_API void seer_value_release(seer_value *value); /* accepts NULL */

/* Frees expired and cleared entries, flushes the recording and, under SEER_TRAIN_MANUAL, trains if
 * that is due. Fails if the recording could not be written. */
SEER_API seer_status seer_cache_maintain(seer_cache *cache, seer_error *error);

/* Fails only if stats->struct_size was not set. */
SEER_API seer_status seer_cache_statistics(seer_cache *cache, seer_cache_stats *stats,
                                           seer_error *error);

/* The bytes of capacity that such an entry takes, before any TTL, cost, flags or version. It is
 * above largest_charge if the entry cannot be stored. */
SEER_API uint64_t seer_cache_charge(const seer_cache *cache, size_t key_size, size_t value_size);

/* The spec that gives the policy in effect in a simulation. It lasts as long as the cache. */
SEER_API const char *seer_cache_policy(const seer_cache *cache);

SEER_END_DECLS

#endif
