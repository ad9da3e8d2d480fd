/* Random eviction: every resident is as likely to leave, whatever its size or use. */
#include "base/random.h"
#include "base/mapped.h"
#include "policy/policy.h"
#include "store/replay.h"

#include <stdlib.h>

/* Slots in use may be sparse after deletes, so victims are drawn from a packed copy. */
typedef struct random_policy {
  seer_residents *residents;
  seer_random random;
  seer_slot *slots;
  uint32_t *position; /* in `slots`, by slot */
  uint32_t count;
} random_policy;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)config;
  random_policy *self = calloc(1, sizeof *self);
  if (!self)
    return NULL;
  self->residents = residents;
  /* A workload with the same seed must not draw the same numbers, or victims would follow keys. */
  self->random = seer_random_seeded(~seed);
  return self;
}

static void destroy(void *policy) {
  random_policy *self = policy;
  seer_mapped_free(self->slots);
  seer_mapped_free(self->position);
  free(self);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  random_policy *self = policy;
  return SEER_REMAP(self->slots, slot_limit) && SEER_REMAP(self->position, slot_limit);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)policy;
  (void)slot;
  (void)access;
}

static seer_slot take(random_policy *self, uint32_t position) {
  const seer_slot slot = self->slots[position];
  const seer_slot last = self->slots[--self->count];
  self->slots[position] = last;
  self->position[last] = position;
  return slot;
}

/* Finding a victim's bucket takes dependent loads. The draws to come are known, and the count will
 * probably be back where it was, so each call starts one step for each of the next three. */
static void prefetch_victims(const random_policy *self) {
  const seer_residents *residents = self->residents;
  seer_random ahead = self->random;
  const seer_slot first = self->slots[seer_random_below(&ahead, self->count + 1)];
  const seer_slot second = self->slots[seer_random_below(&ahead, self->count + 1)];
  seer_prefetch(seer_index_bucket(&residents->index, seer_index_key(&residents->index, first)));
  seer_prefetch(&residents->index.entries[second]);
  seer_prefetch(&residents->size[second]);
  seer_prefetch(&self->slots[seer_random_below(&ahead, self->count + 1)]);
}

static seer_slot evict(void *policy) {
  random_policy *self = policy;
  const seer_slot victim = take(self, (uint32_t)seer_random_below(&self->random, self->count));
  if (!self->residents->reader)
    prefetch_victims(self);
  return victim;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  random_policy *self = policy;
  self->position[slot] = self->count;
  self->slots[self->count++] = slot;
}

static void remove_slot(void *policy, seer_slot slot) {
  random_policy *self = policy;
  take(self, self->position[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  random_policy *self = policy;
  self->position[to] = self->position[from];
  self->slots[self->position[to]] = to;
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
};

SEER_DEFINE_REPLAY(replay, eviction)

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(random_policy),
                         .per_resident = sizeof(seer_slot) + sizeof(uint32_t)};
}

const seer_policy seer_policy_random = {
    .about = {.name = "random", .summary = "Evicts any object, each with the same chance"},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
