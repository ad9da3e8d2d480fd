/* The counters that follow the ratios in a result, so that JSON and CSV name them alike. */
#ifndef SEER_REPORT_COUNTERS_H
#define SEER_REPORT_COUNTERS_H

/* Each is a field of seer_counts. The list is closed, as CSV columns that must keep their places
 * follow it. */
#define SEER_OTHER_COUNTERS(X) X(inserts) X(insert_failures) X(deletes) X(skipped) X(expired)

#endif
