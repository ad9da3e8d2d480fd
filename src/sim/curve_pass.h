/* The pass that counts a trace's reads by stack distance. Sizes and misses are the sample's. */
#ifndef SEER_SIM_CURVE_PASS_H
#define SEER_SIM_CURVE_PASS_H

#include "sim/feed.h"

/* Set the first three fields, and the rest to zero. */
typedef struct seer_distances {
  uint64_t sample;       /* in units of SEER_PERCENT; 0 means all */
  const uint64_t *marks; /* rising capacities at which the misses must be exact */
  size_t mark_count;
  uint64_t all_reads;          /* after the warm-up, in the sample or not */
  uint64_t reads, first_reads; /* after the warm-up */
  uint64_t warmup_requests;
  uint64_t objects;
  uint64_t footprint, extent, largest; /* as in seer_stack; the extent includes appends */
  bool is_irregular; /* there are resizes, TTLs or ops that store nothing, so LRU needs a replay */
  uint64_t *hits_by_bin, *hits_by_mark; /* running totals */
  size_t bin_count;
} seer_distances;

/* Failure or not, the caller frees them. */
seer_status seer_distances_count(seer_distances *distances, seer_feed *feed, uint32_t threads,
                                 seer_error *error);
void seer_distances_free(seer_distances *distances);

/* The next capacity, from this one up, at which the misses are exact without a mark. It is at most
 * one part in 65,536 larger. */
uint64_t seer_distances_round(uint64_t capacity);

/* Of LRU, at a mark, a rounded capacity or the extent. */
uint64_t seer_distances_misses(const seer_distances *distances, uint64_t capacity);

/* The least rounded capacity at which LRU has no more misses than these, or 0. */
uint64_t seer_distances_capacity(const seer_distances *distances, uint64_t misses);

#endif
