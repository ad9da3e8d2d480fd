/* Runs the rounds of training for a cache's shards; see store/training.h. */
#ifndef SEER_CACHE_ROUNDS_H
#define SEER_CACHE_ROUNDS_H

#include "cache/shard.h"
#include "policy/policy.h"

typedef struct seer_rounds seer_rounds;

/* Makes a team for the shards, each of which must join it before any request. Returns NULL when out
 * of memory. If no thread can be started for the background, *mode becomes SEER_TRAIN_INLINE. */
seer_rounds *seer_rounds_create(const seer_training *training, const void *config,
                                seer_shard *shards, uint32_t count, seer_cache_training *mode);

void seer_rounds_join(seer_rounds *rounds, seer_shard *shard);

/* Waits for a round under way. Accepts NULL. */
void seer_rounds_destroy(seer_rounds *rounds);

/* For these two the caller holds no shard's lock. The first says that a round is due, and the
 * second runs it, unless none is or another thread is at it. */
void seer_rounds_ask(seer_rounds *rounds);
void seer_rounds_run(seer_rounds *rounds);

uint64_t seer_rounds_count(seer_rounds *rounds);

#endif
