#define _GNU_SOURCE /* for environ and pipe2 */

#include "cli/sweep_slurm_command.h"

#include "sweep/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns an errno value. */
static int spawn(const char *const *words, int output, pid_t *process) {
  posix_spawn_file_actions_t actions;
  int cause = posix_spawn_file_actions_init(&actions);
  if (cause != 0)
    return cause;
  cause = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  if (cause == 0)
    cause = posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
  if (cause == 0)
    cause = posix_spawnp(process, words[0], &actions, NULL, (char *const *)words, environ);
  (void)posix_spawn_file_actions_destroy(&actions);
  return cause;
}

/* Closes the descriptor. NULL if it cannot be read. */
static char *read_all(int descriptor) {
  FILE *in = fdopen(descriptor, "r");
  if (!in) {
    (void)close(descriptor);
    return NULL;
  }
  char *text = NULL;
  size_t room = 0;
  if (getdelim(&text, &room, '\0', in) < 0) {
    free(text);
    text = feof(in) ? strdup("") : NULL;
  }
  (void)fclose(in);
  return text;
}

static seer_status quote_failure(const char *command, char *text, seer_error *error) {
  static const char label[] = ": error: ";
  seer_error_set(error, "%s failed", command);
  const char *separator = ": ";
  char *rest = NULL;
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    const char *labelled = strstr(line, label);
    seer_error_append(error, "%s%s", separator, labelled ? labelled + strlen(label) : line);
    separator = "; ";
  }
  return SEER_IO_ERROR;
}

/* A pipe, because a temporary file on a full disk would make a busy queue look empty. */
seer_status cli_slurm_ask(const char *const *words, char **text, seer_error *error) {
  *text = NULL;
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return seer_sweep_cannot("run", words[0], error);
  pid_t process = 0;
  const int cause = spawn(words, ends[1], &process);
  (void)close(ends[1]);
  char *printed = read_all(ends[0]);
  int ending = 0;
  seer_status status = SEER_OK;
  if (cause != 0)
    errno = cause;
  if (cause != 0 || waitpid(process, &ending, 0) < 0)
    status = seer_sweep_cannot("run", words[0], error);
  else if (!printed)
    status = seer_sweep_cannot("read the output", words[0], error);
  else if (ending != 0)
    status = quote_failure(words[0], printed, error);
  if (status == SEER_OK)
    *text = printed;
  else
    free(printed);
  return status;
}

seer_status cli_slurm_tell(const char *const *words, seer_error *error) {
  char *text = NULL;
  const seer_status status = cli_slurm_ask(words, &text, error);
  free(text);
  return status;
}
