#include "report/html/curves_page.h"

#include "report/figures.h"
#include "report/html/chart.h"
#include "report/html/study_page.h"

#include <stdlib.h>
#include <string.h>

static seer_figure format_capacity(const seer_curves *curves, uint64_t capacity) {
  return seer_format_capacity(capacity, curves->is_in_bytes);
}

static const seer_curve *find_lru(const seer_curves *curves) {
  for (size_t i = 0; i < curves->count; i++)
    if (strcmp(curves->items[i].label, "lru") == 0)
      return &curves->items[i];
  return NULL;
}

static double total_miss_ratio(const seer_curve *curve) {
  double total = 0;
  for (size_t i = 0; i < curve->count; i++)
    total += curve->points[i].miss_ratio;
  return total;
}

/* An oracle only if there is nothing else. */
static const seer_curve *find_best(const seer_curves *curves) {
  const seer_curve *best = curves->items;
  for (const seer_curve *curve = best; curve < curves->items + curves->count; curve++)
    if (!curve->is_oracle && (best->is_oracle || total_miss_ratio(curve) < total_miss_ratio(best)))
      best = curve;
  return best;
}

static void write_gain(FILE *out, const seer_curves *curves, const seer_curve *best,
                       const seer_curve *lru) {
  size_t at = 0;
  for (size_t i = 0; i < best->count; i++)
    if (lru->points[i].miss_ratio - best->points[i].miss_ratio >
        lru->points[at].miss_ratio - best->points[at].miss_ratio)
      at = i;
  const seer_curve_point point = best->points[at];
  if (point.miss_ratio >= lru->points[at].miss_ratio)
    return;
  fprintf(out, "<li>Its lead is widest at %s, with %s fewer misses than LRU.",
          format_capacity(curves, point.capacity).text,
          seer_format_percent(100 * (1 - point.miss_ratio / lru->points[at].miss_ratio)).text);
  const uint64_t needed = seer_curve_capacity_for(lru, point.miss_ratio);
  if (needed > point.capacity)
    seer_page_match(out, point.capacity, needed, curves->is_in_bytes);
  else if (needed == 0)
    fputs(" LRU does not match it at any of these sizes.", out);
  fputs("</li>\n", out);
}

static void write_targets(seer_page *page, const seer_curves *curves) {
  const seer_figure target = seer_format_share(curves->options.target);
  for (const seer_curve *curve = curves->items; curve < curves->items + curves->count; curve++) {
    fputs("<li>", page->out);
    seer_page_text(page, curve->label);
    if (curve->needed > 0)
      fprintf(page->out, " needs %s for", format_capacity(curves, curve->needed).text);
    else
      fputs(" does not reach", page->out);
    fprintf(page->out, " a hit ratio of %s.</li>\n", target.text);
  }
}

static void write_extent(seer_page *page, const seer_curves *curves) {
  FILE *out = page->out;
  fprintf(out, "<p>%s requests, with a footprint of %s.", seer_format_count(curves->requests).text,
          format_capacity(curves, curves->footprint).text);
  if (curves->options.sample > 0)
    fprintf(out, " The figures are estimated from %s of the keys.",
            seer_format_share(curves->options.sample).text);
  fputs("</p>\n", out);
}

static void write_warning(seer_page *page, const char *warning) {
  fputs("<section id=\"conclusion\"><p>", page->out);
  seer_page_text(page, warning);
  fputs("</p></section>\n", page->out);
}

static void write_conclusion(seer_page *page, const seer_curves *curves) {
  FILE *out = page->out;
  const seer_curve *best = find_best(curves);
  const seer_curve *lru = find_lru(curves);
  const seer_curve_point last = best->points[best->count - 1];
  fputs("<section id=\"conclusion\"><p>", out);
  seer_page_text(page, best->label);
  if (curves->count > 1 && !best->is_oracle)
    fputs(" has the lowest mean miss ratio of the online policies here. It", out);
  fprintf(out, " misses %s of the reads with %s",
          seer_format_percent(100 * best->points->miss_ratio).text,
          format_capacity(curves, best->points->capacity).text);
  if (best->count > 1)
    fprintf(out, ", and %s with %s", seer_format_percent(100 * last.miss_ratio).text,
            format_capacity(curves, last.capacity).text);
  fputs(".</p>\n<ul>\n", out);
  if (lru)
    write_gain(out, curves, best, lru);
  if (curves->options.target > 0)
    write_targets(page, curves);
  fprintf(out, "<li>A cache that never evicts misses %s.</li></ul></section>\n",
          seer_format_percent(100 * curves->least_miss_ratio).text);
}

static void write_chart(seer_page *page, const seer_curves *curves, seer_series *series) {
  fputs("<h2>Miss-ratio curves</h2>\n<p>Lower is better.</p>\n", page->out);
  seer_chart chart = seer_curves_chart(curves->name, curves->is_in_bytes, series, curves->count);
  for (size_t i = 0; i < curves->count; i++) {
    const seer_curve *curve = &curves->items[i];
    series[i] = (seer_series){.name = curve->label,
                              .is_baseline = curve == find_lru(curves),
                              .is_oracle = curve->is_oracle,
                              .is_learned = curve->is_learned};
    for (size_t j = 0; j < curve->count; j++)
      seer_chart_add(page, &chart,
                     (seer_dot){i, curve->points[j].capacity, curve->points[j].miss_ratio});
  }
  seer_chart_draw(page, &chart);
}

static void write_table(seer_page *page, const seer_curves *curves) {
  fputs("<h2>Results</h2>\n", page->out);
  seer_page_table(page, (const char *[]){"Policy", "Capacity", "Miss ratio (%)", NULL});
  for (const seer_curve *curve = curves->items; curve < curves->items + curves->count; curve++)
    for (size_t i = 0; i < curve->count; i++) {
      const seer_figure capacity = format_capacity(curves, curve->points[i].capacity);
      const seer_figure ratio = seer_format_fixed(100 * curve->points[i].miss_ratio, 2);
      seer_page_row(page, (const char *[]){curve->label, capacity.text, ratio.text, NULL}, false);
    }
  seer_page_end_table(page);
}

seer_status seer_curves_page(seer_page *page, const seer_curves *curves, const seer_study *study,
                             seer_error *error) {
  seer_series *series = calloc(curves->count, sizeof *series);
  if (!series)
    return SEER_OUT_OF_MEMORY(error);
  seer_page_begin(page, curves->name);
  write_extent(page, curves);
  if (study->view.key_warning)
    write_warning(page, study->view.key_warning);
  else
    write_conclusion(page, curves);
  write_chart(page, curves, series);
  if (curves->options.sample > 0)
    fprintf(page->out,
            "<p>The charts below are of the sample alone: its requests, and a cache scaled down to "
            "%s.</p>\n",
            seer_format_share(curves->options.sample).text);
  seer_study_sections(page, study, series);
  write_table(page, curves);
  free(series);
  return seer_page_end(page, error);
}
