/* Pairs each get that missed with the put that fills it.
 *
 * A policy hears of a miss only when the put gives the entry's size. Until then the key's hash
 * waits in a queue, with a count of the gets that have missed it. The latest miss is kept apart,
 * since it is usually filled before the next comes. A miss that drops out of the queue, or that
 * will get no put of its own, is abandoned: it is only recorded. All these need the lock. */
#ifndef SEER_CACHE_MISSES_H
#define SEER_CACHE_MISSES_H

#include "cache/shard.h"

/* Returns false when out of memory. */
bool seer_misses_init(seer_shard *shard);

/* Abandons those that are left. */
void seer_misses_destroy(seer_shard *shard);

void seer_misses_remember(seer_shard *shard, uint64_t hash);
void seer_misses_abandon(const seer_shard *shard, uint64_t hash);

/* Forgets one miss of the key, and returns whether there was any. */
bool seer_misses_take(seer_shard *shard, uint64_t hash);

#endif
