#include "sim/suite.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SUITES = 32 };

static const char *name_at(const void *names, size_t i) {
  return ((const char *const *)names)[i];
}

static seer_status find_suite(const char **name, seer_error *error) {
  const char *names[MOST_SUITES] = {"all"};
  seer_name_list list = {names, 1, name_at};
  const seer_registry *workloads = seer_workloads();
  for (size_t i = 0; i < workloads->count && list.count < MOST_SUITES; i++)
    if (seer_names_position(&list, workloads->entries[i]->category) == list.count)
      names[list.count++] = workloads->entries[i]->category;
  const size_t position = seer_names_position(&list, *name);
  if (position == list.count) {
    seer_error_set(error, "unknown suite '%.80s'", *name);
    seer_names_suggest(&list, *name, error);
    return SEER_BAD_ARGUMENT;
  }
  *name = names[position];
  return SEER_OK;
}

static seer_status open_entry(const seer_suite *suite, seer_suite_entry *entry,
                              seer_source **source) {
  if (!seer_about_runs_bare(entry->workload))
    return SEER_FAIL(&entry->reason, SEER_BAD_ARGUMENT, "it needs a trace");
  SEER_TRY(
      seer_workload_open(entry->workload->name, &suite->options.workload, source, &entry->reason));
  return seer_source_filter(source, &suite->options.filter, &entry->reason);
}

static seer_status gather(seer_suite *suite, seer_error *error) {
  const seer_registry *workloads = seer_workloads();
  suite->entries = calloc(workloads->count, sizeof *suite->entries);
  if (!suite->entries)
    return SEER_OUT_OF_MEMORY(error);
  const char *name = suite->options.name;
  size_t count = 0;
  for (size_t i = 0; i < workloads->count; i++) {
    if (strcmp(name, "all") != 0 && strcmp(name, workloads->entries[i]->category) != 0)
      continue;
    seer_suite_entry *entry = &suite->entries[count++];
    entry->workload = workloads->entries[i];
    seer_source *source = NULL;
    if (open_entry(suite, entry, &source) == SEER_OK)
      suite->columns |= source->columns;
    seer_source_close(source);
  }
  suite->count = count;
  return SEER_OK;
}

/* Once for the whole suite, so that every workload meets the same policies and capacities. */
static seer_status complete(seer_plan *plan, uint32_t columns, seer_error *error) {
  if (plan->capacities.count == 0)
    SEER_TRY(seer_capacities_add(&plan->capacities,
                                 seer_plan_least_capacity(plan) > 1 ? "4M,16M" : "1%,10%", error));
  const seer_survey survey = {.has_sizes = (columns & SEER_COLUMN_SIZE) != 0};
  SEER_TRY(seer_plan_complete(plan, &survey, 0, error));
  plan->add_yardsticks = false;
  return SEER_OK;
}

static seer_status run_entry(const seer_suite *suite, seer_plan *plan, seer_suite_entry *entry) {
  seer_source *source = NULL;
  seer_status status = open_entry(suite, entry, &source);
  if (status == SEER_OK)
    status = seer_compare(&source, plan, &entry->comparison, &entry->reason);
  seer_source_close(source);
  entry->comparison.name = entry->workload->name;
  return status;
}

static seer_status run_entries(seer_suite *suite, seer_plan *plan, const seer_progress *progress,
                               seer_error *error) {
  uint64_t requests = 0;
  seer_status left_out = SEER_OK;
  for (size_t i = 0; i < suite->count; i++) {
    seer_suite_entry *entry = &suite->entries[i];
    if (progress->report)
      progress->report(progress->context, entry->workload->name, requests,
                       (double)i / (double)suite->count);
    const seer_status status = run_entry(suite, plan, entry);
    if (status == SEER_IO_ERROR || status == SEER_NO_MEMORY)
      return SEER_FAIL(error, status, "%s: %s", entry->workload->name, entry->reason.message);
    if (status == SEER_OK)
      requests += entry->comparison.tally.requests;
    else if (left_out == SEER_OK)
      left_out = SEER_FAIL(error, status, "no workload of the suite %s can run; %s: %s",
                           suite->options.name, entry->workload->name, entry->reason.message);
  }
  return requests > 0 ? SEER_OK : left_out;
}

seer_status seer_suite_run(const seer_suite_options *options, seer_plan *plan, seer_suite *suite,
                           seer_error *error) {
  *suite = (seer_suite){.options = *options, .plan = plan};
  SEER_TRY(find_suite(&suite->options.name, error));
  SEER_TRY(gather(suite, error));
  SEER_TRY(complete(plan, suite->columns, error));
  const seer_progress progress = plan->replay.progress;
  plan->replay.progress = (seer_progress){0};
  const seer_status status = run_entries(suite, plan, &progress, error);
  plan->replay.progress = progress;
  return status;
}

void seer_suite_free(seer_suite *suite) {
  for (size_t i = 0; i < suite->count; i++)
    seer_comparison_free(&suite->entries[i].comparison);
  free(suite->entries);
  *suite = (seer_suite){0};
}
