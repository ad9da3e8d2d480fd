#include "train/augment.h"

#include "base/decimal.h"
#include "base/units.h"
#include "cli/output.h"
#include "cli/terminal.h"

#include <string.h>

typedef struct setting {
  double value;
  bool is_given;
} setting;

typedef struct arguments {
  cli_input input;
  cli_output output;
  seer_augment_method method;
  setting repeat, hot, warm, hot_percentile, warm_percentile;
} arguments;

static void write_counts(FILE *out, const char *label, uint64_t original, uint64_t output) {
  fprintf(out, "%-34s %12s %12s\n", label, seer_format_count(original).text,
          seer_format_count(output).text);
}

static void write_shares(FILE *out, const seer_augment_summary *summary, const char *label,
                         uint64_t original, uint64_t output) {
  fprintf(out, "%-34s %11s%% %11s%%\n", label,
          seer_format_fixed(100 * (double)original / (double)summary->original.requests, 2).text,
          seer_format_fixed(100 * (double)output / (double)summary->output.requests, 2).text);
}

static void write_class(FILE *out, const seer_augment_summary *summary, const char *name,
                        uint64_t keys, uint64_t original, uint64_t output) {
  char label[96];
  (void)snprintf(label, sizeof label, "Requests for %s keys (%s)", name,
                 seer_format_count(keys).text);
  write_shares(out, summary, label, original, output);
}

static void write_summary(FILE *out, const seer_augment_summary *summary) {
  static const char *const bands[SEER_REUSE_BANDS] = {
      "Immediate repeats", "Reused within 10 requests", "Reused within 100", "Reused within 1,000",
      "Reused within 10,000"};
  const seer_augment_shape *before = &summary->original;
  const seer_augment_shape *after = &summary->output;
  const uint64_t keys = summary->hot_keys + summary->warm_keys + summary->cold_keys;
  fprintf(out, "%-34s %12s %12s\n", "", "Original", "Output");
  write_counts(out, "Requests", before->requests, after->requests);
  write_counts(out, "Objects", keys, keys);
  write_shares(out, summary, "Synthetic", 0, after->requests - before->requests);
  write_class(out, summary, "hot", summary->hot_keys, before->hot, after->hot);
  write_class(out, summary, "warm", summary->warm_keys, before->warm, after->warm);
  write_class(out, summary, "cold", summary->cold_keys, before->cold, after->cold);
  for (size_t band = 0; band < SEER_REUSE_BANDS; band++)
    write_shares(out, summary, bands[band], before->within[band], after->within[band]);
}

static seer_status choose_options(const arguments *given, seer_augment_options *options,
                                  seer_error *error) {
  *options = (seer_augment_options){.requests = given->input.requests,
                                    .seed = given->output.seed,
                                    .method = given->method,
                                    .recipe = SEER_AUGMENT_RECIPE};
  if (options->requests == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give the output's length, as in -n 100000");
  if (given->method == SEER_AUGMENT_RESAMPLE &&
      (given->repeat.is_given || given->hot.is_given || given->warm.is_given))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "--repeat, --hot and --warm go with --method classes");
  seer_augment_recipe *recipe = &options->recipe;
  const setting from[] = {given->repeat, given->hot, given->warm, given->hot_percentile,
                          given->warm_percentile};
  double *const to[] = {&recipe->repeat, &recipe->hot, &recipe->warm, &recipe->hot_percentile,
                        &recipe->warm_percentile};
  for (size_t i = 0; i < SEER_COUNT_OF(from); i++)
    if (from[i].is_given)
      *to[i] = from[i].value;
  return SEER_OK;
}

static seer_status grow(const arguments *given, const seer_augment_options *options,
                        seer_source *original, seer_error *error) {
  seer_augment_summary summary;
  seer_source *longer = NULL;
  cli_bar bar;
  seer_augment_options shown = *options;
  shown.progress = cli_bar_start(&bar);
  seer_status status = seer_augment_open(original, &shown, &summary, &longer, error);
  seer_convert_options output = given->output.convert;
  output.progress = shown.progress;
  seer_conversion done = {0};
  if (status == SEER_OK)
    status = seer_convert(&longer, &output, &done, error);
  cli_bar_erase(&bar);
  seer_source_close(longer);
  SEER_TRY(status);
  cli_input_tell(original);
  cli_output_note_losses(output.format->about.name, done.losses);
  const char *path = given->output.convert.path;
  const bool takes_stdout =
      strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/fd/1") == 0;
  write_summary(takes_stdout ? stderr : stdout, &summary);
  return SEER_OK;
}

static seer_status run(void *parsed, seer_error *error) {
  arguments *given = parsed;
  if (!given->output.convert.path)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give the file to write, as in -o longer.csv");
  seer_augment_options options;
  SEER_TRY(choose_options(given, &options, error));
  SEER_TRY(cli_output_check(&given->output, &given->input, error));
  /* -n is the output's length. A workload is as long as --limit says. */
  given->input.requests = given->input.workload ? given->input.options.filter.limit : 0;
  given->input.output = given->output.convert.path;
  seer_source *original = NULL;
  seer_status status = cli_input_open_flat(&given->input, options.seed,
                                           given->output.convert.memory, &original, error);
  if (status == SEER_OK)
    status = grow(given, &options, original, error);
  seer_source_close(original);
  return status;
}

static seer_status set_up_to(int most, const char *text, setting *field, seer_error *error) {
  if (!seer_decimal_to_real(text, &field->value) || field->value < 0 || field->value > most)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "expected a number from 0 to %d, but got '%s'", most,
                     text);
  field->is_given = true;
  return SEER_OK;
}

static seer_status set_chance(const char *text, void *field, seer_error *error) {
  return set_up_to(1, text, field, error);
}

static seer_status set_percentile(const char *text, void *field, seer_error *error) {
  return set_up_to(100, text, field, error);
}

static seer_status set_method(const char *text, void *field, seer_error *error) {
  const bool resamples = seer_names_match(text, "resample");
  if (!resamples && !seer_names_match(text, "classes"))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "expected classes or resample, but got '%s'", text);
  *(seer_augment_method *)field = resamples ? SEER_AUGMENT_RESAMPLE : SEER_AUGMENT_CLASSES;
  return SEER_OK;
}

static const cli_option options[] = {
    {'i', "--input", "FILE", cli_add_path, offsetof(arguments, input.paths),
     "The trace to grow; the same as --trace"},
    {'n', "--requests", "N", cli_set_positive, offsetof(arguments, input.requests),
     "The output's length, the original included (required)"},
    {0, "--seed", "N", cli_set_count, offsetof(arguments, output.seed),
     "Seed for the new requests, and for a workload (default: 0)"},
    {0, "--method", "NAME", set_method, offsetof(arguments, method),
     "classes draws hot, warm and cold keys; resample keeps the original's popularity and reuse "
     "distances (default: classes)"},
    {0, "--repeat", "P", set_chance, offsetof(arguments, repeat),
     "The chance of repeating the last new request (default: 0.25)"},
    {0, "--hot", "P", set_chance, offsetof(arguments, hot),
     "Otherwise, the chance of a hot key (default: 0.6)"},
    {0, "--warm", "P", set_chance, offsetof(arguments, warm),
     "Otherwise, the chance of a warm key and not a cold one (default: 0.25)"},
    {0, "--hot-percentile", "N", set_percentile, offsetof(arguments, hot_percentile),
     "Keys are hot from this percentile of the counts (default: 80)"},
    {0, "--warm-percentile", "N", set_percentile, offsetof(arguments, warm_percentile),
     "Keys are warm from this one (default: 50)"},
};

static const cli_group group = CLI_GROUP("Augmentation", options);

static const cli_section sections[] = {
    {&group, 0}, {&cli_output_group, offsetof(arguments, output)}, CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_augment = {
    .about = {.name = "augment",
              .summary = "Grow a short trace with synthetic requests for its keys",
              .config_size = sizeof(arguments)},
    .operands = "-i IN -o OUT -n REQUESTS",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer augment -i short.csv -o long.csv -n 100000 --seed 1\n"
                "  cacheseer augment -i short.csv -o long.parquet -n 1M --method resample\n",
    .run = run};
