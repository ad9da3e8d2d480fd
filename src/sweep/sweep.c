#define _GNU_SOURCE /* for realpath */

#include "sweep/sweep.h"

#include "base/array.h"
#include "base/characters.h"
#include "remote/downloads.h"
#include "remote/listing.h"
#include "sweep/folder.h"
#include "trace/files/list.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

seer_status seer_sweep_add_trace(seer_sweep *sweep, const char *path, seer_error *error) {
  if (strcmp(path, "-") == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a sweep reads a trace many times; give a file");
  char *copy = strdup(path);
  if (!copy || !SEER_RESIZE(sweep->traces, sweep->trace_count + 1)) {
    free(copy);
    return SEER_OUT_OF_MEMORY(error);
  }
  sweep->traces[sweep->trace_count++] = (seer_sweep_trace){.path = copy};
  return SEER_OK;
}

/* A path goes into the folder's files, so a URL with a secret is replaced by its copy's. */
static seer_status add_object(seer_sweep *sweep, const char *path, seer_fetch_progress progress,
                              seer_error *error) {
  char shown[SEER_URL_SIZE];
  seer_hide_secrets(path, shown);
  if (!seer_is_remote(path) || strcmp(shown, path) == 0)
    return seer_sweep_add_trace(sweep, path, error);
  seer_copy_file copy;
  SEER_TRY(seer_download_whole(path, progress, &copy, error));
  return seer_sweep_add_trace(sweep, copy.place.path, error);
}

seer_status seer_sweep_expand(seer_sweep *sweep, seer_fetch_progress progress, seer_error *error) {
  seer_listing objects = {0};
  seer_status status = SEER_OK;
  for (size_t i = 0; i < sweep->trace_count; i++) {
    if (status == SEER_OK)
      status = seer_listing_add(&objects, sweep->traces[i].path, error);
    free(sweep->traces[i].path);
  }
  sweep->trace_count = 0;
  for (size_t i = 0; i < objects.count && status == SEER_OK; i++)
    status = add_object(sweep, objects.items[i].path, progress, error);
  seer_listing_free(&objects);
  return status;
}

seer_status seer_sweep_add_list(seer_sweep *sweep, const char *path, seer_error *error) {
  FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
  if (!in)
    return seer_sweep_cannot("open", path, error);
  char *line = NULL;
  size_t room = 0;
  seer_status status = SEER_OK;
  for (bool is_first = true; status == SEER_OK; is_first = false) {
    ssize_t length = getline(&line, &room, in);
    if (length <= 0)
      break;
    if (strlen(line) < (size_t)length)
      status = SEER_FAIL(error, SEER_BAD_DATA, "%s: expected text, with one path a line", path);
    while (length > 0 && (line[length - 1] == '\n' || line[length - 1] == '\r'))
      line[--length] = '\0';
    const char *trace = line;
    if (is_first && strncmp(line, SEER_BYTE_ORDER_MARK, SEER_BYTE_ORDER_MARK_SIZE) == 0)
      trace += SEER_BYTE_ORDER_MARK_SIZE;
    if (status == SEER_OK && *trace)
      status = seer_sweep_add_trace(sweep, trace, error);
  }
  if (status == SEER_OK && !feof(in))
    status = seer_sweep_cannot("read", path, error);
  free(line);
  if (in != stdin)
    (void)fclose(in);
  return status;
}

static uint64_t mix_text(uint64_t hash, const char *text) {
  return XXH3_64bits_withSeed(text ? text : "", text ? strlen(text) + 1 : 0, hash);
}

static uint64_t mix_numbers(uint64_t hash, const uint64_t *numbers, size_t count) {
  for (size_t i = 0; i < count; i++) {
    seer_figure digits; /* unlike the bytes, the same on every machine */
    (void)snprintf(digits.text, sizeof digits.text, "%" PRIu64, numbers[i]);
    hash = mix_text(hash, digits.text);
  }
  return hash;
}

/* Hashing the content would take as long as a replay. The time of the last change of status shows
 * a rewrite that keeps the size and restores the modification time. */
static uint64_t mix_file(uint64_t hash, const char *path) {
  struct stat facts;
  char real[PATH_MAX];
  if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || !realpath(path, real))
    return mix_text(hash, path);
  const uint64_t numbers[] = {(uint64_t)facts.st_size, (uint64_t)facts.st_mtim.tv_sec,
                              (uint64_t)facts.st_mtim.tv_nsec, (uint64_t)facts.st_ctim.tv_sec,
                              (uint64_t)facts.st_ctim.tv_nsec};
  return mix_numbers(mix_text(hash, real), numbers, SEER_COUNT_OF(numbers));
}

/* A link may keep its target and change its name, and names can decide the order of the files. */
static uint64_t mix_trace(uint64_t hash, const char *path) {
  if (seer_is_remote(path)) {
    const seer_edition edition = seer_download_edition(path);
    return mix_numbers(mix_text(mix_text(hash, path), edition.tag),
                       &(uint64_t){(uint64_t)edition.size}, 1);
  }
  if (!seer_is_folder(path))
    return mix_file(hash, path);
  seer_file_list list = {0};
  if (seer_file_list_add(&list, path, NULL) != SEER_OK) /* its tasks will say why */
    hash = mix_text(hash, path);
  for (size_t i = 0; i < list.count; i++) {
    const char *name = list.files[i].path + strlen(path);
    hash = mix_file(mix_text(hash, name + (*name == '/')), list.files[i].path);
  }
  seer_file_list_free(&list);
  return hash;
}

/* The parser has already put each @FILE's content in its place. */
static uint64_t mix_spec(uint64_t hash, const seer_spec *spec) {
  hash = mix_text(mix_text(hash, spec->key), spec->word);
  for (size_t i = 0; i < spec->count; i++)
    hash = mix_spec(hash, &spec->items[i]);
  return mix_text(hash, ")");
}

/* A server's policy is a spec of its own, which may name a model file. */
static uint64_t mix_inner_files(uint64_t hash, const char *policy) {
  seer_spec *spec = NULL;
  if (seer_spec_parse(policy, &spec, &(seer_error){0}) != SEER_OK)
    return hash;
  for (size_t i = 0; i < spec->count; i++)
    if (spec->items[i].word)
      hash = mix_file(hash, spec->items[i].word);
  seer_spec_free(spec);
  return hash;
}

static seer_status stamp_policy(const seer_contender *contender, uint64_t *stamp,
                                seer_error *error) {
  seer_spec *spec = NULL;
  SEER_TRY(seer_spec_parse(contender->label, &spec, error));
  *stamp = mix_spec(mix_text(0, contender->label), spec);
  for (size_t i = 0; i < spec->count; i++) {
    const seer_spec *item = &spec->items[i];
    const seer_param *param = item->key ? seer_about_param(contender->about, item->key) : NULL;
    if (param && param->type == SEER_PARAM_TEXT && item->word)
      *stamp =
          contender->server ? mix_inner_files(*stamp, item->word) : mix_file(*stamp, item->word);
  }
  seer_spec_free(spec);
  return SEER_OK;
}

/* By its content, as two builds with one version number may count differently too. */
static seer_status stamp_program(uint64_t *stamp, seer_error *error) {
  FILE *in = fopen(SEER_THIS_PROGRAM, "re");
  if (!in)
    return seer_sweep_cannot("open", SEER_THIS_PROGRAM, error);
  char block[1 << 14];
  *stamp = 0;
  while (!feof(in) && !ferror(in)) {
    const size_t size = fread(block, 1, sizeof block, in);
    *stamp = XXH3_64bits_withSeed(block, size, *stamp);
  }
  const seer_status status =
      ferror(in) ? seer_sweep_cannot("read", SEER_THIS_PROGRAM, error) : SEER_OK;
  (void)fclose(in);
  return status;
}

static void stamp_traces(seer_sweep *sweep, uint64_t program) {
  uint64_t reading = program;
  for (size_t i = 0; i < seer_option_count(); i++) {
    const seer_option_value value = seer_option_get(&sweep->input, i);
    reading = mix_numbers(mix_text(reading, value.text), &value.number, 1);
  }
  size_t kept = 0;
  for (size_t i = 0; i < sweep->trace_count; i++) {
    seer_sweep_trace trace = sweep->traces[i];
    trace.stamp = mix_trace(reading, trace.path);
    size_t same = 0;
    while (same < kept && sweep->traces[same].stamp != trace.stamp)
      same++;
    if (same == kept)
      sweep->traces[kept++] = trace;
    else
      free(trace.path);
  }
  sweep->trace_count = kept;
}

/* Otherwise 1K and 1024 are the same capacity. */
static bool is_model_memory(const seer_sweep *sweep, seer_amount capacity) {
  return capacity.has_byte_unit && seer_bytes_per_token(&sweep->input.open) > 0;
}

static void drop_repeated_capacities(seer_sweep *sweep) {
  seer_capacities *capacities = &sweep->plan.capacities;
  size_t kept = 0;
  for (size_t i = 0; i < capacities->count; i++) {
    const seer_amount item = capacities->items[i];
    size_t same = 0;
    while (same < kept &&
           (capacities->items[same].kind != item.kind ||
            capacities->items[same].value != item.value ||
            is_model_memory(sweep, capacities->items[same]) != is_model_memory(sweep, item)))
      same++;
    if (same == kept)
      capacities->items[kept++] = item;
  }
  capacities->count = kept;
}

static void drop_repeated_policies(seer_lineup *lineup) {
  size_t kept = 0;
  for (size_t i = 0; i < lineup->count; i++) {
    const seer_contender item = lineup->items[i];
    size_t same = 0;
    while (same < kept && strcmp(lineup->items[same].label, item.label) != 0)
      same++;
    if (same == kept)
      lineup->items[kept++] = item;
    else
      seer_contender_free(&item);
  }
  lineup->count = kept;
}

seer_status seer_sweep_stamp(seer_sweep *sweep, seer_error *error) {
  seer_lineup *lineup = &sweep->plan.lineup;
  uint64_t program = 0;
  SEER_TRY(stamp_program(&program, error));
  stamp_traces(sweep, program);
  drop_repeated_capacities(sweep);
  drop_repeated_policies(lineup);
  if (!SEER_RESIZE(sweep->policy_stamps, lineup->count))
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < lineup->count; i++)
    SEER_TRY(stamp_policy(&lineup->items[i], &sweep->policy_stamps[i], error));
  return SEER_OK;
}

uint64_t seer_sweep_survey_key(const seer_sweep *sweep, size_t trace) {
  return mix_numbers(sweep->traces[trace].stamp, &sweep->plan.replay.memory, 1);
}

uint64_t seer_sweep_task_key(const seer_sweep *sweep, size_t number) {
  const seer_task task = seer_sweep_task(sweep, number);
  const seer_amount capacity = sweep->plan.capacities.items[task.capacity];
  const seer_replay_options *replay = &sweep->plan.replay;
  const uint64_t numbers[] = {sweep->policy_stamps[task.policy],
                              is_model_memory(sweep, capacity) ? UINT64_MAX : capacity.kind,
                              capacity.value,
                              replay->warmup.kind,
                              replay->warmup.value,
                              replay->seed};
  return mix_numbers(seer_sweep_survey_key(sweep, task.trace), numbers, SEER_COUNT_OF(numbers));
}

seer_figure seer_sweep_capacity_text(const seer_sweep *sweep, size_t capacity) {
  const seer_amount amount = sweep->plan.capacities.items[capacity];
  if (amount.kind == SEER_AMOUNT_SHARE)
    return seer_format_share(amount.value);
  seer_figure figure;
  (void)snprintf(figure.text, sizeof figure.text, "%" PRIu64 "%s", amount.value,
                 amount.kind == SEER_AMOUNT_TOKENS ? "tok"
                 : is_model_memory(sweep, amount)  ? "B"
                                                   : "");
  return figure;
}

void seer_sweep_release(seer_sweep *sweep) {
  for (size_t i = 0; i < sweep->trace_count; i++)
    free(sweep->traces[i].path);
  free(sweep->traces);
  free(sweep->policy_stamps);
  seer_plan_free(&sweep->plan);
  *sweep = (seer_sweep){0};
}
