/* A thread that serves its share of the connections. */
#ifndef SEER_SERVER_NET_WORKER_H
#define SEER_SERVER_NET_WORKER_H

#include "server/server.h"

typedef struct seer_worker seer_worker;

seer_status seer_worker_start(seer_server *server, size_t number, seer_worker **worker,
                              seer_error *error);

/* Returns false if the worker has too many sockets waiting, and this one is then still the
 * caller's. */
bool seer_worker_hand(seer_worker *worker, int socket);

/* Closes its connections and waits for it. Accepts NULL. */
void seer_worker_stop(seer_worker *worker);

#endif
