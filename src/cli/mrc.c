#include "cli/html.h"
#include "cli/input.h"
#include "cli/replay_options.h"
#include "cli/terminal.h"
#include "report/curves.h"
#include "report/html/curves_page.h"
#include "report/reading_json.h"

#include <unistd.h>

enum { MOST_POINTS = 10000 };

typedef struct arguments {
  cli_input input;
  seer_plan plan;
  cli_html html;
  seer_curve_options curve;
  bool json, csv;
} arguments;

static seer_status print(const arguments *given, const seer_source *source,
                         const seer_curves *curves, seer_error *error) {
  if (given->json)
    return seer_json_write(stdout, seer_json_with_source(seer_curves_to_json(curves), source),
                           error);
  if (!given->csv)
    return seer_curves_table(stdout, curves, isatty(STDOUT_FILENO) != 0, error);
  seer_curves_csv(stdout, curves);
  return SEER_OK;
}

static seer_status report(arguments *given, const seer_source *source, const seer_curves *curves,
                          const seer_study *study, seer_error *error) {
  const cli_replay_notes notes = {.source = source,
                                  .lineup = &given->plan.lineup,
                                  .capacities = &given->plan.capacities,
                                  .tally = &curves->tally};
  if (given->html.path) {
    cli_html_set_notes(&given->html, &notes);
    SEER_TRY(seer_curves_page(&given->html.page, curves, study, error));
  }
  cli_replay_tell(&notes);
  if (given->curve.target && seer_skips_many_reads(&curves->tally))
    fputs(SEER_NOTE "the target too leaves out the skipped reads: with them it may need a larger "
                    "cache, or be out of reach\n",
          stderr);
  seer_note_keys(stderr, SEER_NOTE, source);
  seer_curves asked = *curves;
  asked.count -= curves->added;
  return print(given, source, &asked, error);
}

static seer_status compute(arguments *given, seer_source **source, seer_error *error) {
  cli_bar bar;
  seer_curves curves;
  seer_study study = {0};
  given->plan.replay.progress = cli_bar_start(&bar);
  seer_status status = seer_curves_compute(source, &given->plan, &given->curve,
                                           given->html.path ? &study : NULL, &curves, error);
  cli_bar_erase(&bar);
  given->plan.replay.progress = (seer_progress){0};
  if (status == SEER_OK)
    status = report(given, *source, &curves, &study, error);
  seer_study_free(&study);
  seer_curves_release(&curves);
  return status;
}

static seer_status run(void *parsed, seer_error *error) {
  arguments *given = parsed;
  if (given->json && given->csv)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give --json or --csv, not both");
  if (given->curve.points > 0 && given->plan.capacities.count > 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give --points or --capacity, not both");
  /* To scale a sample up, the curves must see the requests that are not in it. */
  given->curve.sample = given->input.options.filter.sample;
  given->input.options.filter.sample = 0;
  seer_source *source = NULL;
  seer_status status = cli_html_open(&given->html, &given->input, error);
  if (status == SEER_OK)
    status = cli_input_open(&given->input, given->plan.replay.seed, given->plan.replay.memory,
                            &source, error);
  if (status == SEER_OK)
    status = compute(given, &source, error);
  seer_source_close(source);
  return cli_html_close(&given->html, status, error);
}

static void release(void *parsed) {
  seer_plan_free(&((arguments *)parsed)->plan);
}

static seer_status set_points(const char *text, void *field, seer_error *error) {
  uint64_t points = 0;
  SEER_TRY(cli_set_count(text, &points, error));
  if (points < 2 || points > MOST_POINTS)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give from 2 to %d points", MOST_POINTS);
  *(uint32_t *)field = (uint32_t)points;
  return SEER_OK;
}

static const cli_option options[] = {
    {'p', "--policy", "POLICY,...", cli_add_policies, offsetof(arguments, plan.lineup),
     "Policies, each as name or name(key=value,...), or all (default: lru)"},
    {0, "--baseline", "POLICY", cli_set_baseline, offsetof(arguments, plan), CLI_BASELINE_HELP},
    {'c', "--capacity", "SIZE,...", cli_add_capacities, offsetof(arguments, plan.capacities),
     "Cache sizes, such as 1000, 64M or 10% of the footprint, at full scale even with --sample "
     "(default: from 0.1% to 100%)"},
    {0, "--points", "N", set_points, offsetof(arguments, curve.points),
     "How many cache sizes to choose (default: 20)"},
    {0, "--target-hit-ratio", "RATIO", cli_set_rate, offsetof(arguments, curve.target),
     "Find the capacity that each policy needs for this, such as 0.9 or 90%"},
    {0, "--json", NULL, cli_set_flag, offsetof(arguments, json), "Print JSON instead of a table"},
    {0, "--csv", NULL, cli_set_flag, offsetof(arguments, csv), "Print CSV instead of a table"},
};

static const cli_group group = CLI_GROUP("Curves", options);

static const cli_section sections[] = {{&group, 0},
                                       {&cli_html_group, offsetof(arguments, html)},
                                       CLI_INPUT_SECTIONS(arguments),
                                       {&cli_replay_group, offsetof(arguments, plan.replay)}};

const cli_command cli_command_mrc = {
    .about = {.name = "mrc",
              .summary =
                  "Show how the hit ratio rises as the cache grows, and where that stops paying",
              .config_size = sizeof(arguments)},
    .operands = "TRACE...",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer mrc trace.oracleGeneral.zst\n"
                "  cacheseer mrc keys.txt -p lru,seer,belady --target-hit-ratio 0.9\n"
                "  cacheseer mrc huge.parquet --sample 1% --csv\n",
    .run = run,
    .release = release};
