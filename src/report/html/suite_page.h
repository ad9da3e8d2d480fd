/* The page of a suite of workloads. */
#ifndef SEER_REPORT_HTML_SUITE_PAGE_H
#define SEER_REPORT_HTML_SUITE_PAGE_H

#include "report/html/page.h"
#include "sim/suite.h"

seer_status seer_suite_page(seer_page *page, const seer_suite *suite, seer_error *error);

#endif
