#include "report/html/study_page.h"

#include "report/figures.h"
#include "report/html/chart.h"
#include "report/text.h"
#include "report/verdict.h"
#include "sim/curve.h"

#include <stdlib.h>

static seer_figure format_capacity(const seer_comparison *view, uint64_t capacity) {
  return seer_format_capacity(capacity, view->tally.has_sizes);
}

static void write_verdict(seer_page *page, const seer_comparison *view) {
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  if (stream)
    seer_write_conclusion(stream, view);
  if (stream && fclose(stream) == 0 && text)
    seer_page_text(page, text);
  else
    page->is_short_of_memory = true;
  free(text);
}

static void write_saving(seer_page *page, const seer_comparison *view, size_t capacity) {
  seer_paragraph paragraph;
  char *text = NULL;
  if (seer_paragraph_begin(&paragraph)) {
    seer_write_challenge(paragraph.stream, view, capacity);
    text = seer_paragraph_take(&paragraph);
  }
  page->is_short_of_memory |= !text;
  fputs("<li>", page->out);
  seer_page_text(page, text ? text : "");
  fputs("</li>\n", page->out);
  free(text);
}

static void write_conclusion(seer_page *page, const seer_study *study) {
  const seer_comparison *view = &study->view;
  fprintf(page->out, "<p>%s requests replayed, with a footprint of %s%s.",
          seer_format_count(view->tally.requests).text, view->survey.is_estimate ? "about " : "",
          format_capacity(view, view->survey.footprint).text);
  if (view->tally.warmup_requests > 0)
    fprintf(page->out, " The first %s only warm the caches.",
            seer_format_count(view->tally.warmup_requests).text);
  fputs("</p>\n<section id=\"conclusion\"><p>", page->out);
  write_verdict(page, view);
  fputs("</p>\n<ul>\n", page->out);
  for (size_t capacity = 0; capacity < view->capacity_count && view->savings; capacity++)
    write_saving(page, view, capacity);
  fputs("</ul></section>\n", page->out);
}

static void write_curves(seer_page *page, const seer_study *study, const seer_series *series) {
  const seer_comparison *view = &study->view;
  fputs("<h2>Miss-ratio curves</h2>\n<p>Lower is better. An oracle (belady) knows the future, and "
        "shows how much is left to gain.</p>\n",
        page->out);
  seer_chart chart =
      seer_curves_chart(view->name, view->tally.has_sizes, series, view->policy_count);
  for (size_t i = 0; i < study->point_count; i++) {
    const seer_study_point *point = &study->points[i];
    if (seer_is_comparable(view, point->policy))
      seer_chart_add(page, &chart, (seer_dot){point->policy, point->capacity, point->miss_ratio});
  }
  seer_chart_draw(page, &chart);
}

static void write_timeline(seer_page *page, const seer_study *study, const seer_series *series,
                           size_t capacity) {
  const seer_comparison *view = &study->view;
  char title[80];
  snprintf(title, sizeof title, "Cache of %s",
           format_capacity(view, seer_comparison_at(view, capacity, 0)->capacity).text);
  seer_chart chart = {.kind = "time",
                      .title = title,
                      .x_label = "Requests replayed",
                      .y_label = "Hit ratio",
                      .series = series,
                      .series_count = view->policy_count};
  for (size_t policy = 0; policy < view->policy_count; policy++) {
    const seer_timeline *line = &study->timelines[capacity * view->policy_count + policy];
    for (size_t i = 0; i < SEER_STUDY_WINDOWS; i++)
      if (line->reads[i] > 0 && seer_is_comparable(view, policy))
        seer_chart_add(page, &chart,
                       (seer_dot){policy, seer_window_end(i, view->survey.requests),
                                  (double)line->hits[i] / (double)line->reads[i]});
  }
  seer_chart_draw(page, &chart);
}

/* Plots the share of `total` that is at most each of 1, 3, 7, ... A total of 0 means their sum. */
static void write_octaves(seer_page *page, seer_chart chart, const seer_octaves *octaves,
                          uint64_t total) {
  const seer_series series = {.name = chart.title};
  chart.series = &series;
  chart.series_count = 1;
  chart.is_log = true;
  uint64_t sum = 0;
  for (size_t i = 0; i < SEER_STUDY_OCTAVES; i++)
    sum += octaves->counts[i];
  uint64_t below = 0;
  for (size_t i = 0; i < SEER_STUDY_OCTAVES && below < sum; i++) {
    below += octaves->counts[i];
    if (below > 0)
      seer_chart_add(
          page, &chart,
          (seer_dot){0, UINT64_MAX >> (63 - i), (double)below / (double)(total ? total : sum)});
  }
  seer_chart_draw(page, &chart);
}

static void write_distributions(seer_page *page, const seer_study *study) {
  const bool has_sizes = study->view.tally.has_sizes;
  fprintf(page->out,
          "<h2>The trace</h2>\n<p>Each line is the share at or below a value. Reuse stops short of "
          "100%% by the requests whose object is not read again.%s</p>\n<div class=\"charts\">\n",
          has_sizes ? "" : " Every object has size 1.");
  write_octaves(page,
                (seer_chart){.kind = "popularity",
                             .title = "Popularity",
                             .x_label = "Requests for an object",
                             .y_label = "Share of objects"},
                &study->popularity, 0);
  write_octaves(page,
                (seer_chart){.kind = "reuse",
                             .title = "Reuse",
                             .x_label = "Requests until the next read",
                             .y_label = "Share of requests"},
                &study->reuse, study->view.tally.requests);
  if (has_sizes)
    write_octaves(page,
                  (seer_chart){.kind = "sizes",
                               .title = "Sizes",
                               .x_label = "Size in bytes",
                               .y_label = "Share of requests",
                               .is_in_bytes = true},
                  &study->sizes, 0);
  fputs("</div>\n", page->out);
}

void seer_study_sections(seer_page *page, const seer_study *study, const seer_series *series) {
  fputs("<h2>Hit ratio over time</h2>\n<p>Higher is better. Each point covers the reads since the "
        "one before.</p>\n<div class=\"charts\">\n",
        page->out);
  for (size_t capacity = 0; capacity < study->view.capacity_count; capacity++)
    write_timeline(page, study, series, capacity);
  fputs("</div>\n", page->out);
  write_distributions(page, study);
}

static void write_row(seer_page *page, const seer_comparison *view, size_t capacity,
                      size_t policy) {
  const seer_result *result = seer_comparison_at(view, capacity, policy);
  const bool is_comparable = seer_is_comparable(view, policy);
  const double change = seer_change_from_baseline(view, SEER_BY_MISSES, capacity, policy);
  char against[64] = "";
  if (is_comparable)
    snprintf(against, sizeof against, "%s%s", seer_format_percent(change).text,
             change < 0   ? " fewer"
             : change > 0 ? " more"
                          : "");
  const seer_figure size =
      is_comparable ? format_capacity(view, result->capacity) : seer_format_bytes(result->capacity);
  const seer_figure hits = seer_format_fixed(100 * (1 - seer_miss_ratio(&result->counts)), 2);
  const seer_figure bytes = seer_format_fixed(100 * (1 - seer_byte_miss_ratio(&result->counts)), 2);
  const seer_figure misses = seer_format_count(result->counts.misses);
  seer_page_row(page,
                (const char *[]){result->label, size.text, hits.text, misses.text, against,
                                 view->tally.has_sizes ? bytes.text : NULL, NULL},
                seer_standing_of(view, SEER_BY_MISSES, capacity, policy) >= SEER_TIED_BEST);
}

static void write_table(seer_page *page, const seer_comparison *view) {
  fputs("<h2>Results</h2>\n", page->out);
  if (!view->key_warning)
    fputs("<p>The best online policy at each size is in bold.</p>\n", page->out);
  seer_page_table(page,
                  (const char *[]){"Policy", "Capacity", "Hit ratio (%)", "Misses", "Against LRU",
                                   view->tally.has_sizes ? "Byte hit ratio (%)" : NULL, NULL});
  for (size_t capacity = 0; capacity < view->capacity_count; capacity++)
    for (size_t policy = 0; policy < view->policy_count; policy++)
      write_row(page, view, capacity, policy);
  seer_page_end_table(page);
}

seer_status seer_study_page(seer_page *page, const seer_study *study, seer_error *error) {
  const seer_comparison *view = &study->view;
  seer_series *series = calloc(view->policy_count, sizeof *series);
  if (!series)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < view->policy_count; i++)
    series[i] = (seer_series){.name = view->results[i].label,
                              .is_baseline = i == view->baseline,
                              .is_oracle = view->results[i].is_oracle,
                              .is_learned = view->results[i].is_learned};
  seer_page_begin(page, view->name);
  write_conclusion(page, study);
  write_curves(page, study, series);
  seer_study_sections(page, study, series);
  write_table(page, view);
  free(series);
  return seer_page_end(page, error);
}
