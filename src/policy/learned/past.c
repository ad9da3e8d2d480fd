#include "policy/learned/past.h"

#include "policy/ghosts.h"

struct seer_past {
  seer_ghosts ghosts; /* whose notes are their states */
  seer_uint128 used;  /* the sum of their sizes, which may pass 64 bits */
  uint64_t key_limit, size_limit;
};

seer_past *seer_past_create(uint64_t keys, uint64_t size) {
  seer_past *past = malloc(sizeof *past);
  if (!past)
    return NULL;
  *past = (seer_past){
      .ghosts.note_size = sizeof(seer_feature_state), .key_limit = keys, .size_limit = size};
  if (seer_ghosts_grow(&past->ghosts))
    return past;
  seer_past_destroy(past);
  return NULL;
}

void seer_past_destroy(seer_past *past) {
  if (past)
    seer_ghosts_free(&past->ghosts);
  free(past);
}

static seer_feature_state *state_of(const seer_past *past, seer_slot slot) {
  return seer_ghosts_note(&past->ghosts, slot);
}

seer_feature_state seer_past_take(seer_past *past, uint64_t key) {
  const seer_slot slot = seer_ghosts_find(&past->ghosts, key);
  if (slot == SEER_NO_SLOT)
    return (seer_feature_state){0};
  const seer_feature_state state = *state_of(past, slot);
  past->used -= past->ghosts.size[slot];
  seer_ghosts_forget(&past->ghosts, slot);
  return state;
}

bool seer_past_put(seer_past *past, uint64_t key, uint64_t size, const seer_feature_state *state) {
  const seer_slot slot = seer_ghosts_push(&past->ghosts, SEER_GHOST_LIST, key, size);
  if (slot == SEER_NO_SLOT)
    return false;
  *state_of(past, slot) = *state;
  past->used += size;
  while (past->ghosts.index.count > past->key_limit && past->used > past->size_limit)
    past->used -= seer_ghosts_pop(&past->ghosts, SEER_GHOST_LIST);
  return true;
}

bool seer_past_put_all(seer_past *past, const seer_past *from) {
  const seer_ghosts *ghosts = &from->ghosts;
  seer_slot slot =
      ghosts->index.count > 0 ? seer_lists_oldest(&ghosts->lists, SEER_GHOST_LIST) : SEER_NO_SLOT;
  for (; slot != SEER_NO_SLOT; slot = seer_lists_newer(&ghosts->lists, slot))
    if (!seer_past_put(past, seer_index_key(&ghosts->index, slot), ghosts->size[slot],
                       state_of(from, slot)))
      return false;
  return true;
}

void seer_past_forget_oldest(seer_past *past) {
  if (past->ghosts.index.count > past->key_limit)
    past->used -= seer_ghosts_pop(&past->ghosts, SEER_GHOST_LIST);
}

uint64_t seer_past_bytes(const seer_past *past) {
  const uint64_t bytes = seer_ghosts_bytes(&past->ghosts);
  return bytes - SEER_MIN(bytes, past->key_limit * seer_past_charge(1));
}

uint32_t seer_past_charge(double ratio) {
  return seer_ghosts_charge(ratio, sizeof(seer_feature_state));
}
