#include "engine/engine.h"

#include "base/array.h"
#include "store/replay.h"

#include <stdlib.h>
#include <string.h>

extern const seer_engine seer_engine_segcache, seer_engine_cuckoo;

const seer_registry *seer_engines(void) {
  static const seer_about *const entries[] = {&seer_engine_segcache.about,
                                              &seer_engine_cuckoo.about};
  static const seer_registry registry = {"engine", entries, SEER_COUNT_OF(entries)};
  return &registry;
}

static bool grow(seer_engine_cache *cache) {
  const uint32_t limit = seer_index_next_limit(&cache->index);
  return SEER_RESIZE(cache->objects, limit) && cache->engine->reserve(cache, limit) &&
         seer_index_grow(&cache->index);
}

seer_engine_cache *seer_engine_create(const seer_engine *engine, const void *config,
                                      uint64_t capacity, uint64_t seed) {
  seer_engine_cache *cache = calloc(1, engine->state_size);
  if (!cache)
    return NULL;
  cache->engine = engine;
  cache->config = *(const seer_engine_config *)config;
  cache->unit_count = capacity / cache->config.unit;
  cache->random = seer_random_seeded(seed);
  if (engine->init(cache, config) && grow(cache))
    return cache;
  seer_engine_destroy(cache);
  return NULL;
}

void seer_engine_destroy(seer_engine_cache *cache) {
  if (!cache)
    return;
  cache->engine->release(cache);
  seer_index_free(&cache->index);
  free(cache->objects);
  free(cache);
}

uint64_t seer_engine_deadline(const seer_engine_cache *cache, uint32_t ttl) {
  uint64_t deadline = 0;
  if (ttl == 0 ||
      __builtin_add_overflow(cache->clock, ttl * (uint64_t)SEER_NANOS_PER_SECOND, &deadline))
    return SEER_NO_DEADLINE;
  return deadline;
}

void seer_engine_advance(seer_engine_cache *cache, int64_t time) {
  const uint64_t clock = seer_clock_reading(time);
  if (clock <= cache->clock)
    return;
  cache->clock = clock;
  cache->engine->expire(cache);
}

static void insert(seer_engine_cache *cache, seer_access access, uint32_t ttl) {
  seer_outcome outcome = SEER_HOST_MEMORY_SHORT;
  ttl = ttl ? ttl : (uint32_t)cache->config.default_ttl;
  if (!seer_index_is_full(&cache->index) || grow(cache))
    outcome = cache->engine->insert(cache, access.key, access.size, ttl);
  if (outcome == SEER_STORED)
    cache->objects[seer_index_find(&cache->index, access.key)] =
        (seer_engine_object){access.size, seer_engine_deadline(cache, ttl)};
  cache->facts.outcomes[outcome]++;
  cache->counts.inserts += outcome == SEER_STORED;
  cache->counts.insert_failures += outcome != SEER_STORED;
  if (outcome == SEER_HOST_MEMORY_SHORT)
    cache->short_of_memory = true;
}

static void forget(seer_engine_cache *cache, uint64_t key) {
  const seer_slot slot = seer_index_find(&cache->index, key);
  if (slot != SEER_NO_SLOT)
    cache->engine->remove(cache, slot);
}

static bool read_without_storing(seer_engine_cache *cache, seer_access access) {
  const seer_slot slot = seer_index_find(&cache->index, access.key);
  if (slot != SEER_NO_SLOT) {
    cache->counts.hits++;
    cache->counts.hit_bytes += access.size;
    if (cache->engine->hit)
      cache->engine->hit(cache, slot);
    return true;
  }
  cache->counts.misses++;
  cache->counts.miss_bytes += access.size;
  cache->counts.miss_cost += (double)access.cost;
  return false;
}

bool seer_engine_read(seer_engine_cache *cache, seer_access access, uint32_t ttl) {
  if (read_without_storing(cache, access))
    return true;
  insert(cache, access, ttl);
  return false;
}

void seer_engine_write(seer_engine_cache *cache, seer_access access, uint32_t ttl) {
  forget(cache, access.key);
  insert(cache, access, ttl);
}

void seer_engine_delete(seer_engine_cache *cache, uint64_t key) {
  forget(cache, key);
  cache->counts.deletes++;
}

static void skip_oversized(seer_engine_cache *cache, uint64_t key, seer_action action) {
  cache->counts.skipped++;
  cache->facts.oversized++;
  if (action == SEER_WRITE)
    forget(cache, key); /* the old copy would be stale */
}

static bool is_oversized(const seer_engine_cache *cache, uint64_t size) {
  return cache->config.max_object_size > 0 && size > cache->config.max_object_size;
}

/* The engine takes whole seconds. They are rounded down, as its own TTL classes are. */
static void write_keeping_ttl(seer_engine_cache *cache, seer_slot slot, seer_access access) {
  const uint64_t deadline = cache->objects[slot].deadline;
  const uint64_t left = (deadline - SEER_MIN(cache->clock, deadline)) / SEER_NANOS_PER_SECOND;
  const uint64_t ttl = deadline == SEER_NO_DEADLINE ? 0 : SEER_MAX(left, 1);
  seer_engine_write(cache, access, (uint32_t)SEER_MIN(ttl, UINT32_MAX));
  slot = seer_index_find(&cache->index, access.key);
  if (slot != SEER_NO_SLOT)
    cache->objects[slot].deadline = deadline;
}

static void append(seer_engine_cache *cache, seer_slot slot, seer_access access) {
  access.size = seer_appended_size(cache->objects[slot].size, access.size);
  if (is_oversized(cache, access.size))
    skip_oversized(cache, access.key, SEER_WRITE);
  else
    write_keeping_ttl(cache, slot, access);
}

/* An item's place depends on its size and its TTL, so a change to either writes it again. */
static void modify(seer_engine_cache *cache, uint8_t op, seer_access access, uint32_t ttl) {
  const seer_slot slot = seer_index_find(&cache->index, access.key);
  if (op == SEER_OP_UPDATE && (slot == SEER_NO_SLOT || ttl > 0))
    seer_engine_write(cache, access, ttl);
  else if (slot == SEER_NO_SLOT)
    return;
  else if (op == SEER_OP_UPDATE)
    write_keeping_ttl(cache, slot, access);
  else if (op == SEER_OP_TOUCH)
    seer_engine_write(cache, (seer_access){.key = access.key, .size = cache->objects[slot].size},
                      ttl);
  else if (seer_op_appends(op))
    append(cache, slot, access);
  else if (cache->engine->hit)
    cache->engine->hit(cache, slot);
}

static void replay_row(seer_engine_cache *cache, const seer_requests *requests, size_t row) {
  const seer_access access = seer_access_at(requests, row);
  const uint8_t op = seer_op_at(requests, row);
  const seer_action action = seer_op_action(op);
  const uint32_t ttl = seer_ttl_at(requests, row);
  if (requests->time)
    seer_engine_advance(cache, requests->time[row]);

  if (action == SEER_DELETE)
    seer_engine_delete(cache, access.key);
  else if (seer_is_skipped(op, access.size))
    cache->counts.skipped++;
  else if (is_oversized(cache, access.size) && (action == SEER_READ || seer_op_stores(op)))
    skip_oversized(cache, access.key, action);
  else if (op == SEER_OP_GET_MISS)
    read_without_storing(cache, access);
  else if (action == SEER_READ)
    seer_engine_read(cache, access, ttl);
  else if (seer_op_modifies(op))
    modify(cache, op, access, ttl);
  else
    seer_engine_write(cache, access, ttl);
}

void seer_engine_replay(seer_engine_cache *cache, const seer_requests *requests) {
  for (size_t row = 0; row < requests->count; row++) {
    if (row + SEER_PREFETCH_DISTANCE < requests->count)
      seer_prefetch(seer_index_bucket(&cache->index, requests->id[row + SEER_PREFETCH_DISTANCE]));
    replay_row(cache, requests, row);
  }
}

void seer_engine_reset_counts(seer_engine_cache *cache) {
  cache->counts = (seer_counts){.evictions = cache->counts.evictions};
  memset(cache->facts.outcomes, 0, sizeof cache->facts.outcomes);
  cache->facts.oversized = 0;
}
