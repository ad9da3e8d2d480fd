/* Turns a trace's rows into requests: what to send, and when. */
#ifndef SEER_CLIENT_SCHEDULE_H
#define SEER_CLIENT_SCHEDULE_H

#include "client/replay.h"
#include "client/request.h"

typedef struct seer_schedule {
  seer_source *source;
  const seer_client_options *options;
  uint64_t value_size; /* or 0 for the trace's sizes */
  seer_amount warmup;  /* a count or a duration */
  seer_batch batch;
  size_t row;          /* of `next` in the batch */
  uint64_t position;   /* of `next` in the trace, from 0 */
  uint64_t first_time; /* the trace's clock at its first row */
  uint64_t elapsed;    /* on the trace's clock, which never steps back */
  int64_t start;       /* when the first row is due, on the monotonic clock */
  bool has_next;
  seer_client_request next;
} seer_schedule;

/* Checks the options against the trace, and reads its first rows. It may replace *source. Failure
 * or not, the caller frees the schedule. */
seer_status seer_schedule_init(seer_schedule *schedule, seer_source **source,
                               const seer_client_options *options, seer_error *error);
void seer_schedule_free(seer_schedule *schedule);

/* Makes the first row due now. */
void seer_schedule_start(seer_schedule *schedule);

seer_status seer_schedule_advance(seer_schedule *schedule, seer_error *error);

/* Whether `next` is part of the warm-up. */
static inline bool seer_schedule_is_warming(const seer_schedule *schedule) {
  const bool is_timed = schedule->warmup.kind == SEER_AMOUNT_DURATION;
  return (is_timed ? schedule->elapsed : schedule->position) < schedule->warmup.value;
}

#endif
