#include "report/text.h"
#include "sweep/results.h"

#include <stdlib.h>

/* False if the task or the baseline's beside it failed, their units differ, the trace's keys make a
 * comparison meaningless, or only the baseline has no miss. */
static bool find_reduction(const seer_sweep_results *results, size_t task, double *reduction) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  const seer_sweep_cell *cell = &results->cells[task];
  const seer_sweep_cell *baseline =
      cell - task % lineup->count + seer_plan_baseline(&results->sweep->plan);
  if (!cell->is_done || !baseline->is_done || cell->has_key_warning ||
      cell->is_in_bytes != baseline->is_in_bytes)
    return false;
  *reduction = baseline->miss_ratio > 0 ? 1 - cell->miss_ratio / baseline->miss_ratio : 0;
  return baseline->miss_ratio > 0 || cell->miss_ratio <= 0;
}

static int ascending(const void *a, const void *b) {
  const double first = *(const double *)a;
  const double second = *(const double *)b;
  return (first > second) - (first < second);
}

size_t seer_sweep_reductions(const seer_sweep_results *results, size_t policy, double *reductions) {
  const seer_sweep *sweep = results->sweep;
  size_t cases = 0;
  for (size_t task = policy; task < seer_sweep_task_count(sweep); task += sweep->plan.lineup.count)
    cases += find_reduction(results, task, &reductions[cases]);
  qsort(reductions, cases, sizeof *reductions, ascending);
  return cases;
}

static int best_first(const void *a, const void *b) {
  const seer_sweep_rank *first = a;
  const seer_sweep_rank *second = b;
  if (!first->cases != !second->cases)
    return first->cases ? -1 : 1;
  const int order = ascending(&second->mean, &first->mean);
  return order ? order : (first->policy > second->policy) - (first->policy < second->policy);
}

seer_status seer_sweep_rank_policies(seer_sweep_results *results, seer_error *error) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  double *reductions = calloc(seer_sweep_task_count(results->sweep), sizeof *reductions);
  if (!reductions)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < lineup->count; i++) {
    seer_sweep_rank *rank = &results->ranking[i];
    *rank = (seer_sweep_rank){.policy = i,
                              .is_oracle = seer_contender_is_oracle(&lineup->items[i]),
                              .cases = seer_sweep_reductions(results, i, reductions)};
    if (rank->cases == 0)
      continue;
    for (size_t j = 0; j < rank->cases; j++)
      rank->mean += reductions[j];
    rank->mean /= (double)rank->cases;
    rank->p10 = reductions[(rank->cases - 1) / 10];
    rank->worst = reductions[0];
  }
  free(reductions);
  qsort(results->ranking, lineup->count, sizeof *results->ranking, best_first);
  return SEER_OK;
}

void seer_sweep_write_ranking(FILE *out, const seer_sweep_results *results) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  fputs("Reduction in misses against ", out);
  seer_text_write(out, lineup->items[seer_plan_baseline(&results->sweep->plan)].label);
  fputs(", over every trace and capacity\n\n"
        "     mean  10th pct     worst    cases  policy\n",
        out);
  for (size_t i = 0; i < lineup->count; i++) {
    const seer_sweep_rank *rank = &results->ranking[i];
    const double figures[] = {rank->mean, rank->p10, rank->worst};
    for (size_t f = 0; f < SEER_COUNT_OF(figures); f++)
      fprintf(out, "%8s%s", rank->cases ? seer_format_fixed(100 * figures[f], 2).text : "-",
              rank->cases ? "% " : "  ");
    fprintf(out, "%8s  ", seer_format_count(rank->cases).text);
    seer_text_write(out, lineup->items[rank->policy].label);
    fputs(rank->is_oracle ? " (sees the future)\n" : "\n", out);
  }
}
