#define _GNU_SOURCE /* for environ */

#include "base/processors.h"
#include "cli/sweep_run.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct worker {
  pid_t process;
  size_t task;
} worker;

static seer_status start(const cli_batch *batch, size_t position, worker *slot, seer_error *error) {
  seer_figure number;
  (void)snprintf(number.text, sizeof number.text, "%zu", position);
  const char *words[] = {batch->program.text, "sweep", "--orders", batch->orders.text, "--task",
                         number.text,         NULL};
  slot->task = batch->tasks.numbers[position];
  errno = posix_spawn(&slot->process, words[0], NULL, NULL, (char *const *)words, environ);
  return errno == 0 ? SEER_OK : seer_sweep_cannot("run", words[0], error);
}

/* A worker that exits with 0 has left its own result or reason. */
static void note_ending(const seer_sweep *sweep, size_t task, int ending) {
  if (ending == 0)
    return;
  seer_error reason;
  if (WIFSIGNALED(ending))
    seer_error_set(&reason, "the task ended on signal %d (%s)", WTERMSIG(ending),
                   strsignal(WTERMSIG(ending)));
  else
    seer_error_set(&reason, "the task exited with code %d", WEXITSTATUS(ending));
  (void)seer_folder_set_failure(sweep, task, reason.message, NULL);
}

/* Returns how many are still running after one has ended. */
static size_t reap(const seer_sweep *sweep, worker *workers, size_t running) {
  int ending = 0;
  const pid_t process = wait(&ending);
  if (process < 0)
    return errno == EINTR ? running : 0;
  for (size_t i = 0; i < running; i++) {
    if (workers[i].process == process) {
      note_ending(sweep, workers[i].task, ending);
      workers[i] = workers[running - 1];
      return running - 1;
    }
  }
  return running;
}

seer_status cli_local_run(const cli_batch *batch, seer_error *error) {
  const uint32_t threads = batch->sweep->plan.replay.threads;
  const size_t wanted = threads ? threads : seer_processor_count();
  const size_t count = batch->tasks.count;
  worker *workers = calloc(count, sizeof *workers);
  if (!workers)
    return SEER_OUT_OF_MEMORY(error);
  seer_status status = SEER_OK;
  const bool shows_progress = isatty(STDERR_FILENO) != 0;
  for (size_t started = 0, running = 0; running > 0 || (status == SEER_OK && started < count);) {
    if (status == SEER_OK && started < count && running < wanted) {
      status = start(batch, started++, &workers[running], error);
      running += status == SEER_OK;
      continue;
    }
    running = reap(batch->sweep, workers, running);
    if (shows_progress) {
      fprintf(stderr, "\r%zu of %zu tasks%s", started - running, count, running ? "" : "\r\033[K");
      (void)fflush(stderr);
    }
  }
  free(workers);
  return status;
}
