/* The text of commands and replies. A protocol keeps no state and touches no socket. */
#ifndef SEER_CLIENT_PROTOCOL_H
#define SEER_CLIENT_PROTOCOL_H

#include "client/wire.h"

/* No function of a protocol writes more than this at once. */
enum { SEER_COMMAND_ROOM = 512 };

typedef enum seer_reply_kind {
  SEER_REPLY_UNKNOWN,
  SEER_REPLY_VALUE, /* `size` bytes and a line break follow */
  SEER_REPLY_NIL,
  SEER_REPLY_ARRAY, /* `size` values or nils follow */
  SEER_REPLY_END,
  SEER_REPLY_STORED,
  SEER_REPLY_DELETED, /* whether or not the key was there */
  SEER_REPLY_ERROR,
  /* The server could not parse a command, so later replies may not match our commands. */
  SEER_REPLY_PROTOCOL_ERROR
} seer_reply_kind;

typedef struct seer_reply {
  seer_reply_kind kind;
  uint64_t size;
  seer_slice key; /* of a value, if the protocol names keys */
} seer_reply;

/* Each function that writes returns the end of what it wrote. A TTL of 0 means none. */
typedef struct seer_protocol {
  const char *name;
  /* Values come with their keys and misses are left out. Otherwise replies go by position. */
  bool names_keys;
  /* Writes one key's part of a command that reads `count` keys. */
  char *(*write_get)(char *out, seer_slice key, uint32_t index, uint32_t count);
  /* These two write what comes before the value and what comes after it. */
  char *(*begin_set)(char *out, seer_slice key, uint64_t size, uint32_t ttl);
  char *(*end_set)(char *out, uint32_t ttl);
  char *(*write_delete)(char *out, seer_slice key);
  /* Takes a line without its line break. */
  seer_reply (*parse)(seer_slice line);
} seer_protocol;

extern const seer_protocol seer_protocol_memcached;
extern const seer_protocol seer_protocol_redis;

#endif
