#define _GNU_SOURCE /* for environ */

#include "base/processors.h"
#include "cli/sweep_run.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct worker {
  pid_t process;
  size_t task;
} worker;

typedef struct pool {
  const cli_batch *batch;
  worker *workers;
  size_t started, running;
  FILE *messages; /* the workers' stderr, held back as on a full disk all would say the same */
} pool;

/* Returns an errno value. With no file for `messages`, the worker shares our stderr. */
static int spawn(const char *const *words, FILE *messages, pid_t *process) {
  posix_spawn_file_actions_t actions;
  int cause = posix_spawn_file_actions_init(&actions);
  if (cause != 0)
    return cause;
  if (messages)
    cause = posix_spawn_file_actions_adddup2(&actions, fileno(messages), STDERR_FILENO);
  if (cause == 0)
    cause = posix_spawn(process, words[0], &actions, NULL, (char *const *)words, environ);
  (void)posix_spawn_file_actions_destroy(&actions);
  return cause;
}

static seer_status start(pool *crew, seer_error *error) {
  const cli_batch *batch = crew->batch;
  seer_figure number;
  (void)snprintf(number.text, sizeof number.text, "%zu", crew->started);
  const char *words[] = {batch->program.text, "sweep", "--orders", batch->orders.text, "--task",
                         number.text,         NULL};
  worker *slot = &crew->workers[crew->running];
  slot->task = batch->tasks.numbers[crew->started++];
  errno = spawn(words, crew->messages, &slot->process);
  if (errno != 0)
    return seer_sweep_cannot("run", words[0], error);
  crew->running++;
  return SEER_OK;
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

/* Waits for one worker to end. */
static seer_status reap(pool *crew, seer_error *error) {
  int ending = 0;
  const pid_t process = wait(&ending);
  if (process < 0 && errno != EINTR)
    crew->running = 0;
  for (size_t i = 0; i < crew->running; i++) {
    if (crew->workers[i].process != process)
      continue;
    const size_t task = crew->workers[i].task;
    crew->workers[i] = crew->workers[--crew->running];
    note_ending(crew->batch->sweep, task, ending);
    return seer_folder_check_stored(crew->batch->sweep, task, error);
  }
  return SEER_OK;
}

/* Their results would have nowhere to go. */
static void stop_all(pool *crew) {
  for (size_t i = 0; i < crew->running; i++) {
    (void)kill(crew->workers[i].process, SIGKILL);
    (void)waitpid(crew->workers[i].process, NULL, 0);
  }
  crew->running = 0;
}

static void pass_on(FILE *messages) {
  char block[BUFSIZ];
  if (!messages || fseek(messages, 0, SEEK_SET) != 0)
    return;
  for (size_t size = sizeof block; size == sizeof block;) {
    size = fread(block, 1, sizeof block, messages);
    (void)fwrite(block, 1, size, stderr);
  }
}

static void show_progress(const pool *crew) {
  fprintf(stderr, "\r%zu of %zu tasks%s", crew->started - crew->running, crew->batch->tasks.count,
          crew->running ? "" : "\r\033[K");
  (void)fflush(stderr);
}

static seer_status run_all(pool *crew, seer_error *error) {
  const uint32_t threads = crew->batch->sweep->plan.replay.threads;
  const size_t wanted = threads ? threads : seer_processor_count();
  const size_t count = crew->batch->tasks.count;
  const bool shows_progress = isatty(STDERR_FILENO) != 0;
  seer_status status = SEER_OK;
  while (crew->running > 0 || (status == SEER_OK && crew->started < count)) {
    if (status == SEER_OK && crew->started < count && crew->running < wanted) {
      status = start(crew, error);
      continue;
    }
    if (reap(crew, error) != SEER_OK) {
      status = SEER_IO_ERROR;
      stop_all(crew);
    }
    if (shows_progress)
      show_progress(crew);
  }
  return status;
}

seer_status cli_local_run(const cli_batch *batch, seer_error *error) {
  worker *workers = calloc(batch->tasks.count, sizeof *workers);
  if (!workers)
    return SEER_OUT_OF_MEMORY(error);
  pool crew = {.batch = batch, .workers = workers, .messages = tmpfile()};
  const seer_status status = run_all(&crew, error);
  if (status == SEER_OK)
    pass_on(crew.messages);
  if (crew.messages)
    (void)fclose(crew.messages);
  free(workers);
  return status;
}
