#include "client/schedule.h"

#include "client/socket.h"
#include "trace/survey.h"

#include <math.h>

enum {
  /* Replies wait while a batch is decoded, so a large one would show in the latencies. */
  BATCH_ROWS = 512,
  DEFAULT_VALUE_SIZE = 100,
  /* Only the survey's count of requests is used, and that is exact in any memory. */
  SURVEY_MEMORY = 16 << 20
};

/* Nanoseconds. A later time is as good as never, and could overflow when added to the clock. */
static const double latest_offset = 0x1p62;

/* Servers count in whole seconds, and 0 would mean that the value never expires. */
static uint32_t scale_ttl(uint32_t ttl, double speed) {
  if (ttl == 0 || speed == 0)
    return ttl;
  return (uint32_t)fmin(fmax(round(ttl / speed), 1), UINT32_MAX);
}

static int64_t due_time(const seer_schedule *schedule) {
  const double speed = schedule->options->speed;
  if (speed == 0)
    return schedule->start;
  return schedule->start + (int64_t)fmin((double)schedule->elapsed / speed, latest_offset);
}

static void load_row(seer_schedule *schedule) {
  const seer_batch *batch = &schedule->batch;
  const size_t row = schedule->row;
  if (batch->columns & SEER_COLUMN_TIME) {
    const uint64_t time = seer_clock_reading(batch->time[row]);
    if (schedule->position == 0)
      schedule->first_time = time;
    if (time > schedule->first_time + schedule->elapsed)
      schedule->elapsed = time - schedule->first_time;
  }
  const uint32_t ttl = batch->columns & SEER_COLUMN_TTL ? batch->ttl[row] : 0;
  const uint8_t op = batch->columns & SEER_COLUMN_OP ? batch->op[row] : SEER_OP_NONE;
  schedule->next =
      (seer_client_request){.id = batch->id[row],
                            .size = schedule->value_size ? schedule->value_size : batch->size[row],
                            .due = due_time(schedule),
                            .ttl = scale_ttl(ttl, schedule->options->speed),
                            .op = op,
                            .action = (uint8_t)seer_op_action(op)};
}

static seer_status read_batch(seer_schedule *schedule, seer_error *error) {
  seer_source *source = schedule->source;
  const seer_progress *progress = &schedule->options->progress;
  if (progress->report)
    progress->report(progress->context, "Replaying", schedule->position,
                     source->ops->progress(source));
  SEER_TRY(seer_source_read(source, &schedule->batch, error));
  schedule->row = 0;
  schedule->has_next = schedule->batch.count > 0;
  return SEER_OK;
}

static seer_status check_times(const seer_source *source, const seer_client_options *options,
                               seer_error *error) {
  if (source->columns & SEER_COLUMN_TIME)
    return SEER_OK;
  if (options->speed > 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s has no times; leave out --speed to replay it flat out", source->origin);
  if (options->warmup.kind == SEER_AMOUNT_DURATION)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s has no times; give --warmup as a count of requests or a percentage",
                     source->origin);
  return SEER_OK;
}

static seer_status resolve_warmup(seer_source **source, const seer_client_options *options,
                                  seer_amount *warmup, seer_error *error) {
  *warmup = options->warmup;
  if (warmup->kind != SEER_AMOUNT_SHARE)
    return SEER_OK;
  const seer_survey_options wanted = {.memory = SURVEY_MEMORY, .progress = options->progress};
  seer_survey survey;
  SEER_TRY(seer_source_survey(source, &wanted, &survey, error));
  *warmup = (seer_amount){.value = seer_share_of(warmup->value, survey.requests)};
  return SEER_OK;
}

seer_status seer_schedule_init(seer_schedule *schedule, seer_source **source,
                               const seer_client_options *options, seer_error *error) {
  *schedule = (seer_schedule){.options = options, .value_size = options->value_size};
  SEER_TRY(check_times(*source, options, error));
  SEER_TRY(resolve_warmup(source, options, &schedule->warmup, error));
  schedule->source = *source;
  if (schedule->value_size == 0 && !((*source)->columns & SEER_COLUMN_SIZE))
    schedule->value_size = DEFAULT_VALUE_SIZE;
  SEER_TRY(seer_batch_init(&schedule->batch, BATCH_ROWS, error));
  schedule->batch.unwanted = SEER_COLUMN_COST | SEER_COLUMN_NEXT_ACCESS;
  SEER_TRY(read_batch(schedule, error));
  if (!schedule->has_next)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s has no requests", (*source)->origin);
  return SEER_OK;
}

void seer_schedule_free(seer_schedule *schedule) {
  seer_batch_free(&schedule->batch);
}

void seer_schedule_start(seer_schedule *schedule) {
  schedule->start = seer_monotonic_now();
  load_row(schedule);
}

seer_status seer_schedule_advance(seer_schedule *schedule, seer_error *error) {
  schedule->position++;
  if (++schedule->row == schedule->batch.count)
    SEER_TRY(read_batch(schedule, error));
  if (schedule->has_next)
    load_row(schedule);
  return SEER_OK;
}
