#include "trace/recent_keys.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

/* The bucket of a likely victim is fetched when the hand is this far from it. */
enum { SLOTS_AHEAD = 32 };

static seer_status grow(seer_recent_keys *table, seer_error *error) {
  const uint32_t limit = seer_index_next_limit(&table->index);
  if (!seer_array_resize(&table->values, limit, table->value_size) ||
      !SEER_RESIZE(table->is_used, limit) || !seer_index_grow(&table->index))
    return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}

seer_status seer_recent_keys_init(seer_recent_keys *table, size_t value_size, uint64_t memory,
                                  seer_error *error) {
  const uint64_t keys = memory / (SEER_KEY_TABLE_BYTES_PER_KEY + value_size);
  *table = (seer_recent_keys){.value_size = value_size, .most_keys = SEER_MIN(keys, INT32_MAX)};
  return grow(table, error);
}

void seer_recent_keys_free(seer_recent_keys *table) {
  seer_index_free(&table->index);
  free(table->values);
  free(table->is_used);
  *table = (seer_recent_keys){0};
}

/* Removing a key walks its chain from the bucket. */
static void prefetch_victims(const seer_index *index, seer_slot hand) {
  if (index->highest - hand <= SLOTS_AHEAD)
    return;
  seer_prefetch(seer_index_bucket(index, seer_index_key(index, hand + SLOTS_AHEAD)));
  const uint64_t nearer = seer_index_key(index, hand + SLOTS_AHEAD / 2);
  seer_prefetch(&index->entries[*seer_index_bucket(index, nearer)]);
}

/* The table is full, so every slot up to the highest holds a key. */
static void forget_idle_key(seer_recent_keys *table) {
  for (;;) {
    table->hand = table->hand < table->index.highest ? table->hand + 1 : 1;
    if (!table->is_used[table->hand])
      break;
    table->is_used[table->hand] = false;
  }
  seer_index_remove(&table->index, table->hand);
  prefetch_victims(&table->index, table->hand);
}

static seer_status make_room(seer_recent_keys *table, seer_error *error) {
  if (seer_index_next_limit(&table->index) <= table->most_keys)
    return grow(table, error);
  forget_idle_key(table);
  return SEER_OK;
}

seer_status seer_recent_keys_put(seer_recent_keys *table, uint64_t key, const void *value,
                                 seer_error *error) {
  seer_slot slot = seer_index_find(&table->index, key);
  const bool is_new = slot == SEER_NO_SLOT;
  if (is_new) {
    if (seer_index_is_full(&table->index))
      SEER_TRY(make_room(table, error));
    slot = seer_index_add(&table->index, key);
  }
  table->is_used[slot] = !is_new;
  memcpy(table->values + slot * table->value_size, value, table->value_size);
  return SEER_OK;
}
