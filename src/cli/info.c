#include "cli/input.h"
#include "cli/terminal.h"
#include "report/reading_notes.h"
#include "report/report.h"

typedef struct arguments {
  cli_input input;
  uint64_t memory, seed;
  bool json;
} arguments;

static seer_status describe(const arguments *given, seer_source *source, seer_error *error) {
  cli_bar bar;
  const seer_progress progress = cli_bar_start(&bar);
  seer_profile profile;
  const seer_status status = seer_profile_take(source, given->memory, &progress, &profile, error);
  cli_bar_erase(&bar);
  SEER_TRY(status);
  cli_input_tell(source);
  seer_note_keys(stderr, SEER_NOTE, source);
  if (given->json)
    return seer_profile_json(stdout, &profile, source, error);
  seer_profile_table(stdout, &profile);
  return SEER_OK;
}

static seer_status run(void *parsed, seer_error *error) {
  const arguments *given = parsed;
  seer_source *source = NULL;
  seer_status status = cli_input_open(&given->input, given->seed, given->memory, &source, error);
  if (status == SEER_OK)
    status = describe(given, source, error);
  seer_source_close(source);
  return status;
}

static const cli_option options[] = {
    {0, "--json", NULL, cli_set_flag, offsetof(arguments, json), "Print JSON instead of a table"},
    {0, "--memory", "SIZE", cli_set_size, offsetof(arguments, memory),
     "Memory for counting; past it, some figures are estimates (default: 1G)"},
    {0, "--seed", "N", cli_set_count, offsetof(arguments, seed),
     "Seed for a workload (default: 0)"},
};

static const cli_group group = CLI_GROUP("Summary", options);

static const cli_section sections[] = {{&group, 0}, CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_info = {
    .about = {.name = "info",
              .summary = "Summarise a trace: its objects, sizes, ops and popularity",
              .config_size = sizeof(arguments)},
    .operands = "TRACE...",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer info trace.parquet\n"
                "  cacheseer info cluster001.zst --limit 10M --json\n",
    .run = run};
