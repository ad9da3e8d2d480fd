/* The history of objects that have left the cache: a lossy table, a cache line a set.
 *
 * A ghost has a 16-bit tag in place of its key. About one new object in 13,000 therefore takes on
 * a stranger's history, which costs it a poor prediction and nothing more. */
#ifndef SEER_POLICY_SEER_ARCHIVE_H
#define SEER_POLICY_SEER_ARCHIVE_H

#include "base/random.h"
#include "policy/seer/record.h"

#include <stdbool.h>
#include <stddef.h>

enum { SEER_GHOST_WAYS = 5 };

typedef struct seer_archive_set {
  _Alignas(64) uint16_t tags[SEER_GHOST_WAYS]; /* 0: empty */
  uint8_t bursts[SEER_GHOST_WAYS];
  uint32_t features[SEER_GHOST_WAYS]; /* the others, packed */
  uint32_t last[SEER_GHOST_WAYS];
} seer_archive_set;

typedef struct seer_archive {
  seer_archive_set *sets;
  size_t set_count;
  uint32_t per_resident;   /* ghosts; 0 lets a small cache have more than a large one */
  uint64_t resident_limit; /* past this many residents the table should grow */
} seer_archive;

/* Grows the table to suit this many residents. It must succeed once before any other call. */
bool seer_archive_fit(seer_archive *archive, uint32_t residents);
void seer_archive_free(seer_archive *archive);

/* Takes the place of the ghost in its set that is least likely to be missed. */
void seer_archive_put(seer_archive *archive, uint64_t key, const seer_record *record, uint32_t now);

/* Moves the key's history, if there is any, into `record`. Size and weight are not part of it. */
bool seer_archive_take(seer_archive *archive, uint64_t key, seer_record *record);

void seer_archive_limit_ages(seer_archive *archive, uint32_t now);

static inline seer_archive_set *seer_archive_set_of(const seer_archive *archive, uint64_t hash) {
  return &archive->sets[seer_scale_below(hash, archive->set_count)];
}

static inline void seer_archive_prefetch(const seer_archive *archive, uint64_t key) {
  seer_prefetch(seer_archive_set_of(archive, seer_mix(key)));
}

#endif
