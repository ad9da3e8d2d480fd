/* The page of one trace through a hierarchy of caches. */
#ifndef SEER_REPORT_HTML_TIER_PAGE_H
#define SEER_REPORT_HTML_TIER_PAGE_H

#include "report/html/page.h"
#include "sim/compare.h"

seer_status seer_tier_page(seer_page *page, const seer_comparison *comparison, seer_error *error);

#endif
