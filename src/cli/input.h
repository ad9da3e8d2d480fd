/* The options of every command that reads a trace. */
#ifndef SEER_CLI_INPUT_H
#define SEER_CLI_INPUT_H

#include "cli/command.h"
#include "trace/options.h"
#include "workload/open.h"

typedef struct cli_paths {
  const char **items;
  size_t count;
} cli_paths;

typedef struct cli_input {
  cli_paths paths; /* the files and folders of the one trace */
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

cli_setter cli_add_path; /* cli_paths, which may also be the command's operands */
cli_setter cli_set_rate; /* uint64_t */

seer_workload_options cli_workload_options(const cli_input *input, uint64_t seed);

/* Opens the trace or workload, filtered, within the command's --memory or 0 for the default.
 * Failure or not, the caller closes *source. */
seer_status cli_input_open(const cli_input *input, uint64_t seed, uint64_t memory,
                           seer_source **source, seer_error *error);

/* The same for a command that cannot keep LLM prompts whole. Their blocks become independent
 * objects, and a note says so. */
seer_status cli_input_open_flat(const cli_input *input, uint64_t seed, uint64_t memory,
                                seer_source **source, seer_error *error);

/* Fail if writing `output` would replace, or add to, the trace at `path` or the one of `input`. */
seer_status cli_refuse_as_output(const char *output, const char *path, seer_error *error);
seer_status cli_input_check_output(const cli_input *input, const char *output, seer_error *error);

/* Says on stderr how the trace was read. It comes after the work, so that a failure stays one
 * line, and before the result. */
void cli_input_tell(const seer_source *source);

#endif
