/* The main thread's loop: it accepts clients and deals them to the workers, until a signal ends it.
 */
#ifndef SEER_SERVER_NET_ACCEPTOR_H
#define SEER_SERVER_NET_ACCEPTOR_H

#include "server/net/sockets.h"
#include "server/server.h"

typedef struct seer_acceptor seer_acceptor;

/* From now on a signal to end is taken only within seer_acceptor_run, so that none leaves a socket
 * or half a recording behind. Call it before there is any other thread. */
void seer_acceptor_defer_signals(void);

/* Starts the workers. Failure or not, seer_acceptor_close follows, which accepts NULL. */
seer_status seer_acceptor_open(seer_server *server, const seer_sockets *sockets,
                               seer_acceptor **acceptor, seer_error *error);
void seer_acceptor_run(seer_acceptor *acceptor);
void seer_acceptor_close(seer_acceptor *acceptor);

#endif
