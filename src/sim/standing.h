/* Who wins a comparison, and by how much. Policies are named by their position in it. */
#ifndef SEER_SIM_STANDING_H
#define SEER_SIM_STANDING_H

#include "sim/compare.h"

typedef enum seer_standing {
  SEER_UNRANKED, /* see seer_is_ranked; or alone, over its capacity, or under a key warning */
  SEER_BEATEN,
  SEER_TIED_BEST,
  SEER_BEST
} seer_standing;

/* What a policy is judged by. Less is better. */
typedef enum seer_measure { SEER_BY_MISSES, SEER_BY_COST } seer_measure;

/* False for an engine or a server on a trace without sizes: its capacity is in bytes, a policy's in
 * objects. That turns round if the baseline is one of them. */
bool seer_is_comparable(const seer_comparison *comparison, size_t policy);

/* Oracles are not. Where two servers meet, neither are plain policies, whose metadata is free. */
bool seer_is_ranked(const seer_comparison *comparison, size_t policy);

/* Whether two counts of misses in so many reads are too close to call. */
bool seer_is_within_noise(double misses, double other, double reads);

seer_standing seer_standing_of(const seer_comparison *comparison, seer_measure measure,
                               size_t capacity, size_t policy);

/* The ranked policy that comes first most often, among all or among the learned ones.
 * policy_count if there is none. */
size_t seer_find_leader(const seer_comparison *comparison, bool only_learned);

/* The first that runs the named policy, or policy_count if none does. */
size_t seer_comparison_find(const seer_comparison *comparison, const char *name);

/* The measure against the baseline's, in percent: negative is less. 0 if there is no baseline, and
 * infinite if only the baseline has none. */
double seer_change_from_baseline(const seer_comparison *comparison, seer_measure measure,
                                 size_t capacity, size_t policy);

/* How a policy did over all capacities. */
typedef struct seer_score {
  size_t wins, ties;
  double total_miss_ratio;
} seer_score;

seer_score seer_score_of(const seer_comparison *comparison, size_t policy);

#endif
