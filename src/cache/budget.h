/* Settles a cache's policy and shards, and how its capacity is spent. */
#ifndef SEER_CACHE_BUDGET_H
#define SEER_CACHE_BUDGET_H

#include "policy/policy.h"

#include <cacheseer/cache.h>

/* The charge of an entry that no cache could hold. */
#define SEER_TOO_LARGE (UINT64_C(1) << 62)

typedef struct seer_budget {
  const seer_policy *policy;
  void *config;
  char *spec; /* of the policy in effect */
  seer_overhead overhead;
  uint64_t history_ratio; /* of the history that an entry pays for to the rest, in 65,536ths */
  uint32_t shards;
  /* It has one shard and a seed, trains inline and records. So it must count exactly as a replay of
   * its recording will. */
  bool is_replayable;

  uint64_t entry_capacity, largest_charge;
  size_t recorded_rows;    /* in each of the recorder's buffers */
  size_t spare_copy_bytes; /* kept for a get to use when malloc fails */
  size_t idle_extent_bytes;
  uint64_t unreserved_bytes; /* of large values that may be filled before there is room for them */

  /* These are for each shard. */
  uint64_t share;     /* of the entry capacity */
  uint64_t allowance; /* memory beyond its entries' charges that it may use without claiming it */
  uint64_t slack;     /* room that it may keep unused, so that it seldom has to ask */
  uint32_t miss_limit;
} seer_budget;

/* Failure or not, seer_budget_free follows. */
seer_status seer_budget_plan(const seer_cache_options *options, seer_budget *budget,
                             seer_error *error);
void seer_budget_free(seer_budget *budget);

uint64_t seer_budget_charge(const seer_budget *budget, size_t key_size, size_t value_size);

/* The memory that an entry's TTL takes, which is not in its charge. */
uint64_t seer_budget_ttl_bytes(void);

#endif
