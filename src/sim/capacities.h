/* Cache sizes as the user gives them, and what they come to on a trace. */
#ifndef SEER_SIM_CAPACITIES_H
#define SEER_SIM_CAPACITIES_H

#include "base/units.h"
#include "trace/survey.h"

/* Starts as all zeros, and keeps the order of what is added. */
typedef struct seer_capacities {
  seer_amount *items; /* sizes, or shares of the footprint */
  size_t count;
} seer_capacities;

/* Takes a list with commas, as the user wrote it. */
seer_status seer_capacities_add(seer_capacities *capacities, const char *sizes, seer_error *error);

/* In bytes, objects or blocks. A share rounds down, to at least 1. */
uint64_t seer_capacity_resolve(seer_amount capacity, const seer_survey *survey,
                               seer_block_size block);

/* Refuses tokens without prompts, and less than one block. */
seer_status seer_capacity_check(seer_amount capacity, const seer_source *source, seer_error *error);

#endif
