#include "sim/servers/redis_table.h"

#include "base/mapped.h"

enum {
  FEWEST_BUCKETS = 4,
  SPARSEST = 10,       /* buckets for each entry */
  STEPS_A_SAMPLE = 10, /* after which sampling gives up */
  LONGEST_GAP = 4      /* of empty buckets, or as many as the samples; past it, sampling jumps */
};

/* A table doubles at this load even if it has to evict for that. */
static const double highest_load = 1.618;

static seer_slot *bucket_of(const seer_redis_table *table, seer_slot slot) {
  return &table->buckets[table->entries[slot].hash & (table->bucket_count - 1)];
}

static void push(seer_redis_table *table, seer_slot slot) {
  seer_slot *bucket = bucket_of(table, slot);
  table->entries[slot].next = *bucket;
  *bucket = slot;
}

static uint64_t buckets_for(uint64_t count) {
  uint64_t buckets = FEWEST_BUCKETS;
  while (buckets < count)
    buckets *= 2;
  return buckets;
}

static bool resize(seer_redis_table *table, uint64_t bucket_count) {
  const seer_redis_table old = *table;
  seer_slot *buckets = NULL;
  if (!SEER_REMAP(buckets, bucket_count))
    return false;
  table->buckets = buckets;
  table->bucket_count = bucket_count;
  for (uint64_t i = 0; i < old.bucket_count; i++)
    for (seer_slot slot = old.buckets[i], next = SEER_NO_SLOT; slot != SEER_NO_SLOT; slot = next) {
      next = table->entries[slot].next;
      push(table, slot);
    }
  seer_mapped_free(old.buckets);
  return true;
}

bool seer_redis_table_reserve(seer_redis_table *table, uint32_t slot_limit) {
  return SEER_REMAP(table->entries, slot_limit) &&
         (table->buckets || resize(table, FEWEST_BUCKETS));
}

void seer_redis_table_free(seer_redis_table *table) {
  seer_mapped_free(table->buckets);
  seer_mapped_free(table->entries);
}

static bool should_grow(const seer_redis_table *table, uint64_t spare) {
  return table->count >= table->bucket_count &&
         (2 * table->bucket_count * sizeof(uint64_t) <= spare ||
          (double)table->count >= highest_load * (double)table->bucket_count);
}

bool seer_redis_table_add(seer_redis_table *table, seer_slot slot, uint32_t hash, uint64_t spare) {
  const bool is_sound = !should_grow(table, spare) || resize(table, 2 * table->bucket_count);
  table->entries[slot].hash = hash;
  push(table, slot);
  table->count++;
  return is_sound;
}

bool seer_redis_table_remove(seer_redis_table *table, seer_slot slot) {
  seer_slot *link = bucket_of(table, slot);
  while (*link != slot)
    link = &table->entries[*link].next;
  *link = table->entries[slot].next;
  table->count--;
  return table->bucket_count == FEWEST_BUCKETS || table->count * SPARSEST >= table->bucket_count ||
         resize(table, buckets_for(table->count));
}

uint32_t seer_redis_table_sample(const seer_redis_table *table, seer_random *random, uint32_t count,
                                 seer_slot *slots) {
  count = (uint32_t)SEER_MIN(count, table->count);
  uint32_t taken = 0;
  uint32_t gap = 0;
  uint64_t place = seer_random_next(random);
  for (uint32_t step = 0; taken < count && step < STEPS_A_SAMPLE * count; step++) {
    seer_slot slot = table->buckets[place++ & (table->bucket_count - 1)];
    gap = slot == SEER_NO_SLOT ? gap + 1 : 0;
    if (gap > SEER_MAX(count, LONGEST_GAP)) {
      place = seer_random_next(random);
      gap = 0;
    }
    for (; slot != SEER_NO_SLOT && taken < count; slot = table->entries[slot].next)
      slots[taken++] = slot;
  }
  return taken;
}

seer_slot seer_redis_table_draw(const seer_redis_table *table, seer_random *random) {
  seer_slot slot = SEER_NO_SLOT;
  while (slot == SEER_NO_SLOT)
    slot = table->buckets[seer_random_below(random, table->bucket_count)];
  seer_slot chosen = slot;
  for (uint64_t length = 2; (slot = table->entries[slot].next) != SEER_NO_SLOT; length++)
    if (seer_random_below(random, length) == 0)
      chosen = slot;
  return chosen;
}
