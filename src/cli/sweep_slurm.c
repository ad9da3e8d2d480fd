/* Submitting a sweep's tasks as job arrays, as fast as the queue has room for them. */
#define _GNU_SOURCE /* for strtok_r */

#include "cli/sweep_run.h"
#include "cli/sweep_slurm_command.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WORDS = 32 };

/* Paths reach it as arguments. It opens the log itself, as Slurm would expand a % in the path. */
static const char script[] =
    "#!/bin/sh\n"
    "exec \"$1\" sweep --orders \"$2\" --task \"$(($3 + SLURM_ARRAY_TASK_ID))\" 2>>\"$4\"\n";

typedef struct submission {
  const cli_batch *batch;
  const cli_slurm *slurm;
  cli_queue *queue;
  size_t taken;       /* of the batch's tasks, from its start */
  size_t size, limit; /* of the next array, and of any */
  unsigned polls;     /* since an array was last taken */
  bool has_waited;
} submission;

static size_t setting(const char *config, const char *name, size_t fallback) {
  const char *line = strstr(config, name);
  const char *equals = line ? strchr(line, '=') : NULL;
  return equals ? strtoul(equals + 1, NULL, 10) : fallback;
}

static seer_status find_array_limit(size_t *limit, seer_error *error) {
  const char *words[] = {"scontrol", "show", "config", NULL};
  char *config = NULL;
  SEER_TRY(cli_slurm_ask(words, &config, error));
  const size_t size = setting(config, "\nMaxArraySize", 0);
  const size_t tasks = setting(config, "max_array_tasks", size);
  free(config);
  *limit = SEER_MIN(size, tasks);
  if (*limit == 0)
    return SEER_FAIL(error, SEER_IO_ERROR, "this cluster's MaxArraySize allows no job arrays");
  return SEER_OK;
}

/* Runs sbatch on the next array, with `mode` as its first option. */
static seer_status run_sbatch(const submission *next, const char *mode, char **printed,
                              seer_error *error) {
  const cli_batch *batch = next->batch;
  const cli_slurm *slurm = next->slurm;
  const char *folder = batch->sweep->folder;
  const seer_figure name = cli_queue_job_name(folder);
  const seer_path job = seer_folder_path(folder, "tasks/job.sh");
  const seer_path log_file = seer_folder_path(folder, "slurm.log");
  seer_figure range;
  seer_figure offset;
  (void)snprintf(range.text, sizeof range.text, "0-%zu", next->size - 1);
  (void)snprintf(offset.text, sizeof offset.text, "%zu", next->taken);
  const char *const options[][2] = {
      {"--job-name", name.text}, {"--array", range.text},           {"--output", "/dev/null"},
      {"--chdir", "/"},          {"--partition", slurm->partition}, {"--mem", slurm->memory},
      {"--time", slurm->time}};
  const char *words[MOST_WORDS] = {"sbatch", mode};
  size_t used = 2;
  for (size_t i = 0; i < SEER_COUNT_OF(options); i++) {
    if (options[i][1]) {
      words[used++] = options[i][0];
      words[used++] = options[i][1];
    }
  }
  const char *const operands[] = {job.text, batch->program.text, batch->orders.text, offset.text,
                                  log_file.text};
  memcpy(words + used, operands, sizeof operands);
  return cli_slurm_ask(words, printed, error);
}

/* MaxJobCount, as several releases word it, or a MaxSubmitJobs or GrpSubmitJobs of any kind.
 * sbatch's exit code does not tell these from a bad request. */
static bool is_lack_of_room(const seer_error *refusal) {
  static const char *const signs[] = {"Resource temporarily unavailable", "MaxJobCount",
                                      "Unable to create job record", "SubmitJob"};
  for (size_t i = 0; i < SEER_COUNT_OF(signs); i++)
    if (strstr(refusal->message, signs[i]))
      return true;
  return false;
}

/* Whatever sbatch printed beside the job's number is a warning for the user. */
static void announce(const submission *next, char *printed) {
  unsigned long id = 0;
  char *rest = NULL;
  for (char *line = strtok_r(printed, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    if (*line >= '0' && *line <= '9')
      id = strtoul(line, NULL, 10);
    else
      fprintf(stderr, "%s\n", line);
  }
  fprintf(stderr, "cacheseer: submitted job %lu, an array of %zu, as %s\n", id, next->size,
          cli_queue_job_name(next->queue->folder).text);
}

/* A trial comes first, because at MaxJobCount a real sbatch retries for two minutes. */
static seer_status submit_array(const submission *next, seer_error *error) {
  char *printed = NULL;
  const seer_status trial = run_sbatch(next, "--test-only", &printed, error);
  free(printed);
  if (trial != SEER_OK && is_lack_of_room(error))
    return trial;
  SEER_TRY(run_sbatch(next, "--parsable", &printed, error));
  announce(next, printed);
  free(printed);
  return SEER_OK;
}

/* Slurm does not say how much room there is, so the size halves until an array fits. */
static seer_status submit_what_fits(submission *next, seer_error *error) {
  next->size = SEER_MIN(next->size, next->batch->tasks.count - next->taken);
  for (;; next->size /= 2) {
    const seer_status status = submit_array(next, error);
    if (status == SEER_OK)
      break;
    if (next->size == 1 || !is_lack_of_room(error))
      return status;
  }
  next->taken += next->size;
  next->size = SEER_MIN(2 * next->size, next->limit);
  next->polls = 0;
  return SEER_OK;
}

/* On entry `error` has Slurm's refusal. */
static seer_status wait_for_room(submission *next, seer_error *error) {
  if (!next->has_waited)
    fprintf(stderr, "cacheseer: waiting for room in Slurm's queue, with %zu left to submit (%s)\n",
            next->batch->tasks.count - next->taken, error->message);
  next->has_waited = true;
  return cli_queue_poll(next->queue, next->polls++, error);
}

static seer_status submit_all(submission *next, seer_error *error) {
  while (next->taken < next->batch->tasks.count) {
    const seer_status status = submit_what_fits(next, error);
    if (status == SEER_OK)
      continue;
    if (is_lack_of_room(error)) {
      SEER_TRY(wait_for_room(next, error));
      continue;
    }
    if (next->taken == 0)
      return status;
    /* Earlier arrays were taken, so this may be a limit in the site's own words. */
    SEER_TRY(cli_queue_wait(next->queue, error));
    SEER_TRY(submit_what_fits(next, error));
  }
  return cli_queue_wait(next->queue, error);
}

static seer_status submit_and_leave(submission *next, seer_error *error) {
  const size_t count = next->batch->tasks.count;
  seer_status status = SEER_OK;
  while (status == SEER_OK && next->taken < count)
    status = submit_what_fits(next, error);
  if (status != SEER_OK && !is_lack_of_room(error))
    return status;
  if (next->taken == 0) {
    seer_error_append(error, ". The queue has no room; without --detach the sweep waits for some");
    return status;
  }
  SEER_TRY(cli_queue_look_at_new(next->queue, error));
  if (next->taken < count)
    fprintf(stderr,
            "cacheseer: the queue had room for %zu of %zu tasks; once they end, the same command "
            "submits more\n",
            next->taken, count);
  return SEER_OK;
}

seer_status cli_slurm_run(const cli_batch *batch, const cli_slurm *slurm, cli_queue *queue,
                          seer_error *error) {
  submission next = {.batch = batch, .slurm = slurm, .queue = queue};
  SEER_TRY(find_array_limit(&next.limit, error));
  next.size = next.limit;
  SEER_TRY(seer_folder_write(seer_folder_path(queue->folder, "tasks/job.sh").text, script,
                             sizeof script - 1, error));
  return slurm->detach ? submit_and_leave(&next, error) : submit_all(&next, error);
}
