#include "sim/servers/redis_memory.h"

#include "base/compiler.h"

enum { SMALLEST_ALLOCATION = 8, QUANTUM = 16, OBJECT_HEADER = 16, LONGEST_EMBEDDED_VALUE = 44 };

/* jemalloc has four size classes in each doubling, but none closer than its quantum. */
static uint64_t allocation(uint64_t size) {
  if (size <= SMALLEST_ALLOCATION)
    return SMALLEST_ALLOCATION;
  const uint64_t step = SEER_MAX(UINT64_C(1) << (61 - __builtin_clzll(size - 1)), QUANTUM);
  return (size + step - 1) / step * step;
}

/* A string has a header that is just wide enough for its length, and a final zero. */
static uint64_t string_size(uint64_t length) {
  if (length < 1 << 5)
    return 1 + length + 1;
  if (length < 1 << 8)
    return 3 + length + 1;
  return (length < 1 << 16 ? 5 : 9) + length + 1;
}

/* A short value shares its object's allocation, and always has a header of three bytes. */
uint64_t seer_redis_strings_bytes(uint64_t key_size, uint64_t value_size) {
  const uint64_t value = value_size <= LONGEST_EMBEDDED_VALUE
                             ? allocation(OBJECT_HEADER + 3 + value_size + 1)
                             : OBJECT_HEADER + allocation(string_size(value_size));
  return allocation(string_size(key_size)) + value;
}
