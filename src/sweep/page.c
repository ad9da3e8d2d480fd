#include "sweep/page.h"

#include "report/html/cases_page.h"
#include "sweep/notes.h"

#include <stdlib.h>
#include <string.h>

static void set_notes(seer_page *page, const seer_sweep_results *results) {
  FILE *notes = seer_page_prose(page);
  if (results->failures > 0)
    fprintf(notes, "%zu of the %zu tasks failed, and are left out\n", results->failures,
            seer_sweep_task_count(results->sweep));
  page->is_short_of_memory |= seer_sweep_write_notes(notes, "", results->sweep, NULL) != SEER_OK;
  page->notes = seer_page_take_prose(page);
}

/* The length of the folder that holds every trace, which would only crowd the tables. */
static size_t shared_folder_length(const seer_sweep *sweep) {
  const char *first = sweep->traces->path;
  size_t length = strlen(first) > 0 ? strlen(first) - 1 : 0;
  for (size_t i = 0; i < sweep->trace_count; i++) {
    const char *path = sweep->traces[i].path;
    while (length > 0 &&
           (first[length - 1] != '/' || strncmp(first, path, length) != 0 || !path[length]))
      length--;
  }
  return length;
}

seer_status seer_sweep_page(seer_page *page, const seer_sweep_results *results, seer_error *error) {
  const seer_sweep *sweep = results->sweep;
  const char **names = calloc(sweep->trace_count, sizeof *names);
  if (!names)
    return SEER_OUT_OF_MEMORY(error);
  const size_t folder = shared_folder_length(sweep);
  for (size_t i = 0; i < sweep->trace_count; i++)
    names[i] = sweep->traces[i].path + folder;
  char title[64];
  snprintf(title, sizeof title, "Sweep of %zu trace%s", sweep->trace_count,
           sweep->trace_count == 1 ? "" : "s");
  set_notes(page, results);
  const seer_cases cases = seer_sweep_cases(results);
  const seer_status status =
      seer_cases_page(page, &cases, &(seer_trace_list){title, "trace", names}, error);
  free(names);
  return status;
}
