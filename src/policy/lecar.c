/* LeCaR: Vietri et al., "Driving cache replacement with ML-based LeCaR", HotStorage 2018.
 *
 * Each eviction follows one of two experts, LRU or LFU, drawn by weight. A miss on an object that
 * one of them evicted adds to the weight of the other, and more so the sooner it comes. */
#include "base/portable_math.h"
#include "policy/ghosts.h"
#include "policy/policy.h"
#include "policy/ranking.h"
#include "store/replay.h"

enum { LRU, LFU, EXPERTS };
enum { LIST = 0 };

typedef struct lecar_config {
  double learning_rate;
  double discount;
} lecar_config;

typedef struct lecar {
  seer_residents *residents;
  seer_lists by_recency;
  /* The ranking's scores count the uses of all residents. But they wait in `arrivals` until LFU
   * passes over them in search of one that was used once, so most never enter the heap. */
  seer_lists arrivals;
  seer_ranking ranking;
  bool *is_ranked;                 /* by slot */
  seer_ghosts evicted_by[EXPERTS]; /* dated */
  seer_random random;
  double learning_rate, log_discount;
  /* ln(LRU's weight / LFU's). Unlike a weight, it cannot round to a 0 that it never leaves. */
  double log_odds;
  double lru_weight;
  uint64_t now;
} lecar;

static void destroy(void *policy) {
  lecar *cache = policy;
  seer_lists_free(&cache->by_recency);
  seer_lists_free(&cache->arrivals);
  seer_ranking_free(&cache->ranking);
  seer_ghosts_free(&cache->evicted_by[LRU]);
  seer_ghosts_free(&cache->evicted_by[LFU]);
  seer_mapped_free(cache->is_ranked);
  free(cache);
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  const lecar_config *settings = config;
  lecar *cache = calloc(1, sizeof *cache);
  if (!cache)
    return NULL;
  cache->residents = residents;
  cache->random = seer_random_seeded(seed);
  cache->learning_rate = settings->learning_rate;
  cache->log_discount = seer_log(SEER_MAX(settings->discount, DBL_MIN));
  cache->lru_weight = 0.5;
  cache->evicted_by[LRU].note_size = cache->evicted_by[LFU].note_size = sizeof cache->now;
  if (!seer_ghosts_grow(&cache->evicted_by[LRU]) || !seer_ghosts_grow(&cache->evicted_by[LFU])) {
    destroy(cache);
    return NULL;
  }
  return cache;
}

static bool reserve(void *policy, uint32_t slot_limit) {
  lecar *cache = policy;
  return seer_lists_reserve(&cache->by_recency, slot_limit) &&
         seer_lists_reserve(&cache->arrivals, slot_limit) &&
         seer_ranking_reserve(&cache->ranking, slot_limit) &&
         SEER_REMAP(cache->is_ranked, slot_limit);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  lecar *cache = policy;
  seer_rank *rank = &cache->ranking.ranks[slot];
  seer_lists_move(&cache->by_recency, LIST, slot);
  rank->time = ++cache->now;
  rank->score++;
}

static void regret(lecar *cache, int expert, uint64_t evicted_at) {
  const double delay = (double)(cache->now - evicted_at) / SEER_MAX(cache->residents->count, 1);
  const double step = cache->learning_rate * seer_exp(cache->log_discount * delay);
  cache->log_odds += expert == LRU ? -step : step;
  cache->lru_weight = 1 / (1 + seer_exp(-cache->log_odds));
}

static void miss(void *policy, const seer_access *access) {
  lecar *cache = policy;
  cache->now++;
  for (int expert = 0; expert < EXPERTS; expert++) {
    const uint64_t evicted_at = seer_ghosts_take_dated(&cache->evicted_by[expert], access->key);
    if (evicted_at > 0)
      regret(cache, expert, evicted_at);
  }
}

static void remove_slot(void *policy, seer_slot slot) {
  lecar *cache = policy;
  seer_lists_remove(&cache->by_recency, slot);
  if (!cache->is_ranked[slot])
    seer_lists_remove(&cache->arrivals, slot);
  else
    seer_ranking_remove(&cache->ranking, slot);
}

static seer_slot choice_of(lecar *cache, int expert) {
  if (expert == LRU)
    return seer_lists_oldest(&cache->by_recency, LIST);
  while (!seer_lists_is_empty(&cache->arrivals, LIST)) {
    const seer_slot slot = seer_lists_oldest(&cache->arrivals, LIST);
    if (cache->ranking.ranks[slot].score == 1)
      return slot;
    seer_lists_remove(&cache->arrivals, slot);
    seer_ranking_add(&cache->ranking, slot);
    cache->is_ranked[slot] = true;
  }
  return seer_ranking_lowest(&cache->ranking);
}

static seer_slot evict(void *policy) {
  lecar *cache = policy;
  const int expert = seer_random_unit(&cache->random) < cache->lru_weight ? LRU : LFU;
  const seer_slot slot = choice_of(cache, expert);
  remove_slot(cache, slot);
  seer_ghosts_add_dated(&cache->evicted_by[expert], cache->residents, slot, cache->now,
                        SEER_MAX(cache->residents->capacity / EXPERTS, 1));
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  lecar *cache = policy;
  cache->ranking.ranks[slot] = (seer_rank){1, cache->now};
  cache->is_ranked[slot] = false;
  seer_lists_push(&cache->by_recency, LIST, slot);
  seer_lists_push(&cache->arrivals, LIST, slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  const lecar *cache = policy;
  seer_lists_prefetch(&cache->by_recency, slot);
  seer_prefetch(&cache->ranking.ranks[slot]);
  seer_ghosts_prefetch(&cache->evicted_by[LRU], key);
  seer_ghosts_prefetch(&cache->evicted_by[LFU], key);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  lecar *cache = policy;
  seer_lists_renumber(&cache->by_recency, from, to);
  cache->ranking.ranks[to] = cache->ranking.ranks[from];
  cache->is_ranked[to] = cache->is_ranked[from];
  if (cache->is_ranked[to])
    seer_ranking_renumber(&cache->ranking, from, to);
  else
    seer_lists_renumber(&cache->arrivals, from, to);
}

static uint64_t history_bytes(const void *policy) {
  const lecar *cache = policy;
  return seer_ghosts_bytes(&cache->evicted_by[LRU]) + seer_ghosts_bytes(&cache->evicted_by[LFU]);
}

static void forget(void *policy) {
  lecar *cache = policy;
  seer_ghosts *ghosts = cache->evicted_by;
  seer_ghosts_pop_if_any(&ghosts[ghosts[LRU].index.count > ghosts[LFU].index.count ? LRU : LFU]);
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
    .history_bytes = history_bytes,
    .forget = forget,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "learning-rate",
     .summary = "How far one mistake moves the weights",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(lecar_config, learning_rate),
     .fallback = "0.45",
     .max = 100},
    {.name = "discount",
     .summary = "What a mistake counts for after as many requests as the cache has objects",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(lecar_config, discount),
     .fallback = "0.005",
     .max = 1},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(lecar),
                         .per_resident =
                             2 * sizeof(seer_link) + SEER_RANKING_SLOT_BYTES + sizeof(bool),
                         .history = seer_ghosts_charge(1, sizeof(uint64_t))};
}

const seer_policy seer_policy_lecar = {
    .about = {.name = "lecar",
              .summary = "Follows LRU or LFU, and learns from their mistakes which to trust",
              SEER_PARAMS(params, lecar_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
