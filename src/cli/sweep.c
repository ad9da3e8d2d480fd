#include "cli/html.h"
#include "cli/input.h"
#include "cli/replay_options.h"
#include "cli/sweep_run.h"
#include "cli/terminal.h"
#include "report/reading_notes.h"
#include "report/text.h"
#include "sweep/notes.h"
#include "sweep/orders.h"
#include "sweep/page.h"
#include "sweep/results.h"
#include "sweep/worker.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct arguments {
  seer_sweep sweep;
  const char *output, *list;
  seer_path folder;
  bool is_on_slurm;
  cli_slurm slurm;
  cli_html html;
  const char *orders;
  uint64_t task;
} arguments;

/* One line for each run of a trace's tasks that failed for the same reason, and one for all
 * whose results could not be stored. */
static void name_failures(const seer_sweep_results *results) {
  const seer_sweep *sweep = results->sweep;
  seer_error last = {0};
  size_t last_trace = SIZE_MAX;
  bool has_blamed_folder = false;
  for (size_t number = 0; number < seer_sweep_task_count(sweep); number++) {
    if (results->cells[number].is_done)
      continue;
    const seer_task task = seer_sweep_task(sweep, number);
    const seer_error reason = seer_folder_failure(sweep, number);
    if (task.trace == last_trace && strcmp(reason.message, last.message) == 0)
      continue;
    const bool blames_folder = seer_folder_is_blamed(sweep->folder, &reason);
    if (blames_folder && has_blamed_folder)
      continue;
    has_blamed_folder |= blames_folder;
    last = reason;
    last_trace = task.trace;
    const char *path = sweep->traces[task.trace].path;
    fputs("cacheseer: failed: ", stderr);
    if (!seer_starts_with_place(reason.message, path)) {
      seer_text_write(stderr, path);
      fputs(", ", stderr);
      seer_text_write(stderr, sweep->plan.lineup.items[task.policy].label);
      fprintf(stderr, " at %s: ", seer_sweep_capacity_text(sweep, task.capacity).text);
    }
    seer_text_write(stderr, reason.message);
    fputc('\n', stderr);
  }
}

static seer_status report(const arguments *given, const seer_sweep_results *results,
                          seer_error *error) {
  const size_t tasks = seer_sweep_task_count(&given->sweep);
  SEER_TRY(seer_sweep_write_notes(stderr, SEER_NOTE, &given->sweep, error));
  if (results->failures < tasks)
    seer_sweep_write_ranking(stdout, results);
  (void)fflush(stdout);
  fputs("cacheseer: wrote results.csv and results.json in ", stderr);
  seer_text_write(stderr, given->output);
  fputc('\n', stderr);
  if (results->failures == 0)
    return SEER_OK;
  name_failures(results);
  return SEER_FAIL(error, SEER_BAD_DATA, "%zu of %zu tasks failed; the same command retries them",
                   results->failures, tasks);
}

static seer_status launch(const arguments *given, cli_batch *batch, cli_queue *queue,
                          seer_error *error) {
  if (readlink(SEER_THIS_PROGRAM, batch->program.text, sizeof batch->program.text - 1) < 0)
    return seer_sweep_cannot("find this program", SEER_THIS_PROGRAM, error);
  SEER_TRY(seer_orders_write(batch->sweep, &batch->tasks, &batch->orders, error));
  if (!given->is_on_slurm)
    return cli_local_run(batch, error);
  return cli_slurm_run(batch, &given->slurm, queue, error);
}

/* Sets *is_pending if it leaves jobs in Slurm's queue. */
static seer_status run_missing(const arguments *given, bool *is_pending, seer_error *error) {
  const seer_sweep *sweep = &given->sweep;
  cli_queue queue = {.folder = sweep->folder};
  if (given->is_on_slurm)
    SEER_TRY(cli_queue_look(&queue, error));
  *is_pending = queue.is_busy;
  if (*is_pending && given->slurm.detach)
    return SEER_OK;
  if (*is_pending) {
    fputs("cacheseer: waiting for the jobs of an earlier run\n", stderr);
    SEER_TRY(cli_queue_wait(&queue, error));
  }
  cli_batch batch = {.sweep = sweep};
  SEER_TRY(seer_folder_missing(sweep, &batch.tasks, error));
  fprintf(stderr, "cacheseer: %zu of %zu tasks to run\n", batch.tasks.count,
          seer_sweep_task_count(sweep));
  *is_pending = given->slurm.detach && batch.tasks.count > 0;
  const seer_status status = batch.tasks.count > 0 ? launch(given, &batch, &queue, error) : SEER_OK;
  free(batch.tasks.numbers);
  return status;
}

/* It dies of the signal all the same, so that a shell's loop stops too. */
static void say_how_to_resume(int number) {
  static const char line[] =
      "\ncacheseer: interrupted; finished tasks are kept, and the same command resumes the sweep\n";
  const ssize_t written = write(STDERR_FILENO, line, sizeof line - 1);
  (void)written;
  (void)signal(number, SIG_DFL);
  (void)raise(number);
}

static void catch_interruptions(void) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
  for (size_t i = 0; i < SEER_COUNT_OF(numbers); i++)
    if (signal(numbers[i], SIG_IGN) != SIG_IGN) /* as under nohup */
      (void)signal(numbers[i], say_how_to_resume);
}

static seer_status run_in_folder(arguments *given, seer_error *error) {
  catch_interruptions();
  bool is_pending = false;
  SEER_TRY(run_missing(given, &is_pending, error));
  if (is_pending) {
    fputs("cacheseer: jobs are in the queue; run this again to merge their results\n", stderr);
    return SEER_OK;
  }
  seer_sweep_results results;
  seer_status status = seer_sweep_merge(&given->sweep, &results, error);
  if (status == SEER_OK && given->html.path)
    status = seer_sweep_page(&given->html.page, &results, error);
  if (status == SEER_OK && given->html.path)
    status = seer_output_commit(&given->html.output, error);
  if (status == SEER_OK)
    status = report(given, &results, error);
  seer_sweep_results_free(&results);
  return status;
}

/* Returns what is wrong with the options as a whole, or NULL. */
static const char *find_conflict(const arguments *given) {
  const cli_slurm *slurm = &given->slurm;
  if (given->sweep.trace_count == 0)
    return "give some traces, or a list of them with --traces-from";
  if (given->sweep.plan.lineup.count == 0)
    return "give the policies, such as -p s3-fifo,seer";
  if (given->sweep.plan.capacities.count == 0)
    return "give the capacities, such as -c 1%,10%";
  if (!given->output || !*given->output)
    return "give a folder for the results with -o";
  if (!given->is_on_slurm && (slurm->partition || slurm->memory || slurm->time || slurm->detach))
    return "--partition, --mem, --time and --detach go with --on slurm";
  if (given->is_on_slurm && given->sweep.plan.replay.threads)
    return "--threads goes with --on local";
  if (given->sweep.input.open.columns && !*given->sweep.input.open.columns)
    return "--columns needs a value, such as key=2";
  return NULL;
}

static seer_status expand(seer_sweep *sweep, seer_error *error) {
  cli_bar bar;
  const seer_status status = seer_sweep_expand(sweep, cli_bar_start_download(&bar), error);
  cli_bar_erase(&bar);
  return status;
}

static seer_status run(void *parsed, seer_error *error) {
  arguments *given = parsed;
  if (given->orders)
    return seer_worker_run(given->orders, given->task, error);
  seer_sweep *sweep = &given->sweep;
  if (given->list)
    SEER_TRY(seer_sweep_add_list(sweep, given->list, error));
  const char *conflict = find_conflict(given);
  if (conflict)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s", conflict);
  SEER_TRY(expand(sweep, error));
  SEER_TRY(cli_html_check(&given->html, given->list, error));
  for (size_t i = 0; i < sweep->trace_count; i++) {
    SEER_TRY(cli_html_check(&given->html, sweep->traces[i].path, error));
    SEER_TRY(cli_refuse_as_output(given->output, sweep->traces[i].path, error));
  }
  uint64_t size = 0;
  SEER_TRY(seer_plan_object_size(&sweep->plan, &size, error));
  if (size > 0) { /* a task has one policy, and so cannot find this for itself */
    sweep->input.filter.object_size = size;
    sweep->input.filter.ignore_size = false;
  }
  sweep->plan.add_yardsticks = true;
  SEER_TRY(seer_plan_complete(&sweep->plan, &(seer_survey){0}, 0, error));
  SEER_TRY(seer_sweep_stamp(sweep, error));
  int lock = -1;
  seer_status status = seer_folder_open(given->output, &given->folder, &lock, error);
  sweep->folder = given->folder.text;
  if (status == SEER_OK) /* not earlier, as the page may be in the folder */
    status = cli_html_open(&given->html, NULL, error);
  if (status == SEER_OK)
    status = run_in_folder(given, error);
  seer_output_close(&given->html.output);
  if (lock >= 0)
    (void)close(lock);
  return status;
}

static void release(void *parsed) {
  seer_sweep_release(&((arguments *)parsed)->sweep);
}

static seer_status add_trace(const char *text, void *field, seer_error *error) {
  return seer_sweep_add_trace(field, text, error);
}

static seer_status set_place(const char *text, void *field, seer_error *error) {
  *(bool *)field = seer_names_match(text, "slurm");
  if (!*(bool *)field && !seer_names_match(text, "local"))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "expected local or slurm, not '%s'", text);
  return SEER_OK;
}

#define AT(field) offsetof(arguments, field)

static const cli_option options[] = {
    {'p', "--policy", "POLICY,...", cli_add_policies, AT(sweep.plan.lineup),
     "Policies, each as name or name(key=value,...), or all; the baseline is always among them"},
    {0, "--baseline", "POLICY", cli_set_baseline, AT(sweep.plan), CLI_BASELINE_HELP},
    {'c', "--capacity", "SIZE,...", cli_add_capacities, AT(sweep.plan.capacities),
     "Cache sizes, such as 1000, 64M or 10% of each trace's footprint"},
    {'o', "--output", "DIR", cli_set_once, AT(output),
     "The folder for the results. What it already holds is not run again"},
    {0, "--on", "PLACE", set_place, AT(is_on_slurm), "local or slurm (default: local)"},
};

static const cli_option input_options[] = {
    {'t', "--trace", "FILE", add_trace, AT(sweep),
     "A trace's file or folder, which may also stand alone"},
    {0, "--traces-from", "FILE", cli_set_once, AT(list),
     "More traces, one path a line; - is stdin"},
};

static const cli_option slurm_options[] = {
    {0, "--partition", "NAME", cli_set_text, AT(slurm.partition), "The partition to submit to"},
    {0, "--mem", "SIZE", cli_set_text, AT(slurm.memory), "Memory for each task, as for sbatch: 8G"},
    {0, "--time", "LIMIT", cli_set_text, AT(slurm.time),
     "Time for each task, as for sbatch: 2:00:00"},
    {0, "--detach", NULL, cli_set_flag, AT(slurm.detach),
     "Submit and return. The same command merges the results later"},
};

static const cli_option worker_options[] = {
    {0, "--orders", "FILE", cli_set_text, AT(orders), "Do one task from this file of a sweep's"},
    {0, "--task", "N", cli_set_count, AT(task), "Which one, from 0"},
};

static const cli_group group = CLI_GROUP("Sweep", options);
static const cli_group input_group = CLI_GROUP("Input", input_options);
static const cli_group slurm_group = CLI_GROUP("Slurm", slurm_options);
static const cli_group worker_group = CLI_GROUP("For the sweep's own use", worker_options);

static const cli_section sections[] = {{&group, 0},
                                       {&cli_html_group, AT(html)},
                                       {&input_group, 0},
                                       {&cli_reading_group, AT(sweep.input)},
                                       {&cli_replay_group, AT(sweep.plan.replay)},
                                       {&slurm_group, 0},
                                       {&worker_group, 0}};

const cli_command cli_command_sweep = {
    .about = {.name = "sweep",
              .summary = "Rank policies over many traces, here or on a Slurm cluster",
              .config_size = sizeof(arguments)},
    .operands = "TRACE...",
    .set_operand = add_trace,
    .operand_offset = AT(sweep),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer sweep traces/*.zst -p s3-fifo,seer -c 1%,10% -o out\n"
                "  cacheseer sweep --traces-from list.txt -p all -c 10% -o out --on slurm\n",
    .run = run,
    .release = release};
