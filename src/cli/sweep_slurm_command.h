/* Running Slurm's commands. */
#ifndef SEER_CLI_SWEEP_SLURM_COMMAND_H
#define SEER_CLI_SWEEP_SLURM_COMMAND_H

#include "base/error.h"

/* On success the caller frees *text, which has the command's stdout and stderr. On failure it is
 * NULL, and the error quotes them. */
seer_status cli_slurm_ask(const char *const *words, char **text, seer_error *error);

/* For a command whose answer is of no interest. */
seer_status cli_slurm_tell(const char *const *words, seer_error *error);

#endif
