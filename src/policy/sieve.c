/* SIEVE: Zhang, Yang, Yue, Vigfusson and Rashmi, "SIEVE is simpler than LRU", NSDI 2024.
 *
 * A hand walks from old objects to new ones. Unlike CLOCK's, it leaves those that it spares where
 * they are, so new objects never mix with them. */
#include "policy/policy.h"
#include "policy/queue.h"
#include "store/replay.h"

typedef struct sieve {
  seer_queue queue; /* first, for the callbacks of queue.h */
  bool *is_visited; /* by slot */
  seer_slot hand;   /* the next to look at; SEER_NO_SLOT stands for the oldest */
} sieve;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)config;
  (void)seed;
  sieve *self = calloc(1, sizeof *self);
  if (self)
    self->queue.residents = residents;
  return self;
}

static void destroy(void *policy) {
  sieve *self = policy;
  seer_mapped_free(self->is_visited);
  seer_queue_destroy(self);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  sieve *self = policy;
  return seer_queue_reserve(self, slot_limit) && SEER_REMAP(self->is_visited, slot_limit);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  sieve *self = policy;
  self->is_visited[slot] = true;
}

static void remove_slot(void *policy, seer_slot slot) {
  sieve *self = policy;
  if (self->hand == slot)
    self->hand = seer_lists_newer(&self->queue.lists, slot);
  seer_queue_remove(self, slot);
}

static seer_slot evict(void *policy) {
  sieve *self = policy;
  const seer_lists *lists = &self->queue.lists;
  seer_slot slot = self->hand;
  for (;; slot = seer_lists_newer(lists, slot)) {
    if (slot == SEER_NO_SLOT)
      slot = seer_lists_oldest(lists, SEER_QUEUE_LIST);
    if (!self->is_visited[slot])
      break;
    self->is_visited[slot] = false;
  }
  self->hand = slot;
  remove_slot(self, slot);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  sieve *self = policy;
  seer_queue_insert(self, slot, access);
  self->is_visited[slot] = false;
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const sieve *self = policy;
  seer_prefetch(&self->is_visited[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  sieve *self = policy;
  seer_queue_move(self, from, to);
  self->is_visited[to] = self->is_visited[from];
  if (self->hand == from)
    self->hand = to;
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
  return (seer_overhead){.fixed = stores * sizeof(sieve),
                         .per_resident = sizeof(seer_link) + sizeof(bool)};
}

const seer_policy seer_policy_sieve = {
    .about = {.name = "sieve",
              .summary = "Sweeps from old objects to new, and evicts the first one not used since "
                         "the last sweep"},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
