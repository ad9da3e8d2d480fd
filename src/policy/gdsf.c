/* Greedy-Dual-Size-Frequency: Cherkasova, "Improving WWW proxies performance with
 * Greedy-Dual-Size-Frequency caching policy", HP Labs, 1998.
 *
 * Each use sets an object's score to inflation + uses x cost / size. The lowest score leaves and
 * becomes the inflation, so what is no longer used is overtaken in the end. */
#include "base/mapped.h"
#include "base/portable_math.h"
#include "policy/policy.h"
#include "policy/ranking.h"
#include "store/replay.h"

#include <stdlib.h>

typedef struct gdsf {
  seer_ranking ranking; /* by the bits of the scores, which sort as they do: none is negative */
  uint64_t *uses;       /* by slot */
  double inflation;
  uint64_t now;
} gdsf;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)config;
  (void)residents;
  (void)seed;
  return calloc(1, sizeof(gdsf));
}

static void destroy(void *policy) {
  gdsf *cache = policy;
  seer_ranking_free(&cache->ranking);
  seer_mapped_free(cache->uses);
  free(cache);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  gdsf *cache = policy;
  return seer_ranking_reserve(&cache->ranking, slot_limit) && SEER_REMAP(cache->uses, slot_limit);
}

static void use(gdsf *cache, seer_slot slot, const seer_access *access) {
  const double worth = (double)++cache->uses[slot] * (double)access->cost / (double)access->size;
  cache->ranking.ranks[slot] =
      (seer_rank){seer_double_bits(cache->inflation + worth), ++cache->now};
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  gdsf *cache = policy;
  const uint64_t before = cache->ranking.ranks[slot].score;
  use(cache, slot, access);
  if (SEER_UNLIKELY(cache->ranking.ranks[slot].score < before)) /* its cost has fallen */
    seer_ranking_update(&cache->ranking, slot);
}

static seer_slot evict(void *policy) {
  gdsf *cache = policy;
  const seer_slot slot = seer_ranking_lowest(&cache->ranking);
  cache->inflation = seer_double_from_bits(cache->ranking.ranks[slot].score);
  seer_ranking_remove(&cache->ranking, slot);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  gdsf *cache = policy;
  cache->uses[slot] = 0;
  use(cache, slot, access);
  seer_ranking_add(&cache->ranking, slot);
}

static void remove_slot(void *policy, seer_slot slot) {
  gdsf *cache = policy;
  seer_ranking_remove(&cache->ranking, slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const gdsf *cache = policy;
  seer_prefetch(&cache->ranking.ranks[slot]);
  seer_prefetch(&cache->uses[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  gdsf *cache = policy;
  cache->uses[to] = cache->uses[from];
  cache->ranking.ranks[to] = cache->ranking.ranks[from];
  seer_ranking_renumber(&cache->ranking, from, to);
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = reserve,
    .hit = hit,
    .evict = evict,
    .insert = insert,
    .remove = remove_slot,
    .move = move,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(gdsf),
                         .per_resident = SEER_RANKING_SLOT_BYTES + sizeof(uint64_t)};
}

const seer_policy seer_policy_gdsf = {
    .about = {.name = "gdsf",
              .summary = "Evicts the lowest frequency x cost / size, and ages what is not used"},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
