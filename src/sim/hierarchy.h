/* A stack of caches, such as DRAM over flash, as the user describes it. */
#ifndef SEER_SIM_HIERARCHY_H
#define SEER_SIM_HIERARCHY_H

#include "sim/plan.h"

/* Demotion recurses once for each tier. */
enum { SEER_MOST_TIERS = 16 };

/* Starts as all zeros. The three lists have an item for each tier, from the top down. */
typedef struct seer_hierarchy {
  seer_lineup lineup;
  seer_capacities capacities;
  uint64_t *latencies; /* nanoseconds, for a read that the tier serves */
  uint64_t origin_latency;
  bool is_exclusive;
  char *label; /* "lru+fifo" */
} seer_hierarchy;

/* Adds "POLICY:SIZE[:LATENCY]" at the bottom. After a failure it can only be freed. */
seer_status seer_hierarchy_add(seer_hierarchy *hierarchy, const char *tier, seer_error *error);

/* Whether the tiers can work together in the chosen mode. */
seer_status seer_hierarchy_check(const seer_hierarchy *hierarchy, seer_error *error);

void seer_hierarchy_free(seer_hierarchy *hierarchy);

static inline const char *seer_hierarchy_mode(const seer_hierarchy *hierarchy) {
  return hierarchy->is_exclusive ? "exclusive" : "inclusive";
}

#endif
