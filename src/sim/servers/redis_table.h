/* One of Redis's chained hash tables, of slots. Redis samples by bucket, which favours the newest
 * key of a chain and keys that follow empty buckets. That decides what leaves whenever scores tie,
 * as they often do, so uniform draws would not serve. */
#ifndef SEER_SIM_SERVERS_REDIS_TABLE_H
#define SEER_SIM_SERVERS_REDIS_TABLE_H

#include "base/index.h"

/* An entry has three pointers, which the allocator rounds up. */
enum { SEER_REDIS_ENTRY_BYTES = 32 };

typedef struct seer_redis_entry {
  uint32_t hash;
  seer_slot next;
} seer_redis_entry;

/* It starts zeroed. */
typedef struct seer_redis_table {
  uint64_t count, bucket_count;
  seer_slot *buckets;
  seer_redis_entry *entries; /* by slot */
} seer_redis_table;

bool seer_redis_table_reserve(seer_redis_table *table, uint32_t slot_limit);
void seer_redis_table_free(seer_redis_table *table);

/* What it takes in Redis. */
static inline uint64_t seer_redis_table_bytes(const seer_redis_table *table) {
  return table->count * SEER_REDIS_ENTRY_BYTES + table->bucket_count * sizeof(uint64_t);
}

/* `spare` is the memory that is left under maxmemory. Each returns false if it had no memory of its
 * own to resize the table, and has done its work all the same. */
bool seer_redis_table_add(seer_redis_table *table, seer_slot slot, uint32_t hash, uint64_t spare);
bool seer_redis_table_remove(seer_redis_table *table, seer_slot slot);

/* Takes up to `count` slots from neighbouring buckets, and returns how many. */
uint32_t seer_redis_table_sample(const seer_redis_table *table, seer_random *random, uint32_t count,
                                 seer_slot *slots);

/* Any slot of any bucket. The table must not be empty. */
seer_slot seer_redis_table_draw(const seer_redis_table *table, seer_random *random);

#endif
