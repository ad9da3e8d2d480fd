/* Advice for a command line that has bare words beside the files of its trace. */
#ifndef SEER_CLI_STRAY_H
#define SEER_CLI_STRAY_H

#include "cli/command.h"

/* Whether a bare word names no file, and does not look like a path either. */
bool cli_is_stray(const char *word);

/* Whether a bare word, straight after the value of `option`, seems meant for that list. */
bool cli_continues_list(const cli_option *option, const char *word);

/* Adds to `error` what was probably meant by `words`, which start at the first that was refused
 * and end with NULL. */
void cli_advise_on_strays(const cli_command *command, char *const *words, seer_error *error);

#endif
