#include "policy/seer/victims.h"

#include "base/array.h"

#include <stdlib.h>

/* How many residents the hand passes for an eviction. Few will do while the newest object goes,
 * since nothing in the pool is used up. */
enum { PASSED_FOR_VICTIM = 32, PASSED_FOR_NEWEST = 6, MOST_PASSED = 80 };

static void empty_pool(seer_victims *victims) {
  for (uint32_t lane = 0; lane < SEER_BLOCK_SLOTS; lane++)
    victims->pool.ranks[lane] = SEER_RANK_VACANT;
  victims->lowest = SEER_RANK_VACANT;
}

bool seer_victims_init(seer_victims *victims, const seer_model *model, seer_isa isa) {
  memset(victims, 0, sizeof *victims);
  victims->score_block = seer_block_scorer_for(isa);
  empty_pool(victims);
  return seer_worths_init(&victims->curves, model, isa);
}

void seer_victims_free(seer_victims *victims) {
  seer_worths_free(&victims->curves);
  free(victims->records);
  free(victims->occupancy);
}

bool seer_victims_reserve(seer_victims *victims, uint32_t slot_limit) {
  const size_t blocks = ((size_t)slot_limit + SEER_BLOCK_SLOTS - 1) / SEER_BLOCK_SLOTS;
  return SEER_RESIZE(victims->records, blocks * SEER_BLOCK_SLOTS) &&
         SEER_RESIZE(victims->occupancy, blocks);
}

void seer_victims_forget_scores(seer_victims *victims) {
  seer_signatures_clear(&victims->curves.signatures);
  empty_pool(victims);
}

void seer_victims_set_age_shift(seer_victims *victims, uint32_t shift) {
  if (shift != victims->curves.age_shift)
    empty_pool(victims);
  victims->curves.age_shift = shift;
}

static void open_block(seer_victims *victims) {
  const size_t block = victims->blocks_used++;
  victims->occupancy[block] = 0;
  for (size_t i = 0; i < SEER_BLOCK_SLOTS; i++)
    victims->records[block * SEER_BLOCK_SLOTS + i] = (seer_record){.weight = SEER_VACANT};
}

seer_record *seer_victims_occupy(seer_victims *victims, seer_slot slot) {
  while (slot / SEER_BLOCK_SLOTS >= victims->blocks_used)
    open_block(victims);
  victims->occupancy[slot / SEER_BLOCK_SLOTS]++;
  victims->newest = slot;
  return &victims->records[slot];
}

void seer_victims_vacate(seer_victims *victims, seer_slot slot) {
  seer_victims_unpool(victims, slot);
  victims->records[slot].weight = SEER_VACANT;
  victims->occupancy[slot / SEER_BLOCK_SLOTS]--;
}

static void make_room_for_curves(seer_victims *victims) {
  if (SEER_UNLIKELY(seer_signatures_room(&victims->curves.signatures) < SEER_BLOCK_SLOTS))
    seer_signatures_clear(&victims->curves.signatures);
}

/* Returns how many residents the hand passed. */
static uint32_t scan_next_block(seer_victims *victims, uint32_t now) {
  const uint32_t block = victims->hand + 1 < victims->blocks_used ? victims->hand + 1 : 0;
  victims->hand = block;
  if (victims->occupancy[block] > 0) {
    make_room_for_curves(victims);
    victims->lowest =
        victims->score_block(&victims->curves, victims->records + (size_t)block * SEER_BLOCK_SLOTS,
                             block, now, &victims->pool);
  }
  return victims->occupancy[block];
}

/* Where a few large objects have replaced many small ones, nearly all blocks are empty. Moves the
 * hand over whole runs of them, `most` blocks at most, and returns how many it passed. */
static __attribute__((noinline)) uint32_t skip_empty_blocks(seer_victims *victims, uint32_t most) {
  const uint8_t *ahead = victims->occupancy + victims->hand + 1;
  const uint32_t limit = SEER_MIN(most, victims->blocks_used - victims->hand - 1);
  uint32_t skipped = 0;
  for (uint64_t run[4]; limit - skipped >= sizeof run; skipped += (uint32_t)sizeof run) {
    memcpy(run, ahead + skipped, sizeof run);
    if (run[0] | run[1] | run[2] | run[3])
      break;
  }
  victims->hand += skipped;
  return skipped;
}

void seer_victims_refill(seer_victims *victims, uint32_t now) {
  for (uint32_t left = victims->blocks_used; left > 0 && victims->owed > 0; left--) {
    const uint32_t passed = scan_next_block(victims, now);
    victims->owed -= (int32_t)passed;
    if (SEER_UNLIKELY(passed == 0))
      left -= skip_empty_blocks(victims, left - 1);
  }
  victims->owed = SEER_MIN(victims->owed, 0);
}

static int32_t rank_of(seer_victims *victims, seer_slot slot, uint32_t now) {
  make_room_for_curves(victims);
  return seer_rank(seer_score(&victims->curves, &victims->records[slot], now),
                   slot % SEER_BLOCK_SLOTS);
}

static bool lowest_stands(const seer_victims *victims) {
  return victims->lowest < SEER_RANK_VACANT &&
         victims->pool.ranks[seer_lane_of(victims->lowest)] == victims->lowest;
}

static void offer(seer_pool *pool, seer_slot slot, int32_t rank) {
  const uint32_t lane = seer_lane_of(rank);
  if (rank < pool->ranks[lane]) {
    pool->ranks[lane] = rank;
    pool->blocks[lane] = slot / SEER_BLOCK_SLOTS;
  }
}

/* The hand must go round well before the cache's bytes turn over, so a large victim moves it on
 * further. */
static int32_t passed_for(const seer_residents *residents, seer_slot victim) {
  if (residents->used == residents->index.count)
    return PASSED_FOR_VICTIM;
  const float share = (float)residents->size[victim] / (float)residents->used;
  const float factor = share * (float)residents->index.count;
  return (int32_t)SEER_MIN(PASSED_FOR_VICTIM * SEER_MAX(factor, 1), MOST_PASSED);
}

seer_slot seer_victims_choose(seer_victims *victims, const seer_residents *residents,
                              uint32_t now) {
  const int32_t newest = rank_of(victims, victims->newest, now);
  while (SEER_UNLIKELY(!lowest_stands(victims)))
    if (scan_next_block(victims, now) == 0)
      skip_empty_blocks(victims, UINT32_MAX);
  if (newest <= victims->lowest) {
    victims->owed += PASSED_FOR_NEWEST;
    return victims->newest;
  }
  const seer_slot victim = seer_victims_likely_next(victims);
  offer(&victims->pool, victims->newest, newest);
  victims->owed += passed_for(residents, victim);
  return victim;
}

void seer_victims_limit_ages(seer_victims *victims, uint32_t now) {
  for (size_t slot = 0; slot < (size_t)victims->blocks_used * SEER_BLOCK_SLOTS; slot++)
    victims->records[slot].last = seer_limit_age(victims->records[slot].last, now);
}
