/* Moves a connection's bytes between its socket and its session. connection.c says when. */
#ifndef SEER_SERVER_NET_TRANSFER_H
#define SEER_SERVER_NET_TRANSFER_H

#include "server/net/connection.h"

typedef struct seer_connection {
  seer_claim claim; /* first, so that a claim leads to its connection */
  seer_connections *group;
  TAILQ_ENTRY(seer_connection) among_all;
  int socket;
  struct event *event;
  short awaited; /* EV_READ or EV_WRITE, or any change while it waits for a turn */
  seer_session session;
  char *input; /* NULL unless some is unserved */
  size_t input_size, input_room;
  seer_output *unsent; /* or NULL */
  bool has_finished;   /* a request or a reply, since its memory was last counted */
  bool lacks_input;    /* it waits for a turn in order to read, and not to reply */
} seer_connection;

/* Such a request gets room for all of it and no more, so that it can finish without another turn.
 * Were the room to grow, many uploads could each get halfway and wait for one another. */
static inline bool seer_transfer_is_uploading(const seer_connection *self) {
  return self->session.wanted > SEER_MAX(self->input_size, SEER_READ_BYTES);
}

/* These return false if the connection is to be closed. The last two take a turn: when the socket
 * is ready, and after waiting for one. */
bool seer_transfer_await(seer_connection *self, short events);
bool seer_transfer_advance(seer_connection *self);
bool seer_transfer_resume(seer_connection *self);

typedef enum seer_transfer_outcome {
  SEER_TRANSFER_ENDED,
  SEER_TRANSFER_GOES_ON,
  SEER_TRANSFER_NEEDS_TURN
} seer_transfer_outcome;

/* Serves what needs no more memory: short requests that have arrived whole, with short replies
 * that the socket has room for. All else is left in the socket. */
seer_transfer_outcome seer_transfer_advance_frugally(seer_connection *self);

#endif
