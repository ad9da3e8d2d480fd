/* Where a server listens and what it speaks, as a user writes it. */
#ifndef SEER_CLIENT_ADDRESS_H
#define SEER_CLIENT_ADDRESS_H

#include "base/error.h"
#include "client/protocol.h"

typedef struct seer_address {
  const char *text; /* as it was given, for messages */
  const seer_protocol *protocol;
  const char *path; /* of a Unix socket, within `text`; or NULL */
  char host[256];
  uint16_t port;
} seer_address;

/* Takes HOST:PORT, [IPV6]:PORT or a path, each of which may follow memcached:// or redis://.
 * `text` must outlive the address. */
seer_status seer_address_parse(const char *text, seer_address *address, seer_error *error);

#endif
