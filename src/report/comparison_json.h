/* A comparison as JSON, for reports that add to it. */
#ifndef SEER_REPORT_COMPARISON_JSON_H
#define SEER_REPORT_COMPARISON_JSON_H

#include "report/json.h"
#include "sim/compare.h"

json_t *seer_comparison_to_json(const seer_comparison *comparison);

/* The share of the baseline's misses that a policy saves, or null. */
json_t *seer_json_reduction(const seer_comparison *comparison, size_t capacity, size_t policy);
json_t *seer_conclusion_to_json(const seer_comparison *comparison);

#endif
