/* Writing and reading the words and numbers of a text protocol. printf and scanf would cost more
 * than the rest of a request. */
#ifndef SEER_CLIENT_WIRE_H
#define SEER_CLIENT_WIRE_H

#include "base/characters.h"

#include <stdint.h>
#include <string.h>

enum { SEER_UINT64_DIGITS = 20 };

/* Bytes that belong to someone else, with no NUL at their end. */
typedef struct seer_slice {
  const char *data;
  size_t size;
} seer_slice;

static inline seer_slice seer_slice_of(const char *text) {
  return (seer_slice){text, strlen(text)};
}

/* Each of these three returns the end of what it wrote. */
static inline char *seer_put_slice(char *out, seer_slice slice) {
  memcpy(out, slice.data, slice.size);
  return out + slice.size;
}

static inline char *seer_put_text(char *out, const char *text) {
  return seer_put_slice(out, seer_slice_of(text));
}

static inline char *seer_put_number(char *out, uint64_t number) {
  char digits[SEER_UINT64_DIGITS];
  size_t first = sizeof digits;
  do {
    digits[--first] = (char)('0' + number % 10);
    number /= 10;
  } while (number > 0);
  return seer_put_slice(out, (seer_slice){digits + first, sizeof digits - first});
}

/* Removes `start` from the front of `rest`, or returns false if it is not there. */
static inline bool seer_take_slice(seer_slice *rest, seer_slice start) {
  if (rest->size < start.size || memcmp(rest->data, start.data, start.size) != 0)
    return false;
  *rest = (seer_slice){rest->data + start.size, rest->size - start.size};
  return true;
}

static inline bool seer_take_text(seer_slice *rest, const char *start) {
  return seer_take_slice(rest, seer_slice_of(start));
}

/* Returns false if there is no digit, or if the number does not fit. */
static inline bool seer_take_number(seer_slice *rest, uint64_t *number) {
  size_t count = 0;
  uint64_t value = 0;
  for (; count < rest->size && seer_is_digit(rest->data[count]); count++)
    if (__builtin_mul_overflow(value, 10, &value) ||
        __builtin_add_overflow(value, rest->data[count] - '0', &value))
      return false;
  *rest = (seer_slice){rest->data + count, rest->size - count};
  *number = value;
  return count > 0;
}

static inline bool seer_slice_is(seer_slice slice, const char *text) {
  return seer_take_text(&slice, text) && slice.size == 0;
}

static inline bool seer_slice_is_number(seer_slice slice, uint64_t *number) {
  return seer_take_number(&slice, number) && slice.size == 0;
}

#endif
