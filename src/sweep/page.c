#include "sweep/page.h"

#include "report/html/chart.h"
#include "report/text.h"
#include "sweep/notes.h"

#include <stdlib.h>

enum { PERCENTILE_STEP = 5 };

static seer_figure format_reduction(const seer_sweep_rank *rank, double reduction) {
  return rank->cases > 0 ? seer_format_fixed(100 * reduction, 2) : (seer_figure){"-"};
}

static void write_conclusion(seer_page *page, const seer_sweep_results *results) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  const seer_sweep_rank *best = results->ranking;
  const seer_sweep_rank *end = best + lineup->count;
  while (best < end && (best->is_oracle || best->cases == 0))
    best++;
  fputs("<section id=\"conclusion\"><p>", page->out);
  if (best == end) {
    fputs("No policy could be compared with LRU.", page->out);
  } else if (best->mean <= 0) {
    fputs("No online policy here has fewer misses than LRU on average.", page->out);
  } else {
    seer_page_text(page, lineup->items[best->policy].label);
    fprintf(page->out,
            " ranks first, with %s%% fewer misses than LRU on average. Its reduction is %s%% at "
            "the 10th percentile, and %s%% at worst.",
            format_reduction(best, best->mean).text, format_reduction(best, best->p10).text,
            format_reduction(best, best->worst).text);
  }
  if (results->failures > 0)
    fprintf(page->out, " %zu of the %zu tasks failed, and are left out.", results->failures,
            seer_sweep_task_count(results->sweep));
  fputs("</p></section>\n", page->out);
}

static void write_chart(seer_page *page, const seer_sweep_results *results, seer_series *series,
                        double *reductions) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  fputs("<h2>Reduction against LRU</h2>\n<p>Higher is better. A case is one trace at one capacity, "
        "and each policy's cases run from its worst to its best.</p>\n",
        page->out);
  seer_chart chart = {.kind = "reductions",
                      .title = "Every trace and capacity",
                      .x_label = "Percentile of the cases",
                      .y_label = "Reduction in misses",
                      .series = series,
                      .series_count = lineup->count};
  for (size_t i = 0; i < lineup->count; i++) {
    series[i] = (seer_series){.name = lineup->items[i].label,
                              .is_baseline = i == seer_lineup_find(lineup, "lru"),
                              .is_oracle = seer_contender_is_oracle(&lineup->items[i]),
                              .is_learned = seer_contender_is_learned(&lineup->items[i])};
    const size_t cases = seer_sweep_reductions(results, i, reductions);
    for (size_t percent = 0; cases > 0 && percent <= 100; percent += PERCENTILE_STEP) {
      const size_t rank = percent > 0 ? (cases * percent - 1) / 100 : 0;
      seer_chart_add(page, &chart, (seer_dot){i, percent, reductions[rank]});
    }
  }
  seer_chart_draw(page, &chart);
}

static void write_table(seer_page *page, const seer_sweep_results *results) {
  const seer_lineup *lineup = &results->sweep->plan.lineup;
  fputs("<h2>Ranking</h2>\n<p>By the reduction in misses against LRU. An oracle (belady) knows the "
        "future.</p>\n",
        page->out);
  seer_page_table(page, (const char *[]){"Policy", "Mean (%)", "10th percentile (%)", "Worst (%)",
                                         "Cases", NULL});
  for (size_t i = 0; i < lineup->count; i++) {
    const seer_sweep_rank *rank = &results->ranking[i];
    const seer_figure figures[] = {
        format_reduction(rank, rank->mean), format_reduction(rank, rank->p10),
        format_reduction(rank, rank->worst), seer_format_count(rank->cases)};
    seer_page_row(page,
                  (const char *[]){lineup->items[rank->policy].label, figures[0].text,
                                   figures[1].text, figures[2].text, figures[3].text, NULL},
                  false);
  }
  seer_page_end_table(page);
}

static void begin(seer_page *page, const seer_sweep *sweep) {
  char title[64];
  snprintf(title, sizeof title, "Sweep of %zu trace%s", sweep->trace_count,
           sweep->trace_count == 1 ? "" : "s");
  seer_paragraph notes;
  if (seer_paragraph_begin(&notes)) {
    page->is_short_of_memory |= seer_sweep_write_notes(notes.stream, "", sweep, NULL) != SEER_OK;
    page->notes = seer_paragraph_take(&notes);
  }
  page->is_short_of_memory |= !page->notes;
  seer_page_begin(page, title);
}

seer_status seer_sweep_page(seer_page *page, const seer_sweep_results *results, seer_error *error) {
  const seer_sweep *sweep = results->sweep;
  seer_series *series = calloc(sweep->plan.lineup.count, sizeof *series);
  double *reductions = calloc(seer_sweep_task_count(sweep), sizeof *reductions);
  begin(page, sweep);
  write_conclusion(page, results);
  if (series && reductions)
    write_chart(page, results, series, reductions);
  else
    page->is_short_of_memory = true;
  write_table(page, results);
  free(reductions);
  free(series);
  return seer_page_end(page, error);
}
