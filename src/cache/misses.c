#include "cache/misses.h"

/* A key that is often missed and never filled must not turn a long run of later writes into reads.
 */
enum { MOST_MISSES_OF_A_KEY = 64 };

bool seer_misses_init(seer_shard *shard) {
  shard->unfilled.note_size = sizeof(uint8_t);
  return seer_ghosts_grow(&shard->unfilled);
}

static uint8_t *count_of(const seer_shard *shard, seer_slot slot) {
  return seer_ghosts_note(&shard->unfilled, slot);
}

void seer_misses_abandon(const seer_shard *shard, uint64_t hash) {
  seer_shard_record(shard, "get", &(seer_access){.key = hash, .cost = 1}, 0);
}

static void abandon_oldest(seer_shard *shard) {
  const seer_slot slot = seer_lists_oldest(&shard->unfilled.lists, SEER_GHOST_LIST);
  for (uint32_t i = 0; i < *count_of(shard, slot); i++)
    seer_misses_abandon(shard, seer_index_key(&shard->unfilled.index, slot));
  seer_ghosts_forget(&shard->unfilled, slot);
}

static void enqueue(seer_shard *shard, uint64_t hash) {
  seer_slot slot = seer_ghosts_find(&shard->unfilled, hash);
  if (slot != SEER_NO_SLOT) {
    seer_lists_move(&shard->unfilled.lists, SEER_GHOST_LIST, slot);
  } else {
    if (shard->unfilled.index.count >= shard->commons->budget.miss_limit)
      abandon_oldest(shard);
    slot = seer_ghosts_push(&shard->unfilled, SEER_GHOST_LIST, hash, 0);
    if (slot != SEER_NO_SLOT)
      *count_of(shard, slot) = 0;
  }
  if (slot != SEER_NO_SLOT && *count_of(shard, slot) < MOST_MISSES_OF_A_KEY)
    ++*count_of(shard, slot);
  else
    seer_misses_abandon(shard, hash);
}

void seer_misses_destroy(seer_shard *shard) {
  while (shard->unfilled.index.count > 0)
    abandon_oldest(shard);
  if (shard->latest_miss)
    seer_misses_abandon(shard, shard->latest_miss);
  seer_ghosts_free(&shard->unfilled);
}

void seer_misses_remember(seer_shard *shard, uint64_t hash) {
  if (shard->latest_miss)
    enqueue(shard, shard->latest_miss);
  shard->latest_miss = hash;
}

bool seer_misses_take(seer_shard *shard, uint64_t hash) {
  if (shard->latest_miss == hash) {
    shard->latest_miss = 0;
    return true;
  }
  const seer_slot slot = seer_ghosts_find(&shard->unfilled, hash);
  if (slot != SEER_NO_SLOT && --*count_of(shard, slot) == 0)
    seer_ghosts_forget(&shard->unfilled, slot);
  return slot != SEER_NO_SLOT;
}
