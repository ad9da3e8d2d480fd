/* ARC: Megiddo and Modha, "ARC: a self-tuning, low overhead replacement cache", FAST 2003.
 *
 *   new key -> RECENT (T1) --hit--> FREQUENT (T2) <-- a ghost of either kind that is requested
 *                 |                     |
 *            ghosts (B1)           ghosts (B2)
 *
 * A requested ghost shows that its side was too short, and moves the target for T1. The paper
 * counts pages; here each length is a total size, and a step is scaled by the object's size. */
#include "policy/ghosts.h"
#include "policy/partition.h"
#include "policy/policy.h"
#include "store/replay.h"

enum { RECENT, FREQUENT, SIDES, NEITHER = SIDES };

typedef struct arc {
  seer_partition parts; /* first, for the callbacks of partition.h */
  /* Both sides' ghosts share one index, so that a miss looks its key up once. The note is a byte
   * that gives the side. */
  seer_ghosts ghosts;
  uint64_t ghosts_used[SIDES];
  double recent_target; /* the paper's p */
  uint32_t ghost_side;  /* of the object that is being stored */
} arc;

static uint8_t *side_of(const arc *self, seer_slot ghost) {
  return seer_ghosts_note(&self->ghosts, ghost);
}

static void trim(arc *self, uint32_t side, uint64_t limit) {
  while (self->ghosts_used[side] > limit)
    self->ghosts_used[side] -= seer_ghosts_pop(&self->ghosts, side);
}

static void remember(arc *self, uint32_t side, seer_slot victim) {
  seer_residents *residents = self->parts.residents;
  const uint64_t size = seer_resident_size(residents, victim);
  trim(self, side, UINT64_MAX - size);
  const seer_slot ghost =
      seer_ghosts_push(&self->ghosts, side, seer_resident_key(residents, victim), size);
  if (SEER_UNLIKELY(ghost == SEER_NO_SLOT)) {
    residents->short_of_memory = true;
    return;
  }
  *side_of(self, ghost) = (uint8_t)side;
  self->ghosts_used[side] += size;
}

static void destroy(void *policy) {
  arc *self = policy;
  seer_partition_free(&self->parts);
  seer_ghosts_free(&self->ghosts);
  free(self);
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)config;
  (void)seed;
  arc *self = calloc(1, sizeof *self);
  if (!self)
    return NULL;
  self->parts.residents = residents;
  self->ghosts.note_size = sizeof(uint8_t);
  if (!seer_ghosts_grow(&self->ghosts)) {
    destroy(self);
    return NULL;
  }
  return self;
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  arc *self = policy;
  seer_partition_move(&self->parts, FREQUENT, slot);
}

/* The fewer ghosts a side has, the more it means that one of them was requested. */
static double step(uint64_t size, uint64_t own_ghosts, uint64_t other_ghosts) {
  const double ratio = (double)other_ghosts / (double)own_ghosts;
  return (double)size * SEER_MAX(ratio, 1);
}

static void adapt(arc *self, uint64_t size) {
  const uint64_t b1 = self->ghosts_used[RECENT];
  const uint64_t b2 = self->ghosts_used[FREQUENT];
  if (self->ghost_side == RECENT) {
    const double raised = self->recent_target + step(size, b1, b2);
    self->recent_target = SEER_MIN(raised, (double)self->parts.residents->capacity);
  } else {
    const double lowered = self->recent_target - step(size, b2, b1);
    self->recent_target = SEER_MAX(lowered, 0);
  }
}

static void miss(void *policy, const seer_access *access) {
  arc *self = policy;
  const seer_slot ghost = seer_ghosts_find(&self->ghosts, access->key);
  self->ghost_side = NEITHER;
  if (ghost == SEER_NO_SLOT)
    return;
  self->ghost_side = *side_of(self, ghost);
  adapt(self, access->size);
  self->ghosts_used[self->ghost_side] -= self->ghosts.size[ghost];
  seer_ghosts_forget(&self->ghosts, ghost);
}

static uint32_t side_to_shrink(const arc *self) {
  const uint64_t *used = self->parts.used;
  if (used[RECENT] == 0 || used[FREQUENT] == 0)
    return used[RECENT] == 0 ? FREQUENT : RECENT;
  const double excess = (double)used[RECENT] - self->recent_target;
  return excess > 0 || (excess == 0 && self->ghost_side == FREQUENT) ? RECENT : FREQUENT;
}

static seer_slot evict(void *policy) {
  arc *self = policy;
  const uint32_t side = side_to_shrink(self);
  const seer_slot slot = seer_partition_evict(&self->parts, side);
  remember(self, side, slot);
  return slot;
}

/* Keeps T1 + B1 within the capacity, and all four lists within twice that. With equal sizes, doing
 * so after the eviction forgets the very ghosts that the paper's case IV forgets before it. */
static void trim_ghosts(arc *self) {
  const seer_residents *residents = self->parts.residents;
  trim(self, RECENT, residents->capacity - self->parts.used[RECENT]);
  uint64_t room = 0;
  if (!__builtin_add_overflow(residents->capacity - residents->used,
                              residents->capacity - self->ghosts_used[RECENT], &room))
    trim(self, FREQUENT, room);
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  arc *self = policy;
  seer_partition_push(&self->parts, self->ghost_side == NEITHER ? RECENT : FREQUENT, slot);
  trim_ghosts(self);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  const arc *self = policy;
  seer_partition_prefetch(&self->parts, slot);
  seer_ghosts_prefetch(&self->ghosts, key);
}

static uint64_t history_bytes(const void *policy) {
  const arc *self = policy;
  return seer_ghosts_bytes(&self->ghosts);
}

static void forget(void *policy) {
  arc *self = policy;
  const uint32_t side = self->ghosts_used[RECENT] > self->ghosts_used[FREQUENT] ? RECENT : FREQUENT;
  if (self->ghosts_used[side] > 0)
    trim(self, side, self->ghosts_used[side] - 1);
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

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(arc),
                         .per_resident = sizeof(seer_link) + sizeof(uint8_t),
                         .history = seer_ghosts_charge(1, sizeof(uint8_t))};
}

const seer_policy seer_policy_arc = {
    .about = {.name = "arc",
              .summary = "Balances objects used once against those used again, by which evictions "
                         "it regrets"},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
