#include "policy/ranking.h"

#include "base/mapped.h"

enum { ARITY = 4 };

bool seer_ranking_reserve(seer_ranking *ranking, uint32_t slot_limit) {
  return SEER_REMAP(ranking->ranks, slot_limit) && SEER_REMAP(ranking->places, slot_limit) &&
         SEER_REMAP(ranking->heap, slot_limit);
}

void seer_ranking_free(seer_ranking *ranking) {
  seer_mapped_free(ranking->ranks);
  seer_mapped_free(ranking->places);
  seer_mapped_free(ranking->heap);
  *ranking = (seer_ranking){0};
}

/* One wide comparison needs no branch. */
static bool is_below(seer_rank a, seer_rank b) {
  return ((seer_uint128)a.score << 64 | a.time) < ((seer_uint128)b.score << 64 | b.time);
}

static void put(seer_ranking *ranking, size_t place, seer_ranked item) {
  ranking->heap[place] = item;
  ranking->places[item.slot] = (uint32_t)place;
}

static size_t lowest_child(const seer_ranking *ranking, size_t first) {
  const seer_ranked *heap = ranking->heap;
  if (SEER_LIKELY(first + ARITY <= ranking->count)) {
    const size_t left = first + is_below(heap[first + 1].rank, heap[first].rank);
    const size_t right = first + 2 + is_below(heap[first + 3].rank, heap[first + 2].rank);
    return left + (right - left) * is_below(heap[right].rank, heap[left].rank);
  }
  size_t lowest = first;
  for (size_t child = first + 1; child < ranking->count; child++)
    lowest = is_below(heap[child].rank, heap[lowest].rank) ? child : lowest;
  return lowest;
}

/* Moves the hole at `place` up or down to where the slot's present rank belongs, and fills it. */
static void settle(seer_ranking *ranking, size_t place, seer_slot slot) {
  const seer_ranked *heap = ranking->heap;
  const seer_rank rank = ranking->ranks[slot];
  while (place > 0 && is_below(rank, heap[(place - 1) / ARITY].rank)) {
    put(ranking, place, heap[(place - 1) / ARITY]);
    place = (place - 1) / ARITY;
  }
  while (place * ARITY + 1 < ranking->count) {
    const size_t child = lowest_child(ranking, place * ARITY + 1);
    if (!is_below(heap[child].rank, rank))
      break;
    put(ranking, place, heap[child]);
    place = child;
  }
  put(ranking, place, (seer_ranked){rank, slot});
}

void seer_ranking_add(seer_ranking *ranking, seer_slot slot) {
  settle(ranking, ranking->count++, slot);
}

void seer_ranking_remove(seer_ranking *ranking, seer_slot slot) {
  if (ranking->places[slot] != --ranking->count)
    settle(ranking, ranking->places[slot], ranking->heap[ranking->count].slot);
}

void seer_ranking_renumber(seer_ranking *ranking, seer_slot from, seer_slot to) {
  const uint32_t place = ranking->places[from];
  put(ranking, place, (seer_ranked){ranking->heap[place].rank, to});
}

void seer_ranking_update(seer_ranking *ranking, seer_slot slot) {
  settle(ranking, ranking->places[slot], slot);
}

seer_slot seer_ranking_lowest(seer_ranking *ranking) {
  const seer_ranked *top = ranking->heap;
  while (is_below(top->rank, ranking->ranks[top->slot]))
    settle(ranking, 0, top->slot);
  return top->slot;
}
