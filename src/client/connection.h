/* A socket and its buffers, which carry one exchange at a time without ever blocking. */
#ifndef SEER_CLIENT_CONNECTION_H
#define SEER_CLIENT_CONNECTION_H

#include "client/exchange.h"

enum { SEER_CONNECTION_BUFFER = 64 * 1024 };

typedef struct seer_connection {
  int fd; /* -1 while it is closed */
  seer_exchange exchange;
  int64_t last_progress; /* when a byte last went out or came in */
  size_t sent, buffered; /* of `output` */
  size_t received;       /* of `input`: the start of a line whose end has yet to come */
  char output[SEER_CONNECTION_BUFFER];
  char input[SEER_CONNECTION_BUFFER];
} seer_connection;

/* Sends as much of the exchange as the socket takes. */
void seer_connection_send(seer_connection *connection);

/* Hands what has arrived to the exchange, and closes the connection if that was the last of it. */
seer_status seer_connection_receive(seer_connection *connection, seer_error *error);

static inline bool seer_connection_has_output(const seer_connection *connection) {
  return connection->sent < connection->buffered;
}

void seer_connection_close(seer_connection *connection);

#endif
