/* Slots in order of score, and of last use where scores are equal: a heap for scores that rise
 * often and are seldom looked at. A rise is only noted. The heap keeps the old rank, which is a
 * lower bound, and catches up if the slot reaches the top. A zeroed seer_ranking is empty. */
#ifndef SEER_POLICY_RANKING_H
#define SEER_POLICY_RANKING_H

#include "base/index.h"

typedef struct seer_rank {
  uint64_t score, time;
} seer_rank;

typedef struct seer_ranked {
  seer_rank rank;
  seer_slot slot;
} seer_ranked;

enum { SEER_RANKING_SLOT_BYTES = sizeof(seer_rank) + sizeof(uint32_t) + sizeof(seer_ranked) };

typedef struct seer_ranking {
  /* By slot. The owner sets a rank before adding its slot, and may raise it at any time. */
  seer_rank *ranks;
  uint32_t *places; /* by slot: where it is in the heap */
  seer_ranked *heap;
  uint32_t count;
} seer_ranking;

bool seer_ranking_reserve(seer_ranking *ranking, uint32_t slot_limit);
void seer_ranking_free(seer_ranking *ranking);

void seer_ranking_add(seer_ranking *ranking, seer_slot slot);
void seer_ranking_remove(seer_ranking *ranking, seer_slot slot);

/* Gives `to` the place in the heap of `from`, which is there. The owner copies the rank. */
void seer_ranking_renumber(seer_ranking *ranking, seer_slot from, seer_slot to);

/* Must follow a fall in the slot's score. */
void seer_ranking_update(seer_ranking *ranking, seer_slot slot);

/* The ranking must not be empty. */
seer_slot seer_ranking_lowest(seer_ranking *ranking);

#endif
