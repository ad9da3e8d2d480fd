#include "api/trace.h"

#include "base/growable.h"
#include "trace/options.h"
#include "trace/prompts/model_config.h"
#include "workload/open.h"

#include <cacheseer/workload.h>

#include <stdlib.h>
#include <string.h>

enum { BATCH_ROWS = 4096, DEFAULT_REQUESTS = 1000000 };

_Static_assert((int)SEER_REQUEST_READ == (int)SEER_READ &&
                   (int)SEER_REQUEST_WRITE == (int)SEER_WRITE &&
                   (int)SEER_REQUEST_DELETE == (int)SEER_DELETE,
               "a request's kind is its action");

static seer_status take_options(const seer_trace_options *given, seer_input_options *input,
                                seer_error *error) {
  seer_trace_options options;
  SEER_TRY(seer_growable_take(&options, sizeof options, given, "seer_trace_options", error));
  const uint64_t known = SEER_TRACE_IGNORE_SIZE | SEER_TRACE_IGNORE_OP | SEER_TRACE_SKIP_BAD_ROWS |
                         SEER_TRACE_IGNORE_QUERY | SEER_TRACE_INDEPENDENT_BLOCKS;
  if (options.flags & ~known)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "seer_trace_options has an unknown flag");
  input->open =
      (seer_open_options){.format = options.format,
                          .columns = options.columns,
                          .log_format = options.log_format,
                          .statuses = options.statuses,
                          .ignore_query = options.flags & SEER_TRACE_IGNORE_QUERY,
                          .block_size = options.block_size,
                          .block_tokens = options.block_tokens,
                          .bytes_per_token = options.bytes_per_token,
                          .independent_blocks = options.flags & SEER_TRACE_INDEPENDENT_BLOCKS,
                          .skip_bad_rows = options.flags & SEER_TRACE_SKIP_BAD_ROWS};
  input->filter = (seer_filter_options){.limit = options.limit,
                                        .memory = options.memory,
                                        .ignore_size = options.flags & SEER_TRACE_IGNORE_SIZE,
                                        .ignore_op = options.flags & SEER_TRACE_IGNORE_OP};
  if (options.model_config)
    return seer_model_config_read(options.model_config, &input->open.model_bytes_per_token, error);
  return SEER_OK;
}

/* Points the options at copies of their strings, which the trace owns. */
static seer_status copy_texts(seer_trace *trace, seer_input_options *input, seer_error *error) {
  trace->texts = calloc(seer_option_count(), sizeof *trace->texts);
  if (!trace->texts)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < seer_option_count(); i++) {
    const char *text = seer_option_get(input, i).text;
    if (!text)
      continue;
    trace->texts[i] = strdup(text);
    if (!trace->texts[i])
      return SEER_OUT_OF_MEMORY(error);
    seer_option_set(input, i, (seer_option_value){.text = trace->texts[i]});
  }
  return SEER_OK;
}

static seer_status open_files(seer_trace *trace, const char *const *paths, size_t count,
                              const seer_trace_options *given, seer_error *error) {
  seer_input_options input;
  SEER_TRY(take_options(given, &input, error));
  if (!paths || count == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the trace has no paths");
  for (size_t i = 0; i < count; i++)
    if (!paths[i])
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the trace's path is NULL");
  SEER_TRY(copy_texts(trace, &input, error));
  return seer_options_open(&input, paths, count, input.filter.memory, &trace->source, error);
}

static seer_status open_workload(seer_trace *trace, const char *spec,
                                 const seer_generate_options *given, seer_error *error) {
  seer_generate_options options;
  SEER_TRY(seer_growable_take(&options, sizeof options, given, "seer_generate_options", error));
  if (!spec)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the workload's spec is NULL");
  const seer_workload_options workload = {
      .requests = options.requests ? options.requests : DEFAULT_REQUESTS,
      .universe = options.universe ? options.universe : SEER_DEFAULT_UNIVERSE,
      .seed = options.seed};
  return seer_workload_open(spec, &workload, &trace->source, error);
}

static seer_status keep_if_open(seer_trace **trace, seer_status status) {
  if (status != SEER_OK) {
    seer_trace_close(*trace);
    *trace = NULL;
  }
  return status;
}

seer_status seer_trace_from_file(const char *path, const seer_trace_options *options,
                                 seer_trace **trace, seer_error *error) {
  return seer_trace_from_files(&path, 1, options, trace, error);
}

seer_status seer_trace_from_files(const char *const *paths, size_t count,
                                  const seer_trace_options *options, seer_trace **trace,
                                  seer_error *error) {
  *trace = calloc(1, sizeof **trace);
  if (!*trace)
    return SEER_OUT_OF_MEMORY(error);
  return keep_if_open(trace, open_files(*trace, paths, count, options, error));
}

seer_status seer_trace_from_workload(const char *spec, const seer_generate_options *options,
                                     seer_trace **trace, seer_error *error) {
  *trace = calloc(1, sizeof **trace);
  if (!*trace)
    return SEER_OUT_OF_MEMORY(error);
  return keep_if_open(trace, open_workload(*trace, spec, options, error));
}

static seer_status refill(seer_trace *trace) {
  if (trace->batch.capacity == 0)
    SEER_TRY(seer_batch_init(&trace->batch, BATCH_ROWS, &trace->cause));
  trace->row = 0;
  SEER_TRY(seer_source_read(trace->source, &trace->batch, &trace->cause));
  trace->has_ended = trace->batch.count == 0;
  return SEER_OK;
}

static seer_request request_at(const seer_batch *batch, size_t row) {
  const seer_requests one = seer_batch_requests(batch, row, 1);
  return (seer_request){.key = *one.id,
                        .size = seer_size_at(&one, 0),
                        .time_ns = one.time ? *one.time : 0,
                        .cost = (double)seer_cost_at(&one, 0),
                        .ttl_seconds = seer_ttl_at(&one, 0),
                        .kind = seer_action_at(&one, 0),
                        .op = seer_op_name(seer_op_at(&one, 0))};
}

seer_status seer_trace_read(seer_trace *trace, seer_request *request, bool *found,
                            seer_error *error) {
  *found = false;
  if (trace->is_replayed)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the trace was replayed; open it again to read it");
  if (trace->failure == SEER_OK && !trace->has_ended && trace->row == trace->batch.count)
    trace->failure = refill(trace);
  if (trace->failure != SEER_OK)
    return SEER_FAIL(error, trace->failure, "%s", trace->cause.message);
  if (trace->has_ended)
    return SEER_OK;
  const seer_request next = request_at(&trace->batch, trace->row);
  SEER_TRY(seer_growable_give(request, &next, sizeof next, "seer_request", error));
  trace->row++;
  *found = true;
  return SEER_OK;
}

uint64_t seer_trace_bad_rows(const seer_trace *trace) {
  return seer_source_bad_rows(trace->source);
}

void seer_trace_close(seer_trace *trace) {
  if (!trace)
    return;
  seer_source_close(trace->source);
  seer_batch_free(&trace->batch);
  for (size_t i = 0; trace->texts && i < seer_option_count(); i++)
    free(trace->texts[i]);
  free(trace->texts);
  free(trace);
}
