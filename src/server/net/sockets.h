/* The sockets that the server listens on. */
#ifndef SEER_SERVER_NET_SOCKETS_H
#define SEER_SERVER_NET_SOCKETS_H

#include "server/options.h"

enum { SEER_MOST_SOCKETS = 64 };

typedef struct seer_sockets {
  int each[SEER_MOST_SOCKETS]; /* they do not block */
  size_t count;
  char *path; /* of the Unix socket that was made, from the root */
} seer_sockets;

/* `sockets` starts zeroed. Failure or not, seer_sockets_close follows. */
seer_status seer_sockets_open(const seer_server_options *options, seer_sockets *sockets,
                              seer_error *error);
void seer_sockets_close(seer_sockets *sockets);

#endif
