#include "client/value.h"

#include "base/random.h"

#include <string.h>

enum { WORD = sizeof(uint64_t), CHECKED_AT_ONCE = 1024 };

seer_value seer_value_of(uint64_t id, uint64_t size) {
  return (seer_value){.seed = seer_mix(id ^ seer_mix(size + SEER_GOLDEN_RATIO)), .size = size};
}

/* Words step by an odd constant, which costs one addition and makes no two of them equal. */
static uint64_t next_word(const seer_value *value) {
  return value->seed + value->offset / WORD * SEER_GOLDEN_RATIO;
}

/* Writes bytes that all lie within one word. */
static void write_part_of_word(seer_value *value, char *out, size_t count) {
  const uint64_t word = next_word(value);
  memcpy(out, (const char *)&word + value->offset % WORD, count);
  value->offset += count;
}

void seer_value_write(seer_value *value, char *out, size_t count) {
  const size_t to_boundary = (WORD - value->offset % WORD) % WORD;
  const size_t head = SEER_MIN(count, to_boundary);
  write_part_of_word(value, out, head);
  size_t done = head;
  for (uint64_t word = next_word(value); count - done >= WORD; word += SEER_GOLDEN_RATIO) {
    memcpy(out + done, &word, WORD);
    done += WORD;
  }
  value->offset += done - head;
  write_part_of_word(value, out + done, count - done);
}

bool seer_value_matches(seer_value *value, const char *bytes, size_t count) {
  bool matches = true;
  for (size_t done = 0; done < count; done += CHECKED_AT_ONCE) {
    char expected[CHECKED_AT_ONCE];
    const size_t piece = SEER_MIN(count - done, sizeof expected);
    seer_value_write(value, expected, piece);
    matches = matches && memcmp(expected, bytes + done, piece) == 0;
  }
  return matches;
}
