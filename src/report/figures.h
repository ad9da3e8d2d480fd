/* Figures as every report words them. */
#ifndef SEER_REPORT_FIGURES_H
#define SEER_REPORT_FIGURES_H

#include "base/units.h"

/* "12.3%" for the magnitude of `percent`. A small one is "<0.1%", so that "0%" means none. */
seer_figure seer_format_percent(double percent);

/* "1,234,568", "12.5" or "3e+20". */
seer_figure seer_format_cost(double cost);

/* "1,000 objects" or "19.4 MiB". */
seer_figure seer_format_capacity(uint64_t capacity, bool is_in_bytes);

#endif
