/* Least recently used. */
#include "policy/policy.h"
#include "policy/queue.h"
#include "store/replay.h"

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  seer_queue *queue = policy;
  seer_lists_move(&queue->lists, SEER_QUEUE_LIST, slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const seer_queue *queue = policy;
  seer_lists_prefetch(&queue->lists, slot);
}

static const seer_eviction eviction = {SEER_QUEUE_CALLBACKS, .hit = hit, .prefetch = prefetch};

SEER_DEFINE_REPLAY(replay, eviction)

const seer_policy seer_policy_lru = {
    .about = {.name = "lru", .summary = "Evicts the object that was used least recently"},
    .eviction = &eviction,
    .overhead = seer_queue_overhead,
    .replay = replay,
};
