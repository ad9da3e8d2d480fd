/* Opening non-blocking sockets to a server, and waiting on them. Times are in nanoseconds. */
#ifndef SEER_CLIENT_SOCKET_H
#define SEER_CLIENT_SOCKET_H

#include "base/stopwatch.h"
#include "client/address.h"

#include <poll.h>

typedef struct seer_endpoint {
  const seer_address *address;
  struct addrinfo *candidates; /* what the host's name stands for; NULL for a Unix socket */
} seer_endpoint;

/* Looks the name up once, for every connection to come. Failure or not, the caller frees it. */
seer_status seer_endpoint_resolve(seer_endpoint *endpoint, const seer_address *address,
                                  seer_error *error);
void seer_endpoint_free(seer_endpoint *endpoint);

/* With `retries`, a refusal is tried again until the timeout, since a server may be restarting. */
seer_status seer_endpoint_connect(const seer_endpoint *endpoint, int64_t timeout, bool retries,
                                  int *fd, seer_error *error);

static inline int64_t seer_monotonic_now(void) {
  return seer_nanoseconds_on(CLOCK_MONOTONIC);
}

/* As poll, but until a time on the monotonic clock, and whatever signals arrive. */
int seer_poll_until(struct pollfd *polls, size_t count, int64_t deadline);

#endif
