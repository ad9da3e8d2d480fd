/* A client's socket, and the bytes that wait on either side of its session.
 *
 * A connection reads into its worker's buffer, and replies from its worker's output, so an idle one
 * holds no buffer. It keeps memory of its own only for an unfinished request, or for replies that
 * the client has not taken. Until those have gone it reads nothing more.
 *
 * That memory is limited for each worker. Over the limit, the connections that have gone longest
 * without progress are closed. So a client that stalls costs the others neither memory nor time. */
#ifndef SEER_SERVER_NET_CONNECTION_H
#define SEER_SERVER_NET_CONNECTION_H

#include "server/protocol/session.h"

#include <sys/queue.h>

enum { SEER_READ_BYTES = 32 << 10 };

/* A worker's connections, and what they share. */
typedef struct seer_connections {
  seer_server *server;
  seer_counters *counters;
  struct event_base *events;
  seer_output *output;
  uint64_t held, limit;                                           /* bytes */
  TAILQ_HEAD(seer_connection_list, seer_connection) all, holders; /* the latter by last progress */
  char input[SEER_READ_BYTES];
} seer_connections;

/* Takes over the socket, which the server has counted, and closes it if there is no memory. */
void seer_connection_open(seer_connections *connections, int socket);
void seer_connections_close_all(seer_connections *connections);

#endif
