#include "cli/input.h"

#include "base/units.h"
#include "report/notes.h"
#include "report/text.h"

#include <unistd.h>

enum { DEFAULT_REQUESTS = 1000000 };

seer_status cli_set_input(const char *text, void *field, seer_error *error) {
  const char **given = field;
  if (*given)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "expected one trace, but got '%s' and '%s'", *given,
                     text);
  *given = text;
  return SEER_OK;
}

static seer_status cli_set_format(const char *text, void *field, seer_error *error) {
  const seer_about *format = NULL;
  SEER_TRY(seer_registry_find(seer_formats(), text, &format, error));
  return cli_set_text(format->name, field, error);
}

seer_status cli_set_rate(const char *text, void *field, seer_error *error) {
  return seer_parse_rate(text, field, error);
}

static const cli_option options[] = {
    {'t', "--trace", "FILE", cli_set_input, offsetof(cli_input, path),
     "The trace, which may also stand alone; - is stdin"},
    {'w', "--workload", "SPEC", cli_set_input, offsetof(cli_input, workload),
     "Generate the requests instead of reading a trace"},
    {'n', "--requests", "N", cli_set_positive, offsetof(cli_input, requests),
     "How many to generate (default: 1M)"},
    {0, "--universe", "N", cli_set_positive, offsetof(cli_input, universe),
     "How many keys the workload has (default: 100K)"},
};

const cli_group cli_input_group = CLI_GROUP("Input", options);

#define DECLARE(letter, name, value, type, field, needs, help)                                     \
  {letter, name, value, cli_set_##type, offsetof(seer_input_options, field), help},

static const cli_option reading_options[] = {SEER_INPUT_OPTIONS(DECLARE)};

const cli_group cli_reading_group = CLI_GROUP("Reading", reading_options);

/* Returns what is wrong with the options as a whole, or NULL. */
static const char *find_conflict(const cli_input *input) {
  if (!input->path && !input->workload)
    return "give a trace, - for standard input, or a workload such as -w zipfian";
  if (input->path && input->workload)
    return "give a trace or a --workload, not both";
  if (input->path && input->requests)
    return "--requests goes with --workload; --limit takes the start of a trace";
  if (input->path && input->universe)
    return "--universe goes with --workload, not with a trace";
  return NULL;
}

static void note_format(const seer_source *source) {
  fputs("cacheseer: ", stderr);
  seer_text_write(stderr, source->origin);
  fprintf(stderr, ": format %s", source->format);
  if (source->reading->compression)
    fprintf(stderr, ", compressed with %s", source->reading->compression);
  fputc('\n', stderr);
  seer_note_ignored_columns(stderr, SEER_NOTE, source);
}

seer_workload_options cli_workload_options(const cli_input *input, uint64_t seed) {
  return (seer_workload_options){.requests = input->requests ? input->requests : DEFAULT_REQUESTS,
                                 .universe =
                                     input->universe ? input->universe : SEER_DEFAULT_UNIVERSE,
                                 .seed = seed};
}

seer_status cli_input_open(const cli_input *input, uint64_t seed, uint64_t memory,
                           seer_source **source, seer_error *error) {
  *source = NULL;
  const char *conflict = find_conflict(input);
  if (conflict)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s", conflict);
  seer_input_options reading = input->options;
  reading.filter.memory = memory;
  if (input->workload)
    SEER_TRY(seer_options_refuse_without_file(&reading.open, "--workload", error));
  const seer_workload_options workload = cli_workload_options(input, seed);
  SEER_TRY(input->path ? seer_trace_open(input->path, &reading.open, source, error)
                       : seer_workload_open(input->workload, &workload, source, error));
  if (input->workload && input->output && seer_workload_reads(*source, input->output))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the workload reads %s; give another output",
                     input->output);
  if ((*source)->reading && isatty(STDERR_FILENO))
    note_format(*source);
  return seer_source_filter(source, &reading.filter, error);
}

seer_status cli_input_close(seer_source *source, seer_status status) {
  /* A result that cannot be written is a failure too, which main reports. */
  if (status == SEER_OK && source && fflush(stdout) == 0 && !ferror(stdout)) {
    if (source->reading && !isatty(STDERR_FILENO))
      note_format(source);
    seer_note_header_guess(stderr, SEER_NOTE, source);
    seer_note_bad_rows(stderr, "cacheseer: ", source);
  }
  seer_source_close(source);
  return status;
}
