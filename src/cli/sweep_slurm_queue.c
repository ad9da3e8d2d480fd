#define _GNU_SOURCE /* for unsetenv and strtok_r */

#include "cli/sweep_slurm_queue.h"

#include "cli/sweep_slurm_command.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum { LONGEST_PAUSE = 30, MOST_FAILED_POLLS = 10, MOST_EARLY_POLLS = 5 };

/* The first word tells a job's line from a warning of squeue's. */
static const char job_format[] = "--format=job %F %T %P %r";

typedef struct job {
  char id[32], state[32], partition[256], reason[256];
} job;

/* Parts of the reasons that no amount of waiting removes. PartitionNodeLimit, PartitionConfig and
 * InvalidAccount are not here, as Slurm also gives them while nodes or its database are down. */
static const struct {
  const char *part, *advice;
} dead_ends[] = {
    {"PartitionTimeLimit", "give a shorter --time or another --partition"},
    {"MaxWallDurationPerJob", "give a shorter --time"},
    {"MaxMemPer", "give a smaller --mem"},
    {"MaxMemoryPerJob", "give a smaller --mem"},
    {"MaxMemoryPerNode", "give a smaller --mem"},
    {"PerJob", "ask for less"},
    {"QOSMin", "ask for more, or set another SBATCH_QOS"},
    {"QOSNotAllowed", "set SBATCH_QOS or give another --partition"},
    {"AccountNotAllowed", "set SBATCH_ACCOUNT or give another --partition"},
    {"BadConstraints", "change SBATCH_CONSTRAINT or give another --partition"},
};

seer_figure cli_queue_job_name(const char *folder) {
  seer_figure name;
  (void)snprintf(name.text, sizeof name.text, "cacheseer-%016" PRIx64,
                 (uint64_t)XXH3_64bits(folder, strlen(folder)));
  return name;
}

/* A user's defaults must not hide our jobs. */
static void drop_filters(void) {
  static const char *const filters[] = {
      "SQUEUE_STATES", "SQUEUE_PARTITION", "SQUEUE_USERS",       "SQUEUE_ACCOUNT",
      "SQUEUE_QOS",    "SCANCEL_ACCOUNT",  "SCANCEL_PARTITION",  "SCANCEL_QOS",
      "SCANCEL_USER",  "SCANCEL_WCKEY",    "SCANCEL_INTERACTIVE"};
  for (size_t i = 0; i < SEER_COUNT_OF(filters); i++)
    (void)unsetenv(filters[i]);
}

static seer_status list_jobs(const cli_queue *queue, char **jobs, seer_error *error) {
  drop_filters();
  const seer_figure name = cli_queue_job_name(queue->folder);
  const char *words[] = {"squeue", "--all", "--noheader", job_format, "--name", name.text, NULL};
  return cli_slurm_ask(words, jobs, error);
}

/* Left in the queue, they would hold up the corrected command. A running task may yet succeed. */
static void cancel_pending(const cli_queue *queue, seer_error *error) {
  const seer_figure name = cli_queue_job_name(queue->folder);
  const char *words[] = {"scancel", "--state=PENDING", "--name", name.text, NULL};
  if (cli_slurm_tell(words, NULL) == SEER_OK)
    seer_error_append(error, ". The waiting jobs were cancelled");
  else
    seer_error_append(error, ". Cancel the jobs with scancel --name %s", name.text);
}

/* NULL if the job may yet start. With several partitions, the reason speaks for only one. */
static const char *find_advice(const job *pending) {
  for (size_t i = 0; i < SEER_COUNT_OF(dead_ends) && !strchr(pending->partition, ','); i++)
    if (strstr(pending->reason, dead_ends[i].part))
      return dead_ends[i].advice;
  return NULL;
}

static void say_reason_once(cli_queue *queue, const job *pending) {
  static const char ordinary[] = "|None|Priority|Resources|BeginTime|";
  seer_error mark;
  seer_error_set(&mark, "|%.*s|", (int)strcspn(pending->reason, ","), pending->reason);
  if (strstr(ordinary, mark.message) || strstr(queue->said.message, mark.message))
    return;
  seer_error_append(&queue->said, "%s", mark.message);
  fprintf(stderr, "cacheseer: job %s is waiting in partition %s: %s\n", pending->id,
          pending->partition, pending->reason);
}

static seer_status read_jobs(cli_queue *queue, char *jobs, seer_error *error) {
  queue->is_busy = false;
  char *rest = NULL;
  for (char *line = strtok_r(jobs, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    job one;
    const int fields =
        sscanf(line, "job %31s %31s %255s %255[^\n]", one.id, one.state, one.partition, one.reason);
    queue->is_busy |= fields > 0;
    if (fields < 4 || strcmp(one.state, "PENDING") != 0)
      continue;
    const char *advice = find_advice(&one);
    if (advice)
      return SEER_FAIL(error, SEER_IO_ERROR, "job %s can never start in partition %s: %s; %s",
                       one.id, one.partition, one.reason, advice);
    say_reason_once(queue, &one);
  }
  return SEER_OK;
}

/* Takes `jobs`. */
static seer_status judge(cli_queue *queue, char *jobs, seer_error *error) {
  seer_status status = read_jobs(queue, jobs, error);
  free(jobs);
  if (status == SEER_OK && queue->is_busy)
    status = seer_folder_check_room(queue->folder, error);
  if (status != SEER_OK)
    cancel_pending(queue, error);
  return status;
}

seer_status cli_queue_look(cli_queue *queue, seer_error *error) {
  char *jobs = NULL;
  SEER_TRY(list_jobs(queue, &jobs, error));
  return judge(queue, jobs, error);
}

seer_status cli_queue_poll(cli_queue *queue, unsigned polls, seer_error *error) {
  for (unsigned tries = 1;; tries++) {
    (void)sleep(SEER_MIN(1 + polls / 10, LONGEST_PAUSE));
    char *jobs = NULL;
    const seer_status status = list_jobs(queue, &jobs, error);
    if (status == SEER_OK)
      return judge(queue, jobs, error);
    if (tries == MOST_FAILED_POLLS)
      return status;
  }
}

/* A job over a partition's limit shows PartitionConfig until the scheduler has seen it. */
seer_status cli_queue_look_at_new(cli_queue *queue, seer_error *error) {
  SEER_TRY(cli_queue_look(queue, error));
  const bool is_vague = strstr(queue->said.message, "|PartitionConfig|") != NULL;
  for (unsigned polls = 0; is_vague && queue->is_busy && polls < MOST_EARLY_POLLS; polls++)
    SEER_TRY(cli_queue_poll(queue, polls, error));
  return SEER_OK;
}

seer_status cli_queue_wait(cli_queue *queue, seer_error *error) {
  unsigned polls = 0;
  do
    SEER_TRY(cli_queue_poll(queue, polls++, error));
  while (queue->is_busy);
  return SEER_OK;
}
