/* What all charts share: an SVG that also stands alone as a file, within a <figure>.
 *
 * The SVG has no viewBox. Positions across it are percentages and positions down it are pixels, so
 * a page can give it any width without changing the size of its text. */
#ifndef SEER_REPORT_HTML_FIGURE_H
#define SEER_REPORT_HTML_FIGURE_H

#include "report/html/page.h"

/* In pixels, of a chart that stands alone. */
enum { SEER_FIGURE_WIDTH = 800 };

/* Writes up to the SVG's last attribute, after which the caller may add its own. A page shows the
 * first `height` pixels, and leaves out the legend below them. */
void seer_figure_open(seer_page *page, const char *kind, size_t height, size_t legend_height);

/* Ends the attributes, and writes the paper and the title. */
void seer_figure_title(seer_page *page, const char *title);

#endif
