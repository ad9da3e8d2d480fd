#include "policy/seer/sample_set.h"

#include "base/array.h"
#include "base/compiler.h"

#include <stdlib.h>
#include <string.h>

bool seer_sample_set_allocate(seer_sample_set *set, uint32_t limit) {
  set->limit = limit;
  return SEER_RESIZE(set->records, limit) && SEER_RESIZE(set->entries, limit) &&
         SEER_RESIZE(set->ends, limit);
}

void seer_sample_set_free(seer_sample_set *set) {
  free(set->records);
  free(set->entries);
  free(set->ends);
}

void seer_sample_set_append(seer_sample_set *set, const seer_sample_set *more, uint32_t origin) {
  const uint32_t count = SEER_MIN(more->count, set->limit - set->count);
  if (count == 0) /* `more` may have no arrays yet */
    return;
  memcpy(set->entries + set->count, more->entries, count * sizeof *set->entries);
  memcpy(set->ends + set->count, more->ends, count * sizeof *set->ends);
  for (uint32_t i = 0; i < count; i++) {
    set->records[set->count] = more->records[i];
    set->records[set->count++].last -= origin;
  }
}
