#include "base/pack.h"

#include <assert.h>
#include <stdbool.h>

void seer_pack(const uint32_t *holes, uint32_t count, uint32_t highest, seer_mover *move,
               void *context) {
  assert(count <= SEER_MOST_HOLES);
  const uint32_t new_highest = highest - count;
  bool is_hole[SEER_MOST_HOLES] = {false}; /* by distance below the highest */
  for (uint32_t i = 0; i < count; i++)
    if (holes[i] > new_highest)
      is_hole[highest - holes[i]] = true;
  uint32_t distance = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (holes[i] > new_highest)
      continue;
    while (is_hole[distance])
      distance++;
    move(context, highest - distance++, holes[i]);
  }
}
