/* One round trip: a read of one or more keys, one or more sets, or a delete. It turns requests into
 * bytes and bytes into outcomes, in pieces of any size, and touches no socket. */
#ifndef SEER_CLIENT_EXCHANGE_H
#define SEER_CLIENT_EXCHANGE_H

#include "base/error.h"
#include "client/protocol.h"
#include "client/request.h"
#include "client/value.h"

/* A key is a prefix and an id in decimal, and memcached allows it 250 bytes. */
enum { SEER_LONGEST_KEY = 250, SEER_LONGEST_PREFIX = SEER_LONGEST_KEY - SEER_UINT64_DIGITS };

typedef struct seer_exchange {
  const seer_protocol *protocol;
  seer_slice prefix;
  seer_client_request *requests;
  uint32_t count;
  seer_action action;

  uint32_t written;    /* requests whose commands are wholly written */
  seer_value outgoing; /* the value that is being written */

  uint32_t next_reply; /* the request that the next reply is expected for */
  bool is_answered;    /* every reply has come */
  bool is_in_array;
  bool is_out_of_step;          /* the connection cannot be used any further */
  seer_client_request *reading; /* whose value is arriving, or NULL */
  seer_value incoming;
  bool is_incoming_right;
  char complaint[160]; /* the server's first error reply, or "" */
} seer_exchange;

/* The protocol, the prefix and `count` requests must be in place. */
void seer_exchange_begin(seer_exchange *exchange, seer_action action, uint32_t count);

/* Writes as much of the commands as fits in `room`, and returns how many bytes that was. */
size_t seer_exchange_write(seer_exchange *exchange, char *out, size_t room);

/* Removes from `input` what it can use, which leaves at most part of a line unless the exchange
 * falls out of step. Fails on what the protocol does not allow. */
seer_status seer_exchange_read(seer_exchange *exchange, seer_slice *input, seer_error *error);

#endif
