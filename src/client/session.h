/* One connection's share of a replay: it takes requests from its queue, counts their outcomes,
 * refills what missed, and reopens the connection when that is lost. */
#ifndef SEER_CLIENT_SESSION_H
#define SEER_CLIENT_SESSION_H

#include "client/connection.h"
#include "client/replay.h"
#include "client/socket.h"

/* What the sessions of a replay share. */
typedef struct seer_client {
  const seer_client_options *options;
  seer_endpoint endpoint;
  seer_client_result *result;
  bool has_had_reply;
  uint64_t unanswered;      /* exchanges that were lost since the last reply on any connection */
  int64_t first_unanswered; /* when the first of those was lost */
} seer_client;

typedef struct seer_session {
  seer_client *client;
  seer_client_request *queue; /* a ring */
  uint32_t capacity;          /* a power of two */
  uint32_t head, queued;
  bool is_busy;      /* an exchange is in flight */
  bool is_refilling; /* its requests are sets that follow misses */
  seer_connection connection;
} seer_session;

/* Connects. Failure or not, the caller closes the session. */
seer_status seer_session_open(seer_session *session, seer_client *client, seer_error *error);
void seer_session_close(seer_session *session);

/* Returns false if the queue is full. */
static inline bool seer_session_push(seer_session *session, const seer_client_request *request) {
  if (session->queued == session->capacity)
    return false;
  session->queue[(session->head + session->queued++) & (session->capacity - 1)] = *request;
  return true;
}

/* Starts the next exchange, if there is none in flight and one is due. With `expects_more`, a
 * replay that runs flat out waits for a batch to fill. */
seer_status seer_session_send(seer_session *session, bool expects_more, seer_error *error);

/* Says what to wait for, and returns until when: INT64_MAX if only more requests would help. */
int64_t seer_session_watch(const seer_session *session, struct pollfd *watched);

/* Acts on the `events` of a poll that returned at `now`. */
seer_status seer_session_handle(seer_session *session, int events, int64_t now, seer_error *error);

#endif
