/* cacheseer serve: executes the server, which reads its own command line. */
#include "base/beside.h"
#include "base/os_error.h"
#include "cli/command.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#define SERVER "cacheseer-server"

static seer_status hand_over(char *const *words, seer_error *error) {
  char path[SEER_BESIDE_PATH_SIZE];
  if (!seer_find_beside_program(SERVER, path))
    return SEER_FAIL(error, SEER_IO_ERROR,
                     SERVER
                     " is not beside this program or in ../lib/cacheseer; install cacheseer again");
  size_t count = 0;
  while (words[count])
    count++;
  char **arguments = calloc(count + 2, sizeof *arguments);
  if (!arguments)
    return SEER_OUT_OF_MEMORY(error);
  arguments[0] = path;
  memcpy((void *)(arguments + 1), (const void *)words, count * sizeof *words);
  execv(path, arguments);
  const int number = errno;
  free((void *)arguments);
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot run %s: %s", path, seer_os_error_of(number).text);
}

const cli_command cli_command_serve = {
    .about = {.name = "serve", .summary = "Run a cache server that takes the place of memcached"},
    .hand_over = hand_over};
