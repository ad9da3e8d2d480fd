/* Least frequently used, in constant time: Shah, Mitra and Matani, "An O(1) algorithm for
 * implementing the LFU cache eviction scheme", 2010.
 *
 * One queue holds every resident, ordered by uses and then by last use. Neighbours with as many
 * uses form a run, which knows its last member, so a hit finds its new place without a search.
 *
 *   evicted first  [ a b c ][ d ][ e f ]  evicted last
 *            uses      1      2     7
 */
#include "policy/policy.h"
#include "policy/queue.h"
#include "store/replay.h"

enum { NO_RUN = 0 };

typedef struct lfu_run {
  uint64_t uses;
  seer_slot last; /* or, while the run is not in use, the next free run */
  uint32_t members;
} lfu_run;

typedef struct lfu {
  seer_queue queue; /* first, for the callbacks of queue.h */
  uint32_t *run_of; /* by slot */
  lfu_run *runs;    /* from 1; each has a member, so there are no more runs than slots */
  uint32_t highest_run, first_free_run;
} lfu;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)config;
  (void)seed;
  lfu *self = calloc(1, sizeof *self);
  if (self)
    self->queue.residents = residents;
  return self;
}

static void destroy(void *policy) {
  lfu *self = policy;
  seer_mapped_free(self->run_of);
  seer_mapped_free(self->runs);
  seer_queue_destroy(self);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  lfu *self = policy;
  return seer_queue_reserve(self, slot_limit) && SEER_REMAP(self->run_of, slot_limit) &&
         SEER_REMAP(self->runs, SEER_MAX(slot_limit, self->highest_run + 1));
}

/* Starts an empty run whose first member will follow `older`. */
static uint32_t open_run(lfu *self, uint64_t uses, seer_slot older) {
  uint32_t run = self->first_free_run;
  if (run != NO_RUN)
    self->first_free_run = self->runs[run].last;
  else
    run = ++self->highest_run;
  self->runs[run] = (lfu_run){.uses = uses, .last = older};
  return run;
}

static void join(lfu *self, uint32_t run, seer_slot slot) {
  seer_lists_insert_after(&self->queue.lists, SEER_QUEUE_LIST, self->runs[run].last, slot);
  self->runs[run].last = slot;
  self->runs[run].members++;
  self->run_of[slot] = run;
}

static void leave(void *policy, seer_slot slot) {
  lfu *self = policy;
  lfu_run *run = &self->runs[self->run_of[slot]];
  if (--run->members == 0) {
    run->last = self->first_free_run;
    self->first_free_run = self->run_of[slot];
  } else if (run->last == slot) {
    run->last = seer_lists_older(&self->queue.lists, slot);
  }
  seer_queue_remove(self, slot);
}

static bool has_uses(const lfu *self, seer_slot slot, uint64_t uses) {
  return slot != SEER_NO_SLOT && self->runs[self->run_of[slot]].uses == uses;
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  lfu *self = policy;
  lfu_run *run = &self->runs[self->run_of[slot]];
  const seer_slot beyond = seer_lists_newer(&self->queue.lists, run->last);
  if (has_uses(self, beyond, run->uses + 1)) {
    leave(self, slot);
    join(self, self->run_of[beyond], slot);
  } else if (run->members == 1) {
    run->uses++;
  } else {
    leave(self, slot);
    join(self, open_run(self, run->uses + 1, run->last), slot);
  }
}

static seer_slot evict(void *policy) {
  lfu *self = policy;
  const seer_slot slot = seer_lists_oldest(&self->queue.lists, SEER_QUEUE_LIST);
  leave(self, slot);
  seer_lists_expect_victims(&self->queue.lists, SEER_QUEUE_LIST, self->queue.residents);
  return slot;
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  lfu *self = policy;
  const seer_lists *lists = &self->queue.lists;
  const seer_slot first = seer_lists_is_empty(lists, SEER_QUEUE_LIST)
                              ? SEER_NO_SLOT
                              : seer_lists_oldest(lists, SEER_QUEUE_LIST);
  join(self, has_uses(self, first, 1) ? self->run_of[first] : open_run(self, 1, SEER_NO_SLOT),
       slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const lfu *self = policy;
  seer_lists_prefetch(&self->queue.lists, slot);
  seer_prefetch(&self->run_of[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  lfu *self = policy;
  seer_queue_move(self, from, to);
  self->run_of[to] = self->run_of[from];
  if (self->runs[self->run_of[to]].last == from)
    self->runs[self->run_of[to]].last = to;
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = reserve,
    .hit = hit,
    .evict = evict,
    .insert = insert,
    .remove = leave,
    .move = move,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(lfu),
                         .per_resident = sizeof(seer_link) + sizeof(uint32_t) + sizeof(lfu_run)};
}

const seer_policy seer_policy_lfu = {
    .about = {.name = "lfu", .summary = "Evicts the object used least often since it was stored"},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
