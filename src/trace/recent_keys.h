/* A value for each of the keys that were used lately. The table grows up to a memory budget, and
 * from then on each new key replaces an idle one, which CLOCK picks. */
#ifndef SEER_TRACE_RECENT_KEYS_H
#define SEER_TRACE_RECENT_KEYS_H

#include "trace/key_table.h"

#include <stddef.h>

typedef struct seer_recent_keys {
  seer_index index;
  char *values;  /* by slot */
  bool *is_used; /* by slot: since the hand last passed */
  size_t value_size;
  uint64_t most_keys;
  seer_slot hand;
} seer_recent_keys;

/* Holds a few dozen keys however small `memory` is. Failure or not, the caller frees it. */
seer_status seer_recent_keys_init(seer_recent_keys *table, size_t value_size, uint64_t memory,
                                  seer_error *error);
void seer_recent_keys_free(seer_recent_keys *table);

/* The key's value, which is valid until the next put, or NULL. */
static inline void *seer_recent_keys_find(seer_recent_keys *table, uint64_t key) {
  const seer_slot slot = seer_index_find(&table->index, key);
  table->is_used[slot] = true;
  return slot == SEER_NO_SLOT ? NULL : table->values + slot * table->value_size;
}

/* Copies the value in, whether or not the key is there. */
seer_status seer_recent_keys_put(seer_recent_keys *table, uint64_t key, const void *value,
                                 seer_error *error);

#endif
