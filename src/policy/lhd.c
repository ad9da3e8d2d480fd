/* LHD: Beckmann, Chen and Cidon, "LHD: improving cache hit rate by maximizing hit density",
 * NSDI 2018.
 *
 * Of a random sample of residents, evicts the lowest hit density for its size. Densities are
 * learned by age, for classes of objects whose last hit came at a like age. A few objects, the
 * explorers, are kept regardless, or hits beyond the usual age of eviction would never be seen. */
#include "base/mapped.h"
#include "policy/hit_density.h"
#include "policy/policy.h"
#include "store/replay.h"

#include <stdlib.h>

enum { NEVER_HIT = 0, CLASSES = 16, EXPLORING = CLASSES };
enum {
  RUN = 4, /* neighbours that are sampled together: a line of the CPU's cache holds as many */
  MOST_WAITING_HITS = 256,
  FIT_EVERY_PER_OBJECT = 8, /* requests */
  FIT_EVERY_AT_LEAST = 1 << 15,
  EXPLORER_ODDS = 32,          /* one use in so many starts an exploration, if there is room */
  EXPLORER_AGE_PER_OBJECT = 64 /* at which an explorer is given up */
};

/* Times any inverse size, this is above every real density, which is 16 at most. */
#define EXPLORER_DENSITY 0x1p100F

typedef struct lhd_config {
  uint64_t samples;
  double explorer_ratio;
  double decay;
} lhd_config;

typedef struct lhd_object {
  uint64_t last_use;
  float inverse_size;
  uint16_t row; /* where its densities start: those of its class, or of EXPLORING */
  uint8_t class_id;
} lhd_object;

typedef struct lhd {
  seer_residents *residents;
  lhd_config settings;
  /* Residents are packed at places [0, count), so that every draw finds one. */
  lhd_object *objects; /* by place */
  seer_slot *slots;    /* by place */
  uint32_t *places;    /* by slot */
  uint32_t count;
  uint64_t now, next_fit;
  uint64_t idle_time; /* a time at which no object was used, so that no age is 0 while it lasts */
  uint64_t explorer_room;
  seer_random random;
  /* Hits wait until something depends on them. In a loop of their own their loads overlap, which
   * the replay's unpredictable branches would prevent. */
  uint64_t waiting_count;
  seer_slot waiting[MOST_WAITING_HITS];
  /* Lifetimes that ended since the last fit, by cell_of. */
  uint64_t new_hits[SEER_AGE_BINS * CLASSES], new_leavings[SEER_AGE_BINS * CLASSES];
  float densities[(CLASSES + 1) * SEER_AGE_BINS];
  seer_lifetimes lifetimes[CLASSES];
} lhd;

/* The counts of one age are together, so those in use fill few lines of the CPU's cache. */
static uint32_t cell_of(uint32_t bin, uint32_t class_id) {
  return bin * CLASSES + class_id;
}

static void gather_lifetimes(lhd *cache, uint32_t bins) {
  for (uint32_t bin = 0; bin < bins; bin++) {
    for (uint32_t i = 0; i < CLASSES; i++) {
      const uint32_t cell = cell_of(bin, i);
      const uint64_t hits = cache->new_hits[cell];
      cache->lifetimes[i].hits[bin] += (double)hits;
      cache->lifetimes[i].ends[bin] += (double)(hits + cache->new_leavings[cell]);
      cache->new_hits[cell] = cache->new_leavings[cell] = 0;
    }
  }
}

static __attribute__((noinline)) void fit(lhd *cache) {
  const uint64_t count = cache->count;
  cache->next_fit = cache->now + 1 + SEER_MAX(FIT_EVERY_PER_OBJECT * count, FIT_EVERY_AT_LEAST);
  const uint32_t bins = seer_age_bin(cache->next_fit) + 1;
  gather_lifetimes(cache, bins);
  for (size_t i = 0; i < CLASSES; i++)
    seer_lifetimes_fit(&cache->lifetimes[i], bins, cache->settings.decay,
                       &cache->densities[i * SEER_AGE_BINS]);
  const uint32_t horizon = count > 0 ? seer_age_bin(EXPLORER_AGE_PER_OBJECT * count) : bins;
  for (uint32_t bin = 0; bin < bins; bin++)
    cache->densities[EXPLORING * SEER_AGE_BINS + bin] = bin < horizon ? EXPLORER_DENSITY : 0;
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  lhd *cache = calloc(1, sizeof *cache);
  if (!cache)
    return NULL;
  cache->residents = residents;
  cache->settings = *(const lhd_config *)config;
  cache->explorer_room = seer_capacity_share(residents, cache->settings.explorer_ratio);
  cache->random = seer_random_seeded(seed);
  return cache;
}

static void destroy(void *policy) {
  lhd *cache = policy;
  seer_mapped_free(cache->objects);
  seer_mapped_free(cache->slots);
  seer_mapped_free(cache->places);
  free(cache);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  lhd *cache = policy;
  return SEER_REMAP(cache->objects, slot_limit) && SEER_REMAP(cache->slots, slot_limit) &&
         SEER_REMAP(cache->places, slot_limit);
}

static bool is_explorer(const lhd_object *object) {
  return object->row == EXPLORING * SEER_AGE_BINS;
}

/* Returns the bin of its age. */
SEER_INLINE uint32_t end_lifetime(lhd *cache, const lhd_object *object, seer_slot slot,
                                  uint64_t age) {
  if (SEER_UNLIKELY(is_explorer(object)))
    cache->explorer_room += seer_resident_size(cache->residents, slot);
  return seer_age_bin(age);
}

SEER_INLINE void start_lifetime(lhd *cache, lhd_object *object, seer_slot slot, uint32_t class_id,
                                uint64_t now) {
  object->last_use = now;
  object->class_id = (uint8_t)class_id;
  object->row = (uint16_t)(class_id * SEER_AGE_BINS);
  if (cache->explorer_room == 0)
    return;
  const uint64_t size = seer_resident_size(cache->residents, slot);
  if (size <= cache->explorer_room && seer_random_below(&cache->random, EXPLORER_ODDS) == 0) {
    cache->explorer_room -= size;
    object->row = EXPLORING * SEER_AGE_BINS;
  }
}

SEER_INLINE void apply_hits(lhd *cache) {
  const uint64_t count = cache->waiting_count;
  uint64_t now = cache->now;
  for (uint64_t i = 0; i < count; i++) {
    const seer_slot slot = cache->waiting[i];
    lhd_object *object = &cache->objects[cache->places[slot]];
    now++;
    const uint32_t bin = end_lifetime(cache, object, slot, now - object->last_use);
    cache->new_hits[cell_of(bin, object->class_id)]++;
    const uint32_t class_id = 1 + (bin >> (SEER_AGE_BITS + 1)); /* one for each power of four */
    start_lifetime(cache, object, slot, SEER_MIN(class_id, CLASSES - 1), now);
  }
  cache->now = now;
  cache->waiting_count = 0;
}

/* Before a request. */
static void catch_up(lhd *cache) {
  apply_hits(cache);
  if (SEER_UNLIKELY(cache->now >= cache->next_fit))
    fit(cache);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  lhd *cache = policy;
  if (SEER_UNLIKELY(cache->waiting_count == MOST_WAITING_HITS ||
                    cache->now + cache->waiting_count >= cache->next_fit))
    catch_up(cache);
  cache->waiting[cache->waiting_count++] = slot;
}

static void miss(void *policy, const seer_access *access) {
  (void)access;
  lhd *cache = policy;
  catch_up(cache);
  cache->idle_time = ++cache->now;
}

SEER_INLINE void let_go(lhd *cache, seer_slot slot) {
  const uint32_t place = cache->places[slot], last = --cache->count;
  const lhd_object *object = &cache->objects[place];
  const uint32_t bin =
      end_lifetime(cache, object, slot, SEER_MAX(cache->now - object->last_use, 1));
  cache->new_leavings[cell_of(bin, object->class_id)]++;
  cache->objects[place] = cache->objects[last];
  cache->slots[place] = cache->slots[last];
  cache->places[cache->slots[place]] = place;
}

static void remove_slot(void *policy, seer_slot slot) {
  apply_hits(policy);
  let_go(policy, slot);
}

/* The lowest of `lowest` and the ranks at `count` places. A rank is a density above a place, so the
 * least one names the victim without a branch. */
static uint64_t lowest_rank(const lhd *cache, uint64_t first, uint64_t count, uint64_t lowest) {
#pragma GCC unroll 4
  for (uint64_t i = 0; i < count; i++) {
    const lhd_object *object = &cache->objects[first + i];
    const float density =
        cache->densities[object->row + seer_age_bin(cache->now - object->last_use)];
    const uint64_t rank =
        (uint64_t)seer_float_bits(density * object->inverse_size) << 32 | (first + i);
    lowest = SEER_MIN(lowest, rank);
  }
  return lowest;
}

/* A random start and stride give draws that are independent in pairs, from one random number. */
static uint64_t lowest_sampled_rank(lhd *cache) {
  const uint64_t bits = seer_random_next(&cache->random), starts = cache->count - RUN + 1;
  uint64_t lowest = UINT64_MAX;
  uint32_t point = (uint32_t)bits;
  for (uint64_t drawn = 0; drawn < cache->settings.samples; drawn += RUN) {
    const uint64_t first = point * starts >> 32;
    seer_prefetch(&cache->slots[first]); /* in case the victim is among these */
    lowest = lowest_rank(cache, first, RUN, lowest);
    point += (uint32_t)(bits >> 32);
  }
  return lowest;
}

static seer_slot evict(void *policy) {
  lhd *cache = policy;
  apply_hits(cache);
  if (SEER_UNLIKELY(cache->idle_time != cache->now)) /* it evicts for another shard's miss */
    cache->idle_time = ++cache->now;
  const uint64_t lowest = cache->count <= cache->settings.samples
                              ? lowest_rank(cache, 0, cache->count, UINT64_MAX)
                              : lowest_sampled_rank(cache);
  const seer_slot slot = cache->slots[(uint32_t)lowest];
  let_go(cache, slot);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  lhd *cache = policy;
  const uint32_t place = cache->count++;
  cache->idle_time = 0;
  cache->places[slot] = place;
  cache->slots[place] = slot;
  cache->objects[place].inverse_size = 1 / (float)access->size;
  start_lifetime(cache, &cache->objects[place], slot, NEVER_HIT, cache->now);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const lhd *cache = policy;
  seer_prefetch(&cache->places[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  lhd *cache = policy;
  apply_hits(cache);
  cache->places[to] = cache->places[from];
  cache->slots[cache->places[to]] = to;
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = reserve,
    .hit = hit,
    .miss = miss,
    .evict = evict,
    .insert = insert,
    .remove = remove_slot,
    .move = move,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "samples",
     .summary = "Objects that are compared for each eviction, drawn four at a time",
     .type = SEER_PARAM_INTEGER,
     .offset = offsetof(lhd_config, samples),
     .fallback = "32",
     .min = RUN,
     .max = 1024},
    {.name = "explorer-ratio",
     .summary = "Share of the capacity for objects that are kept to learn about great ages",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(lhd_config, explorer_ratio),
     .fallback = "0.01",
     .max = 1},
    {.name = "decay",
     .summary = "Weight that past lifetimes keep each time the densities are computed",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(lhd_config, decay),
     .fallback = "0.9",
     .max = 1},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(lhd),
                         .per_resident = sizeof(lhd_object) + sizeof(seer_slot) + sizeof(uint32_t)};
}

const seer_policy seer_policy_lhd = {
    .about = {.name = "lhd",
              .summary = "Evicts the fewest expected hits for its space and time, judged by age",
              SEER_PARAMS(params, lhd_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
