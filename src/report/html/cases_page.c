#include "report/html/cases_page.h"

#include "report/figures.h"
#include "report/html/chart.h"
#include "report/verdict.h"

#include <math.h>
#include <stdlib.h>

enum { PERCENTILE_STEP = 2 };

/* A gain or a loss from this size on is shaded more deeply. */
#define LARGE_GAIN 0.1

typedef struct report {
  seer_page *page;
  const seer_cases *cases;
  const seer_trace_list *traces;
  const seer_lineup *lineup;
  const seer_capacities *capacities;
  const char *baseline; /* its name, or NULL if there is none */
  const seer_rank *ranking;
  const seer_rank *leader; /* the baseline's strongest rival, or NULL */
} report;

typedef struct row {
  size_t index; /* of its case */
  double gain;  /* the leader's */
} row;

static const char *label_of(const report *r, const seer_rank *rank) {
  return r->lineup->items[rank->policy].label;
}

static void write_capacity(FILE *out, const report *r, size_t capacity) {
  const seer_amount amount = r->capacities->items[capacity];
  if (amount.kind == SEER_AMOUNT_SHARE) {
    fprintf(out, "%s of the footprint", seer_format_share(amount.value).text);
    return;
  }
  if (amount.kind == SEER_AMOUNT_TOKENS) {
    fprintf(out, "%s tokens", seer_format_count(amount.value).text);
    return;
  }
  bool has_unit[2] = {false, false};
  for (size_t i = 0; i < r->cases->count * r->lineup->count; i++)
    has_unit[r->cases->cells[i].is_in_bytes] |= r->cases->cells[i].is_done;
  fputs(seer_format_capacity(amount.value, !has_unit[false]).text, out);
  if (has_unit[false] && has_unit[true])
    fputs(" (or bytes, where there are sizes)", out);
}

static void write_lead(FILE *out, const report *r) {
  const seer_rank *leader = r->leader;
  if (seer_means_tie(r->cases, leader->mean, 0)) {
    fprintf(out, "%s ties with %s on average.", label_of(r, leader), r->baseline);
    return;
  }
  if (leader->mean < 0) {
    fprintf(out, "%s is ahead on average: its strongest rival, %s, has %s more misses.",
            r->baseline, label_of(r, leader), seer_format_percent(100 * leader->mean).text);
    return;
  }
  const seer_rank *second = seer_next_rival(r->cases, leader + 1, r->ranking + r->lineup->count);
  if (second && seer_means_tie(r->cases, leader->mean, second->mean))
    fprintf(out, "%s ties with %s for first", label_of(r, leader), label_of(r, second));
  else
    fprintf(out, "%s ranks first", label_of(r, leader));
  fprintf(out, ", with %s fewer misses than %s on average.",
          seer_format_percent(100 * leader->mean).text, r->baseline);
}

static void write_losses(FILE *out, const report *r) {
  const seer_rank *leader = r->leader;
  if (leader->losses == 0) {
    fprintf(out, "%s loses to %s in no case.", label_of(r, leader), r->baseline);
    return;
  }
  fprintf(out, "%s loses to %s in %zu of %zu case%s. At worst it has %s more misses, on %s with ",
          label_of(r, leader), r->baseline, leader->losses, leader->cases,
          leader->cases == 1 ? "" : "s", seer_format_percent(100 * leader->worst).text,
          r->traces->names[leader->worst_case / r->capacities->count]);
  write_capacity(out, r, leader->worst_case % r->capacities->count);
  fputc('.', out);
}

static void write_overruns(const report *r) {
  size_t count = 0;
  for (size_t i = 0; i < r->cases->count * r->lineup->count; i++)
    count += r->cases->cells[i].overruns;
  if (count > 0)
    fprintf(r->page->out,
            SEER_PAGE_NOTE
            "in %zu of the results, marked \"over\", a server takes more memory than "
            "it is given, so they count for no gain. Try larger capacities.</p>\n",
            count);
}

static void write_conclusion(const report *r) {
  seer_page *page = r->page;
  fputs("<section id=\"conclusion\">", page->out);
  if (r->leader) {
    write_lead(seer_page_prose(page), r);
    seer_page_end_prose(page, "<p>", "</p>\n");
    write_losses(seer_page_prose(page), r);
    seer_page_end_prose(page, "<p>", "</p>\n");
  } else if (r->baseline) {
    seer_page_element(page, "<p>No online policy could be compared with ", r->baseline, ".</p>\n");
  } else {
    fputs("<p>There is no baseline to rank the policies against: give --baseline.</p>\n",
          page->out);
  }
  fputs("</section>\n", page->out);
}

static void add_percentiles(const report *r, seer_chart *chart, size_t policy, double *gains) {
  const size_t count = seer_cases_gains(r->cases, policy, gains);
  for (size_t percent = 0; count > 0 && percent <= 100; percent += PERCENTILE_STEP) {
    const size_t rank = percent > 0 ? (count * percent - 1) / 100 : 0;
    seer_chart_add(r->page, chart, (seer_dot){policy, percent, gains[rank], NULL});
  }
}

static void write_distribution(const report *r) {
  seer_page *page = r->page;
  fprintf(page->out, "<h2>Distribution of gains</h2>\n<p>A case is one %s at one capacity. ",
          r->traces->noun);
  seer_page_element(page,
                    "Each policy's cases run from its worst to its best, and below 0% it has more "
                    "misses than ",
                    r->baseline, ". An oracle (belady) knows the future.</p>\n");
  seer_series *series = calloc(r->lineup->count, sizeof *series);
  double *gains = calloc(r->cases->count, sizeof *gains);
  page->is_short_of_memory |= !series || !gains;
  seer_chart chart = {.kind = "gains",
                      .title = "Reduction in misses",
                      .x_label = "Percentile of the cases",
                      .is_main = true,
                      .series = series,
                      .series_count = r->lineup->count};
  for (size_t i = 0; series && gains && i < r->lineup->count; i++) {
    series[i].name = r->lineup->items[i].label;
    add_percentiles(r, &chart, i, gains);
  }
  seer_chart_draw(page, &chart);
  free(gains);
  free(series);
}

static void write_rank(const report *r, const seer_rank *rank) {
  const double gains[] = {rank->mean, rank->p10, rank->worst};
  const size_t counts[] = {rank->wins, rank->cases - rank->wins - rank->losses, rank->losses};
  seer_page_row(r->page, label_of(r, rank), false);
  for (size_t i = 0; i < SEER_COUNT_OF(gains); i++) {
    if (rank->cases > 0)
      seer_page_percent_cell(r->page, gains[i]);
    else
      seer_page_cell(r->page, "n/a");
  }
  for (size_t i = 0; i < SEER_COUNT_OF(counts); i++)
    seer_page_cell(r->page, seer_format_count(counts[i]).text);
}

static void write_ranking(const report *r) {
  static const char *const headings[] = {"Mean", "10th percentile", "Worst", "Wins",
                                         "Ties", "Losses"};
  seer_page_element(r->page, "<h2>Ranking</h2>\n<p>By the reduction in misses against ",
                    r->baseline, ". A case within noise of it is a tie.</p>\n");
  seer_page_table(r->page, "Policy");
  for (size_t i = 0; i < SEER_COUNT_OF(headings); i++)
    seer_page_column(r->page, headings[i]);
  for (size_t i = 0; i < r->lineup->count; i++)
    write_rank(r, &r->ranking[i]);
  seer_page_end_table(r->page);
}

static void write_cell(const report *r, size_t index, size_t policy) {
  const seer_case_result *cell = seer_case_at(r->cases, index, policy);
  FILE *out = r->page->out;
  if (!cell->is_done) {
    seer_page_cell(r->page, "failed");
    return;
  }
  double gain = 0;
  const bool has_gain = seer_case_gain(r->cases, index, policy, &gain);
  fprintf(out, "<td class=\"%s", seer_case_is_best(r->cases, index, policy) ? "best" : "");
  if (has_gain && !seer_case_is_tie(r->cases, index, policy))
    fprintf(out, " %s%s", gain > 0 ? "gain" : "loss", fabs(gain) >= LARGE_GAIN ? " large" : "");
  fprintf(out, "\">%s%%", seer_format_fixed(100 * (1 - cell->miss_ratio), 2).text);
  if (r->baseline && policy != seer_plan_baseline(r->cases->plan))
    seer_page_element(r->page, "<small>", has_gain ? seer_format_change(-100 * gain).text : "n/a",
                      "</small>");
  fputs(cell->overruns ? "<small>over</small></td>" : "</td>", out);
}

static int worst_first(const void *first, const void *second) {
  const row *a = first;
  const row *b = second;
  if (a->gain != b->gain)
    return a->gain < b->gain ? -1 : 1;
  return (a->index > b->index) - (a->index < b->index);
}

/* The columns are in the order of the ranking. `rows` has room for every trace. */
static void write_matrix(const report *r, size_t capacity, row *rows) {
  size_t count = 0;
  for (size_t index = capacity; index < r->cases->count; index += r->capacities->count) {
    double gain = 0;
    const bool has_gain = r->leader && seer_case_gain(r->cases, index, r->leader->policy, &gain);
    rows[count++] = (row){index, has_gain ? gain : INFINITY};
  }
  qsort(rows, count, sizeof *rows, worst_first);
  fputs("<h3>Cache of ", r->page->out);
  write_capacity(r->page->out, r, capacity);
  fputs("</h3>\n", r->page->out);
  seer_page_table(r->page, r->traces->noun);
  for (size_t i = 0; i < r->lineup->count; i++)
    seer_page_column(r->page, label_of(r, &r->ranking[i]));
  for (const row *each = rows; each < rows + count; each++) {
    seer_page_row(r->page, r->traces->names[each->index / r->capacities->count], false);
    for (size_t i = 0; i < r->lineup->count; i++)
      write_cell(r, each->index, r->ranking[i].policy);
  }
  seer_page_end_table(r->page);
}

static void write_matrices(const report *r) {
  seer_page *page = r->page;
  fprintf(page->out, "<h2>Every %s</h2>\n<p>Hit ratios, with the best online policy's in bold.",
          r->traces->noun);
  if (r->baseline)
    seer_page_element(page, " Under each are its misses against ", r->baseline,
                      ": blue is fewer, orange is more, and a tie has no colour.");
  if (r->leader)
    seer_page_element(page, " The rows start where ", label_of(r, r->leader), " does worst.");
  fputs("</p>\n", page->out);
  row *rows = calloc(r->cases->count, sizeof *rows);
  page->is_short_of_memory |= !rows;
  for (size_t capacity = 0; rows && capacity < r->capacities->count; capacity++)
    write_matrix(r, capacity, rows);
  free(rows);
}

static void write_page(report *r) {
  const size_t baseline = seer_plan_baseline(r->cases->plan);
  if (baseline < r->lineup->count)
    r->baseline = seer_baseline_name(r->lineup->items[baseline].label);
  r->leader = seer_next_rival(r->cases, r->ranking, r->ranking + r->lineup->count);
  seer_page_begin(r->page, r->traces->title);
  write_overruns(r);
  write_conclusion(r);
  if (r->lineup->count > 1 && r->ranking->cases > 0) {
    write_distribution(r);
    write_ranking(r);
  }
  write_matrices(r);
}

seer_status seer_cases_page(seer_page *page, const seer_cases *cases, const seer_trace_list *traces,
                            seer_error *error) {
  const seer_plan *plan = cases->plan;
  seer_rank *ranking = calloc(plan->lineup.count, sizeof *ranking);
  if (!ranking)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status = seer_cases_rank(cases, ranking, error);
  if (status == SEER_OK)
    write_page(&(report){.page = page,
                         .cases = cases,
                         .traces = traces,
                         .lineup = &plan->lineup,
                         .capacities = &plan->capacities,
                         .ranking = ranking});
  free(ranking);
  SEER_TRY(status);
  return seer_page_end(page, error);
}
