/* The inside of the embeddable cache. docs/cache.md says what it promises.
 *
 * LAYOUT
 *
 * A key's hash picks a shard. A shard is a few arrays that each grow and shrink in place, so the
 * memory that it uses is the memory that it needs (base/mapped.h).
 *
 *   hash --> table --> item in the arena <-- refs[slot] <-- the policy's arrays by slot
 *                       |   `-- its slot
 *                       `-- a large value, in pages of its own
 *
 * An item holds a header, the key and the value (storage/item.h). Items lie in size classes with no
 * gaps between them, so they move when others leave (storage/arena.h). A get therefore returns a
 * copy. A large value never moves and is not copied (storage/value.h, storage/extents.h).
 *
 * The policy is the simulator's. It sees slots, which are kept dense as well (slots.h), and charges
 * in place of sizes (budget.h). The shards share one capacity (room.h), and one model (rounds.h).
 *
 * OWNERSHIP
 *
 * A shard owns its items. A seer_value is counted, and freed by its last holder. The holders of a
 * large one are its entry, any callers, and for a moment the list of removed values. The pool of
 * extents lasts as long as any large value, so values outlive the cache.
 *
 * LOCKS
 *
 * A shard's lock guards all of the shard, its policy and its loads. No thread holds two shards'
 * locks at once. A request takes the lock in seer_cache_enter. seer_cache_leave lets go of it and
 * then does what must not happen under it: on_removal, freeing large values, evicting from other
 * shards, and training. Large values are filled, and the user's clock and loaders run, with no lock
 * of a shard held. The recorder's and the pool's locks may be taken inside a shard's.
 *
 * BOUNDED WORK
 *
 * Nothing under a lock takes time that grows with the cache. Resizing the table, packing slots and
 * pages, and freeing expired and cleared entries are all done a few steps at a time. */
#ifndef SEER_CACHE_CACHE_H
#define SEER_CACHE_CACHE_H

#include "cache/clock.h"
#include "cache/rounds.h"
#include "cache/storage/siphash.h"

/* The atomic fields are the only ones that change after opening. */
struct seer_cache {
  seer_shard *shards;
  uint32_t shard_count;
  atomic_bool has_clock;      /* until a TTL or a recording needs the time, nobody reads it */
  seer_cache_options options; /* without its texts */
  seer_rounds *rounds;        /* NULL unless shards train as a team */
  seer_extent_pool *extents;
  seer_value *spare_copy; /* it is free while the cache is its only holder */
  seer_commons commons;
  atomic_uint hand;               /* the next shard to evict from for a debt */
  atomic_uint_fast64_t in_flight; /* the charges of the large values that are being stored */
  atomic_uint releasing;          /* threads that have removed values and not yet freed them */
  seer_clock clock;
};

/* What a put says of its entry. */
typedef struct seer_put_settings {
  uint64_t lifetime; /* nanoseconds, or 0 for no end */
  float cost;
} seer_put_settings;

/* A load under way. It lives on the stack of the thread that runs the loader. An update that has to
 * let go of the lock lists one too, with no cache, to learn whether its key was written meanwhile.
 */
struct seer_load {
  seer_cache *cache;
  seer_key key;
  pthread_t thread;
  seer_value *value;
  seer_put_settings settings;
  seer_status status; /* of seer_load_set */
  seer_error *error;
  /* The shard's lock guards these. */
  seer_load *next;
  struct seer_waiter *waiters;
  bool is_done;  /* its value is ready, and waits only for room */
  bool is_stale; /* the key was put or deleted meanwhile */
};

static inline seer_shard *seer_cache_shard(const seer_cache *cache, const seer_key *key) {
  return &cache->shards[seer_scale_below(key->hash, cache->shard_count)];
}

/* It also starts to fetch the key's bucket, which then overlaps with taking the lock. */
static inline seer_key seer_cache_key(const seer_cache *cache, const void *bytes, size_t size) {
  const seer_key key = {bytes, size, seer_hash_key(cache->commons.secret, bytes, size)};
  seer_table_prefetch(&seer_cache_shard(cache, &key)->table, key.hash);
  return key;
}

/* request.c */

/* Locks the shard, sets its clock, and frees a few dead entries. `read` is the key that the caller
 * is about to read, or NULL. If its entry is dead, that is counted before it can be freed. */
void seer_cache_enter_for(seer_cache *cache, seer_shard *shard, bool sets_ttl,
                          const seer_key *read);

static inline void seer_cache_enter(seer_cache *cache, seer_shard *shard, bool sets_ttl) {
  seer_cache_enter_for(cache, shard, sets_ttl, NULL);
}

/* Unlocks the shard, and then does what had to wait for that. */
void seer_cache_leave(seer_cache *cache, seer_shard *shard);

/* Takes the list of removed values, for a thread that is about to let go of the lock in another
 * way. Disposing reports and releases them, and needs no lock to be held. */
seer_value *seer_cache_take_removed(seer_shard *shard);
void seer_cache_dispose(const seer_cache *cache, seer_value *removed);

/* Room that is made for an entry before it is stored. */
typedef struct seer_reservation {
  uint64_t charge; /* of a large value, which counts as in flight */
  uint64_t credit; /* taken from the room, and not yet added to a shard's claim */
} seer_reservation;

/* The caller holds no lock for these. The first is for a shard's shortfall, and the second for a
 * large value that is about to be filled, and to replace one charged `freed`. */
seer_reservation seer_cache_borrow(seer_cache *cache, uint64_t bytes);
seer_reservation seer_cache_reserve(seer_cache *cache, uint64_t charge, uint64_t freed);
void seer_cache_end_reservation(seer_cache *cache, seer_reservation *reservation);

/* Hands the credit to the shard that the value is about to be stored in. This needs its lock. */
static inline void seer_shard_spend(seer_shard *shard, seer_reservation *reservation) {
  shard->claim += reservation->credit;
  shard->has_changed = true;
  reservation->credit = 0;
}

/* get.c */

/* Returns a new hold on an entry's value, or NULL when out of memory. */
seer_value *seer_cache_value_of(seer_cache *cache, const seer_item *item);

/* Counts a hit or a miss, and returns a new hold or NULL. The caller has entered the shard. */
seer_value *seer_cache_look_up(seer_cache *cache, seer_shard *shard, const seer_key *key);

/* update.c */

seer_status seer_put_settings_read(const seer_put_options *given, seer_put_settings *settings,
                                   seer_error *error);

/* The attributes of an entry that is put into the shard now. */
seer_attributes seer_put_attributes(const seer_shard *shard, seer_put_settings settings);

/* load.c */

void seer_loads_add(seer_shard *shard, seer_load *load);
void seer_loads_remove(seer_shard *shard, const seer_load *load);

/* What a loader fetched before a write or a delete must not outlast it. NULL stands for every key.
 */
void seer_loads_outdate(seer_shard *shard, const seer_key *key);

#endif
