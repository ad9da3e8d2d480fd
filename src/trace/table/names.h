/* The names that people give to columns and to JSON fields. */
#ifndef SEER_TRACE_TABLE_NAMES_H
#define SEER_TRACE_TABLE_NAMES_H

#include "trace/lines.h"

typedef enum seer_role {
  SEER_ROLE_KEY,
  SEER_ROLE_SIZE,
  SEER_ROLE_TIME,
  SEER_ROLE_OP,
  SEER_ROLE_TTL,
  SEER_ROLE_COST,
  SEER_ROLE_NEXT_ACCESS,
  SEER_ROLE_OFFSET, /* this and the next are read only in a table of block I/O */
  SEER_ROLE_VOLUME,
  SEER_ROLE_METHOD, /* this and the next three are those of a web log; see web_names.h */
  SEER_ROLE_STATUS,
  SEER_ROLE_HOST,
  SEER_ROLE_QUERY,
  SEER_ROLE_DATE, /* beside a time that is only a time of day */
  SEER_ROLE_COUNT
} seer_role;

typedef struct seer_meaning {
  seer_role role;
  int rank;      /* 0: the name means nothing; 1: it may mean the role, as `path`; 2: it does */
  uint64_t unit; /* that the name ends with, in bytes or nanoseconds; else 0 */
} seer_meaning;

/* Whether `name` is one of `names`, which bars separate. Case, blanks and punctuation do not count:
 * "Obj ID" is "obj_id". */
bool seer_name_is_among(seer_text name, const char *names);

/* "Latency (us)" is a cost in units of 1000 ns. */
seer_meaning seer_meaning_of(seer_text name);

/* "op [put:0, get:1]" without the codes. */
seer_text seer_without_legend(seer_text name);

/* Bytes or nanoseconds in the unit that `word` names, or 0 if the role has no such unit. */
uint64_t seer_unit_of(seer_role role, seer_text word);

/* The unit that a column's name gives its role. Any name may end with one as its last word:
 * start_ms, "Payload (KB)". */
uint64_t seer_unit_named(seer_role role, seer_text name);

/* A database numbers its rows in `id`, so that name does not outrank one such as `path`. */
bool seer_may_number_rows(seer_text name);

const char *seer_role_name(seer_role role); /* "next_access" */
uint32_t seer_role_column(seer_role role);  /* its SEER_COLUMN_* bit, or 0 for a part of the key */

#endif
