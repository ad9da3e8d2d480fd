#include "trace/reading.h"

#include "base/units.h"

#include <assert.h>
#include <string.h>

size_t seer_left_out_place(seer_left_out *list, const char *reason) {
  size_t place = 0;
  while (place + 1 < SEER_MOST_REASONS && list[place].reason && list[place].reason != reason &&
         strcmp(list[place].reason, reason) != 0)
    place++;
  assert(!list[place].reason || strcmp(list[place].reason, reason) == 0);
  list[place].reason = reason;
  return place;
}

uint64_t seer_left_out_describe(const seer_reading *reading, seer_error *text) {
  uint64_t sum = 0;
  for (size_t i = 0; i < SEER_MOST_REASONS && reading->left_out[i].reason; i++) {
    const seer_left_out *rows = &reading->left_out[i];
    seer_error_append(text, "%s%s %s", i ? ", " : "", seer_format_count(rows->rows).text,
                      rows->reason);
    sum += rows->rows;
  }
  return sum;
}
