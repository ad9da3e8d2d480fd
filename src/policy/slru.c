/* Segmented LRU: Karedla, Love and Wherry, "Caching strategies to improve disk system performance",
 * 1994. The defaults are the S4LRU of Huang et al., "An analysis of Facebook photo caching", 2013.
 *
 *                 hit     hit     hit
 *   new key -> 0 <===> 1 <===> 2 <===> 3      a segment over its share passes its oldest down
 *              |
 *           evicted
 *
 * Segment 0 may exceed its share: it gives up an object only when the whole cache is full. */
#include "policy/partition.h"
#include "policy/policy.h"
#include "store/replay.h"

enum { PROBATION = 0 };

typedef struct slru_config {
  uint64_t segments;
  double protected_ratio;
  bool fills;
} slru_config;

typedef struct slru {
  seer_partition parts; /* first, for the callbacks of partition.h */
  uint64_t share;       /* of each protected segment */
  uint64_t probation_share;
  uint32_t top;
} slru;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)seed;
  const slru_config *settings = config;
  slru *self = calloc(1, sizeof *self);
  if (!self)
    return NULL;
  self->parts.residents = residents;
  self->top = (uint32_t)settings->segments - 1;
  self->share = seer_capacity_share(residents, settings->protected_ratio) / self->top;
  self->probation_share =
      settings->fills ? residents->capacity - self->top * self->share : UINT64_MAX;
  return self;
}

static void destroy(void *policy) {
  slru *self = policy;
  seer_partition_free(&self->parts);
  free(self);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  slru *self = policy;
  seer_partition *parts = &self->parts;
  uint32_t segment = parts->list_of[slot];
  /* Promoting an object larger than a segment would empty the segment, and then undo itself. */
  if (segment == self->top || access->size > self->share) {
    seer_partition_move(parts, segment, slot);
    return;
  }
  seer_partition_move(parts, ++segment, slot);
  for (; segment > PROBATION && parts->used[segment] > self->share; segment--)
    while (parts->used[segment] > self->share)
      seer_partition_move(parts, segment - 1, seer_lists_oldest(&parts->lists, segment));
}

static seer_slot evict(void *policy) {
  slru *self = policy;
  uint32_t segment = PROBATION;
  while (self->parts.used[segment] == 0)
    segment++;
  return seer_partition_evict(&self->parts, segment);
}

/* What segment 0 has no share for goes to the lowest segment with room, so that no share lies idle
 * in a cold cache or after a large object was passed down. */
static uint32_t first_segment(const slru *self, uint64_t size) {
  const uint64_t *used = self->parts.used;
  if (used[PROBATION] + size <= self->probation_share)
    return PROBATION;
  for (uint32_t segment = PROBATION + 1; segment <= self->top; segment++)
    if (used[segment] + size <= self->share)
      return segment;
  return PROBATION;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  slru *self = policy;
  seer_partition_push(&self->parts, first_segment(self, access->size), slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const slru *self = policy;
  seer_partition_prefetch(&self->parts, slot);
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = seer_partition_reserve,
    .hit = hit,
    .evict = evict,
    .insert = insert,
    .remove = seer_partition_remove,
    .move = seer_partition_renumber,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "segments",
     .summary = "LRU lists that an object climbs, one for each hit",
     .type = SEER_PARAM_INTEGER,
     .offset = offsetof(slru_config, segments),
     .fallback = "4",
     .min = 2,
     .max = SEER_LIST_COUNT},
    {.name = "protected-ratio",
     .summary = "Share of the capacity that the segments above the lowest divide equally",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(slru_config, protected_ratio),
     .fallback = "0.75",
     .max = 1},
    {.name = "fill",
     .summary = "Let a new object enter a higher segment that has room",
     .type = SEER_PARAM_BOOLEAN,
     .offset = offsetof(slru_config, fills),
     .fallback = "true"},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(slru),
                         .per_resident = sizeof(seer_link) + sizeof(uint8_t)};
}

const seer_policy seer_policy_slru = {
    .about = {.name = "slru",
              .summary = "Moves an object up a segment at each hit, and evicts from the lowest",
              SEER_PARAMS(params, slru_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
