/* The bytes that Redis 7.0 counts against maxmemory for string keys, on 64 bits with jemalloc. */
#ifndef SEER_SIM_SERVERS_REDIS_MEMORY_H
#define SEER_SIM_SERVERS_REDIS_MEMORY_H

#include <stdint.h>

/* A hash table's entry has three pointers, which the allocator rounds up. A key has one entry, and
 * a second if it has a TTL. */
enum { SEER_REDIS_ENTRY_BYTES = 32 };

/* What a key and its value take, without their entries. */
uint64_t seer_redis_strings_bytes(uint64_t key_size, uint64_t value_size);

/* A chained hash table, which starts zeroed. */
typedef struct seer_redis_table {
  uint64_t entries, buckets;
} seer_redis_table;

static inline uint64_t seer_redis_table_bytes(const seer_redis_table *table) {
  return table->entries * SEER_REDIS_ENTRY_BYTES + table->buckets * sizeof(uint64_t);
}

/* `spare` is the memory that is left under maxmemory. */
void seer_redis_table_add(seer_redis_table *table, uint64_t spare);
void seer_redis_table_remove(seer_redis_table *table);

#endif
