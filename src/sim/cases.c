#include "sim/cases.h"

#include "sim/standing.h"

#include <stdlib.h>

/* NULL if the plan has no baseline. */
static const seer_case_result *baseline_at(const seer_cases *cases, size_t index) {
  const size_t baseline = seer_plan_baseline(cases->plan);
  return baseline < cases->plan->lineup.count ? seer_case_at(cases, index, baseline) : NULL;
}

static bool are_comparable(const seer_case_result *ours, const seer_case_result *theirs) {
  return ours->is_done && theirs->is_done && !ours->has_key_warning &&
         ours->is_in_bytes == theirs->is_in_bytes;
}

static bool are_tied(const seer_case_result *ours, const seer_case_result *theirs) {
  return seer_is_within_noise(ours->miss_ratio * ours->reads, theirs->miss_ratio * ours->reads,
                              ours->reads);
}

bool seer_case_gain(const seer_cases *cases, size_t index, size_t policy, double *gain) {
  const seer_case_result *ours = seer_case_at(cases, index, policy);
  const seer_case_result *baseline = baseline_at(cases, index);
  if (!baseline || !are_comparable(ours, baseline) || ours->overruns || baseline->overruns)
    return false;
  *gain = baseline->miss_ratio > 0 ? 1 - ours->miss_ratio / baseline->miss_ratio : 0;
  return baseline->miss_ratio > 0 || ours->miss_ratio <= 0;
}

bool seer_case_is_tie(const seer_cases *cases, size_t index, size_t policy) {
  return are_tied(seer_case_at(cases, index, policy),
                  seer_case_at(cases, index, seer_plan_baseline(cases->plan)));
}

/* The rule is that of seer_is_ranked. */
static bool may_win(const seer_lineup *lineup, size_t policy) {
  size_t servers = 0;
  for (size_t i = 0; i < lineup->count; i++)
    servers += lineup->items[i].server != NULL;
  return !seer_contender_is_oracle(&lineup->items[policy]) &&
         (lineup->items[policy].server || servers < 2);
}

bool seer_case_is_best(const seer_cases *cases, size_t index, size_t policy) {
  const seer_lineup *lineup = &cases->plan->lineup;
  const seer_case_result *ours = seer_case_at(cases, index, policy);
  const seer_case_result *baseline = baseline_at(cases, index);
  if (!may_win(lineup, policy) || ours->overruns || (baseline && !are_comparable(ours, baseline)))
    return false;
  bool has_rival = false;
  for (size_t rival = 0; rival < lineup->count; rival++) {
    const seer_case_result *theirs = seer_case_at(cases, index, rival);
    if (rival == policy || !may_win(lineup, rival) || !are_comparable(ours, theirs))
      continue;
    if (theirs->miss_ratio < ours->miss_ratio && !are_tied(ours, theirs))
      return false;
    has_rival = true;
  }
  return has_rival;
}

static int ascending(const void *a, const void *b) {
  const double first = *(const double *)a;
  const double second = *(const double *)b;
  return (first > second) - (first < second);
}

size_t seer_cases_gains(const seer_cases *cases, size_t policy, double *gains) {
  size_t count = 0;
  for (size_t i = 0; i < cases->count; i++)
    count += seer_case_gain(cases, i, policy, &gains[count]);
  qsort(gains, count, sizeof *gains, ascending);
  return count;
}

static seer_rank rank_of(const seer_cases *cases, size_t policy, double *gains) {
  seer_rank rank = {.policy = policy,
                    .is_oracle = seer_contender_is_oracle(&cases->plan->lineup.items[policy]),
                    .is_ideal = !may_win(&cases->plan->lineup, policy),
                    .cases = seer_cases_gains(cases, policy, gains)};
  if (rank.cases == 0)
    return rank;
  for (size_t i = 0; i < rank.cases; i++)
    rank.mean += gains[i];
  rank.mean /= (double)rank.cases;
  rank.p10 = gains[(rank.cases - 1) / 10];
  rank.worst = gains[0];
  for (size_t i = 0; i < cases->count; i++) {
    double gain = 0;
    if (!seer_case_gain(cases, i, policy, &gain))
      continue;
    if (gain <= rank.worst)
      rank.worst_case = i;
    if (!seer_case_is_tie(cases, i, policy))
      ++*(gain > 0 ? &rank.wins : &rank.losses);
  }
  return rank;
}

static int best_first(const void *a, const void *b) {
  const seer_rank *first = a;
  const seer_rank *second = b;
  if (!first->cases != !second->cases)
    return first->cases ? -1 : 1;
  const int order = ascending(&second->mean, &first->mean);
  return order ? order : (first->policy > second->policy) - (first->policy < second->policy);
}

seer_status seer_cases_rank(const seer_cases *cases, seer_rank *ranking, seer_error *error) {
  double *gains = calloc(cases->count, sizeof *gains);
  if (!gains)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < cases->plan->lineup.count; i++)
    ranking[i] = rank_of(cases, i, gains);
  free(gains);
  qsort(ranking, cases->plan->lineup.count, sizeof *ranking, best_first);
  return SEER_OK;
}

const seer_rank *seer_next_rival(const seer_cases *cases, const seer_rank *rank,
                                 const seer_rank *end) {
  for (; rank < end; rank++)
    if (rank->cases > 0 && rank->policy != seer_plan_baseline(cases->plan) &&
        may_win(&cases->plan->lineup, rank->policy))
      return rank;
  return NULL;
}

/* It takes all the cases for one long trace, on which each policy has its mean gain. */
bool seer_means_tie(const seer_cases *cases, double mean, double other) {
  double misses = 0;
  double reads = 0;
  for (size_t i = 0; i < cases->count; i++) {
    const seer_case_result *baseline = seer_case_at(cases, i, seer_plan_baseline(cases->plan));
    misses += baseline->miss_ratio * baseline->reads;
    reads += baseline->reads;
  }
  return seer_is_within_noise(misses * (1 - mean), misses * (1 - other), reads);
}
