/* The bytes that are stored under a key. They follow from the key and their own length, so a value
 * can be checked without remembering what was written, and one that was cut short is found too.
 * Values are made and checked a piece at a time, so that none is ever held whole. */
#ifndef SEER_CLIENT_VALUE_H
#define SEER_CLIENT_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct seer_value {
  uint64_t seed;
  uint64_t size;
  uint64_t offset; /* of the next piece */
} seer_value;

seer_value seer_value_of(uint64_t id, uint64_t size);

static inline uint64_t seer_value_left(const seer_value *value) {
  return value->size - value->offset;
}

/* Each moves on by `count` bytes. */
void seer_value_write(seer_value *value, char *out, size_t count);
bool seer_value_matches(seer_value *value, const char *bytes, size_t count);

#endif
