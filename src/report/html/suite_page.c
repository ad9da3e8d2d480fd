#include "report/html/suite_page.h"

#include "report/html/cases_page.h"

#include <stdlib.h>

static seer_case_result cell_of(const seer_comparison *comparison, const seer_result *result) {
  return (seer_case_result){.is_done = true,
                            .overruns = seer_overruns(result),
                            .is_in_bytes =
                                comparison->tally.has_sizes || seer_is_always_in_bytes(result),
                            .miss_ratio = seer_miss_ratio(&result->counts),
                            .reads = (double)(result->counts.hits + result->counts.misses)};
}

static seer_status write_page(seer_page *page, const seer_suite *suite, const char **names,
                              seer_case_result *cells, seer_error *error) {
  seer_cases cases = {.plan = suite->plan, .cells = cells};
  size_t count = 0;
  for (size_t i = 0; i < suite->count; i++) {
    const seer_comparison *comparison = &suite->entries[i].comparison;
    if (!seer_suite_ran(&suite->entries[i]))
      continue;
    names[count++] = comparison->name;
    cases.count += comparison->capacity_count;
    for (size_t j = 0; j < seer_comparison_count(comparison); j++)
      *cells++ = cell_of(comparison, &comparison->results[j]);
  }
  char title[160];
  snprintf(title, sizeof title, "Suite %.40s: %zu workload%s of %s requests", suite->options.name,
           count, count == 1 ? "" : "s", seer_format_count(suite->options.workload.requests).text);
  return seer_cases_page(page, &cases, &(seer_trace_list){title, "workload", names}, error);
}

seer_status seer_suite_page(seer_page *page, const seer_suite *suite, seer_error *error) {
  const seer_plan *plan = suite->plan;
  const char **names = calloc(suite->count, sizeof *names);
  seer_case_result *cells =
      calloc(suite->count * plan->capacities.count * plan->lineup.count, sizeof *cells);
  seer_status status = SEER_OK;
  if (names && cells)
    status = write_page(page, suite, names, cells, error);
  else
    status = SEER_OUT_OF_MEMORY(error);
  free(cells);
  free(names);
  return status;
}
