/* Watching every job that was submitted for a sweep's folder, whenever that was. */
#ifndef SEER_CLI_SWEEP_SLURM_QUEUE_H
#define SEER_CLI_SWEEP_SLURM_QUEUE_H

#include "sweep/folder.h"

/* Starts as zeros, but for the folder. */
typedef struct cli_queue {
  const char *folder;
  bool is_busy;    /* at the last look */
  seer_error said; /* the reasons for waiting that the user has been given */
} cli_queue;

/* By it a later run finds the jobs of this one. */
seer_figure cli_queue_job_name(const char *folder);

/* Tells the user of any unusual reason for waiting. If a job can never start or the folder is full,
 * it cancels the jobs that have not started, and fails. */
seer_status cli_queue_look(cli_queue *queue, seer_error *error);

/* The same for jobs that were just submitted, whose reason may take a few seconds to show. */
seer_status cli_queue_look_at_new(cli_queue *queue, seer_error *error);

/* Sleeps, the longer the more `polls` have passed, and looks. It outlasts a short outage. */
seer_status cli_queue_poll(cli_queue *queue, unsigned polls, seer_error *error);

/* Until the queue has none of the folder's jobs. */
seer_status cli_queue_wait(cli_queue *queue, seer_error *error);

#endif
