/* First in, first out. */
#include "policy/policy.h"
#include "policy/queue.h"
#include "store/replay.h"

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)policy;
  (void)slot;
  (void)access;
}

static const seer_eviction eviction = {SEER_QUEUE_CALLBACKS, .hit = hit};

SEER_DEFINE_REPLAY(replay, eviction)

const seer_policy seer_policy_fifo = {
    .about = {.name = "fifo", .summary = "Evicts the object that was stored first"},
    .eviction = &eviction,
    .overhead = seer_queue_overhead,
    .replay = replay,
};
