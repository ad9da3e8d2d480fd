/* A client's socket, and the bytes that wait on either side of its session.
 *
 * A connection reads into its worker's buffer, and replies from its worker's output, so an idle one
 * holds no buffer. It keeps memory of its own only for an unfinished request, or for replies that
 * the client has not taken. Until those have gone it reads nothing more.
 *
 * That memory is limited for each worker, by its allowance. A connection that can get no turn there
 * is served frugally, with its socket as its only buffer, so small requests never wait. */
#ifndef SEER_SERVER_NET_CONNECTION_H
#define SEER_SERVER_NET_CONNECTION_H

#include "server/net/allowance.h"
#include "server/protocol/session.h"

#include <sys/queue.h>

enum { SEER_READ_BYTES = 32 << 10 };

/* A worker's connections, and what they share. */
typedef struct seer_connections {
  seer_server *server;
  seer_counters *counters;
  struct event_base *events;
  seer_output *output;
  seer_allowance allowance;
  struct event *review; /* a timer, which runs while any connection waits for a turn */
  char *spare;          /* a large buffer that was finished with, or NULL */
  TAILQ_HEAD(seer_connection_list, seer_connection) all;
  char input[SEER_READ_BYTES];
} seer_connections;

/* `connections` starts zeroed. Failure or not, seer_connections_destroy follows. */
bool seer_connections_init(seer_connections *connections, seer_server *server, size_t worker);
void seer_connections_destroy(seer_connections *connections);

/* Takes over the socket, which the server has counted, and closes it if there is no memory. */
void seer_connection_open(seer_connections *connections, int socket);
void seer_connections_close_all(seer_connections *connections);

#endif
