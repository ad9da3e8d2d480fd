/* The options of every command that reads a trace. */
#ifndef SEER_CLI_INPUT_H
#define SEER_CLI_INPUT_H

#include "cli/command.h"
#include "trace/filter.h"
#include "trace/open.h"
#include "workload/open.h"

typedef struct cli_input {
  const char *path;
  const char *workload;
  uint64_t requests, universe; /* of the workload; 0 if not given */
  seer_open_options open;
  seer_filter_options filter;
  const char *output; /* or NULL: a file to be written, which the workload must not read */
} cli_input;

extern const cli_group cli_input_group;

/* For `path` as a command's operand. It refuses a second value. */
cli_setter cli_set_input;

cli_setter cli_set_format; /* const char * */
cli_setter cli_set_rate;   /* uint64_t */

seer_workload_options cli_workload_options(const cli_input *input, uint64_t seed);

/* Opens the trace or workload, filtered. Failure or not, cli_input_close follows. */
seer_status cli_input_open(const cli_input *input, uint64_t seed, seer_source **source,
                           seer_error *error);

/* Ends a command that opened `source`, which may be NULL, and returns `status`. After a success it
 * notes on stderr the format and the rows that were skipped; a failure stays one line. */
seer_status cli_input_close(seer_source *source, seer_status status);

#endif
