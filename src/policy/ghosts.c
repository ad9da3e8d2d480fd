#include "policy/ghosts.h"

enum {
  FIRST_SLOTS = 16,
  DOUBLING_SLOTS = 512,
  /* A live cache pays for every slot, so arrays grow by only this fraction at a time. */
  GROWTH_DIVISOR = 128,
  /* A table of this many buckets stays in the CPU's cache, so it may as well be sparse. */
  SPARSE_BUCKETS = 1 << 13,
  MOST_BUCKETS_PER_SLOT = 3,
  SLOT_BYTES = sizeof(seer_index_entry) + sizeof(seer_link) + sizeof(uint64_t)
};

static uint64_t one_step_above(uint64_t slots) {
  if (slots < DOUBLING_SLOTS)
    return SEER_MAX(2 * slots, FIRST_SLOTS);
  return slots + SEER_MAX(slots / GROWTH_DIVISOR, DOUBLING_SLOTS);
}

/* The table keeps its size while that is nearly right, so it is not rehashed back and forth. */
static uint64_t buckets_for(const seer_index *index, uint64_t slots) {
  const uint64_t wanted = SEER_MAX(slots + slots / 4, SEER_MIN(4 * slots, SPARSE_BUCKETS));
  const uint64_t present = seer_index_bucket_count(index);
  return present >= wanted && present <= slots * MOST_BUCKETS_PER_SLOT ? present : wanted;
}

static bool resize(seer_ghosts *ghosts, uint32_t slots) {
  return SEER_REMAP(ghosts->size, slots) && seer_lists_reserve(&ghosts->lists, slots) &&
         (ghosts->note_size == 0 || seer_mapped_resize(&ghosts->notes, slots, ghosts->note_size)) &&
         seer_index_resize(&ghosts->index, slots, buckets_for(&ghosts->index, slots));
}

bool seer_ghosts_grow(seer_ghosts *ghosts) {
  const uint64_t slots = one_step_above(ghosts->index.slot_limit);
  return slots <= UINT32_MAX - SEER_LIST_COUNT && resize(ghosts, (uint32_t)slots);
}

void seer_ghosts_free(seer_ghosts *ghosts) {
  seer_index_free(&ghosts->index);
  seer_lists_free(&ghosts->lists);
  seer_mapped_free(ghosts->size);
  seer_mapped_free(ghosts->notes);
  *ghosts = (seer_ghosts){0};
}

static void move_ghost(void *context, seer_slot from, seer_slot to) {
  seer_ghosts *ghosts = context;
  seer_lists_renumber(&ghosts->lists, from, to);
  ghosts->size[to] = ghosts->size[from];
  if (ghosts->note_size > 0)
    memcpy(seer_ghosts_note(ghosts, to), seer_ghosts_note(ghosts, from), ghosts->note_size);
}

void seer_ghosts_pack(seer_ghosts *ghosts) {
  seer_index_pack(&ghosts->index, move_ghost, ghosts);
  const uint64_t slots = one_step_above(ghosts->index.count + UINT64_C(1));
  if (one_step_above(slots) < ghosts->index.slot_limit)
    (void)resize(ghosts, (uint32_t)slots); /* shrinking cannot fail */
}

uint64_t seer_ghosts_bytes(const seer_ghosts *ghosts) {
  return ghosts->index.slot_limit * (SLOT_BYTES + ghosts->note_size) +
         seer_index_bucket_count(&ghosts->index) * sizeof(seer_slot);
}

uint32_t seer_ghosts_charge(double ratio, size_t note_size) {
  const size_t bytes = SLOT_BYTES + note_size + MOST_BUCKETS_PER_SLOT * sizeof(seer_slot);
  return (uint32_t)SEER_MIN(ratio * (double)bytes, (double)UINT32_MAX);
}
