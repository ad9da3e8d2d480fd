/* The full version of 2Q: Johnson and Shasha, "2Q: a low overhead high performance buffer
 * management replacement algorithm", VLDB 1994.
 *
 *   new key -> A1in (FIFO) -> A1out (ghosts) --requested again--> Am (LRU)
 */
#include "policy/ghosts.h"
#include "policy/partition.h"
#include "policy/policy.h"
#include "store/replay.h"

enum { A1_IN, AM };

typedef struct two_q_config {
  double in_ratio;
  double ghost_ratio;
} two_q_config;

typedef struct two_q {
  seer_partition parts; /* first, for the callbacks of partition.h */
  seer_ghosts a1_out;
  uint64_t in_target, out_limit;
  bool was_ghost; /* the object that is being stored */
} two_q;

static void destroy(void *policy) {
  two_q *self = policy;
  seer_partition_free(&self->parts);
  seer_ghosts_free(&self->a1_out);
  free(self);
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)seed;
  const two_q_config *settings = config;
  two_q *self = calloc(1, sizeof *self);
  if (!self)
    return NULL;
  self->parts.residents = residents;
  self->in_target = seer_capacity_share(residents, settings->in_ratio);
  self->out_limit = seer_capacity_share(residents, settings->ghost_ratio);
  if (!seer_ghosts_grow(&self->a1_out)) {
    destroy(self);
    return NULL;
  }
  return self;
}

/* A hit in A1in is taken for part of the burst that brought the object in, and earns nothing. */
static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  two_q *self = policy;
  if (self->parts.list_of[slot] == AM)
    seer_partition_move(&self->parts, AM, slot);
}

static void miss(void *policy, const seer_access *access) {
  two_q *self = policy;
  self->was_ghost = seer_ghosts_take(&self->a1_out, access->key);
}

static seer_slot evict(void *policy) {
  two_q *self = policy;
  seer_partition *parts = &self->parts;
  if (parts->used[A1_IN] <= self->in_target && parts->used[AM] > 0)
    return seer_partition_evict(parts, AM);
  const seer_slot slot = seer_partition_evict(parts, A1_IN);
  seer_ghosts_add_victim(&self->a1_out, parts->residents, slot, self->out_limit);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  two_q *self = policy;
  seer_partition_push(&self->parts, self->was_ghost ? AM : A1_IN, slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  const two_q *self = policy;
  seer_partition_prefetch(&self->parts, slot);
  seer_ghosts_prefetch(&self->a1_out, key);
}

static uint64_t history_bytes(const void *policy) {
  const two_q *self = policy;
  return seer_ghosts_bytes(&self->a1_out);
}

static void forget(void *policy) {
  two_q *self = policy;
  seer_ghosts_pop_if_any(&self->a1_out);
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = seer_partition_reserve,
    .hit = hit,
    .miss = miss,
    .evict = evict,
    .insert = insert,
    .remove = seer_partition_remove,
    .move = seer_partition_renumber,
    .history_bytes = history_bytes,
    .forget = forget,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "in-ratio",
     .summary = "Share of the capacity for the queue that new objects enter",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(two_q_config, in_ratio),
     .fallback = "0.25",
     .max = 1},
    {.name = "ghost-ratio",
     .summary = "Total size of the evicted objects that are remembered, as a share of the capacity",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(two_q_config, ghost_ratio),
     .fallback = "0.5",
     .max = 8},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  const two_q_config *settings = config;
  return (seer_overhead){.fixed = stores * sizeof(two_q),
                         .per_resident = sizeof(seer_link) + sizeof(uint8_t),
                         .history = seer_ghosts_charge(settings->ghost_ratio, 0)};
}

const seer_policy seer_policy_2q = {
    .about = {.name = "2q",
              .alias = "two-q",
              .summary = "Passes new objects through a queue, and keeps those that return soon "
                         "after leaving it",
              SEER_PARAMS(params, two_q_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
