#include "cache/removal.h"

#include "cache/slots.h"

#include <assert.h>

enum {
  /* The policy's history may exceed what the residents pay for by this much, which covers the steps
   * in which its arrays grow. Beyond that, each removal costs it so many ghosts. */
  SPARE_HISTORY = 128 << 10,
  FORGOTTEN_PER_REMOVAL = 16
};

bool seer_shard_retire(seer_shard *shard, const seer_item *item, seer_cache_removal reason) {
  seer_value *value = item->large;
  if (value)
    shard->large_bytes -= seer_large_value_bytes(item->key_size, item->value_size);
  else if (!shard->commons->reports_removals)
    return true;
  else if (!(value = seer_item_value(item, true)))
    return false;
  value->reason = item->hidden_as ? (seer_cache_removal)item->hidden_as : reason;
  value->next_removed = shard->removed;
  shard->removed = value;
  return true;
}

/* The policy has let go of the entry. */
static void drop(seer_shard *shard, const seer_item *item) {
  if (!item->hidden_as)
    seer_table_remove(&shard->table, seer_slots_hash(shard, item->slot), item->ref);
  shard->residents.used -= seer_resident_size(&shard->residents, item->slot);
  shard->has_changed = true;
  seer_slots_release(shard, item->slot);
  seer_arena_free(&shard->arena, item->ref, seer_item_size(item));
}

static void limit_history(seer_shard *shard) {
  const seer_eviction *eviction = shard->eviction;
  const uint64_t paid_for =
      (uint64_t)shard->residents.count * shard->commons->budget.overhead.history;
  const uint64_t spare = SEER_MAX(shard->commons->budget.allowance, SPARE_HISTORY);
  if (eviction->forget && eviction->history_bytes(shard->policy) > paid_for + spare)
    for (uint32_t i = 0; i < FORGOTTEN_PER_REMOVAL; i++)
      eviction->forget(shard->policy);
}

static void finish_removing(seer_shard *shard) {
  if (SEER_UNLIKELY(shard->hole_count >= SEER_HOLES_TO_PACK))
    seer_slots_pack(shard);
  limit_history(shard);
  seer_shard_tend_table(shard);
}

static void withdraw(seer_shard *shard, const seer_item *item) {
  seer_slots_apply_hits(shard);
  shard->eviction->remove(shard->policy, item->slot);
  drop(shard, item);
}

void seer_shard_release(seer_shard *shard, const seer_item *item) {
  withdraw(shard, item);
  finish_removing(shard);
}

bool seer_shard_remove(seer_shard *shard, const seer_item *item, seer_cache_removal reason) {
  if (!seer_shard_retire(shard, item, reason))
    return false;
  seer_shard_release(shard, item);
  return true;
}

/* A replay has to hear of it too, unless the key has been stored again. */
static void record_cleared(seer_shard *shard, seer_slot slot) {
  seer_probe probe = seer_probe_start(&shard->table, seer_slots_hash(shard, slot));
  for (seer_ref ref = SEER_NO_REF; (ref = seer_probe_next(&probe)) != SEER_NO_REF;) {
    seer_item other;
    seer_item_read(&shard->arena, ref, &other);
    if (other.slot > shard->cleared && seer_item_hash(&other, shard->commons->secret) == probe.hash)
      return;
  }
  seer_shard_record(shard, "delete", &(seer_access){.key = probe.hash, .cost = 1}, 0);
}

/* Cleared entries go from the highest slot down, so every free slot is above them. */
static bool remove_cleared(seer_shard *shard) {
  seer_item item;
  seer_slots_read(shard, shard->cleared, &item);
  if (!seer_shard_retire(shard, &item, SEER_REMOVED_CLEARED))
    return false;
  if (shard->commons->recorder)
    record_cleared(shard, item.slot);
  shard->cleared_charge -= seer_shard_charge(shard, &item);
  shard->cleared--;
  shard->counts.cleared_freed++;
  seer_shard_release(shard, &item);
  return true;
}

void seer_shard_clear(seer_shard *shard) {
  seer_slots_apply_hits(shard);
  seer_slots_pack(shard);
  shard->cleared = shard->highest;
  shard->cleared_charge = shard->residents.used;
}

static bool expire_block(seer_shard *shard) {
  uint64_t due = 0;
  const seer_slot block = seer_expiry_take(&shard->expiry, &due);
  const uint64_t now = shard->commons->budget.is_replayable ? due : shard->clock;
  const seer_slot first = SEER_MAX(block, shard->cleared + 1);
  const seer_slot end = SEER_MIN(block + SEER_EXPIRY_BLOCK, shard->highest + 1);
  for (seer_slot slot = first; slot < end; slot++)
    if (shard->refs[slot] != SEER_NO_REF)
      seer_arena_prefetch(&shard->arena, shard->refs[slot], SEER_ITEM_HEADER + sizeof now);
  bool has_memory = true;
  for (seer_slot slot = first; slot < end; slot++) {
    if (shard->refs[slot] == SEER_NO_REF)
      continue;
    seer_item item;
    seer_slots_read(shard, slot, &item);
    if (seer_is_past(item.attributes.deadline, now) &&
        (has_memory = has_memory && seer_shard_retire(shard, &item, SEER_REMOVED_EXPIRED))) {
      withdraw(shard, &item);
      seer_shard_count_expired(shard, &item);
    } else {
      seer_expiry_note(&shard->expiry, slot, item.attributes.deadline);
    }
  }
  finish_removing(shard);
  return has_memory;
}

bool seer_shard_reclaim(seer_shard *shard, uint32_t steps) {
  for (; steps > 0 && seer_shard_has_dead(shard); steps--)
    if (!(shard->cleared > 0 ? remove_cleared(shard) : expire_block(shard)))
      return false;
  return true;
}

static void count_evicted(seer_shard *shard, const seer_item *item) {
  shard->counts.evictions++;
  shard->counts.unread_evictions += !(item->attributes.marks & SEER_MARK_READ);
}

bool seer_shard_evict(seer_shard *shard) {
  const uint32_t count = shard->residents.count;
  assert(count > 0);
  if (!seer_shard_reclaim(shard, 1))
    return false;
  if (shard->residents.count < count)
    return true;
  seer_slots_apply_hits(shard);
  seer_item item;
  seer_slots_read(shard, shard->eviction->evict(shard->policy), &item);
  const bool has_expired = seer_is_past(item.attributes.deadline, shard->clock);
  if (!seer_shard_retire(shard, &item, has_expired ? SEER_REMOVED_EXPIRED : SEER_REMOVED_EVICTED)) {
    const seer_access access = {.key = seer_slots_hash(shard, item.slot),
                                .size = seer_shard_charge(shard, &item),
                                .cost = item.attributes.cost};
    shard->eviction->insert(shard->policy, item.slot, &access);
    return false;
  }
  if (has_expired)
    seer_shard_count_expired(shard, &item);
  else
    count_evicted(shard, &item);
  drop(shard, &item);
  finish_removing(shard);
  return true;
}

static void move_bucket(seer_shard *shard) {
  seer_ref refs[SEER_BUCKET_CELLS];
  uint64_t hashes[SEER_BUCKET_CELLS];
  const uint32_t count = seer_table_next_to_move(&shard->table, refs);
  for (uint32_t i = 0; i < count; i++)
    seer_arena_prefetch(&shard->arena, refs[i], SEER_LONGEST_ITEM_HEADER);
  for (uint32_t i = 0; i < count; i++) {
    seer_item item;
    seer_item_read(&shard->arena, refs[i], &item);
    hashes[i] = seer_item_hash(&item, shard->commons->secret);
  }
  seer_table_move(&shard->table, hashes);
}

/* At two buckets a step, a resize is over before the old array can fill. */
void seer_shard_tend_table(seer_shard *shard) {
  const seer_residents *residents = &shard->residents;
  const double fullness = (double)(residents->used + 1) / (double)(residents->capacity + 1);
  seer_table_plan(&shard->table, residents->count, residents->count / fullness);
  for (uint32_t step = 0; step < 2 && seer_table_is_resizing(&shard->table); step++)
    move_bucket(shard);
}
