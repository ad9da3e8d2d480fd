#include "cli/command.h"
#include "report/datasets.h"

typedef struct arguments {
  bool clear, json;
} arguments;

static seer_status run(void *parsed, seer_error *error) {
  const arguments *given = parsed;
  return seer_report_downloads(stdout, given->clear, given->json, error);
}

static seer_status refuse_operand(const char *text, void *field, seer_error *error) {
  (void)field;
  return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                   "unexpected '%s': to remove the downloads, give --clear", text);
}

static const cli_option options[] = {
    {0, "--clear", NULL, cli_set_flag, offsetof(arguments, clear),
     "Remove them, but for those that are under way"},
    {0, "--json", NULL, cli_set_flag, offsetof(arguments, json), "Print JSON"},
};

static const cli_group group = CLI_GROUP("Options", options);
static const cli_section sections[] = {{&group, 0}};

const cli_command cli_command_downloads = {
    .about = {.name = "downloads",
              .summary = "Show or clear the traces that have been downloaded",
              .config_size = sizeof(arguments)},
    .operands = "",
    .set_operand = refuse_operand,
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer downloads\n"
                "  cacheseer downloads --clear\n",
    .run = run};
