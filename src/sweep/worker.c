#define _GNU_SOURCE /* for flock */

#include "sweep/worker.h"

#include "report/comparison_json.h"
#include "sweep/notes.h"
#include "sweep/orders.h"
#include "trace/key_watch.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static seer_status open_trace(const seer_sweep *sweep, seer_source **source, seer_error *error) {
  const char *path = sweep->traces->path;
  struct stat facts;
  if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode))
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: is not a regular file or a folder", path);
  SEER_TRY(seer_options_open(&sweep->input, &path, 1, sweep->plan.replay.memory, source, error));
  return seer_source_watch_keys(source, sweep->input.filter.sample > 0, error);
}

/* What was read from a changing file must not be kept under its old key. */
static seer_status check_unchanged(seer_sweep *sweep, seer_error *error) {
  const uint64_t key = seer_sweep_task_key(sweep, 0);
  seer_sweep now = *sweep;
  seer_sweep_trace trace = *sweep->traces;
  now.traces = &trace;
  now.policy_stamps = NULL;
  seer_status status = seer_sweep_stamp(&now, error);
  if (status == SEER_OK && seer_sweep_task_key(&now, 0) != key)
    status = SEER_FAIL(error, SEER_BAD_DATA, "the trace or a policy's file changed meanwhile");
  free(now.policy_stamps);
  return status;
}

static bool load_survey(const char *path, seer_survey *survey) {
  json_t *stored = json_load_file(path, 0, NULL);
  json_int_t requests = 0;
  json_int_t objects = 0;
  json_int_t footprint = 0;
  int is_estimate = 0;
  const bool is_whole =
      json_unpack(stored, "{sIsIsIsb}", "requests", &requests, "objects", &objects, "footprint",
                  &footprint, "is_estimate", &is_estimate) == 0;
  json_decref(stored);
  *survey = (seer_survey){.requests = (uint64_t)requests,
                          .objects = (uint64_t)objects,
                          .footprint = (uint64_t)footprint,
                          .is_estimate = is_estimate != 0};
  return is_whole;
}

static seer_status make_survey(seer_sweep *sweep, const char *path, seer_survey *survey,
                               seer_error *error) {
  seer_source *source = NULL;
  seer_status status = open_trace(sweep, &source, error);
  if (status == SEER_OK)
    status = seer_replay_survey(&source, &sweep->plan.replay, false, survey, error);
  seer_source_close(source);
  SEER_TRY(status);
  SEER_TRY(check_unchanged(sweep, error));
  json_t *stored = json_pack("{sIsIsIsb}", "requests", (json_int_t)survey->requests, "objects",
                             (json_int_t)survey->objects, "footprint",
                             (json_int_t)survey->footprint, "is_estimate", survey->is_estimate);
  return seer_folder_write_json(path, stored, error);
}

/* The first task of a trace surveys it while the others wait. Without locks, several may. */
static seer_status find_survey(seer_sweep *sweep, seer_survey *survey, seer_error *error) {
  const uint64_t key = seer_sweep_survey_key(sweep, 0);
  const seer_path path = seer_folder_entry(sweep->folder, key, "survey");
  const int lock =
      open(seer_folder_entry(sweep->folder, key, "lock").text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock >= 0)
    (void)flock(lock, LOCK_EX);
  const seer_status status =
      load_survey(path.text, survey) ? SEER_OK : make_survey(sweep, path.text, survey, error);
  if (lock >= 0)
    (void)close(lock);
  return status;
}

static seer_status keep_result(const seer_sweep *sweep, const seer_source *source,
                               const seer_comparison *comparison, seer_error *error) {
  const seer_path path = seer_folder_entry(sweep->folder, seer_sweep_task_key(sweep, 0), "json");
  json_t *notes = seer_task_notes(source, &sweep->plan.lineup, comparison);
  return seer_folder_write_json(
      path.text, seer_json_with(seer_comparison_to_json(comparison), "notes", notes), error);
}

static seer_status replay(seer_sweep *sweep, seer_error *error) {
  seer_plan plan = sweep->plan;
  seer_amount capacity = plan.capacities.items[0];
  const uint64_t share = capacity.kind == SEER_AMOUNT_SHARE ? capacity.value : 0;
  seer_amount *warmup = &plan.replay.warmup;
  seer_survey survey = {0};
  if (seer_plan_has_share(&plan))
    SEER_TRY(find_survey(sweep, &survey, error));
  if (share > 0)
    capacity =
        (seer_amount){.kind = SEER_AMOUNT_ABSOLUTE,
                      .value = seer_capacity_resolve(capacity, &survey, (seer_block_size){0})};
  if (warmup->kind == SEER_AMOUNT_SHARE)
    *warmup = (seer_amount){.kind = SEER_AMOUNT_ABSOLUTE,
                            .value = seer_share_of(warmup->value, survey.requests)};
  plan.capacities.items = &capacity;
  plan.replay.threads = 1;

  seer_source *source = NULL;
  seer_comparison comparison = {0};
  seer_status status = open_trace(sweep, &source, error);
  if (status == SEER_OK)
    status = seer_compare(&source, &plan, &comparison, error);
  if (status == SEER_OK)
    status = check_unchanged(sweep, error);
  if (status == SEER_OK) {
    comparison.survey = survey;
    comparison.results->share = share;
    status = keep_result(sweep, source, &comparison, error);
  }
  seer_comparison_free(&comparison);
  seer_source_close(source);
  return status;
}

seer_status seer_worker_run(const char *orders, uint64_t position, seer_error *error) {
  seer_sweep sweep = {0};
  char *text = NULL;
  seer_error reason;
  seer_status status = seer_orders_read(orders, position, &sweep, &text, error);
  if (status == SEER_OK)
    status = seer_sweep_stamp(&sweep, error);
  if (status == SEER_OK && replay(&sweep, &reason) != SEER_OK)
    status = seer_folder_set_failure(&sweep, 0, reason.message, error);
  seer_sweep_release(&sweep);
  free(text);
  return status;
}
