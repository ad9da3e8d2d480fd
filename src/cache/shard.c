#include "cache/shard.h"

#include "base/array.h"

#include <stdlib.h>

enum { SPINS = 100, PAUSES_A_SPIN = 4 };

/* The store takes the shard for its policy. These callbacks pass each call on to the real one, and
 * keep the entries in step with the slots. */

static void detach(seer_shard *shard, seer_slot slot, seer_cache_removal reason) {
  seer_value *entry = shard->entries[slot];
  entry->reason = (uint8_t)reason;
  entry->next_removed = shard->removed;
  shard->removed = entry;
}

static void attach(seer_shard *shard, seer_slot slot) {
  shard->entries[slot] = shard->incoming;
  shard->incoming = NULL;
}

typedef struct creation {
  seer_shard *shard;
  const void *config;
} creation;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  const creation *given = config;
  seer_shard *shard = given->shard;
  shard->policy = shard->eviction->create(given->config, residents, seed);
  return shard->policy ? shard : NULL;
}

static void destroy(void *self) {
  seer_shard *shard = self;
  shard->eviction->destroy(shard->policy);
  free((void *)shard->entries);
}

static bool reserve(void *self, uint32_t slot_limit) {
  seer_shard *shard = self;
  return seer_array_resize((void *)&shard->entries, slot_limit, sizeof(seer_value *)) &&
         shard->eviction->reserve(shard->policy, slot_limit);
}

/* Only a write that keeps its size comes this way. */
static void overwrite(void *self, seer_slot slot, const seer_access *access) {
  seer_shard *shard = self;
  shard->eviction->hit(shard->policy, slot, access);
  detach(shard, slot, SEER_REMOVED_REPLACED);
  attach(shard, slot);
}

static void miss(void *self, const seer_access *access) {
  seer_shard *shard = self;
  if (shard->eviction->miss)
    shard->eviction->miss(shard->policy, access);
}

static seer_slot evict(void *self) {
  seer_shard *shard = self;
  const seer_slot slot = shard->eviction->evict(shard->policy);
  detach(shard, slot, SEER_REMOVED_EVICTED);
  return slot;
}

static void insert(void *self, seer_slot slot, const seer_access *access) {
  seer_shard *shard = self;
  shard->eviction->insert(shard->policy, slot, access);
  attach(shard, slot);
}

static void remove_entry(void *self, seer_slot slot) {
  seer_shard *shard = self;
  shard->eviction->remove(shard->policy, slot);
  detach(shard, slot, shard->reason);
}

static const seer_eviction relay = {.create = create,
                                    .destroy = destroy,
                                    .reserve = reserve,
                                    .hit = overwrite,
                                    .miss = miss,
                                    .evict = evict,
                                    .insert = insert,
                                    .remove = remove_entry};

bool seer_shard_init(seer_shard *shard, const seer_shard_plan *plan) {
  *shard = (seer_shard){.eviction = plan->eviction};
  if (pthread_mutex_init(&shard->lock, NULL) != 0)
    return false;
  if (pthread_cond_init(&shard->loaded, NULL) == 0) {
    const creation given = {shard, plan->config};
    shard->store = seer_store_create(&relay, &given, plan->capacity, plan->seed);
    if (shard->store)
      return true;
    pthread_cond_destroy(&shard->loaded);
  }
  pthread_mutex_destroy(&shard->lock);
  return false;
}

seer_value *seer_shard_destroy(seer_shard *shard) {
  for (size_t i = 0; i < SEER_RECENT_MISSES; i++)
    if (shard->missed[i])
      seer_shard_abandon_miss(shard, shard->missed[i]);
  const seer_index *index = &shard->store->residents.index;
  for (seer_slot slot = 1; slot <= index->highest; slot++)
    if (seer_index_find(index, seer_index_key(index, slot)) == slot)
      detach(shard, slot, SEER_REMOVED_CLOSED);
  seer_store_destroy(shard->store);
  pthread_cond_destroy(&shard->loaded);
  pthread_mutex_destroy(&shard->lock);
  return seer_shard_take_removed(shard);
}

static void pause_briefly(void) {
  for (int i = 0; i < PAUSES_A_SPIN; i++) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
  }
}

/* A request holds the lock for less time than it takes to fall asleep. */
void seer_shard_lock(seer_shard *shard) {
  for (int spin = 0; spin < SPINS; spin++) {
    if (pthread_mutex_trylock(&shard->lock) == 0)
      return;
    pause_briefly();
  }
  pthread_mutex_lock(&shard->lock);
}

void seer_shard_advance(seer_shard *shard, uint64_t now) {
  shard->reason = SEER_REMOVED_EXPIRED;
  seer_store_advance(shard->store, now);
}

seer_value *seer_shard_take_removed(seer_shard *shard) {
  seer_value *removed = shard->removed;
  shard->removed = NULL;
  return removed;
}

static void record(const seer_shard *shard, const char *op, const seer_access *access,
                   uint32_t ttl) {
  if (SEER_UNLIKELY(shard->recorder))
    seer_recorder_add(shard->recorder, &(seer_recorded){op, shard->store->clock, access->key,
                                                        access->size, ttl, access->cost});
}

static seer_slot slot_of(const seer_shard *shard, uint64_t hash) {
  return seer_index_find(&shard->store->residents.index, hash);
}

static bool holds_key(const seer_shard *shard, seer_slot slot, const seer_key *key) {
  return slot != SEER_NO_SLOT &&
         seer_key_is(key, shard->entries[slot]->key, shard->entries[slot]->key_size);
}

seer_value *seer_shard_get(seer_shard *shard, const seer_key *key) {
  const seer_slot slot = slot_of(shard, key->hash);
  if (slot != SEER_NO_SLOT && shard->eviction->prefetch)
    shard->eviction->prefetch(shard->policy, key->hash, slot);
  const uint64_t charge = slot != SEER_NO_SLOT ? shard->store->residents.size[slot] : 0;
  if (!holds_key(shard, slot, key)) {
    shard->misses++;
    return NULL;
  }
  seer_value *entry = shard->entries[slot];
  const seer_access access = {.key = key->hash, .size = charge, .cost = entry->cost};
  shard->eviction->hit(shard->policy, slot, &access);
  shard->hits++;
  record(shard, "get", &access, entry->ttl);
  return seer_entry_hold(entry);
}

void seer_shard_abandon_miss(seer_shard *shard, uint64_t hash) {
  record(shard, "get", &(seer_access){.key = hash, .cost = 1}, 0);
}

void seer_shard_remember_miss(seer_shard *shard, uint64_t hash) {
  uint64_t *place = &shard->missed[hash % SEER_RECENT_MISSES];
  if (*place)
    seer_shard_abandon_miss(shard, *place);
  *place = hash;
}

bool seer_shard_take_miss(seer_shard *shard, uint64_t hash) {
  uint64_t *place = &shard->missed[hash % SEER_RECENT_MISSES];
  if (*place != hash)
    return false;
  *place = 0;
  return true;
}

static void remove_slot(seer_shard *shard, seer_slot slot, uint64_t hash,
                        seer_cache_removal reason) {
  record(shard, "delete", &(seer_access){.key = hash, .cost = 1}, 0);
  shard->reason = reason;
  if (slot != SEER_NO_SLOT)
    seer_store_remove(shard->store, slot);
}

bool seer_shard_put(seer_shard *shard, const seer_key *key, const seer_put *put) {
  seer_store *store = shard->store;
  const seer_slot old = slot_of(shard, key->hash);
  const bool is_resident = holds_key(shard, old, key);
  if (old != SEER_NO_SLOT && !is_resident) { /* another key has the same hash */
    remove_slot(shard, old, key->hash, SEER_REMOVED_EVICTED);
    store->counts.evictions++;
  }
  if (put->is_read && is_resident)
    seer_shard_abandon_miss(shard, key->hash);

  const bool is_read = put->is_read && !is_resident;
  const seer_access access = {.key = key->hash, .size = put->charge, .cost = put->terms.cost};
  record(shard, is_read ? "get" : "set", &access, seer_terms_ttl(put->terms));
  shard->incoming = put->entry;
  shard->reason = SEER_REMOVED_REPLACED;
  if (is_read)
    seer_store_miss(store, &relay, &access, 0);
  else
    seer_store_write(store, &relay, access, 0);
  if (!put->entry || shard->incoming)
    return false;
  if (put->terms.lifetime > 0) {
    shard->reason = SEER_REMOVED_EVICTED; /* if there is no memory for its deadline */
    seer_store_set_lifetime(store, slot_of(shard, key->hash), put->terms.lifetime);
  }
  return true;
}

bool seer_shard_remove(seer_shard *shard, const seer_key *key, seer_cache_removal reason) {
  const seer_slot slot = slot_of(shard, key->hash);
  const bool is_resident = holds_key(shard, slot, key);
  if (is_resident || slot == SEER_NO_SLOT)
    remove_slot(shard, slot, key->hash, reason);
  return is_resident;
}
