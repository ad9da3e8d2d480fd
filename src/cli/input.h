/* The options of every command that reads a trace. */
#ifndef SEER_CLI_INPUT_H
#define SEER_CLI_INPUT_H

#include "cli/command.h"
#include "trace/options.h"
#include "workload/open.h"

typedef struct cli_input {
  const char *path;
  const char *workload;
  uint64_t requests, universe; /* of the workload; 0 if not given */
  seer_input_options options;
  const char *output; /* or NULL: a file to be written, which the workload must not read */
} cli_input;

extern const cli_group cli_input_group;   /* where the requests come from; fills a cli_input */
extern const cli_group cli_reading_group; /* how to read them; fills a seer_input_options */

/* The sections of a command whose struct of arguments has a cli_input named `input`. */
#define CLI_INPUT_SECTIONS(arguments)                                                              \
  {&cli_input_group, offsetof(arguments, input)}, {                                                \
    &cli_reading_group, offsetof(arguments, input.options)                                         \
  }

/* For `path` as a command's operand. It refuses a second value. */
cli_setter cli_set_input;

cli_setter cli_set_rate; /* uint64_t */

seer_workload_options cli_workload_options(const cli_input *input, uint64_t seed);

/* Opens the trace or workload, filtered, within the command's --memory or 0 for the default.
 * Failure or not, cli_input_close follows. */
seer_status cli_input_open(const cli_input *input, uint64_t seed, uint64_t memory,
                           seer_source **source, seer_error *error);

/* Ends a command that opened `source`, which may be NULL, and returns `status`. After a success it
 * notes on stderr the format and the rows that were skipped; a failure stays one line. */
seer_status cli_input_close(seer_source *source, seer_status status);

#endif
