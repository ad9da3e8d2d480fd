/* The page of one trace under several policies. */
#ifndef SEER_REPORT_HTML_STUDY_PAGE_H
#define SEER_REPORT_HTML_STUDY_PAGE_H

#include "report/html/page.h"
#include "sim/study.h"

seer_status seer_study_page(seer_page *page, const seer_study *study, seer_error *error);

/* A paragraph on how many requests there were. */
void seer_page_extent(seer_page *page, const seer_comparison *comparison);

/* The hit ratio over time and the trace's distributions. */
void seer_study_sections(seer_page *page, const seer_study *study);

#endif
