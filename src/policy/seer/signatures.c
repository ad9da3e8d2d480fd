#include "policy/seer/signatures.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

enum { LOWEST_LIMIT = 256, SAMPLES_PER_SIGNATURE = 4, CELLS_PER_SIGNATURE = 4 };

uint32_t seer_signatures_limit_for(uint32_t samples) {
  uint32_t limit = LOWEST_LIMIT;
  while (2 * limit <= samples / SAMPLES_PER_SIGNATURE)
    limit *= 2;
  return limit;
}

uint64_t seer_signatures_memory(uint32_t limit) {
  return (uint64_t)limit * (CELLS_PER_SIGNATURE + 1) * sizeof(uint32_t);
}

bool seer_signatures_grow(seer_signatures *signatures, uint32_t limit) {
  const uint32_t cell_count = limit * CELLS_PER_SIGNATURE;
  if (!SEER_RESIZE(signatures->cells, cell_count) || !SEER_RESIZE(signatures->by_number, limit))
    return false;
  signatures->cell_bits = (uint32_t)__builtin_ctz(cell_count);
  signatures->limit = limit;
  seer_signatures_clear(signatures);
  return true;
}

void seer_signatures_free(seer_signatures *signatures) {
  free(signatures->cells);
  free(signatures->by_number);
}

void seer_signatures_clear(seer_signatures *signatures) {
  memset(signatures->cells, 0, sizeof *signatures->cells << signatures->cell_bits);
  signatures->count = 0;
}

uint32_t seer_signatures_find_or_add(seer_signatures *signatures, uint32_t signature) {
  const uint32_t hash = signature * SEER_SIGNATURE_MULTIPLIER;
  const uint32_t last_cell = signatures->limit * CELLS_PER_SIGNATURE - 1;
  uint32_t cell = hash >> (32 - signatures->cell_bits);
  uint32_t mark = hash << signatures->cell_bits | signatures->limit;
  for (; signatures->cells[cell]; cell = (cell + 1) & last_cell, mark = 0) {
    const uint32_t number = signatures->cells[cell] & (signatures->limit - 1);
    if (signatures->by_number[number] == signature)
      return number;
  }
  if (seer_signatures_room(signatures) == 0)
    return 0;
  signatures->by_number[++signatures->count] = signature;
  signatures->cells[cell] = mark | signatures->count;
  return signatures->count;
}
