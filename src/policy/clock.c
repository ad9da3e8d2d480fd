/* CLOCK: Corbato, "A paging experiment with the Multics system", 1968.
 *
 * The ring is kept as a queue whose oldest object is under the hand. An object that the hand
 * spares goes to the other end, where new objects enter too. */
#include "policy/policy.h"
#include "policy/queue.h"
#include "store/replay.h"

typedef struct clock_config {
  uint64_t bits;
} clock_config;

typedef struct clock_ring {
  seer_queue queue; /* first, for the callbacks of queue.h */
  uint8_t *turns;   /* by slot: how many more times the hand will spare it */
  uint8_t max_turns;
} clock_ring;

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)seed;
  const clock_config *settings = config;
  clock_ring *ring = calloc(1, sizeof *ring);
  if (!ring)
    return NULL;
  ring->queue.residents = residents;
  ring->max_turns = (uint8_t)((1U << settings->bits) - 1);
  return ring;
}

static void destroy(void *policy) {
  clock_ring *ring = policy;
  seer_mapped_free(ring->turns);
  seer_queue_destroy(ring);
}

static bool reserve(void *policy, uint32_t slot_limit) {
  clock_ring *ring = policy;
  return seer_queue_reserve(ring, slot_limit) && SEER_REMAP(ring->turns, slot_limit);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  clock_ring *ring = policy;
  ring->turns[slot] = (uint8_t)(ring->turns[slot] + (ring->turns[slot] < ring->max_turns));
}

static seer_slot evict(void *policy) {
  clock_ring *ring = policy;
  for (;;) {
    const seer_slot slot = seer_queue_evict(ring);
    if (ring->turns[slot] == 0)
      return slot;
    ring->turns[slot]--;
    seer_lists_push(&ring->queue.lists, SEER_QUEUE_LIST, slot);
  }
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  clock_ring *ring = policy;
  seer_queue_insert(ring, slot, access);
  ring->turns[slot] = 0;
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  (void)key;
  const clock_ring *ring = policy;
  seer_prefetch(&ring->turns[slot]);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  clock_ring *ring = policy;
  seer_queue_move(ring, from, to);
  ring->turns[to] = ring->turns[from];
}

static const seer_eviction eviction = {
    .create = create,
    .destroy = destroy,
    .reserve = reserve,
    .hit = hit,
    .evict = evict,
    .insert = insert,
    .remove = seer_queue_remove,
    .move = move,
    .prefetch = prefetch,
};

SEER_DEFINE_REPLAY(replay, eviction)

static const seer_param params[] = {
    {.name = "bits",
     .summary = "Width of the counter that a hit raises and the hand lowers",
     .type = SEER_PARAM_INTEGER,
     .offset = offsetof(clock_config, bits),
     .fallback = "1",
     .min = 1,
     .max = 8},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  (void)config;
  return (seer_overhead){.fixed = stores * sizeof(clock_ring),
                         .per_resident = sizeof(seer_link) + sizeof(uint8_t)};
}

const seer_policy seer_policy_clock = {
    .about = {.name = "clock",
              .summary = "Evicts in the order stored, but gives a used object another turn",
              SEER_PARAMS(params, clock_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
