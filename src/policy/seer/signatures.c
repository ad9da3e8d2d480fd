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

static uint32_t home_of(const seer_signatures *signatures, uint32_t signature) {
  return signature * SEER_SIGNATURE_MULTIPLIER >> (32 - signatures->cell_bits);
}

static uint32_t number_in(const seer_signatures *signatures, uint32_t cell) {
  return signatures->cells[cell] & (signatures->limit - 1);
}

/* The cell that holds the signature, or else the empty one where it belongs. */
static uint32_t cell_of(const seer_signatures *signatures, uint32_t signature) {
  const uint32_t last_cell = signatures->limit * CELLS_PER_SIGNATURE - 1;
  uint32_t cell = home_of(signatures, signature);
  while (signatures->cells[cell] && signatures->by_number[number_in(signatures, cell)] != signature)
    cell = (cell + 1) & last_cell;
  return cell;
}

uint32_t seer_signatures_find(const seer_signatures *signatures, uint32_t signature) {
  return number_in(signatures, cell_of(signatures, signature));
}

uint32_t seer_signatures_find_or_add(seer_signatures *signatures, uint32_t signature) {
  const uint32_t cell = cell_of(signatures, signature);
  if (signatures->cells[cell] || seer_signatures_room(signatures) == 0)
    return number_in(signatures, cell);
  const uint32_t mark =
      signature * SEER_SIGNATURE_MULTIPLIER << signatures->cell_bits | signatures->limit;
  signatures->by_number[++signatures->count] = signature;
  signatures->cells[cell] = (cell == home_of(signatures, signature) ? mark : 0) | signatures->count;
  return signatures->count;
}
