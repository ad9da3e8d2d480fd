/* The options of every command that replays a trace through simulated caches. */
#ifndef SEER_CLI_REPLAY_OPTIONS_H
#define SEER_CLI_REPLAY_OPTIONS_H

#include "cli/command.h"
#include "sim/plan.h"

/* Fills a seer_replay_options. */
extern const cli_group cli_replay_group;

/* Both add to their list, so the option may be repeated. */
cli_setter cli_add_policies;   /* seer_lineup */
cli_setter cli_set_baseline;   /* seer_plan */
cli_setter cli_add_capacities; /* seer_capacities */

cli_setter cli_set_span; /* seer_amount */

#define CLI_BASELINE_HELP                                                                          \
  "The policy or server that you run today, to put every figure against (default: lru, or the "    \
  "first of several servers)"
#define CLI_WARMUP_HELP                                                                            \
  "Replay the start without counting it: requests (5000), a percentage (10%) or a duration (90s, " \
  "2h)"

#endif
