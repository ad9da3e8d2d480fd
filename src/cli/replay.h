/* The options of every command that replays a trace. */
#ifndef SEER_CLI_REPLAY_H
#define SEER_CLI_REPLAY_H

#include "cli/command.h"
#include "sim/plan.h"

/* Fills a seer_replay_options. */
extern const cli_group cli_replay_group;

/* Both add to their list, so the option may be repeated. */
cli_setter cli_add_policies;   /* seer_lineup */
cli_setter cli_add_capacities; /* seer_capacities */

#endif
