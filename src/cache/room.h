/* How the shards share the entry capacity.
 *
 * A shard needs the sum of its entries' charges, or the memory that it really uses if that is more.
 * It keeps a claim that covers its need, and what no shard has claimed is the cache's room.
 *
 * When there is no room, a shard usually evicts from itself. But one that has fewer entries than
 * the others borrows instead, as does a large value: with no lock held, the thread overdraws the
 * room and repays that debt by evicting from each shard in proportion to its entries. So no
 * capacity is stranded in a shard, and all turn over at the same rate. */
#ifndef SEER_CACHE_ROOM_H
#define SEER_CACHE_ROOM_H

#include "cache/shard.h"

/* These need the shard's lock. */

/* The memory that it uses, but for spare space that is bounded by its slack. */
uint64_t seer_shard_memory(const seer_shard *shard);

/* What should be borrowed before its charges grow by this much. It is 0 if there is room, or if the
 * shard should evict from itself. */
uint64_t seer_shard_shortfall(const seer_shard *shard, uint64_t charge);

/* Claims or evicts for an entry with this charge, whose item and value take `bytes`. Returns false
 * if an eviction failed. */
bool seer_shard_make_room(seer_shard *shard, uint64_t charge, uint64_t bytes);

/* Evicts the shard's part of a debt, or as much as it safely can in one go. Returns false if an
 * eviction failed. */
bool seer_shard_contribute(seer_shard *shard, uint64_t debt);

/* What remains to be done once the lock is let go. */
typedef struct seer_balance {
  uint64_t surplus; /* for the room, when the removed values have been released */
  uint64_t debt;
} seer_balance;

/* Brings the claim into line with the need. */
seer_balance seer_shard_settle(seer_shard *shard, bool keeps_slack);

/* These need no lock. The first takes bytes from the room, and returns the debt that this makes. */
uint64_t seer_room_overdraw(seer_commons *commons, uint64_t bytes);

static inline void seer_room_add(seer_commons *commons, uint64_t bytes) {
  if (bytes > 0)
    atomic_fetch_add(&commons->room, (int64_t)bytes);
}

#endif
