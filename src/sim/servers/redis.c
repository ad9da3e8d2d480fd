/* Redis under maxmemory. It keeps no order among its keys. Each eviction scores a few at random,
 * merges them into a pool of the best candidates so far, and takes the pool's best. */
#include "base/mapped.h"
#include "sim/servers/model_job.h"
#include "sim/servers/redis_memory.h"
#include "sim/servers/redis_table.h"

#include <string.h>

enum { ALLKEYS_LRU, ALLKEYS_LFU, VOLATILE_LRU, VOLATILE_TTL, ALLKEYS_RANDOM };

enum {
  POOL_SIZE = 16,
  MOST_SAMPLES = 64,
  FIRST_COUNT = 5, /* so that a new key outlives those whose counters have decayed */
  LARGEST_VALUE = 512 << 20,
  LEAST_ROOM = 24 << 10 /* for keys; with the default overhead, this makes a mebibyte */
};

typedef struct redis_config {
  seer_model_config common;
  uint32_t policy;
  uint64_t samples, log_factor, decay_minutes, overhead;
} redis_config;

typedef struct key_state {
  uint32_t used_at; /* in seconds, or under LFU in minutes */
  uint8_t count;
  bool has_ttl;
} key_state;

/* The highest score leaves first. It is not brought up to date when the key is used. */
typedef struct candidate {
  uint64_t key, score;
} candidate;

typedef struct redis {
  seer_model_job base;
  redis_config config;
  uint64_t room; /* maxmemory, without the overhead */
  uint64_t strings_bytes;
  seer_redis_table keys, expires;
  key_state *states;         /* by slot */
  uint64_t secret;           /* of its hash function */
  candidate pool[POOL_SIZE]; /* by rising score */
  uint32_t pool_count;
  uint8_t inherited_count; /* for the key that the present request stores */
} redis;

extern const seer_server_model seer_model_redis;

static uint64_t used(const redis *self) {
  return self->strings_bytes + seer_redis_table_bytes(&self->keys) +
         seer_redis_table_bytes(&self->expires);
}

static uint64_t spare(const redis *self) {
  return self->room - SEER_MIN(used(self), self->room);
}

static uint64_t strings_bytes(const redis *self, uint64_t key, uint64_t size) {
  const uint64_t key_size = SEER_MIN(seer_sizing_key(&self->base.sizing, key), size);
  return seer_redis_strings_bytes(key_size, size - key_size);
}

static bool evicts_only_volatile(const redis *self) {
  return self->config.policy == VOLATILE_LRU || self->config.policy == VOLATILE_TTL;
}

static const seer_redis_table *evictable(const redis *self) {
  return evicts_only_volatile(self) ? &self->expires : &self->keys;
}

static void add_to(redis *self, seer_redis_table *table, seer_slot slot) {
  seer_residents *residents = &self->base.store->residents;
  const uint64_t hash = seer_mix(seer_index_key(&residents->index, slot) ^ self->secret);
  if (!seer_redis_table_add(table, slot, (uint32_t)hash, spare(self)))
    residents->short_of_memory = true;
}

static void remove_from(redis *self, seer_redis_table *table, seer_slot slot) {
  if (!seer_redis_table_remove(table, slot))
    self->base.store->residents.short_of_memory = true;
}

static void set_has_ttl(redis *self, seer_slot slot, bool has_ttl) {
  if (self->states[slot].has_ttl == has_ttl)
    return;
  self->states[slot].has_ttl = has_ttl;
  if (has_ttl)
    add_to(self, &self->expires, slot);
  else
    remove_from(self, &self->expires, slot);
}

static uint32_t now(const redis *self) {
  return (uint32_t)(self->config.policy == ALLKEYS_LFU ? self->base.second / 60
                                                       : self->base.second);
}

static uint8_t decayed_count(const redis *self, const key_state *state) {
  const uint64_t period = self->config.decay_minutes;
  const uint64_t periods = period > 0 ? (now(self) - state->used_at) / period : 0;
  return (uint8_t)(state->count - SEER_MIN(periods, state->count));
}

/* The counter is logarithmic: the higher it stands, the less likely a use is to raise it. */
static uint8_t raised_count(redis *self, const key_state *state) {
  const uint8_t count = decayed_count(self, state);
  const uint64_t odds = (uint64_t)SEER_MAX(count - FIRST_COUNT, 0) * self->config.log_factor + 1;
  return (uint8_t)(count + (count < UINT8_MAX && seer_random_below(&self->base.random, odds) == 0));
}

static uint64_t score(const redis *self, seer_slot slot) {
  const key_state *state = &self->states[slot];
  if (self->config.policy == ALLKEYS_LFU)
    return UINT8_MAX - decayed_count(self, state);
  if (self->config.policy == VOLATILE_TTL)
    return UINT64_MAX - self->base.store->deadlines[slot];
  return now(self) - state->used_at;
}

/* Among equal scores, the candidate that has waited longest leaves first. */
static void offer(redis *self, candidate offered) {
  candidate *pool = self->pool;
  uint32_t lower = 0;
  while (lower < self->pool_count && pool[lower].score < offered.score)
    lower++;
  if (self->pool_count < POOL_SIZE) {
    memmove(pool + lower + 1, pool + lower, (self->pool_count++ - lower) * sizeof *pool);
    pool[lower] = offered;
  } else if (lower > 0) {
    memmove(pool, pool + 1, (lower - 1) * sizeof *pool);
    pool[lower - 1] = offered;
  }
}

static void fill_pool(redis *self) {
  const seer_index *index = &self->base.store->residents.index;
  seer_slot slots[MOST_SAMPLES];
  const uint32_t count = seer_redis_table_sample(evictable(self), &self->base.random,
                                                 (uint32_t)self->config.samples, slots);
  for (uint32_t i = 0; i < count; i++)
    offer(self, (candidate){seer_index_key(index, slots[i]), score(self, slots[i])});
}

/* Some key must be evictable. The pool may name keys that have left since they entered it. */
static seer_slot choose_victim(redis *self) {
  const seer_index *index = &self->base.store->residents.index;
  while (self->config.policy != ALLKEYS_RANDOM) {
    fill_pool(self);
    while (self->pool_count > 0) {
      const seer_slot slot = seer_index_find(index, self->pool[--self->pool_count].key);
      if (slot != SEER_NO_SLOT && (self->states[slot].has_ttl || !evicts_only_volatile(self)))
        return slot;
    }
  }
  return seer_redis_table_draw(&self->keys, &self->base.random);
}

static bool evict_for(redis *self, uint64_t bytes) {
  while (used(self) + bytes > self->room && evictable(self)->count > 0)
    seer_store_evict(self->base.store, choose_victim(self));
  return used(self) + bytes <= self->room;
}

static bool make_room(void *policy, const seer_access *access) {
  redis *self = policy;
  if (access->size > LARGEST_VALUE)
    return false;
  const uint64_t bytes = strings_bytes(self, access->key, access->size) + SEER_REDIS_ENTRY_BYTES;
  return bytes <= self->room && evict_for(self, bytes);
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  redis *self = policy;
  self->states[slot] = (key_state){.used_at = now(self), .count = self->inherited_count};
  self->strings_bytes += strings_bytes(self, access->key, access->size);
  add_to(self, &self->keys, slot);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  redis *self = policy;
  key_state *state = &self->states[slot];
  if (self->config.policy == ALLKEYS_LFU)
    state->count = raised_count(self, state);
  state->used_at = now(self);
}

static void remove_key(void *policy, seer_slot slot) {
  redis *self = policy;
  const seer_residents *residents = &self->base.store->residents;
  set_has_ttl(self, slot, false);
  self->strings_bytes -=
      strings_bytes(self, seer_index_key(&residents->index, slot), residents->size[slot]);
  remove_from(self, &self->keys, slot);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  redis *self = policy;
  return SEER_REMAP(self->states, slot_limit) &&
         seer_redis_table_reserve(&self->keys, slot_limit) &&
         seer_redis_table_reserve(&self->expires, slot_limit);
}

/* To the store a value of another size is a new object, but Redis keeps the key's counter. */
static uint8_t count_to_inherit(redis *self, seer_model_request request) {
  if (self->config.policy != ALLKEYS_LFU || seer_op_action(request.op) != SEER_WRITE)
    return FIRST_COUNT;
  const seer_slot slot = seer_index_find(&self->base.store->residents.index, request.access.key);
  return slot == SEER_NO_SLOT ? FIRST_COUNT : raised_count(self, &self->states[slot]);
}

/* A TTL or a larger table can take Redis over its limit, until the next command evicts. */
static void serve(seer_model_job *job, seer_model_request request) {
  redis *self = (redis *)job;
  const seer_store *store = job->store;
  (void)evict_for(self, 0);
  self->inherited_count = count_to_inherit(self, request);
  seer_model_apply(job, request);
  const seer_slot slot = store->deadlines
                             ? seer_index_find(&store->residents.index, request.access.key)
                             : SEER_NO_SLOT;
  if (slot != SEER_NO_SLOT)
    set_has_ttl(self, slot, store->deadlines[slot] != 0);
  seer_model_note_memory(job, self->config.overhead + used(self));
}

static seer_status init(seer_model_job *job, const void *config, uint64_t capacity, uint64_t seed,
                        seer_error *error) {
  static const seer_eviction callbacks = {SEER_MODEL_CALLBACKS, .reserve = reserve,
                                          .hit = hit,           .insert = insert,
                                          .remove = remove_key, .make_room = make_room};
  (void)seed;
  redis *self = (redis *)job;
  self->config = *(const redis_config *)config;
  self->room = capacity - self->config.overhead;
  self->secret = seer_random_next(&job->random);
  return seer_model_open_store(job, &callbacks, error);
}

static void release(seer_model_job *job) {
  redis *self = (redis *)job;
  seer_mapped_free(self->states);
  seer_redis_table_free(&self->keys);
  seer_redis_table_free(&self->expires);
}

static uint64_t least_capacity(const void *config) {
  return ((const redis_config *)config)->overhead + LEAST_ROOM;
}

static seer_status create(const void *config, uint64_t capacity, uint64_t seed, seer_job **job,
                          seer_error *error) {
  static const seer_model_kind kind = {&seer_model_redis, sizeof(redis), init, release, serve};
  return seer_model_job_create(&kind, config, capacity, seed, job, error);
}

static const char *const policies[] = {
    [ALLKEYS_LRU] = "allkeys-lru",       [ALLKEYS_LFU] = "allkeys-lfu",
    [VOLATILE_LRU] = "volatile-lru",     [VOLATILE_TTL] = "volatile-ttl",
    [ALLKEYS_RANDOM] = "allkeys-random", NULL};

static const seer_param params[] = {
    SEER_CHOICE(redis_config, policy, "policy", "allkeys-lru", policies, "Its `maxmemory-policy`"),
    SEER_INTEGER(redis_config, samples, "samples", "5", 1, MOST_SAMPLES, "Its `maxmemory-samples`"),
    SEER_INTEGER(redis_config, log_factor, "lfu-log-factor", "10", 0, INT32_MAX,
                 "How slowly a key's counter rises"),
    SEER_INTEGER(redis_config, decay_minutes, "lfu-decay-time", "1", 0, INT32_MAX,
                 "Idle minutes that lower a counter by one; 0 for never"),
    SEER_SIZE(redis_config, overhead, "overhead", "1000K", 0, 0x1p40,
              "Its `used_memory` without keys, but with its clients"),
    SEER_SIZING_PARAMS,
    SEER_RATE_PARAM,
    SEER_START_PARAM,
};

const seer_server_model seer_model_redis = {
    .about = {.name = "redis",
              .summary = "A model of Redis, with `maxmemory` as the capacity",
              SEER_PARAMS(params, redis_config)},
    .least_capacity = least_capacity,
    .create = create,
    .memory_taken = seer_model_memory_taken,
};
