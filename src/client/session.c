#include "client/session.h"

#include <stdlib.h>

enum {
  SHORTEST_QUEUE = 256,
  BATCHES_IN_QUEUE = 4,
  /* Memcached's ceiling, and twice Redis's default. Memcached would not even skip a value of twice
   * this size, but would read its bytes as commands. */
  LARGEST_VALUE = 1 << 30,
  MOST_UNANSWERED = 3
};

seer_status seer_session_open(seer_session *session, seer_client *client, seer_error *error) {
  const seer_client_options *options = client->options;
  seer_connection *connection = &session->connection;
  connection->fd = -1;
  session->client = client;
  session->capacity = SHORTEST_QUEUE;
  while (session->capacity < BATCHES_IN_QUEUE * options->batch)
    session->capacity *= 2;
  session->queue = calloc(session->capacity, sizeof *session->queue);
  connection->exchange =
      (seer_exchange){.protocol = options->address.protocol,
                      .prefix = seer_slice_of(options->prefix),
                      .requests = calloc(options->batch, sizeof(seer_client_request)),
                      .is_answered = true};
  if (!session->queue || !connection->exchange.requests)
    return SEER_OUT_OF_MEMORY(error);
  return seer_endpoint_connect(&client->endpoint, options->timeout, false, &connection->fd, error);
}

void seer_session_close(seer_session *session) {
  seer_connection_close(&session->connection);
  free(session->connection.exchange.requests);
  free(session->queue);
}

static const seer_client_request *peek(const seer_session *session, uint32_t index) {
  return &session->queue[(session->head + index) & (session->capacity - 1)];
}

static void count_error(seer_client_faults *faults, const char *cause) {
  if (faults->errors++ == 0)
    seer_error_set(&faults->first_error, "%s", cause);
}

static bool refuse_if_huge(seer_client_faults *faults, const seer_client_request *request) {
  if (request->size > LARGEST_VALUE)
    count_error(faults, "a value of more than 1 GiB was not sent");
  return request->size > LARGEST_VALUE;
}

static seer_status begin(seer_session *session, seer_action action, uint32_t count,
                         seer_error *error) {
  seer_connection *connection = &session->connection;
  seer_client *client = session->client;
  if (connection->fd < 0) {
    SEER_TRY(seer_endpoint_connect(&client->endpoint, client->options->timeout, true,
                                   &connection->fd, error));
    client->result->faults.reconnects++;
    connection->last_progress = seer_monotonic_now();
  }
  seer_exchange_begin(&connection->exchange, action, count);
  session->is_busy = true;
  seer_connection_send(connection);
  return SEER_OK;
}

/* How many requests at the head of the queue can go now, as one command. */
static uint32_t count_ready(const seer_session *session, bool expects_more, int64_t now) {
  const seer_client_options *options = session->client->options;
  if (peek(session, 0)->action != SEER_READ)
    return peek(session, 0)->due <= now;
  const uint32_t most = SEER_MIN(session->queued, options->batch);
  uint32_t count = 0;
  while (count < most && peek(session, count)->action == SEER_READ &&
         peek(session, count)->due <= now)
    count++;
  const bool could_grow = expects_more && count == session->queued && count < options->batch;
  return could_grow && options->speed == 0 ? 0 : count;
}

/* Moves requests from the queue to the exchange. Flat out, each is meant to go when it can. */
static void dequeue(seer_session *session, uint32_t count, int64_t now) {
  seer_client_request *requests = session->connection.exchange.requests;
  for (uint32_t i = 0; i < count; i++) {
    requests[i] = *peek(session, i);
    if (session->client->options->speed == 0)
      requests[i].due = now;
  }
  session->head += count;
  session->queued -= count;
}

seer_status seer_session_send(seer_session *session, bool expects_more, seer_error *error) {
  seer_client_result *result = session->client->result;
  while (!session->is_busy && session->queued > 0) {
    const int64_t now = seer_monotonic_now();
    const uint32_t count = count_ready(session, expects_more, now);
    if (count == 0)
      break;
    dequeue(session, count, now);
    const seer_client_request *first = session->connection.exchange.requests;
    result->tally.reads += first->action == SEER_READ ? count : 0;
    result->tally.writes += first->action == SEER_WRITE;
    result->tally.deletes += first->action == SEER_DELETE;
    session->is_refilling = false;
    if (first->action != SEER_WRITE || !refuse_if_huge(&result->faults, first))
      SEER_TRY(begin(session, (seer_action)first->action, count, error));
  }
  return SEER_OK;
}

int64_t seer_session_watch(const seer_session *session, struct pollfd *watched) {
  const seer_connection *connection = &session->connection;
  const seer_client_options *options = session->client->options;
  /* An idle connection is watched too, so that no request is lost to one that has been closed. */
  *watched = (struct pollfd){
      .fd = connection->fd,
      .events = (short)(POLLIN | (seer_connection_has_output(connection) ? POLLOUT : 0))};
  if (session->is_busy)
    return connection->last_progress + options->timeout;
  return session->queued > 0 && options->speed > 0 ? peek(session, 0)->due : INT64_MAX;
}

static void count_outcome(seer_client_result *result, const seer_client_request *request,
                          const char *cause) {
  const uint8_t outcome = request->outcome;
  result->tally.hits += outcome == SEER_OUTCOME_HIT || outcome == SEER_OUTCOME_WRONG_VALUE;
  result->tally.misses += outcome == SEER_OUTCOME_MISS;
  if (outcome == SEER_OUTCOME_WRONG_VALUE && result->faults.wrong_values++ == 0)
    result->faults.first_wrong_id = request->id;
  if (outcome == SEER_OUTCOME_FAILED || outcome == SEER_OUTCOME_PENDING)
    count_error(&result->faults, cause);
}

/* Ends the exchange and starts its refills. `loss` explains any request that has no reply. */
static seer_status finish(seer_session *session, const char *loss, int64_t now, seer_error *error) {
  seer_client_result *result = session->client->result;
  seer_exchange *exchange = &session->connection.exchange;
  uint32_t refills = 0;
  for (uint32_t i = 0; i < exchange->count; i++) {
    const seer_client_request request = exchange->requests[i];
    count_outcome(result, &request, exchange->complaint[0] ? exchange->complaint : loss);
    /* Failures are timed too. Leaving out the requests that timed out would hide the slowest. */
    if (!session->is_refilling)
      seer_histogram_add(&result->tally.latency, (uint64_t)(now - request.due));
    if (request.outcome == SEER_OUTCOME_MISS && request.op != SEER_OP_GET_MISS &&
        !refuse_if_huge(&result->faults, &request))
      exchange->requests[refills++] = request;
  }
  result->tally.refills += refills;
  session->is_busy = false;
  session->is_refilling = refills > 0;
  return refills > 0 ? begin(session, SEER_WRITE, refills, error) : SEER_OK;
}

static void note_reply(seer_client *client) {
  client->has_had_reply = true;
  client->unanswered = 0;
}

/* A server that accepts connections but never replies would cost a timeout for every request of
 * the trace, so a long silence on all connections ends the replay. */
static seer_status abandon(seer_session *session, const char *loss, int64_t now,
                           seer_error *error) {
  seer_client *client = session->client;
  seer_connection_close(&session->connection);
  if (session->connection.exchange.complaint[0])
    note_reply(client);
  else if (client->unanswered++ == 0)
    client->first_unanswered = now;
  if (client->unanswered >= MOST_UNANSWERED &&
      now - client->first_unanswered >= (MOST_UNANSWERED - 1) * client->options->timeout)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s does not reply: %s, %s times in a row",
                     client->options->address.text, loss,
                     seer_format_count(client->unanswered).text);
  return finish(session, loss, now, error);
}

static seer_status receive(seer_session *session, seer_error *error) {
  seer_error cause;
  const seer_status status = seer_connection_receive(&session->connection, &cause);
  if (status != SEER_OK)
    seer_error_set(error, "%s: %s", session->client->options->address.text, cause.message);
  return status;
}

seer_status seer_session_handle(seer_session *session, int events, int64_t now, seer_error *error) {
  seer_connection *connection = &session->connection;
  if (events & ~POLLOUT)
    SEER_TRY(receive(session, error));
  if (!session->is_busy)
    return SEER_OK;
  if (connection->fd < 0)
    return abandon(session, "the connection was closed", seer_monotonic_now(), error);
  if (events & POLLOUT)
    seer_connection_send(connection);
  /* Memcached refuses a large value at once, but still expects all of its bytes. */
  if (connection->exchange.is_answered && !seer_connection_has_output(connection)) {
    note_reply(session->client);
    return finish(session, "", connection->last_progress, error);
  }
  if (now - connection->last_progress < session->client->options->timeout)
    return SEER_OK;
  session->client->result->faults.timeouts++;
  return abandon(session, "a request timed out", now, error);
}
