#include "report/text.h"
#include "sweep/results.h"

void seer_sweep_write_ranking(FILE *out, const seer_sweep_results *results) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  fputs("Reduction in misses against ", out);
  seer_text_write(out, lineup->items[seer_plan_baseline(&results->sweep->plan)].label);
  fputs(", over every trace and capacity\n\n"
        "     mean  10th pct     worst    cases  policy\n",
        out);
  for (size_t i = 0; i < lineup->count; i++) {
    const seer_rank *rank = &results->ranking[i];
    const double figures[] = {rank->mean, rank->p10, rank->worst};
    for (size_t f = 0; f < SEER_COUNT_OF(figures); f++)
      fprintf(out, "%8s%s", rank->cases ? seer_format_fixed(100 * figures[f], 2).text : "-",
              rank->cases ? "% " : "  ");
    fprintf(out, "%8s  ", seer_format_count(rank->cases).text);
    seer_text_write(out, lineup->items[rank->policy].label);
    fputs(rank->is_oracle ? " (sees the future)\n" : "\n", out);
  }
}
