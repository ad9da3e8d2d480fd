/* A value for each of the keys that were used lately. The table grows up to a memory budget, and
 * from then on each new key replaces an idle one that lies near it.
 *
 * It is open-addressed, unlike seer_index, so that finding, adding and forgetting a key together
 * cost about one cache miss, whose address is known well ahead. */
#ifndef SEER_TRACE_RECENT_KEYS_H
#define SEER_TRACE_RECENT_KEYS_H

#include "base/error.h"
#include "base/random.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct seer_recent_keys {
  uint64_t *words; /* each entry is a key, a mark and a value */
  size_t width;    /* of an entry, in words */
  size_t value_size;
  size_t count, capacity, most_capacity;
  uint32_t doublings_left;
} seer_recent_keys;

/* Holds a few dozen keys however small `memory` is. Failure or not, the caller frees it. */
seer_status seer_recent_keys_init(seer_recent_keys *table, size_t value_size, uint64_t memory,
                                  seer_error *error);
void seer_recent_keys_free(seer_recent_keys *table);

/* The key's value, which is valid until the next put, or NULL. */
void *seer_recent_keys_find(seer_recent_keys *table, uint64_t key);

/* Copies the value in, whether or not the key is there. */
seer_status seer_recent_keys_put(seer_recent_keys *table, uint64_t key, const void *value,
                                 seer_error *error);

/* The entry at which a search for the key starts. */
static inline size_t seer_recent_keys_home(const seer_recent_keys *table, uint64_t key) {
  return (size_t)seer_scale_below(seer_mix(key), table->capacity);
}

static inline void seer_recent_keys_prefetch(const seer_recent_keys *table, uint64_t key) {
  const char *home =
      (const char *)(table->words + seer_recent_keys_home(table, key) * table->width);
  seer_prefetch(home);
  seer_prefetch(home + 64); /* a search often runs on into the next line */
}

#endif
