/* The rows that a spreadsheet adds to sum up a user's own table. */
#ifndef SEER_TRACE_TABLE_TOTALS_H
#define SEER_TRACE_TABLE_TOTALS_H

#include "trace/table/own.h"

/* Each returns the reason to leave out the current row, or NULL: of one that has parsed into
 * `cells`, and of one that has not. */
const char *seer_parsed_totals(const seer_own_table *own, const seer_cell *cells);
const char *seer_unparsed_totals(const seer_table *table);

#endif
