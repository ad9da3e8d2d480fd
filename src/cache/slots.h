/* A shard's slots: the numbers by which its policy knows the entries. */
#ifndef SEER_CACHE_SLOTS_H
#define SEER_CACHE_SLOTS_H

#include "cache/shard.h"

/* Gives the policy keys and sizes, from the items. */
extern const seer_resident_reader seer_slots_reader;

/* The arena's seer_mover, whose context is the shard. */
void seer_slots_follow_item(void *shard, seer_ref from, seer_ref to);

/* Makes sure that there is a slot to take. Returns false when out of memory. */
bool seer_slots_reserve(seer_shard *shard);

/* The slot that the next entry will get. */
static inline seer_slot seer_slots_next(const seer_shard *shard) {
  return shard->hole_count > 0 ? shard->holes[shard->hole_count - 1] : shard->highest + 1;
}

void seer_slots_take(seer_shard *shard, seer_ref ref);
void seer_slots_release(seer_shard *shard, seer_slot slot);

/* Moves entries until they fill the lowest slots, and shrinks the arrays by slot. */
void seer_slots_pack(seer_shard *shard);

static inline void seer_slots_read(const seer_shard *shard, seer_slot slot, seer_item *item) {
  seer_item_read(&shard->arena, shard->refs[slot], item);
}

/* The hash of a resident's key, which is worked out only once while the policy deals with it. */
uint64_t seer_slots_hash(seer_shard *shard, seer_slot slot);

/* Applying the deferred hits must come before any other call of the policy. */
void seer_slots_prefetch_hits(const seer_shard *shard);
void seer_slots_apply_hits(seer_shard *shard);

/* Evicting takes three trips to memory, each of which needs the one before. So while victim_steps
 * is above 0, each request starts one of them for the policy's likely next victim. */
void seer_slots_prefetch_victim(seer_shard *shard);

#endif
