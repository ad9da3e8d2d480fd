#include "cli/input.h"
#include "cli/terminal.h"
#include "cli/training.h"
#include "report/reading_notes.h"
#include "report/training.h"
#include "trace/output.h"

#include <stdlib.h>
#include <string.h>

typedef struct arguments {
  cli_input input;
  const char *model;
  seer_dataset_options rows;
  seer_fit_options fit;
  uint64_t threads;
  bool json;
} arguments;

/* Valid when zeroed. */
typedef struct work {
  seer_source *source;
  seer_output output;
  seer_dataset dataset;
  seer_fit_result result;
} work;

static seer_status check_output(const arguments *given, seer_error *error) {
  const char *path = given->input.output;
  if (!path || !*path || strcmp(path, "-") == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give the file to write, as in -o trace.model");
  return cli_input_check_output(&given->input, path, error);
}

static seer_status save(work *w, seer_error *error) {
  void *bytes = NULL;
  size_t size = 0;
  SEER_TRY(seer_predictor_encode(w->result.predictor, &bytes, &size, error));
  const seer_status status = seer_output_write(&w->output, bytes, size, error);
  free(bytes);
  SEER_TRY(status);
  return seer_output_commit(&w->output, error);
}

/* The output is opened first, so that a bad path does not waste the training. */
static seer_status train(const arguments *given, work *w, seer_error *error) {
  SEER_TRY(cli_input_open_flat(&given->input, given->fit.seed, 0, &w->source, error));
  SEER_TRY(seer_output_open(&w->output, given->input.output, error));
  SEER_TRY(seer_dataset_build(&w->source, &given->rows, &w->dataset, error));
  SEER_TRY(seer_fit(&w->dataset, &given->fit, &w->result, error));
  return save(w, error);
}

static seer_status print(const arguments *given, const work *w, seer_error *error) {
  const seer_training_report report = {w->source, &w->dataset, &given->fit, &w->result};
  cli_input_tell(w->source);
  seer_note_keys(stderr, SEER_NOTE, w->source);
  if (given->json)
    return seer_training_json(stdout, &report, error);
  seer_training_table(stdout, &report);
  return SEER_OK;
}

static seer_status run(void *parsed, seer_error *error) {
  arguments *given = parsed;
  SEER_TRY(seer_fit_find_kind(given->model ? given->model : "lightgbm", &given->fit.kind, error));
  SEER_TRY(check_output(given, error));
  SEER_TRY(cli_training_prepare(&given->fit.settings, &given->fit.kind, 1, error));
  cli_bar bar;
  given->rows.progress = given->fit.progress = cli_bar_start(&bar);
  given->rows.seed = given->fit.seed;
  given->fit.threads = (uint32_t)SEER_MIN(given->threads, INT32_MAX);
  work w = {0};
  seer_status status = train(given, &w, error);
  cli_bar_erase(&bar);
  if (status == SEER_OK)
    status = print(given, &w, error);
  seer_predictor_free(w.result.predictor);
  seer_dataset_free(&w.dataset);
  seer_output_close(&w.output);
  seer_source_close(w.source);
  return status;
}

static const cli_option options[] = {
    {0, "--model", "KIND", cli_set_text, offsetof(arguments, model),
     "lightgbm (the default), random-forest, xgboost or mlp"},
    {'o', "--output", "FILE", cli_set_once, offsetof(arguments, input.output),
     "The model file to write"},
    {0, "--json", NULL, cli_set_flag, offsetof(arguments, json), "Print JSON instead of a table"},
    {0, "--threads", "N", cli_set_positive, offsetof(arguments, threads),
     "The most threads to use (default: one for each processor)"},
    {0, "--seed", "N", cli_set_count, offsetof(arguments, fit.seed),
     "Seed for the rows, the model and a workload (default: 0)"},
};

static const cli_group group = CLI_GROUP("Training", options);

static const cli_section sections[] = {{&group, 0},
                                       {&cli_training_group, offsetof(arguments, fit.settings)},
                                       {&cli_training_rows_group, offsetof(arguments, rows)},
                                       CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_train = {
    .about = {.name = "train",
              .summary = "Train a model that predicts reuse distances",
              .config_size = sizeof(arguments)},
    .operands = "TRACE --model KIND -o MODEL",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer train trace.parquet --model lightgbm -o trace.model\n"
                "  cacheseer train trace.parquet --model xgboost --trees 100 -o small.model\n"
                "  cacheseer train trace.parquet --model mlp -o network.model --json\n",
    .run = run};
