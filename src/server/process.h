/* The server as a process: its user, its limits, its files and going into the background. */
#ifndef SEER_SERVER_PROCESS_H
#define SEER_SERVER_PROCESS_H

#include "server/options.h"

/* A zeroed one is valid. */
typedef struct seer_process {
  bool has_parent;
  int to_parent;  /* a pipe, on which the parent waits to hear that the server is ready */
  int log;        /* 0 for none */
  char *pid_path; /* of the file that was written, from the root */
} seer_process;

/* Does what needs the privileges that it started with, and then gives them up. A daemon forks here,
 * before there is any thread. Its parent exits when the server is ready or has failed. */
seer_status seer_process_prepare(const seer_server_options *options, seer_process *process,
                                 seer_error *error);

/* Call it once the server is listening. Until then messages go to whoever started it. */
void seer_process_announce(const seer_server_options *options, seer_process *process);

void seer_process_finish(seer_process *process);

#endif
