#include "cli/input.h"

#include "base/array.h"
#include "base/units.h"
#include "cli/terminal.h"
#include "report/reading_notes.h"
#include "trace/files/list.h"
#include "trace/key_watch.h"
#include "trace/output.h"
#include "trace/prompts/model_config.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_REQUESTS = 1000000 };

seer_status cli_add_path(const char *text, void *field, seer_error *error) {
  cli_paths *paths = field;
  if (!SEER_RESIZE(paths->items, paths->count + 1))
    return SEER_OUT_OF_MEMORY(error);
  paths->items[paths->count++] = text;
  return SEER_OK;
}

static void release(void *input) {
  free(((cli_input *)input)->paths.items);
}

static seer_status set_workload(const char *text, void *field, seer_error *error) {
  const char **given = field;
  if (*given)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "expected one workload, but got '%s' and '%s'",
                     *given, text);
  *given = text;
  return SEER_OK;
}

static seer_status cli_set_format(const char *text, void *field, seer_error *error) {
  const seer_about *format = NULL;
  SEER_TRY(seer_registry_find(seer_formats(), text, &format, error));
  return cli_set_text(format->name, field, error);
}

static seer_status cli_set_model_config(const char *text, void *field, seer_error *error) {
  return seer_model_config_read(text, field, error);
}

seer_status cli_set_rate(const char *text, void *field, seer_error *error) {
  return seer_parse_rate(text, field, error);
}

static const cli_option options[] = {
    {'t', "--trace", "FILE", cli_add_path, offsetof(cli_input, paths),
     "The trace, which may also stand alone: a file, - for stdin, a URL, s3://BUCKET/KEY or "
     "dataset:NAME/FILE. Several files, or a folder, make one "
     "trace"},
    {'w', "--workload", "SPEC", set_workload, offsetof(cli_input, workload),
     "Generate the requests instead of reading a trace"},
    {'n', "--requests", "N", cli_set_positive, offsetof(cli_input, requests),
     "How many to generate (default: 1M)"},
    {0, "--universe", "N", cli_set_positive, offsetof(cli_input, universe),
     "How many keys the workload has (default: 100K)"},
};

const cli_group cli_input_group = {"Input", options, SEER_COUNT_OF(options), release};

#define DECLARE(letter, name, value, type, field, needs, help)                                     \
  {letter, name, value, cli_set_##type, offsetof(seer_input_options, field), help},

static const cli_option reading_options[] = {SEER_INPUT_OPTIONS(DECLARE)};

const cli_group cli_reading_group = CLI_GROUP("Reading", reading_options);

/* Returns what is wrong with the options as a whole, or NULL. */
static const char *find_conflict(const cli_input *input) {
  const bool has_trace = input->paths.count > 0;
  if (!has_trace && !input->workload)
    return "give a trace, - for standard input, or a workload such as -w zipfian";
  if (has_trace && input->workload)
    return "give a trace or a --workload, not both";
  if (has_trace && input->requests)
    return "--requests goes with --workload; --limit takes the start of a trace";
  if (has_trace && input->universe)
    return "--universe goes with --workload, not with a trace";
  return NULL;
}

static void introduce(const seer_source *source) {
  seer_note_format(stderr, "cacheseer: ", source);
  seer_note_ignored_columns(stderr, SEER_NOTE, source);
}

seer_workload_options cli_workload_options(const cli_input *input, uint64_t seed) {
  return (seer_workload_options){.requests = input->requests ? input->requests : DEFAULT_REQUESTS,
                                 .universe =
                                     input->universe ? input->universe : SEER_DEFAULT_UNIVERSE,
                                 .seed = seed};
}

static seer_status open_workload(const cli_input *input, uint64_t seed, seer_source **source,
                                 seer_error *error) {
  SEER_TRY(seer_options_refuse_without_file(&input->options.open, "--workload", error));
  const seer_workload_options workload = cli_workload_options(input, seed);
  SEER_TRY(seer_workload_open(input->workload, &workload, source, error));
  if (input->output && seer_workload_reads(*source, input->output))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the workload reads %s; give another output",
                     input->output);
  return seer_source_filter(source, &input->options.filter, error);
}

static seer_status open_trace(const cli_input *input, uint64_t memory, seer_source **source,
                              seer_error *error) {
  cli_bar bar;
  seer_input_options with_bar = input->options;
  with_bar.open.download = cli_bar_start_download(&bar);
  const seer_status status =
      seer_options_open(&with_bar, input->paths.items, input->paths.count, memory, source, error);
  cli_bar_erase(&bar);
  return status;
}

seer_status cli_input_open(const cli_input *input, uint64_t seed, uint64_t memory,
                           seer_source **source, seer_error *error) {
  *source = NULL;
  const char *conflict = find_conflict(input);
  if (conflict)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s", conflict);
  SEER_TRY(input->workload ? open_workload(input, seed, source, error)
                           : open_trace(input, memory, source, error));
  /* Someone who is watching can stop a long run that reads the trace wrongly. */
  if (isatty(STDERR_FILENO))
    introduce(*source);
  return seer_source_watch_keys(source, input->options.filter.sample > 0, error);
}

seer_status cli_input_open_flat(const cli_input *input, uint64_t seed, uint64_t memory,
                                seer_source **source, seer_error *error) {
  cli_input flat = *input;
  flat.options.filter.is_flat = true;
  return cli_input_open(&flat, seed, memory, source, error);
}

seer_status cli_refuse_as_output(const char *output, const char *path, seer_error *error) {
  if (!seer_output_is_input(output, path))
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s is %s; give another output",
                   strcmp(output, "-") == 0 ? "stdout" : output,
                   seer_is_folder(path) ? "in the input folder, all of which is read"
                                        : "the input");
}

seer_status cli_input_check_output(const cli_input *input, const char *output, seer_error *error) {
  for (size_t i = 0; i < input->paths.count; i++)
    SEER_TRY(cli_refuse_as_output(output, input->paths.items[i], error));
  return SEER_OK;
}

void cli_input_tell(const seer_source *source) {
  if (!isatty(STDERR_FILENO))
    introduce(source);
  seer_note_reading(stderr, SEER_NOTE, source);
}
