/* The scales of a line chart, and their grid and labels. */
#ifndef SEER_REPORT_HTML_AXES_H
#define SEER_REPORT_HTML_AXES_H

#include "report/html/chart.h"

/* The plot's sides are in percent of the chart's width, and the rest is in pixels. */
enum { SEER_PLOT_LEFT = 7, SEER_PLOT_RIGHT = 97, SEER_PLOT_TOP = 36, SEER_BELOW_PLOT = 48 };

typedef struct seer_axes {
  const seer_chart *chart;
  double x_low, x_high;         /* logarithms, if the chart's scale is */
  double y_low, y_high, y_step; /* in percent */
  int bottom;
} seer_axes;

/* Axes that hold all of the chart's dots, of which there must be one. */
seer_axes seer_axes_of(const seer_chart *chart);

double seer_axes_across(const seer_axes *axes, double x);   /* in percent */
double seer_axes_down(const seer_axes *axes, double share); /* in pixels */

void seer_axes_write(FILE *out, const seer_axes *axes);

#endif
