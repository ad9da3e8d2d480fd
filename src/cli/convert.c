#include "cli/output.h"

typedef struct arguments {
  cli_input input;
  cli_output output;
} arguments;

static seer_status run(void *parsed, seer_error *error) {
  arguments *given = parsed;
  /* A last name is never taken for the output: a glob would then overwrite a trace. */
  if (!given->output.convert.path)
    return SEER_FAIL(
        error, SEER_BAD_ARGUMENT, "give the file to write, as in -o trace.parquet%s",
        given->input.paths.count > 1 ? "; the output goes after -o, and other names are read" : "");
  return cli_output_write(&given->output, &given->input, error);
}

static const cli_option options[] = {
    {'i', "--input", "FILE", cli_add_path, offsetof(arguments, input.paths),
     "The trace to read; the same as --trace"},
};

static const cli_group group = CLI_GROUP("Conversion", options);

static const cli_section sections[] = {
    {&group, 0}, {&cli_output_group, offsetof(arguments, output)}, CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_convert = {
    .about = {.name = "convert",
              .summary = "Write a trace as Parquet, oracleGeneral, CSV or keys",
              .config_size = sizeof(arguments)},
    .operands = "-i IN -o OUT",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer convert -i cluster001.zst -o cluster001.parquet\n"
                "  cacheseer convert -i log.csv -o sample.oracleGeneral.zst --sample 1%\n"
                "  cacheseer convert -i trace.parquet -o - --to csv --limit 10\n",
    .run = run};
