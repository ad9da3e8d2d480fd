/* What is shown to a person, but never sent down a pipe: colour and the progress bar. */
#ifndef SEER_CLI_TERMINAL_H
#define SEER_CLI_TERMINAL_H

#include "remote/fetch.h"
#include "trace/source.h"

#include <stdio.h>

bool cli_wants_colour(FILE *stream);

typedef struct cli_bar {
  double next_draw; /* seconds on the monotonic clock */
  int width;        /* of what is on the screen */
} cli_bar;

/* A bar on stderr, if that is a terminal. It appears only once the run has proved long. */
seer_progress cli_bar_start(cli_bar *bar);

/* The same for a download. */
seer_fetch_progress cli_bar_start_download(cli_bar *bar);

/* Leaves the line empty, for the result or an error. */
void cli_bar_erase(cli_bar *bar);

#endif
