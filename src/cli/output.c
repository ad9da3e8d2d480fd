#include "cli/output.h"

#include "base/units.h"
#include "cli/terminal.h"
#include "report/text.h"

#include <string.h>
#include <unistd.h>

static bool is_to_stdout(const cli_output *given) {
  return strcmp(given->convert.path, "-") == 0;
}

seer_status cli_output_check(cli_output *given, const cli_input *input, seer_error *error) {
  const char *path = given->convert.path;
  SEER_TRY(cli_input_check_output(input, path, error));
  if (is_to_stdout(given) && !given->to)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "-o - needs a format, such as --to csv");
  SEER_TRY(seer_sink_format_choose(path, given->to, &given->convert.format, error));
  if (is_to_stdout(given) && !given->convert.format->is_text && isatty(STDOUT_FILENO))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s is binary; send it to a file or a pipe",
                     given->convert.format->about.name);
  return SEER_OK;
}

void cli_output_note_losses(const char *format, seer_losses losses) {
  static const struct {
    uint32_t column;
    const char *name, *effect;
  } notes[] = {{SEER_COLUMN_TIME, "times", "only the order remains"},
               {SEER_COLUMN_SIZE, "sizes", "every object now has size 1"},
               {SEER_COLUMN_OP, "ops", "writes and deletes became reads"},
               {SEER_COLUMN_TTL, "TTLs", "nothing expires now"},
               {SEER_COLUMN_COST, "costs", "every miss now costs 1"}};
  for (size_t i = 0; i < SEER_COUNT_OF(notes); i++)
    if (losses.columns & notes[i].column)
      fprintf(stderr, "cacheseer: note: %s cannot hold %s; %s\n", format, notes[i].name,
              notes[i].effect);
  if (losses.fractions_of_seconds)
    fprintf(stderr,
            "cacheseer: note: %s cannot hold fractions of a second; times were rounded down\n",
            format);
}

static seer_status convert(const cli_output *given, seer_source **source, seer_error *error) {
  cli_bar bar;
  seer_convert_options output = given->convert;
  output.progress = cli_bar_start(&bar);
  if (is_to_stdout(given) && isatty(STDOUT_FILENO))
    output.progress = (seer_progress){0};
  seer_conversion done;
  const seer_status status = seer_convert(source, &output, &done, error);
  cli_bar_erase(&bar);
  SEER_TRY(status);
  cli_input_tell(*source);
  cli_output_note_losses(output.format->about.name, done.losses);
  if (given->is_quiet)
    return SEER_OK;
  fprintf(stderr, "cacheseer: wrote %s request%s to ", seer_format_count(done.requests).text,
          done.requests == 1 ? "" : "s");
  seer_text_write(stderr, is_to_stdout(given) ? "stdout" : output.path);
  fprintf(stderr, " as %s\n", output.format->about.name);
  return SEER_OK;
}

seer_status cli_output_write(cli_output *output, cli_input *input, seer_error *error) {
  SEER_TRY(cli_output_check(output, input, error));
  input->output = output->convert.path;
  seer_source *source = NULL;
  seer_status status =
      cli_input_open_flat(input, output->seed, output->convert.memory, &source, error);
  if (status == SEER_OK)
    status = convert(output, &source, error);
  seer_source_close(source);
  return status;
}

static const cli_option options[] = {
    {'o', "--output", "FILE", cli_set_once, offsetof(cli_output, convert.path),
     "The file to write: .parquet, .oracleGeneral, .csv or .txt, the last three also with .zst; - "
     "is stdout"},
    {0, "--to", "FORMAT", cli_set_text, offsetof(cli_output, to),
     "The output's format: parquet, oracle-general, csv or txt (default: from its extension)"},
    {0, "--memory", "SIZE", cli_set_size, offsetof(cli_output, convert.memory),
     "Memory for finding next accesses; past it, temporary files are used (default: 1G)"},
    {0, "--seed", "N", cli_set_count, offsetof(cli_output, seed),
     "Seed for a workload (default: 0)"},
};

const cli_group cli_output_group = CLI_GROUP("Output", options);
