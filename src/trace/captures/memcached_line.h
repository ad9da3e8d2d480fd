/* A line of memcached's `watch`. Later versions add fields, and they may come in any order:
 *
 *   ts=1717200000.250000 gid=7 type=item_store key=a%3A1 status=stored cmd=set ttl=60 cfd=20 size=5
 */
#ifndef SEER_TRACE_CAPTURES_MEMCACHED_LINE_H
#define SEER_TRACE_CAPTURES_MEMCACHED_LINE_H

#include "trace/lines.h"

typedef enum seer_watch_field {
  SEER_WATCH_TS,
  SEER_WATCH_GID,
  SEER_WATCH_TYPE,
  SEER_WATCH_KEY,
  SEER_WATCH_STATUS,
  SEER_WATCH_CMD,
  SEER_WATCH_TTL,
  SEER_WATCH_CFD,
  SEER_WATCH_SIZE,
  SEER_WATCH_FIELDS
} seer_watch_field;

typedef struct seer_watch_line {
  seer_text fields[SEER_WATCH_FIELDS]; /* `at` is NULL where the line lacks one */
  /* These are set by seer_watch_parse, and are 0 where their field is absent. */
  int64_t time;
  uint64_t id, key_size, value_size, connection;
  uint32_t ttl;
  bool has_expired; /* at once, as a store with a negative TTL does */
} seer_watch_line;

/* Returns whether it is an event, which has a time, a gid and a type. */
bool seer_watch_split(seer_text text, seer_watch_line *line);

/* For an event with a key. Returns SEER_WATCH_FIELDS, or the field that is missing or wrong. */
seer_watch_field seer_watch_parse(seer_watch_line *line);

const char *seer_watch_field_name(seer_watch_field field);

#endif
