#include "report/html/axes.h"

#include <math.h>

/* A narrow chart has room for FEW_TICKS labels. If there are more, it shows every other one. */
enum { FEW_TICKS = 4, X_PARTS = 7, MOST_TICKS = 16, Y_PARTS = 7 };
enum { MAIN_BOTTOM = 370, SMALL_BOTTOM = 240 };

typedef struct ticks {
  double at[MOST_TICKS];
  size_t count;
} ticks;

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

seer_axes seer_axes_of(const seer_chart *chart) {
  seer_axes a = {.chart = chart,
                 .x_low = chart->is_log ? INFINITY : 0,
                 .y_low = chart->target > 0 ? 100 * chart->target : INFINITY,
                 .y_high = chart->target > 0 ? 100 * chart->target : -INFINITY,
                 .bottom = chart->is_main ? MAIN_BOTTOM : SMALL_BOTTOM};
  for (size_t i = 0; i < chart->dot_count; i++) {
    const double x = scaled(chart, (double)chart->dots[i].x);
    a.x_low = fmin(a.x_low, x);
    a.x_high = fmax(a.x_high, x);
    a.y_low = fmin(a.y_low, 100 * chart->dots[i].share);
    a.y_high = fmax(a.y_high, 100 * chart->dots[i].share);
  }
  if (a.x_high - a.x_low < 1) {
    a.x_low = floor(a.x_low);
    a.x_high = fmax(ceil(a.x_high), a.x_low + 1);
  }
  if (a.y_high - a.y_low < 1) { /* a flat line still needs an axis, which should not pass 100% */
    a.y_low = fmin(a.y_low, 99);
    a.y_high = a.y_low + 1;
  }
  a.y_step = round_step(a.y_high - a.y_low, Y_PARTS);
  a.y_low = floor(a.y_low / a.y_step) * a.y_step;
  a.y_high = ceil(a.y_high / a.y_step) * a.y_step;
  return a;
}

double seer_axes_across(const seer_axes *axes, double x) {
  const double part = (scaled(axes->chart, x) - axes->x_low) / (axes->x_high - axes->x_low);
  return SEER_PLOT_LEFT + part * (SEER_PLOT_RIGHT - SEER_PLOT_LEFT);
}

double seer_axes_down(const seer_axes *axes, double share) {
  const double part = (100 * share - axes->y_low) / (axes->y_high - axes->y_low);
  return axes->bottom - part * (axes->bottom - SEER_PLOT_TOP);
}

static void offer_tick(ticks *found, const seer_axes *a, double x) {
  const double at = scaled(a->chart, x);
  if (at >= a->x_low && at <= a->x_high && found->count < MOST_TICKS)
    found->at[found->count++] = x;
}

/* A log scale of few octaves has too few powers, so it gets even steps as a linear one does. */
static ticks choose_ticks(const seer_axes *a) {
  const seer_chart *chart = a->chart;
  const double span = a->x_high - a->x_low;
  ticks found = {0};
  if (!chart->is_log || (span < 3 && !chart->is_in_bytes)) {
    const double high = chart->is_log ? exp2(a->x_high) : a->x_high;
    const double step = fmax(1, round_step(high, X_PARTS));
    for (int i = chart->is_log; i <= X_PARTS; i++)
      offer_tick(&found, a, i * step);
    return found;
  }
  const double base = chart->is_in_bytes ? 2 : 10;
  const int stride = (int)ceil(span / log2(base) / X_PARTS);
  for (int i = 0; i * log2(base) <= a->x_high; i += stride) {
    offer_tick(&found, a, pow(base, i));
    if (base == 10 && span < 13)
      offer_tick(&found, a, (span < 8 ? 2 : 3) * pow(base, i));
    if (base == 10 && span < 8)
      offer_tick(&found, a, 5 * pow(base, i));
  }
  return found;
}

static void write_x_tick(FILE *out, const seer_axes *a, double x, bool is_minor) {
  static const char *const counts[] = {"", "K", "M", "G", "T", "P", "E"};
  static const char *const bytes[] = {" B", " KiB", " MiB", " GiB", " TiB", " PiB", " EiB"};
  const double base = a->chart->is_in_bytes ? 1024 : 1000;
  const seer_figure at = seer_format_trimmed(seer_axes_across(a, x), 2);
  size_t prefix = 0;
  for (; x >= base && prefix + 1 < SEER_COUNT_OF(counts); prefix++)
    x /= base;
  fprintf(out,
          "<line class=\"grid\" x1=\"%s%%\" x2=\"%s%%\" y1=\"%d\" y2=\"%d\"/>"
          "<text%s x=\"%s%%\" y=\"%d\" text-anchor=\"middle\">%s%s</text>\n",
          at.text, at.text, SEER_PLOT_TOP, a->bottom + 4, is_minor ? " class=\"minor\"" : "",
          at.text, a->bottom + 19, seer_format_trimmed(x, 1).text,
          (a->chart->is_in_bytes ? bytes : counts)[prefix]);
}

static void write_y_tick(FILE *out, const seer_axes *a, double percent) {
  const seer_figure at = seer_format_trimmed(seer_axes_down(a, percent / 100), 1);
  fprintf(out,
          "<line class=\"grid\" x1=\"%d%%\" x2=\"%d%%\" y1=\"%s\" y2=\"%s\"/>"
          "<text class=\"y\" x=\"%d%%\" y=\"%s\" dx=\"-6\" dy=\"4\" text-anchor=\"end\">%s%%"
          "</text>\n",
          SEER_PLOT_LEFT, SEER_PLOT_RIGHT, at.text, at.text, SEER_PLOT_LEFT, at.text,
          seer_format_trimmed(percent, 2).text);
}

void seer_axes_write(FILE *out, const seer_axes *axes) {
  fprintf(out,
          "<rect class=\"plot\" x=\"%d%%\" y=\"%d\" width=\"%d%%\" height=\"%d\" fill=\"none\"/>\n",
          SEER_PLOT_LEFT, SEER_PLOT_TOP, SEER_PLOT_RIGHT - SEER_PLOT_LEFT,
          axes->bottom - SEER_PLOT_TOP);
  const long steps = lround((axes->y_high - axes->y_low) / axes->y_step);
  for (long i = 0; i <= steps; i++)
    write_y_tick(out, axes, axes->y_low + (double)i * axes->y_step);
  const ticks found = choose_ticks(axes);
  for (size_t i = 0; i < found.count; i++)
    write_x_tick(out, axes, found.at[i], found.count > FEW_TICKS && i % 2 == 1);
  fprintf(out, "<text x=\"%d%%\" y=\"%d\" text-anchor=\"middle\">%s%s</text>\n",
          (SEER_PLOT_LEFT + SEER_PLOT_RIGHT) / 2, axes->bottom + 40, axes->chart->x_label,
          axes->chart->is_log ? ", log scale" : "");
}
