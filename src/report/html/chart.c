#include "report/html/chart.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 480, LEFT = 68, RIGHT = 456, TOP = 34, BOTTOM = 254, LEGEND = 320, LINE = 20 };
enum { MOST_TICKS = 5, MOST_Y_TICKS = 8, LETTER = 8, SWATCH = 34, MARKED_DOTS = 24 };

/* The colours are Okabe and Ito's, which colour-blind readers can tell apart. */
static const char style[] =
    "svg{font:13px system-ui,sans-serif;color:#1f2328}.paper{fill:#fff}.grid{stroke:#d8dde3}"
    "text{fill:currentColor}@media(prefers-color-scheme:dark){svg{color:#e6edf3}"
    ".paper{fill:#0d1117}.grid{stroke:#30363d}}";
static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"};
static const char *const dashes[] = {"7 3", "2 3", "10 3 2 3", "4 4", "13 4", "8 3 2 3 2 3"};

/* x is in the units of the scale: a logarithm if the chart's is. */
typedef struct frame {
  const seer_chart *chart;
  double x_low, x_high, y_low, y_high, y_step;
} frame;

seer_chart seer_curves_chart(const char *title, bool is_in_bytes, const seer_series *series,
                             size_t count) {
  return (seer_chart){.kind = "curves",
                      .title = title,
                      .x_label = is_in_bytes ? "Capacity in bytes" : "Capacity in objects",
                      .y_label = "Miss ratio",
                      .is_log = true,
                      .is_in_bytes = is_in_bytes,
                      .series = series,
                      .series_count = count};
}

void seer_chart_add(seer_page *page, seer_chart *chart, seer_dot dot) {
  if (chart->dot_count == chart->room) {
    const size_t room = 2 * chart->room + 64;
    seer_dot *dots = realloc(chart->dots, room * sizeof *dots);
    page->is_short_of_memory |= !dots;
    if (!dots)
      return;
    chart->dots = dots;
    chart->room = room;
  }
  chart->dots[chart->dot_count++] = dot;
}

/* The least of 1, 2, 5, 10, ... times a power of ten that cuts `span` into at most so many parts.
 */
static double round_step(double span, int parts) {
  const double least = span / parts;
  const double power = pow(10, floor(log10(least)));
  const double ratio = least / power;
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static double scaled(const seer_chart *chart, double x) {
  return chart->is_log ? log2(fmax(x, 1)) : x;
}

static frame frame_of(const seer_chart *chart) {
  frame f = {.chart = chart,
             .x_low = chart->is_log ? INFINITY : 0,
             .y_low = INFINITY,
             .y_high = -INFINITY};
  for (size_t i = 0; i < chart->dot_count; i++) {
    const double x = scaled(chart, (double)chart->dots[i].x);
    f.x_low = fmin(f.x_low, x);
    f.x_high = fmax(f.x_high, x);
    f.y_low = fmin(f.y_low, 100 * chart->dots[i].share);
    f.y_high = fmax(f.y_high, 100 * chart->dots[i].share);
  }
  if (f.x_high - f.x_low < 1) {
    f.x_low = floor(f.x_low);
    f.x_high = fmax(ceil(f.x_high), f.x_low + 1);
  }
  if (f.y_high - f.y_low < 1) { /* a flat line still needs an axis, which should not pass 100% */
    f.y_low = fmin(f.y_low, 99);
    f.y_high = f.y_low + 1;
  }
  f.y_step = round_step(f.y_high - f.y_low, MOST_Y_TICKS);
  f.y_low = floor(f.y_low / f.y_step) * f.y_step;
  f.y_high = ceil(f.y_high / f.y_step) * f.y_step;
  return f;
}

static seer_figure across(const frame *f, double x) {
  const double part = (scaled(f->chart, x) - f->x_low) / (f->x_high - f->x_low);
  return seer_format_trimmed(LEFT + part * (RIGHT - LEFT), 1);
}

static seer_figure down(const frame *f, double percent) {
  const double part = (percent - f->y_low) / (f->y_high - f->y_low);
  return seer_format_trimmed(BOTTOM - part * (BOTTOM - TOP), 1);
}

static void write_x_tick(FILE *out, const frame *f, double x) {
  static const char *const counts[] = {"", "K", "M", "G", "T", "P", "E"};
  static const char *const bytes[] = {" B", " KiB", " MiB", " GiB", " TiB", " PiB", " EiB"};
  const double base = f->chart->is_in_bytes ? 1024 : 1000;
  const seer_figure at = across(f, x);
  size_t prefix = 0;
  for (; x >= base && prefix + 1 < SEER_COUNT_OF(counts); prefix++)
    x /= base;
  fprintf(out,
          "<path class=\"grid\" d=\"M%s %dV%d\"/>"
          "<text x=\"%s\" y=\"%d\" text-anchor=\"middle\">%s%s</text>\n",
          at.text, TOP, BOTTOM + 4, at.text, BOTTOM + 19, seer_format_trimmed(x, 1).text,
          (f->chart->is_in_bytes ? bytes : counts)[prefix]);
}

static void write_x_ticks(FILE *out, const frame *f) {
  const double span = f->x_high - f->x_low;
  if (!f->chart->is_log) {
    const double step = fmax(1, round_step(span, MOST_TICKS));
    for (int i = 0; i * step <= f->x_high; i++)
      write_x_tick(out, f, i * step);
    return;
  }
  const double base = f->chart->is_in_bytes || span < 4 ? 2 : 10;
  const int stride = (int)ceil(span / log2(base) / MOST_TICKS);
  for (int i = (int)ceil(f->x_low / log2(base)); i * log2(base) <= f->x_high; i += stride) {
    const double x = pow(base, i);
    write_x_tick(out, f, x);
  }
  if (base == 2 || span > 11)
    return;
  for (int i = 0; log2(3 * pow(10, i)) <= f->x_high; i++)
    if (log2(3 * pow(10, i)) >= f->x_low)
      write_x_tick(out, f, 3 * pow(10, i));
}

static void write_axes(FILE *out, const frame *f) {
  const long steps = lround((f->y_high - f->y_low) / f->y_step);
  for (long i = 0; i <= steps; i++) {
    const double y = f->y_low + (double)i * f->y_step;
    fprintf(out,
            "<path class=\"grid\" d=\"M%d %sH%d\"/>"
            "<text x=\"%d\" y=\"%s\" dy=\"4\" text-anchor=\"end\">%s%%</text>\n",
            LEFT, down(f, y).text, RIGHT, LEFT - 6, down(f, y).text,
            seer_format_trimmed(y, 2).text);
  }
  write_x_ticks(out, f);
  fprintf(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s%s</text>\n", (LEFT + RIGHT) / 2,
          BOTTOM + 40, f->chart->x_label, f->chart->is_log ? ", log scale" : "");
  fprintf(out, "<text transform=\"translate(14 %d)rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
          (TOP + BOTTOM) / 2, f->chart->y_label);
}

/* The first baseline, oracle and learner have looks of their own. The others take turns. */
static void write_look(FILE *out, const seer_chart *chart, size_t index) {
  const char *colour = NULL;
  const char *dash = NULL;
  bool is_taken[3] = {false};
  size_t turn = 0;
  for (size_t i = 0; i <= index; i++) {
    static const char *const own[][2] = {
        {"#848d97", "none"}, {"currentColor", "1 4"}, {"#d55e00", "none"}};
    const seer_series *series = &chart->series[i];
    const size_t role = series->is_baseline ? 0 : series->is_oracle ? 1 : 2;
    if ((role < 2 || series->is_learned) && !is_taken[role]) {
      is_taken[role] = true;
      colour = own[role][0];
      dash = own[role][1];
    } else {
      colour = series->is_oracle ? "currentColor" : colours[turn % SEER_COUNT_OF(colours)];
      dash = dashes[turn++ % SEER_COUNT_OF(dashes)];
    }
  }
  fprintf(out, " stroke=\"%s\" fill=\"%s\" stroke-dasharray=\"%s\" stroke-width=\"1.8\"", colour,
          colour, chart->series_count > 1 ? dash : "none");
}

static void write_series(seer_page *page, const frame *f, size_t series) {
  const seer_chart *chart = f->chart;
  const seer_dot *end = chart->dots + chart->dot_count;
  FILE *out = page->out;
  fputs("<g data-name=\"", out);
  seer_page_text(page, chart->series[series].name);
  fputc('"', out);
  write_look(out, chart, series);
  fputs("><polyline fill=\"none\" stroke-linejoin=\"round\" points=\"", out);
  size_t count = 0;
  for (const seer_dot *dot = chart->dots; dot < end; dot++)
    if (dot->series == series)
      fprintf(out, "%s%s,%s", count++ > 0 ? " " : "", across(f, (double)dot->x).text,
              down(f, 100 * dot->share).text);
  fputs("\"/>\n", out);
  for (const seer_dot *dot = chart->dots; dot < end; dot++)
    if (dot->series == series)
      fprintf(out,
              "<circle cx=\"%s\" cy=\"%s\" r=\"%s\" stroke=\"none\" data-x=\"%" PRIu64
              "\" data-y=\"%s\" data-tip=\"%s: %s&#10;%s: %s%%\"/>\n",
              across(f, (double)dot->x).text, down(f, 100 * dot->share).text,
              count <= MARKED_DOTS ? "2.2" : ".1", dot->x, seer_format_trimmed(dot->share, 6).text,
              chart->x_label,
              (chart->is_in_bytes ? seer_format_bytes : seer_format_count)(dot->x).text,
              chart->y_label, seer_format_fixed(100 * dot->share, 2).text);
  fputs("</g>\n", out);
}

static size_t legend_columns(const seer_chart *chart) {
  size_t longest = 0;
  for (size_t i = 0; i < chart->series_count; i++)
    longest = SEER_MAX(longest, strlen(chart->series[i].name));
  return SEER_MAX((WIDTH - LINE) / (SWATCH + 10 + LETTER * longest), 1);
}

static void write_legend(seer_page *page, const seer_chart *chart, size_t columns) {
  for (size_t i = 0; i < chart->series_count; i++) {
    const size_t x = LINE + i % columns * ((WIDTH - LINE) / columns);
    const size_t y = LEGEND + i / columns * LINE;
    fprintf(page->out, "<path d=\"M%zu %zuh%d\"", x, y - 4, SWATCH - 6);
    write_look(page->out, chart, i);
    fprintf(page->out, "/><text x=\"%zu\" y=\"%zu\">", x + SWATCH, y);
    seer_page_text(page, chart->series[i].name);
    fputs("</text>\n", page->out);
  }
}

static void write_chart(seer_page *page, const seer_chart *chart) {
  const frame f = frame_of(chart);
  const size_t columns = legend_columns(chart);
  const size_t rows = chart->series_count > 1 ? (chart->series_count + columns - 1) / columns : 0;
  fprintf(page->out,
          "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"640\" viewBox=\"0 0 %d %zu\" "
          "data-chart=\"%s\" "
          "role=\"img\" aria-label=\"",
          WIDTH, LEGEND - 10 + rows * LINE, chart->kind);
  seer_page_text(page, chart->title);
  fprintf(page->out,
          "\">\n<style>%s</style><rect class=\"paper\" width=\"100%%\" height=\"100%%\"/>\n"
          "<text x=\"%d\" y=\"18\" font-weight=\"bold\">",
          style, LEFT);
  seer_page_text(page, chart->title);
  fputs("</text>\n", page->out);
  write_axes(page->out, &f);
  for (size_t series = 0; series < chart->series_count; series++)
    write_series(page, &f, series);
  if (rows > 0)
    write_legend(page, chart, columns);
  fputs("</svg>\n", page->out);
}

void seer_chart_draw(seer_page *page, seer_chart *chart) {
  if (chart->dot_count > 0)
    write_chart(page, chart);
  free(chart->dots);
  chart->dots = NULL;
  chart->dot_count = chart->room = 0;
}
