/* A line chart whose y axis is a percentage, with a switch for each line. */
#ifndef SEER_REPORT_HTML_CHART_H
#define SEER_REPORT_HTML_CHART_H

#include "report/html/page.h"

typedef struct seer_dot {
  size_t series; /* the dots of one series come in the order of x */
  uint64_t x;
  double share; /* 1 is 100% */
  /* If set, the dot is no part of its line, but a ring on it with this remark, which may be "". */
  const char *mark;
} seer_dot;

typedef struct seer_series {
  const char *name;
  bool is_hidden; /* until the reader switches it on */
} seer_series;

/* Set the fields up to `series_count`, and the rest to zero. */
typedef struct seer_chart {
  const char *kind;  /* names it in the markup */
  const char *title; /* says what y is */
  const char *x_label;
  bool is_log, is_in_bytes; /* of x */
  seer_block_size block;    /* if it has bytes, dots are added in blocks and drawn in bytes */
  bool is_main;             /* and so taller */
  bool is_plain;            /* its one line is no policy's, and needs no legend */
  double target;            /* a share to draw a level line at, or 0 */
  const seer_series *series;
  size_t series_count;
  seer_dot *dots;
  size_t dot_count, room;
} seer_chart;

/* An empty chart of hit ratios by capacity. */
seer_chart seer_curves_chart(bool is_in_bytes, seer_block_size block, const seer_series *series,
                             size_t count);

void seer_chart_add(seer_page *page, seer_chart *chart, seer_dot dot);

/* Writes the chart, unless it is empty, and frees its dots. */
void seer_chart_draw(seer_page *page, seer_chart *chart);

#endif
