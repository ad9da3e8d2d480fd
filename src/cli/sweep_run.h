/* Running a sweep's tasks as processes: here, or on a Slurm cluster. No word goes to a shell. */
#ifndef SEER_CLI_SWEEP_RUN_H
#define SEER_CLI_SWEEP_RUN_H

#include "cli/sweep_slurm_queue.h"
#include "sweep/folder.h"

/* Task i of the list is `program sweep --orders FILE --task i`. */
typedef struct cli_batch {
  const seer_sweep *sweep;
  seer_task_list tasks;
  seer_path program, orders;
} cli_batch;

typedef struct cli_slurm {
  const char *partition, *memory, *time; /* as sbatch takes them, or NULL */
  bool detach;
} cli_slurm;

/* A task that fails is no failure of these, but a folder with no room for results is. */
seer_status cli_local_run(const cli_batch *batch, seer_error *error);
seer_status cli_slurm_run(const cli_batch *batch, const cli_slurm *slurm, cli_queue *queue,
                          seer_error *error);

#endif
