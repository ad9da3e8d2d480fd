#include "client/replay.h"

#include "base/os_error.h"
#include "base/random.h"
#include "client/schedule.h"
#include "client/session.h"

#include <errno.h>
#include <stdlib.h>

typedef struct replay {
  seer_client client;
  seer_schedule schedule;
  seer_session *sessions;
  struct pollfd *polls;
  uint32_t count; /* of sessions that must be closed */
  bool is_warming;
} replay;

static seer_status open_sessions(replay *self, seer_error *error) {
  const seer_client_options *options = self->client.options;
  SEER_TRY(seer_endpoint_resolve(&self->client.endpoint, &options->address, error));
  self->sessions = calloc(options->connections, sizeof *self->sessions);
  self->polls = calloc(options->connections, sizeof *self->polls);
  if (!self->sessions || !self->polls)
    return SEER_OUT_OF_MEMORY(error);
  while (self->count < options->connections)
    SEER_TRY(seer_session_open(&self->sessions[self->count++], &self->client, error));
  return SEER_OK;
}

static void release(replay *self) {
  for (uint32_t i = 0; i < self->count; i++)
    seer_session_close(&self->sessions[i]);
  free(self->sessions);
  free(self->polls);
  seer_endpoint_free(&self->client.endpoint);
  seer_schedule_free(&self->schedule);
}

static bool phase_has_more(const replay *self) {
  return self->schedule.has_next && seer_schedule_is_warming(&self->schedule) == self->is_warming;
}

/* The offset keeps this hash apart from the one that --sample chooses its keys by. */
static seer_session *session_for(const replay *self, uint64_t id) {
  return &self->sessions[seer_scale_below(seer_mix(seer_mix(id) + SEER_GOLDEN_RATIO), self->count)];
}

/* The client only gets, sets and deletes whole values, which it can check. A set in place of an
 * incr, an append or a touch would create the key, and give it the wrong size and TTL. */
static bool is_left_out(const seer_client_request *request) {
  return seer_is_skipped(request->op, request->size) ||
         (request->action == SEER_WRITE && !seer_op_stores(request->op));
}

/* Deals requests to the sessions until one has no room. */
static seer_status fill_queues(replay *self, seer_error *error) {
  const seer_client_request *next = &self->schedule.next;
  while (phase_has_more(self)) {
    if (is_left_out(next))
      self->client.result->tally.skipped++;
    else if (!seer_session_push(session_for(self, next->id), next))
      break;
    SEER_TRY(seer_schedule_advance(&self->schedule, error));
  }
  return SEER_OK;
}

static seer_status await_events(replay *self, int64_t deadline, seer_error *error) {
  if (seer_poll_until(self->polls, self->count, deadline) < 0)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot wait for %s: %s",
                     self->client.options->address.text, seer_os_error_of(errno).text);
  const int64_t now = seer_monotonic_now();
  for (uint32_t i = 0; i < self->count; i++)
    SEER_TRY(seer_session_handle(&self->sessions[i], self->polls[i].revents, now, error));
  return SEER_OK;
}

/* Runs the warm-up, or what follows it, until its last reply has come. */
static seer_status run_phase(replay *self, bool is_warming, seer_error *error) {
  self->is_warming = is_warming;
  for (;;) {
    SEER_TRY(fill_queues(self, error));
    const bool has_more = phase_has_more(self);
    int64_t deadline = INT64_MAX;
    for (uint32_t i = 0; i < self->count; i++) {
      SEER_TRY(seer_session_send(&self->sessions[i], has_more, error));
      const int64_t wanted = seer_session_watch(&self->sessions[i], &self->polls[i]);
      deadline = SEER_MIN(deadline, wanted);
    }
    if (deadline != INT64_MAX)
      SEER_TRY(await_events(self, deadline, error));
    else if (!has_more)
      return SEER_OK;
  }
}

static seer_status run(replay *self, seer_error *error) {
  seer_client_result *result = self->client.result;
  seer_schedule *schedule = &self->schedule;
  seer_schedule_start(schedule);
  SEER_TRY(run_phase(self, true, error));
  if (!schedule->has_next)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s: the warm-up covers all %s requests; give a shorter --warmup",
                     schedule->source->origin, seer_format_count(schedule->position).text);
  result->warmup_rows = schedule->position;
  memset(&result->tally, 0, sizeof result->tally);
  const int64_t now = seer_monotonic_now();
  const int64_t start = SEER_MAX(now, schedule->next.due);
  SEER_TRY(run_phase(self, false, error));
  const int64_t end = seer_monotonic_now();
  result->tally.seconds = (double)SEER_MAX(end - start, 1) / SEER_NANOS_PER_SECOND;
  if (self->client.unanswered > 0 && !self->client.has_had_reply)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s does not reply: %s",
                     self->client.options->address.text, result->faults.first_error.message);
  return SEER_OK;
}

static void describe_trace(const seer_schedule *schedule, seer_client_result *result) {
  result->name = schedule->source->name;
  result->format = schedule->source->format;
  result->rows = schedule->position;
  result->bad_rows = seer_source_bad_rows(schedule->source);
  result->value_size = schedule->value_size;
}

seer_status seer_client_replay(seer_source **source, const seer_client_options *options,
                               seer_client_result *result, seer_error *error) {
  memset(result, 0, sizeof *result);
  replay self = {.client = {.options = options, .result = result}};
  seer_status status = seer_schedule_init(&self.schedule, source, options, error);
  if (status == SEER_OK)
    status = open_sessions(&self, error);
  if (status == SEER_OK)
    status = run(&self, error);
  if (status == SEER_OK)
    describe_trace(&self.schedule, result);
  release(&self);
  return status;
}
