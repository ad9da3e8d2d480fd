#include "trace/recent_keys.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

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

/* The table is full, so every slot up to the highest holds a key. */
static void forget_idle_key(seer_recent_keys *table) {
  for (;;) {
    table->hand = table->hand < table->index.highest ? table->hand + 1 : 1;
    if (!table->is_used[table->hand])
      break;
    table->is_used[table->hand] = false;
  }
  seer_index_remove(&table->index, table->hand);
}

static seer_status make_room(seer_recent_keys *table, seer_error *error) {
  if (seer_index_next_limit(&table->index) <= table->most_keys)
    return grow(table, error);
  forget_idle_key(table);
  return SEER_OK;
}

seer_status seer_recent_keys_put(seer_recent_keys *table, uint64_t key, const void *value,
                                 seer_error *error) {
  void *place = seer_recent_keys_find(table, key);
  if (!place) {
    if (seer_index_is_full(&table->index))
      SEER_TRY(make_room(table, error));
    const seer_slot slot = seer_index_add(&table->index, key);
    table->is_used[slot] = false;
    place = table->values + slot * table->value_size;
  }
  memcpy(place, value, table->value_size);
  return SEER_OK;
}
