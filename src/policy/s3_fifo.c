/* S3-FIFO: Yang, Zhang, Qiu, Yue and Rashmi, "FIFO queues are all you need for cache eviction",
 * SOSP 2023.
 *
 *   new key -> small --hit enough--> main <--+
 *                |                   ^  |    | hit since its last turn
 *                +-----> ghosts -----+  +----+
 *                          requested again
 */
#include "policy/ghosts.h"
#include "policy/policy.h"
#include "store/replay.h"

enum { SMALL, MAIN };
enum { MAX_HITS = 3 };

typedef struct s3_config {
  double small_ratio;
  double ghost_ratio;
  uint64_t promote_after;
} s3_config;

typedef struct s3_mark {
  uint8_t hits;
  bool is_small;
} s3_mark;

typedef struct s3_fifo {
  seer_residents *residents;
  seer_lists lists;
  s3_mark *marks; /* by slot */
  seer_ghosts ghosts;
  uint64_t small_used, small_target, ghost_limit;
  uint8_t promote_after;
  bool has_filled; /* something has been evicted */
  bool was_ghost;  /* the object that is being stored */
} s3_fifo;

static void destroy(void *policy) {
  s3_fifo *s3 = policy;
  seer_lists_free(&s3->lists);
  seer_ghosts_free(&s3->ghosts);
  seer_mapped_free(s3->marks);
  free(s3);
}

static void *create(const void *config, seer_residents *residents, uint64_t seed) {
  (void)seed;
  const s3_config *settings = config;
  s3_fifo *s3 = calloc(1, sizeof *s3);
  if (!s3)
    return NULL;
  s3->residents = residents;
  s3->small_target = seer_capacity_share(residents, settings->small_ratio);
  s3->ghost_limit = seer_capacity_share(residents, settings->ghost_ratio);
  s3->promote_after = (uint8_t)settings->promote_after;
  if (!seer_ghosts_grow(&s3->ghosts)) {
    destroy(s3);
    return NULL;
  }
  return s3;
}

static bool reserve(void *policy, uint32_t slot_limit) {
  s3_fifo *s3 = policy;
  return seer_lists_reserve(&s3->lists, slot_limit) && SEER_REMAP(s3->marks, slot_limit);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  (void)access;
  s3_mark *mark = &((s3_fifo *)policy)->marks[slot];
  mark->hits = (uint8_t)(mark->hits + (mark->hits < MAX_HITS));
}

static void miss(void *policy, const seer_access *access) {
  s3_fifo *s3 = policy;
  s3->was_ghost = seer_ghosts_take(&s3->ghosts, access->key);
}

/* The step functions look at the oldest object of a queue, and return it if it is to leave. */
static seer_slot step_small(s3_fifo *s3) {
  const seer_slot slot = seer_lists_pop_leaver(&s3->lists, SMALL, s3->residents);
  s3->small_used -= seer_resident_size(s3->residents, slot);
  if (s3->marks[slot].hits >= s3->promote_after) {
    s3->marks[slot] = (s3_mark){0};
    seer_lists_push(&s3->lists, MAIN, slot);
    return SEER_NO_SLOT;
  }
  seer_ghosts_add_victim(&s3->ghosts, s3->residents, slot, s3->ghost_limit);
  return slot;
}

static seer_slot step_main(s3_fifo *s3) {
  const seer_slot slot = seer_lists_pop_leaver(&s3->lists, MAIN, s3->residents);
  if (s3->marks[slot].hits == 0)
    return slot;
  s3->marks[slot].hits--;
  seer_lists_push(&s3->lists, MAIN, slot);
  return SEER_NO_SLOT;
}

static seer_slot evict(void *policy) {
  s3_fifo *s3 = policy;
  seer_slot victim = SEER_NO_SLOT;
  s3->has_filled = true;
  if (s3->small_used >= s3->small_target || seer_lists_is_empty(&s3->lists, MAIN))
    while (victim == SEER_NO_SLOT && s3->small_used > 0)
      victim = step_small(s3);
  while (victim == SEER_NO_SLOT)
    victim = step_main(s3);
  return victim;
}

/* While the cache first fills, what the small queue has no share for goes to the main one. Else the
 * small queue would take the whole cache, and give it back only as objects were promoted. */
static void insert(void *policy, seer_slot slot, const seer_access *access) {
  s3_fifo *s3 = policy;
  const bool is_small = !s3->was_ghost && (s3->has_filled || s3->small_used < s3->small_target);
  s3->marks[slot] = (s3_mark){.is_small = is_small};
  s3->small_used += is_small ? access->size : 0;
  seer_lists_push(&s3->lists, is_small ? SMALL : MAIN, slot);
}

static void remove_slot(void *policy, seer_slot slot) {
  s3_fifo *s3 = policy;
  if (s3->marks[slot].is_small)
    s3->small_used -= seer_resident_size(s3->residents, slot);
  seer_lists_remove(&s3->lists, slot);
}

static void prefetch(const void *policy, uint64_t key, seer_slot slot) {
  const s3_fifo *s3 = policy;
  seer_prefetch(&s3->marks[slot]);
  seer_ghosts_prefetch(&s3->ghosts, key);
}

static void move(void *policy, seer_slot from, seer_slot to) {
  s3_fifo *s3 = policy;
  seer_lists_renumber(&s3->lists, from, to);
  s3->marks[to] = s3->marks[from];
}

static uint64_t history_bytes(const void *policy) {
  const s3_fifo *s3 = policy;
  return seer_ghosts_bytes(&s3->ghosts);
}

static void forget(void *policy) {
  s3_fifo *s3 = policy;
  seer_ghosts_pop_if_any(&s3->ghosts);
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
    {.name = "small-ratio",
     .summary = "Share of the capacity for the queue that new objects enter",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(s3_config, small_ratio),
     .fallback = "0.1",
     .max = 1},
    {.name = "ghost-ratio",
     .summary = "Total size of the evicted objects that are remembered, as a share of the capacity",
     .type = SEER_PARAM_REAL,
     .offset = offsetof(s3_config, ghost_ratio),
     .fallback = "0.9",
     .max = 8},
    {.name = "promote-after",
     .summary = "Hits in the small queue that earn a place in the main one",
     .type = SEER_PARAM_INTEGER,
     .offset = offsetof(s3_config, promote_after),
     .fallback = "2",
     .min = 1,
     .max = MAX_HITS},
};

static seer_overhead overhead(const void *config, uint32_t stores) {
  const s3_config *settings = config;
  return (seer_overhead){.fixed = stores * sizeof(s3_fifo),
                         .per_resident = sizeof(seer_link) + sizeof(s3_mark),
                         .history = seer_ghosts_charge(settings->ghost_ratio, 0)};
}

const seer_policy seer_policy_s3_fifo = {
    .about = {.name = "s3-fifo",
              .summary = "Tries new objects in a small queue, and keeps those that are used again",
              SEER_PARAMS(params, s3_config)},
    .eviction = &eviction,
    .overhead = overhead,
    .replay = replay,
};
