/* The page of many traces under several policies: a sweep's or a suite's. */
#ifndef SEER_REPORT_HTML_CASES_PAGE_H
#define SEER_REPORT_HTML_CASES_PAGE_H

#include "report/html/page.h"
#include "sim/cases.h"

typedef struct seer_trace_list {
  const char *title;
  const char *noun; /* "trace" or "workload" */
  const char *const *names;
} seer_trace_list;

seer_status seer_cases_page(seer_page *page, const seer_cases *cases, const seer_trace_list *traces,
                            seer_error *error);

#endif
