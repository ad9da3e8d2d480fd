#include "sim/standing.h"

#include <math.h>
#include <string.h>

/* As shares of the misses. */
#define LEAST_NOISE 0.001
#define MOST_NOISE 0.01

static double loss_at(const seer_comparison *comparison, seer_measure measure, size_t capacity,
                      size_t policy) {
  const seer_counts *counts = &seer_comparison_at(comparison, capacity, policy)->counts;
  return measure == SEER_BY_COST ? counts->miss_cost : (double)counts->misses;
}

bool seer_is_comparable(const seer_comparison *comparison, size_t policy) {
  const bool wants_bytes = seer_has_baseline(comparison) &&
                           seer_is_always_in_bytes(&comparison->results[comparison->baseline]);
  return comparison->tally.has_sizes ||
         seer_is_always_in_bytes(&comparison->results[policy]) == wants_bytes;
}

bool seer_is_ranked(const seer_comparison *comparison, size_t policy) {
  size_t servers = 0;
  for (size_t i = 0; i < comparison->policy_count; i++)
    servers += comparison->results[i].is_server && seer_is_comparable(comparison, i);
  const seer_result *result = &comparison->results[policy];
  return !result->is_oracle && seer_is_comparable(comparison, policy) &&
         (result->is_server || servers < 2);
}

/* The standard error of a count of misses, if each read missed by chance. That is too little in a
 * long trace, where another seed or another day moves more, and too much in a few dozen requests.
 */
bool seer_is_within_noise(double misses, double other, double reads) {
  const double most = fmax(misses, other);
  const double by_chance = most < reads ? sqrt(most * (1 - most / reads)) : 0;
  return fabs(misses - other) <= fmin(fmax(by_chance, LEAST_NOISE * most), MOST_NOISE * most);
}

seer_standing seer_standing_of(const seer_comparison *comparison, seer_measure measure,
                               size_t capacity, size_t policy) {
  if (comparison->key_warning || !seer_is_ranked(comparison, policy) ||
      seer_overruns(seer_comparison_at(comparison, capacity, policy)))
    return SEER_UNRANKED;
  const seer_counts *counts = &seer_comparison_at(comparison, capacity, policy)->counts;
  const double reads = measure == SEER_BY_COST ? 0 : (double)(counts->hits + counts->misses);
  const double ours = loss_at(comparison, measure, capacity, policy);
  seer_standing standing = SEER_UNRANKED;
  for (size_t rival = 0; rival < comparison->policy_count; rival++) {
    if (rival == policy || !seer_is_ranked(comparison, rival))
      continue;
    const double theirs = loss_at(comparison, measure, capacity, rival);
    const bool is_tie = seer_is_within_noise(ours, theirs, reads);
    if (theirs < ours && !is_tie)
      return SEER_BEATEN;
    standing = is_tie || standing == SEER_TIED_BEST ? SEER_TIED_BEST : SEER_BEST;
  }
  return standing;
}

size_t seer_comparison_find(const seer_comparison *comparison, const char *name) {
  size_t i = 0;
  while (i < comparison->policy_count && strcmp(comparison->results[i].policy, name) != 0)
    i++;
  return i;
}

double seer_change_from_baseline(const seer_comparison *comparison, seer_measure measure,
                                 size_t capacity, size_t policy) {
  if (!seer_has_baseline(comparison))
    return 0;
  const double baseline = loss_at(comparison, measure, capacity, comparison->baseline);
  const double extra = loss_at(comparison, measure, capacity, policy) - baseline;
  if (baseline == 0)
    return extra > 0 ? INFINITY : 0;
  return 100 * extra / baseline;
}

seer_score seer_score_of(const seer_comparison *comparison, size_t policy) {
  seer_score score = {0};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const seer_standing standing = seer_standing_of(comparison, SEER_BY_MISSES, capacity, policy);
    score.wins += standing == SEER_BEST;
    score.ties += standing == SEER_TIED_BEST;
    score.total_miss_ratio +=
        seer_miss_ratio(&seer_comparison_at(comparison, capacity, policy)->counts);
  }
  return score;
}

static bool is_better(seer_score a, seer_score b) {
  if (a.wins + a.ties != b.wins + b.ties)
    return a.wins + a.ties > b.wins + b.ties;
  return a.total_miss_ratio < b.total_miss_ratio;
}

size_t seer_find_leader(const seer_comparison *comparison, bool only_learned) {
  size_t leader = comparison->policy_count;
  for (size_t policy = 0; policy < comparison->policy_count; policy++) {
    if (!seer_is_ranked(comparison, policy) ||
        (only_learned && !comparison->results[policy].is_learned))
      continue;
    if (leader == comparison->policy_count ||
        is_better(seer_score_of(comparison, policy), seer_score_of(comparison, leader)))
      leader = policy;
  }
  return leader;
}
