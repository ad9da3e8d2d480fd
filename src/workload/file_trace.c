/* Workloads that replay a trace file. */
#include "trace/filter.h"
#include "trace/open.h"
#include "trace/sizes.h"
#include "trace/spool.h"
#include "trace/survey.h"
#include "workload/generator.h"

#include <string.h>

/* Past this, finding the future spills to temporary files. */
#define FUTURE_MEMORY (UINT64_C(64) << 20)

/* A trace this short is kept in memory, as starting its file again would cost more than a lap. */
enum { MOST_HELD_REQUESTS = 1 << 14, HELD_MEMORY = 1 << 20 };

typedef struct replay_config {
  const char *path, *format, *columns, *block_size;
} replay_config;

/* A file that starts again at its end, with a clock that runs from 0 and never steps back. */
typedef struct repeated {
  seer_source source;
  seer_source *file;
  uint64_t passed, limit;
  bool is_at_start, is_held;
  int64_t latest; /* the file's greatest time in this lap */
  int64_t clock;
} repeated;

typedef struct replay_state {
  repeated repeated;
  seer_source *source; /* `repeated`, or what wraps it */
} replay_state;

static void set_times(repeated *self, seer_batch *batch) {
  if (self->is_at_start)
    self->latest = batch->time[0];
  for (size_t row = 0; row < batch->count; row++) {
    const int64_t time = SEER_MAX(batch->time[row], self->latest);
    const uint64_t gap = (uint64_t)time - (uint64_t)self->latest;
    self->latest = time;
    self->clock += (int64_t)SEER_MIN(gap, (uint64_t)(INT64_MAX - self->clock));
    batch->time[row] = self->clock;
  }
}

static seer_status has_changed(const seer_source *source, seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_DATA, "%s: the trace changed while it was being read",
                   source->origin);
}

static seer_status begin_lap(repeated *self, seer_error *error) {
  self->is_at_start = true;
  return self->file->ops->rewind(self->file, error);
}

static seer_status next_lap(repeated *self, seer_error *error) {
  if (self->is_at_start)
    return has_changed(&self->source, error);
  SEER_TRY(begin_lap(self, error));
  if (self->is_held || self->passed > MOST_HELD_REQUESTS)
    return SEER_OK;
  self->is_held = true;
  return seer_source_spool(&self->file, self->source.columns, HELD_MEMORY, error);
}

/* Fills the whole batch, unless the limit comes first. */
static seer_status read_repeated(seer_source *source, seer_batch *batch, seer_error *error) {
  repeated *self = (repeated *)source;
  const size_t end = (size_t)SEER_MIN(batch->capacity, self->limit - self->passed);
  while (batch->count < end) {
    seer_batch part = seer_batch_part(batch, batch->count, end);
    SEER_TRY(seer_source_read(self->file, &part, error));
    if (part.count == 0) {
      SEER_TRY(next_lap(self, error));
      continue;
    }
    if (source->columns & SEER_COLUMN_TIME)
      set_times(self, &part);
    self->is_at_start = false;
    self->passed += part.count;
    batch->count += part.count;
  }
  return SEER_OK;
}

static seer_status rewind_repeated(seer_source *source, seer_error *error) {
  repeated *self = (repeated *)source;
  self->passed = 0;
  self->clock = 0;
  return begin_lap(self, error);
}

static double repeated_progress(const seer_source *source) {
  const repeated *self = (const repeated *)source;
  return (double)self->passed / (double)self->limit;
}

static void close_repeated(seer_source *source) {
  seer_source_close(((repeated *)source)->file);
}

static const char *unless_auto(const char *text) {
  return strcmp(text, "auto") == 0 ? NULL : text;
}

static seer_status read_options(const seer_generator *generator, seer_open_options *options,
                                seer_error *error) {
  static const seer_param block_size =
      SEER_SIZE(seer_open_options, block_size, "block-size", NULL, 1, UINT64_C(1) << 40, NULL);
  const replay_config *config = generator->config;
  *options = (seer_open_options){.format = unless_auto(config->format),
                                 .columns = unless_auto(config->columns)};
  seer_error cause;
  if (strcmp(config->block_size, "none") != 0 &&
      seer_param_set(&block_size, config->block_size, options, &cause) != SEER_OK)
    return SEER_REFUSE(generator, "block-size", error, "%s", cause.message);
  return SEER_OK;
}

static seer_status start_replay(seer_generator *generator, seer_error *error) {
  static const seer_source_ops ops = {read_repeated, rewind_repeated, repeated_progress,
                                      close_repeated};
  const replay_config *config = generator->config;
  replay_state *state = generator->state;
  seer_open_options options;
  SEER_TRY(read_options(generator, &options, error));
  seer_source *file = NULL;
  if (strcmp(config->path, "-") != 0)
    SEER_TRY(seer_trace_open(config->path, &options, &file, error));
  if (!file || !file->can_rewind) {
    seer_source_close(file);
    return SEER_FAIL_AT(error, generator->spec,
                        "%s may read its trace more than once, so it needs a file, not a pipe or "
                        "standard input",
                        generator->workload->about.name);
  }
  generator->root->has_flattened_prompts |= file->block_tokens > 0;
  seer_source_flatten(file);
  const seer_status status = seer_source_fill_sizes(&file, 0, error);
  if (status != SEER_OK) {
    seer_source_close(file);
    return status;
  }
  if (*file->header_guess)
    generator->root->header_guess = file->reading->header_guess;
  state->repeated =
      (repeated){.source = *file, .file = file, .limit = UINT64_MAX, .is_at_start = true};
  state->source = &state->repeated.source;
  state->source->ops = &ops;
  state->source->columns &= ~(uint32_t)SEER_COLUMN_NEXT_ACCESS;
  generator->columns = state->source->columns;
  return SEER_OK;
}

static seer_status start_with_future(seer_generator *generator, seer_error *error) {
  replay_state *state = generator->state;
  SEER_TRY(start_replay(generator, error));
  if (generator->root != generator) /* positions here say nothing about the outer stream */
    return SEER_OK;
  state->repeated.limit = generator->options.requests;
  const seer_survey_options options = {.need_next_access = true, .memory = FUTURE_MEMORY};
  seer_survey survey;
  SEER_TRY(seer_source_survey(&state->source, &options, &survey, error));
  generator->columns = state->source->columns;
  return SEER_OK;
}

static void stop_replay(seer_generator *generator) {
  seer_source_close(((replay_state *)generator->state)->source);
}

static seer_status fill_replay(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                               seer_error *error) {
  const replay_state *state = generator->state;
  while (at < end) {
    seer_batch rest = seer_batch_part(batch, at, end);
    SEER_TRY(seer_source_read(state->source, &rest, error));
    if (rest.count == 0)
      return has_changed(state->source, error);
    at += rest.count;
  }
  return SEER_OK;
}

#define REPLAY_PARAMS(path_name)                                                                   \
  SEER_TEXT(replay_config, path, path_name, NULL,                                                  \
            "The trace file, which starts again at its end; its times count from its first "       \
            "request"),                                                                            \
      SEER_TEXT(replay_config, format, "format", "auto", "Its format, or auto to detect it"),      \
      SEER_TEXT(replay_config, columns, "columns", "auto",                                         \
                "The roles of a table's columns, in quotes, as for --columns"),                    \
      SEER_TEXT(replay_config, block_size, "block-size", "none",                                   \
                "Splits each I/O into blocks of this size; none keeps it whole")

static const seer_param file_trace_params[] = {REPLAY_PARAMS("path")};
static const seer_param belady_params[] = {REPLAY_PARAMS("trace")};

const seer_workload seer_workload_file_trace = {
    .about = {.name = "file-trace",
              .summary = "A recorded trace, so that real requests can be mixed with synthetic ones",
              .category = "trace",
              .example = "file-trace(path=cluster52.csv,format=twitter)",
              SEER_PARAMS(file_trace_params, replay_config)},
    .state_size = sizeof(replay_state),
    .start = start_replay,
    .stop = stop_replay,
    .fill = fill_replay,
};

const seer_workload seer_workload_belady = {
    .about = {.name = "belady",
              .alias = "opt",
              .summary = "A recorded trace with each request's next access worked out, as the "
                         "optimal policy needs; nested in another workload it has no such future",
              .category = "adversarial",
              .example = "belady(trace=web07.txt)",
              SEER_PARAMS(belady_params, replay_config)},
    .state_size = sizeof(replay_state),
    .start = start_with_future,
    .stop = stop_replay,
    .fill = fill_replay,
};
