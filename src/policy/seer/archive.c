#include "policy/seer/archive.h"

#include "policy/seer/history.h"

#include <stdlib.h>
#include <string.h>

/* Ghosts for each resident. More history always helps, and a small cache can afford it. */
enum { FEWEST_PER_RESIDENT = 3, MOST_PER_RESIDENT = 32, AFFORDABLE_GHOSTS = 1 << 18 };

/* How many top bits of each feature a ghost keeps: at most 32 in all, beside its count of bursts.
 * The others will have been replaced or have faded by the time that it is back. */
static const uint8_t kept_bits[SEER_FEATURE_COUNT] = {[SEER_FEATURE_GAP] = 5,
                                                      [SEER_FEATURE_PAUSE] = 5,
                                                      [SEER_FEATURE_SLOW_COUNT] = 8,
                                                      [SEER_FEATURE_ACCESSES] = 8,
                                                      [SEER_FEATURE_WRITES] = 6};

static uint32_t pack(const uint8_t *features) {
  uint32_t packed = 0;
  for (uint32_t i = 0; i < SEER_FEATURE_COUNT; i++)
    packed = packed << kept_bits[i] | (uint32_t)features[i] >> (8 - kept_bits[i]);
  return packed;
}

static void unpack(uint32_t packed, uint8_t *features) {
  for (uint32_t i = SEER_FEATURE_COUNT; i-- > 0;) {
    features[i] = (uint8_t)(packed << (8 - kept_bits[i]));
    packed >>= kept_bits[i];
  }
}

static uint16_t tag_of(uint64_t hash) {
  return (uint16_t)SEER_MAX(hash & UINT16_MAX, 1);
}

static size_t sets_wanted(uint64_t residents, uint32_t per_resident) {
  if (per_resident > 0)
    return residents * per_resident / SEER_GHOST_WAYS + 1;
  const uint64_t generous = SEER_MIN(residents * MOST_PER_RESIDENT, AFFORDABLE_GHOSTS);
  return SEER_MAX(residents * FEWEST_PER_RESIDENT, generous) / SEER_GHOST_WAYS + 1;
}

/* Tags cannot be rehashed. But sets divide the range of hashes in order, so each new set starts as
 * a copy of the old one that covered its middle, and the copies that do not belong age out. */
bool seer_archive_fit(seer_archive *archive, uint32_t residents) {
  const size_t count = sets_wanted(residents, archive->per_resident);
  archive->resident_limit = (uint64_t)residents + residents / 2;
  if (count <= archive->set_count)
    return true;
  seer_archive_set *sets = aligned_alloc(sizeof *sets, count * sizeof *sets);
  if (!sets)
    return false;
  const uint64_t hashes_per_set = UINT64_MAX / count;
  for (size_t i = 0; i < count; i++)
    sets[i] = archive->sets ? *seer_archive_set_of(archive, i * hashes_per_set + hashes_per_set / 2)
                            : (seer_archive_set){0};
  free(archive->sets);
  archive->sets = sets;
  archive->set_count = count;
  return true;
}

void seer_archive_free(seer_archive *archive) {
  free(archive->sets);
  *archive = (seer_archive){0};
}

/* The log of its age, less for one that has often come back: each doubling of its bursts, up to 16,
 * lets it stay nearly six times as long. */
static int32_t staleness(const seer_archive_set *set, uint32_t way, uint32_t now) {
  const int32_t log_age = seer_log((float)(now - set->last[way] + 1));
  const int32_t bursts = SEER_MIN(set->bursts[way], 4 * SEER_COUNT_STEPS);
  return log_age - bursts * (1 << (SEER_LOG_BITS - 4)) + (set->tags[way] == 0) * (1 << 30);
}

void seer_archive_put(seer_archive *archive, uint64_t key, const seer_record *record,
                      uint32_t now) {
  const uint64_t hash = seer_mix(key);
  seer_archive_set *set = seer_archive_set_of(archive, hash);
  /* The way rides in the low bits, so that finding the stalest needs no branch. */
  const int32_t way_mask = 7;
  int32_t stalest = INT32_MIN;
  for (uint32_t way = 0; way < SEER_GHOST_WAYS; way++)
    stalest = SEER_MAX(stalest, (staleness(set, way, now) & ~way_mask) | (int32_t)way);
  const int32_t way = stalest & way_mask;
  set->tags[way] = tag_of(hash);
  set->bursts[way] = record->features[SEER_FEATURE_BURSTS];
  set->features[way] = pack(record->features);
  set->last[way] = record->last;
}

bool seer_archive_take(seer_archive *archive, uint64_t key, seer_record *record) {
  const uint64_t hash = seer_mix(key);
  seer_archive_set *set = seer_archive_set_of(archive, hash);
  uint32_t matches = 0;
  for (uint32_t way = 0; way < SEER_GHOST_WAYS; way++)
    matches |= (uint32_t)(set->tags[way] == tag_of(hash)) << way;
  if (matches == 0)
    return false;
  const int32_t way = __builtin_ctz(matches);
  unpack(set->features[way], record->features);
  record->features[SEER_FEATURE_BURSTS] = set->bursts[way];
  record->last = set->last[way];
  set->tags[way] = 0;
  return true;
}

void seer_archive_limit_ages(seer_archive *archive, uint32_t now) {
  for (size_t i = 0; i < archive->set_count; i++)
    for (uint32_t way = 0; way < SEER_GHOST_WAYS; way++)
      archive->sets[i].last[way] = seer_limit_age(archive->sets[i].last[way], now);
}
