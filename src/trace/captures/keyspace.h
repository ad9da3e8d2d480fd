/* What a capture has shown of the keys in the real server, which its lines do not repeat: whether
 * each is there, its size and its TTL. Keys that have been idle for long are forgotten. */
#ifndef SEER_TRACE_CAPTURES_KEYSPACE_H
#define SEER_TRACE_CAPTURES_KEYSPACE_H

#include "base/request.h"
#include "trace/recent_keys.h"

typedef enum seer_presence { SEER_UNSEEN, SEER_PRESENT, SEER_ABSENT_KEY } seer_presence;

/* All zeros is a key of which nothing is known. */
typedef struct seer_key_state {
  uint64_t value_size;
  int64_t deadline;  /* 0 for none, or none known */
  uint32_t elements; /* of a list */
  uint32_t epoch;    /* changes when the value is replaced, so that its old fields are not found */
  uint8_t presence;  /* seer_presence; a present key may still have been evicted */
  bool is_ttl_known;
} seer_key_state;

static inline seer_status seer_keyspace_init(seer_recent_keys *keyspace, seer_error *error) {
  return seer_recent_keys_init(keyspace, sizeof(seer_key_state), 32 << 20, error);
}

/* Starts the key's next value, which is empty and has no TTL. */
static inline void seer_key_reset(seer_key_state *key, seer_presence presence) {
  *key = (seer_key_state){
      .epoch = key->epoch + 1, .presence = (uint8_t)presence, .is_ttl_known = true};
}

static inline seer_key_state seer_keyspace_get(seer_recent_keys *keyspace, uint64_t id,
                                               int64_t now) {
  const seer_key_state *found = seer_recent_keys_find(keyspace, id);
  seer_key_state key = found ? *found : (seer_key_state){0};
  if (key.deadline != 0 && key.deadline <= now)
    seer_key_reset(&key, SEER_ABSENT_KEY);
  return key;
}

/* Seconds left, rounded up; 0 for no deadline. `now` is before any deadline, and not negative. */
static inline uint32_t seer_key_ttl(const seer_key_state *key, int64_t now) {
  const int64_t seconds = key->deadline ? (key->deadline - now - 1) / SEER_NANOS_PER_SECOND + 1 : 0;
  return (uint32_t)SEER_MIN(seconds, UINT32_MAX);
}

#endif
