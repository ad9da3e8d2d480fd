/* How entries leave a shard.
 *
 * A small entry has to be copied before its removal can be reported, since its block will be used
 * again before the lock is let go. Where there is no memory for that, the entry stays and these
 * return false. */
#ifndef SEER_CACHE_REMOVAL_H
#define SEER_CACHE_REMOVAL_H

#include "cache/shard.h"

/* Puts an entry's value on the list of those removed, and leaves its item and slot to the caller.
 */
bool seer_shard_retire(seer_shard *shard, const seer_item *item, seer_cache_removal reason);

/* Frees the item and slot of an entry that has been retired. */
void seer_shard_release(seer_shard *shard, const seer_item *item);

/* Both of those. */
bool seer_shard_remove(seer_shard *shard, const seer_item *item, seer_cache_removal reason);

/* Whether there are cleared entries, or may be expired ones. */
static inline bool seer_shard_has_dead(const seer_shard *shard) {
  return shard->cleared > 0 || seer_expiry_is_due(&shard->expiry, shard->clock);
}

/* Takes up to so many short steps in freeing them. */
bool seer_shard_reclaim(seer_shard *shard, uint32_t steps);

/* Removes a dead entry if one is at hand, and otherwise the policy's victim. The shard must not be
 * empty. */
bool seer_shard_evict(seer_shard *shard);

/* From now on no entry that the shard holds is found. */
void seer_shard_clear(seer_shard *shard);

/* Takes a step in resizing the table, if that is due. Every store and removal ends with it. */
void seer_shard_tend_table(seer_shard *shard);

#endif
