/* The lines of Redis's MONITOR, in three forms:
 *
 *   1717200000.250000 [0 10.0.0.1:4000] "SET" "a" "\x01"             redis-cli
 *   +1717200000.250000 [0 10.0.0.1:4000] "SET" "a" "\x01"            the protocol's own
 *   "1717200000.250000 [0 10.0.0.1:4000] \"SET\" \"a\" \"\\x01\""    redis-cli --csv or --json
 *
 * A line holds whole values, so it is read as a stream and only a summary of each argument is kept.
 */
#ifndef SEER_TRACE_CAPTURES_REDIS_LINE_H
#define SEER_TRACE_CAPTURES_REDIS_LINE_H

#include "trace/reader.h"

enum { SEER_REDIS_KEPT = 23 };

typedef struct seer_redis_argument {
  uint64_t id; /* as from seer_key_id */
  uint64_t size;
  char start[SEER_REDIS_KEPT + 1]; /* enough for a command's name, an option or a number */
} seer_redis_argument;

typedef struct seer_redis_line {
  int64_t time;
  uint64_t database;
  uint64_t client;                /* a hash of its address */
  seer_redis_argument *arguments; /* the first is the command's name; the owner frees them */
  size_t count, capacity;
} seer_redis_line;

/* Whether the text starts as a command's line does. */
bool seer_redis_is_command(seer_text text);

/* Reads the next command, passing over other lines or reporting them. `count` is 0 at the end. */
seer_status seer_redis_next_line(seer_reader *reader, seer_redis_line *line, seer_error *error);

static inline seer_text seer_redis_text(const seer_redis_argument *argument) {
  return (seer_text){argument->start, (size_t)SEER_MIN(argument->size, SEER_REDIS_KEPT)};
}

#endif
