/* W-TinyLFU: Einziger, Friedman and Manes, "TinyLFU: a highly efficient cache admission policy",
 * ACM Transactions on Storage, 2017. The window's size climbs the hit ratio as in Einziger, Eytan,
 * Friedman and Manes, "Adaptive software cache management", Middleware 2018.
 *
 *   new key -> window --seen more often than--> probation --hit--> protected
 *                       probation's oldest          ^                  |
 *                                                   +-----overflow-----+
 */
#include "policy/partition.h"
#include "policy/policy.h"
#include "policy/sketch.h"
#include "store/replay.h"

enum { WINDOW, PROBATION, PROTECTED };
/* The sketch's size, in objects. A change to these changes the policy's counts. */
enum { FIRST_OBJECTS = 64, SPARE_OBJECTS = 2, UNFOLDED_OBJECTS = 4096, SKETCH_SLACK = 8 };

#define MAX_CLIMBED_RATIO 0.8

typedef struct tinylfu_config {
  double window_ratio;
  double protected_ratio;
  double climb_step;
  uint64_t sample_factor;
} tinylfu_config;

typedef struct tinylfu {
  seer_partition parts;    /* first, for the callbacks of partition.h */
  tinylfu_config settings; /* climbing changes window_ratio, and the sign of climb_step */
  uint64_t window_limit, protected_limit;
  uint64_t incoming_size;
  seer_sketch sketch;
  uint64_t counted;      /* additions to the sketch, halved along with it */
  uint64_t sample_size;  /* in requests */
  uint64_t uses, misses; /* in the present sample */
  double last_miss_ratio;
  uint32_t most_held; /* objects */
  bool has_filled;
} tinylfu;

static void set_limits(tinylfu *cache) {
  const tinylfu_config *settings = &cache->settings;
  cache->window_limit = seer_capacity_share(cache->parts.residents, settings->window_ratio);
  cache->protected_limit = seer_capacity_share(
      cache->parts.residents, (1 - settings->window_ratio) * settings->protected_ratio);
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)seed;
  tinylfu *cache = calloc(1, sizeof *cache);
  if (!cache)
    return NULL;
  cache->parts.residents = residents;
  cache->settings = *(const tinylfu_config *)config;
  cache->sample_size = cache->settings.sample_factor;
  cache->last_miss_ratio = 1;
  set_limits(cache);
  if (seer_sketch_reserve(&cache->sketch, FIRST_OBJECTS))
    return cache;
  seer_sketch_free(&cache->sketch);
  free(cache);
  return NULL;
}

static void destroy(void *policy) {
  tinylfu *cache = policy;
  seer_partition_free(&cache->parts);
  seer_sketch_free(&cache->sketch);
  free(cache);
}

/* Once the cache holds far fewer objects than it did, the sketch gives memory back. */
static void shrink_sketch(tinylfu *cache) {
  const uint64_t objects = cache->sketch.block_count * SEER_SKETCH_OBJECTS_PER_BLOCK;
  const uint32_t count = cache->parts.residents->count;
  if (SEER_LIKELY(count >= objects / SKETCH_SLACK || objects <= UNFOLDED_OBJECTS))
    return;
  seer_sketch_fold(&cache->sketch);
  cache->most_held = SEER_MIN(cache->most_held, (uint32_t)(objects / 2));
}

/* Moves a segment's oldest objects to probation until it holds `limit` at most. */
static void spill(tinylfu *cache, uint8_t segment, uint64_t limit) {
  while (cache->parts.used[segment] > limit)
    seer_partition_move(&cache->parts, PROBATION, seer_lists_oldest(&cache->parts.lists, segment));
}

/* Moves the window's size a step: the same way as before, unless that made things worse. */
static void climb(tinylfu *cache) {
  tinylfu_config *settings = &cache->settings;
  const double miss_ratio = (double)cache->misses / (double)cache->uses;
  cache->uses = cache->misses = 0;
  if (!cache->has_filled || settings->climb_step == 0)
    return;
  if (miss_ratio > cache->last_miss_ratio)
    settings->climb_step = -settings->climb_step;
  cache->last_miss_ratio = miss_ratio;
  const double ratio = settings->window_ratio + settings->climb_step;
  settings->window_ratio = SEER_MIN(SEER_MAX(ratio, 0), MAX_CLIMBED_RATIO);
  set_limits(cache);
  spill(cache, PROTECTED, cache->protected_limit);
}

static void count_use(tinylfu *cache, uint64_t key) {
  cache->counted += seer_sketch_add(&cache->sketch, key);
  if (SEER_UNLIKELY(cache->counted >= cache->sample_size)) {
    seer_sketch_halve(&cache->sketch);
    cache->counted /= 2;
  }
  if (SEER_UNLIKELY(++cache->uses >= cache->sample_size))
    climb(cache);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  tinylfu *cache = policy;
  count_use(cache, access->key);
  if (cache->parts.list_of[slot] != PROBATION) {
    seer_lists_move(&cache->parts.lists, cache->parts.list_of[slot], slot);
    return;
  }
  seer_partition_move(&cache->parts, access->size <= cache->protected_limit ? PROTECTED : PROBATION,
                      slot);
  spill(cache, PROTECTED, cache->protected_limit);
}

static void miss(void *policy, const seer_access *access) {
  tinylfu *cache = policy;
  seer_residents *residents = cache->parts.residents;
  if (!seer_sketch_reserve(&cache->sketch, residents->count + SPARE_OBJECTS))
    residents->short_of_memory = true;
  cache->incoming_size = access->size;
  cache->misses++;
  count_use(cache, access->key);
}

/* How much the window may hold besides the incoming object, which it takes whatever its size. */
static uint64_t window_room(const tinylfu *cache) {
  return cache->window_limit - SEER_MIN(cache->incoming_size, cache->window_limit);
}

static uint64_t frequency(const tinylfu *cache, seer_slot slot) {
  return seer_sketch_estimate(&cache->sketch, seer_resident_key(cache->parts.residents, slot));
}

static seer_slot choose_victim(const tinylfu *cache) {
  const uint32_t segment = cache->parts.used[PROBATION] > 0 ? PROBATION : PROTECTED;
  if (cache->parts.used[segment] == 0)
    return seer_lists_oldest(&cache->parts.lists, WINDOW);
  const seer_slot incumbent = seer_lists_oldest(&cache->parts.lists, segment);
  if (cache->parts.used[WINDOW] <= window_room(cache))
    return incumbent;
  const seer_slot candidate = seer_lists_oldest(&cache->parts.lists, WINDOW);
  return frequency(cache, candidate) > frequency(cache, incumbent) ? incumbent : candidate;
}

static void remove_slot(void *policy, seer_slot slot) {
  tinylfu *cache = policy;
  seer_partition_remove(&cache->parts, slot);
  shrink_sketch(cache);
}

static seer_slot evict(void *policy) {
  tinylfu *cache = policy;
  const seer_slot slot = choose_victim(cache);
  cache->has_filled = true;
  remove_slot(cache, slot);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  tinylfu *cache = policy;
  spill(cache, WINDOW, window_room(cache));
  seer_partition_push(&cache->parts, WINDOW, slot);
  cache->most_held = SEER_MAX(cache->most_held, cache->parts.residents->count);
  /* By the most objects held, as the sketch's size is, so halving it stays cheap. */
  cache->sample_size = cache->settings.sample_factor * cache->most_held;
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  const tinylfu *cache = policy;
  seer_partition_prefetch(&cache->parts, slot);
  seer_sketch_prefetch(&cache->sketch, key);
}

static uint64_t history_bytes(const void *policy) {
  const tinylfu *cache = policy;
  return cache->sketch.block_count * sizeof(seer_sketch_block);
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = seer_partition_reserve,
    .hit = hit,
    .miss = miss,
    .evict = evict,
    .insert = insert,
    .remove = remove_slot,
    .move = seer_partition_renumber,
    .history_bytes = history_bytes,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "window-ratio",
     .summary = "Share of the capacity, at the start, for the window that new objects enter",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(tinylfu_config, window_ratio),
     .fallback = "0.01",
     .max = 1},
    {.name = "protected-ratio",
     .summary = "Share of the rest for objects that were hit there",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(tinylfu_config, protected_ratio),
     .fallback = "0.8",
     .max = 1},
    {.name = "sample-factor",
     .summary = "Requests in a sample, for each object that the cache holds",
     .type = SEER_PARAM_INTEGER,
     .offset = offsetof(tinylfu_config, sample_factor),
     .fallback = "10",
     .min = 1,
     .max = 1000},
    {.name = "climb-step",
     .summary = "Share of the capacity that the window gains or loses after a sample; 0 fixes it",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(tinylfu_config, climb_step),
     .fallback = "0.05",
     .max = 0.5},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(tinylfu),
                         .per_resident = sizeof(seer_link) + sizeof(uint8_t),
                         /* The sketch doubles, so half of it may be spare. */
                         .history = 2 * sizeof(seer_sketch_block) / SEER_SKETCH_OBJECTS_PER_BLOCK};
}

const seer_policy seer_policy_w_tinylfu = {
    .about = {.name = "w-tinylfu",
              .summary = "Admits from a small window only what is requested more than its victim",
              SEER_PARAMS(params, tinylfu_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
