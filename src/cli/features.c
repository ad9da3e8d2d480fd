#include "base/array.h"
#include "base/index.h"
#include "base/units.h"
#include "cli/input.h"
#include "cli/terminal.h"
#include "trace/drain.h"
#include "trace/sink.h"
#include "trace/sinks/digits.h"
#include "trace/survey.h"
#include "train/dataset.h"

#include <math.h>
#include <stdlib.h>

typedef struct arguments {
  cli_input input;
  bool at_eviction;
  uint64_t max_rows, seed;
} arguments;

/* A sink hands its encoder a batch, so a line poses as a batch of one request. */
typedef struct line {
  seer_batch batch;
  const float *features;
  uint64_t distance; /* 0 for never */
} line;

typedef struct writer {
  seer_sink sink;
  seer_index index;
  seer_feature_state *states; /* by slot */
  uint64_t rows;
} writer;

/* Nine digits read back as the same float. */
static char *put_value(char *out, float value) {
  if (isnan(value))
    return out;
  if (value < 1e18F && value == floorf(value))
    return seer_put_digits(out, (uint64_t)value);
  return out + snprintf(out, SEER_LONGEST_ROW / (SEER_MODEL_FEATURES + 1), "%.9g", (double)value);
}

static char *encode_line(char *out, const seer_batch *batch, size_t row) {
  (void)row;
  const line *shown = (const line *)batch;
  for (size_t i = 0; i < SEER_MODEL_FEATURES; i++) {
    out = put_value(out, shown->features[i]);
    *out++ = ',';
  }
  if (shown->distance > 0)
    out = seer_put_digits(out, shown->distance);
  *out++ = '\n';
  return out;
}

static char *encode_header(char *out, const seer_batch *batch, size_t row) {
  (void)batch;
  (void)row;
  const char *end = out + SEER_LONGEST_ROW;
  for (unsigned i = 0; i < SEER_MODEL_FEATURES; i++)
    out += snprintf(out, (size_t)(end - out), "%s,", seer_feature_name(i));
  return out + snprintf(out, (size_t)(end - out), "reuse_distance\n");
}

static seer_status write_line(writer *self, const float *features, uint64_t distance,
                              seer_error *error) {
  const line shown = {{.count = 1}, features, distance};
  self->rows++;
  return seer_sink_put_rows(&self->sink, &shown.batch, encode_line, error);
}

static bool grow(writer *self) {
  return SEER_RESIZE(self->states, seer_index_next_limit(&self->index)) &&
         seer_index_grow(&self->index) && !seer_index_is_full(&self->index);
}

static seer_status write_batch(void *context, const seer_batch *batch, seer_error *error) {
  writer *self = context;
  for (size_t row = 0; row < batch->count; row++) {
    seer_slot slot = seer_index_find(&self->index, batch->id[row]);
    if (slot == SEER_NO_SLOT) {
      if (seer_index_is_full(&self->index) && !grow(self))
        return SEER_OUT_OF_MEMORY(error);
      slot = seer_index_add(&self->index, batch->id[row]);
      self->states[slot] = (seer_feature_state){0};
    }
    seer_feature_state *state = &self->states[slot];
    const uint64_t now = self->rows + 1;
    const uint64_t gap = now - state->last;
    float features[SEER_MODEL_FEATURES];
    seer_features_update(state, now);
    seer_features_of_access(state, gap, features);
    const int64_t next = batch->next_access[row];
    SEER_TRY(write_line(self, features, next == SEER_NEVER ? 0 : (uint64_t)next - now, error));
  }
  return SEER_OK;
}

static seer_status write_accesses(writer *self, seer_source **source, seer_progress progress,
                                  seer_error *error) {
  const seer_survey_options wanted = {
      .need_next_access = true, .memory = SEER_DEFAULT_MEMORY, .progress = progress};
  seer_survey survey;
  SEER_TRY(seer_source_survey(source, &wanted, &survey, error));
  if (!grow(self))
    return SEER_OUT_OF_MEMORY(error);
  return seer_source_drain(*source, write_batch, self, &progress, "writing", error);
}

static seer_status write_rows(writer *self, const seer_rows *rows, seer_error *error) {
  for (size_t row = 0; row < rows->count; row++)
    SEER_TRY(write_line(self, rows->features + row * SEER_MODEL_FEATURES,
                        (uint64_t)rows->labels[row], error));
  return SEER_OK;
}

static seer_status write_file(writer *self, const arguments *given, seer_source **source,
                              seer_progress progress, seer_dataset *dataset, seer_error *error) {
  static const seer_sink_format plain_text = {.is_text = true};
  const seer_batch one_row = {.count = 1};
  SEER_TRY(seer_sink_open(&self->sink, given->input.output, &plain_text, 0, error));
  SEER_TRY(seer_sink_put_rows(&self->sink, &one_row, encode_header, error));
  if (given->at_eviction) {
    const seer_dataset_options options = {
        .raw_labels = true, .max_rows = given->max_rows, .seed = given->seed, .progress = progress};
    SEER_TRY(seer_dataset_build(source, &options, dataset, error));
    SEER_TRY(write_rows(self, &dataset->train, error));
    SEER_TRY(write_rows(self, &dataset->test, error));
  } else {
    SEER_TRY(write_accesses(self, source, progress, error));
  }
  return seer_sink_commit(&self->sink, error);
}

static seer_status write_features(const arguments *given, seer_source **source, seer_error *error) {
  writer self = {0};
  seer_dataset dataset = {0};
  cli_bar bar;
  const seer_status status = write_file(&self, given, source, cli_bar_start(&bar), &dataset, error);
  cli_bar_erase(&bar);
  if (status == SEER_OK)
    cli_input_tell(*source);
  if (status == SEER_OK && given->at_eviction)
    fprintf(stderr, "cacheseer: wrote %s training rows, then %s test rows; labels stop at %s\n",
            seer_format_count(dataset.train.count).text, seer_format_count(dataset.test.count).text,
            seer_format_count(dataset.horizon).text);
  else if (status == SEER_OK)
    fprintf(stderr, "cacheseer: wrote %s row%s\n", seer_format_count(self.rows).text,
            self.rows == 1 ? "" : "s");
  seer_dataset_free(&dataset);
  seer_sink_close(&self.sink);
  seer_index_free(&self.index);
  free(self.states);
  return status;
}

static seer_status check_output(const cli_input *input, seer_error *error) {
  if (!input->output)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give the file to write, as in -o features.csv");
  SEER_TRY(cli_input_check_output(input, input->output, error));
  const seer_sink_format *named = NULL;
  if (seer_sink_format_choose(input->output, NULL, &named, NULL) == SEER_OK && !named->is_text)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s: features are written as .csv or .csv.zst",
                     input->output);
  /* This refuses the name of a compression that cannot be written. */
  return seer_sink_format_choose(input->output, "csv", &named, error);
}

static seer_status run(void *parsed, seer_error *error) {
  const arguments *given = parsed;
  SEER_TRY(check_output(&given->input, error));
  if (given->max_rows && !given->at_eviction)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "--max-rows goes with --at-eviction; --limit takes the start of a trace");
  seer_source *source = NULL;
  seer_status status = cli_input_open_flat(&given->input, given->seed, 0, &source, error);
  if (status == SEER_OK)
    status = write_features(given, &source, error);
  seer_source_close(source);
  return status;
}

static const cli_option options[] = {
    {'o', "--output", "FILE", cli_set_once, offsetof(arguments, input.output),
     "The CSV to write, compressed if it ends in .zst; - is stdout"},
    {0, "--at-eviction", NULL, cli_set_flag, offsetof(arguments, at_eviction),
     "Write the rows that training draws, of idle objects, instead of one for each request"},
    {0, "--max-rows", "N", cli_set_positive, offsetof(arguments, max_rows),
     "With --at-eviction, the most training rows, and the most test rows (default: 200K)"},
    {0, "--seed", "N", cli_set_count, offsetof(arguments, seed),
     "Seed for drawing rows and for a workload (default: 0)"},
};

static const cli_group group = CLI_GROUP("Features", options);

static const cli_section sections[] = {{&group, 0}, CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_features = {
    .about = {.name = "features",
              .summary = "Write a CSV of features and reuse distances to train on",
              .config_size = sizeof(arguments)},
    .operands = "TRACE -o OUT.csv",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer features trace.parquet -o features.csv\n"
                "  cacheseer features trace.parquet -o rows.csv.zst --at-eviction\n",
    .run = run};
