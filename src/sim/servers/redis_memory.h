/* The bytes that Redis 7.0 counts against maxmemory for string keys, on 64 bits with jemalloc. */
#ifndef SEER_SIM_SERVERS_REDIS_MEMORY_H
#define SEER_SIM_SERVERS_REDIS_MEMORY_H

#include <stdint.h>

/* What a key and its value take, without their entries in hash tables. */
uint64_t seer_redis_strings_bytes(uint64_t key_size, uint64_t value_size);

#endif
