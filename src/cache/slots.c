#include "cache/slots.h"

#include <assert.h>

enum { MOST_STEP = 256 }; /* slots by which the arrays grow */

static seer_shard *shard_of(seer_residents *residents) {
  return (seer_shard *)(void *)((char *)residents - offsetof(seer_shard, residents));
}

static const seer_inspected *inspect(seer_shard *shard, seer_slot slot, bool needs_hash) {
  seer_inspected *known = &shard->inspected;
  if (known->slot == slot && (known->has_hash || !needs_hash))
    return known;
  assert(slot <= shard->highest && shard->refs[slot] != SEER_NO_REF);
  seer_item item;
  seer_slots_read(shard, slot, &item);
  *known = (seer_inspected){slot, needs_hash, seer_shard_charge(shard, &item),
                            needs_hash ? seer_item_hash(&item, shard->commons->secret) : 0};
  return known;
}

uint64_t seer_slots_hash(seer_shard *shard, seer_slot slot) {
  return inspect(shard, slot, true)->hash;
}

static uint64_t key_of(seer_residents *residents, seer_slot slot) {
  return seer_slots_hash(shard_of(residents), slot);
}

static uint64_t size_of(seer_residents *residents, seer_slot slot) {
  return inspect(shard_of(residents), slot, false)->charge;
}

static void expect_victim(seer_residents *residents, seer_slot slot) {
  seer_shard *shard = shard_of(residents);
  if (slot > shard->highest || slot == shard->victim)
    return;
  shard->victim = slot;
  shard->victim_steps = 2;
  seer_prefetch(&shard->refs[slot]);
}

const seer_resident_reader seer_slots_reader = {key_of, size_of, expect_victim};

void seer_slots_prefetch_victim(seer_shard *shard) {
  const seer_slot slot = shard->victim;
  if (slot > shard->highest || shard->refs[slot] == SEER_NO_REF) {
    shard->victim_steps = 0;
  } else if (--shard->victim_steps > 0) {
    seer_arena_prefetch(&shard->arena, shard->refs[slot], shard->typical_item_size);
  } else {
    const uint64_t hash = seer_slots_hash(shard, slot);
    seer_table_prefetch(&shard->table, hash);
    if (shard->eviction->prefetch)
      shard->eviction->prefetch(shard->policy, hash, slot);
  }
}

/* Only what belongs to the slot is wanted, and the key 0 makes the rest a single line. */
void seer_slots_prefetch_hits(const seer_shard *shard) {
  for (uint32_t i = 0; shard->eviction->prefetch && i < shard->deferred_count; i++)
    shard->eviction->prefetch(shard->policy, 0, shard->deferred[i].slot);
}

void seer_slots_apply_hits(seer_shard *shard) {
  const seer_deferred_hit *end = shard->deferred + shard->deferred_count;
  shard->deferred_count = 0;
  for (const seer_deferred_hit *hit = shard->deferred; hit < end; hit++) {
    const uint64_t charge =
        seer_budget_charge(&shard->commons->budget, hit->key_size, hit->value_size);
    shard->eviction->hit(shard->policy, hit->slot,
                         &(seer_access){.key = hit->key, .size = charge, .cost = hit->cost});
  }
}

void seer_slots_follow_item(void *shard, seer_ref from, seer_ref to) {
  seer_shard *self = shard;
  seer_item item;
  seer_item_read(&self->arena, to, &item);
  assert(self->refs[item.slot] == from);
  self->refs[item.slot] = to;
  if (!item.hidden_as)
    seer_table_replace(&self->table, seer_item_hash(&item, self->commons->secret), from, to);
}

static bool resize(seer_shard *shard, uint32_t limit) {
  if (!SEER_REMAP(shard->refs, limit) || !shard->eviction->reserve(shard->policy, limit) ||
      (seer_expiry_is_in_use(&shard->expiry) && !seer_expiry_resize(&shard->expiry, limit)))
    return false;
  shard->slot_limit = limit;
  return true;
}

static uint32_t one_step_above(uint32_t slots) {
  return slots + SEER_MAX(SEER_MIN(slots, MOST_STEP), SEER_FIRST_SLOTS);
}

bool seer_slots_reserve(seer_shard *shard) {
  if (SEER_LIKELY(seer_slots_next(shard) < shard->slot_limit))
    return true;
  const uint32_t limit = one_step_above(shard->slot_limit);
  return limit >> SEER_SLOT_BITS == 0 && resize(shard, limit);
}

void seer_slots_take(seer_shard *shard, seer_ref ref) {
  shard->refs[seer_slots_next(shard)] = ref;
  if (shard->hole_count > 0)
    shard->hole_count--;
  else
    shard->highest++;
  shard->residents.count++;
}

static void vacate(seer_shard *shard, seer_slot slot) {
  shard->refs[slot] = SEER_NO_REF;
  if (shard->inspected.slot == slot)
    shard->inspected.slot = SEER_NO_SLOT;
}

void seer_slots_release(seer_shard *shard, seer_slot slot) {
  assert(shard->hole_count < SEER_COUNT_OF(shard->holes));
  vacate(shard, slot);
  shard->holes[shard->hole_count++] = slot;
  shard->residents.count--;
}

static void move_entry(void *context, seer_slot from, seer_slot to) {
  seer_shard *shard = context;
  assert(to > shard->cleared);
  shard->eviction->move(shard->policy, from, to);
  seer_item item;
  seer_slots_read(shard, from, &item);
  item.slot = to;
  seer_item_write(&shard->arena, &item);
  shard->refs[to] = item.ref;
  vacate(shard, from);
  seer_expiry_note(&shard->expiry, to, item.attributes.deadline);
}

void seer_slots_pack(seer_shard *shard) {
  const uint32_t count = shard->hole_count;
  seer_slot holes[SEER_COUNT_OF(shard->holes)]; /* the latest first, as seer_index has them */
  for (uint32_t i = 0; i < count; i++) {
    holes[i] = shard->holes[count - 1 - i];
    if (shard->refs[shard->highest - i] != SEER_NO_REF)
      seer_arena_prefetch(&shard->arena, shard->refs[shard->highest - i], SEER_ITEM_HEADER);
  }
  seer_pack(holes, count, shard->highest, move_entry, shard);
  shard->highest -= count;
  shard->hole_count = 0;
  const uint32_t limit = one_step_above(shard->highest);
  if (shard->slot_limit > one_step_above(limit))
    (void)resize(shard, limit); /* shrinking cannot fail */
}
