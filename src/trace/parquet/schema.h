/* The six columns of a Parquet trace, which docs/parquet.md describes. */
#ifndef SEER_TRACE_PARQUET_SCHEMA_H
#define SEER_TRACE_PARQUET_SCHEMA_H

#include "trace/table/names.h"

/* In the file's key-value metadata. Version 2 adds the ops get_miss and touch. A file gets the
 * lowest version that can hold it, so that older releases open all that they can read. */
#define SEER_PARQUET_VERSION_KEY "cacheseer.format_version"
#define SEER_PARQUET_FIRST_VERSION "1"
#define SEER_PARQUET_VERSION "2"

/* In the order that they are written. */
typedef enum seer_parquet_field {
  SEER_PARQUET_TIME,
  SEER_PARQUET_ID,
  SEER_PARQUET_SIZE,
  SEER_PARQUET_NEXT_ACCESS,
  SEER_PARQUET_OP,
  SEER_PARQUET_TTL,
  SEER_PARQUET_FIELDS
} seer_parquet_field;

static inline const char *seer_parquet_name(seer_parquet_field field) {
  static const char *const names[] = {"timestamp",         "obj_id", "obj_size",
                                      "next_access_vtime", "op",     "ttl"};
  return names[field];
}

static inline seer_role seer_parquet_role(seer_parquet_field field) {
  static const seer_role roles[] = {SEER_ROLE_TIME,        SEER_ROLE_KEY, SEER_ROLE_SIZE,
                                    SEER_ROLE_NEXT_ACCESS, SEER_ROLE_OP,  SEER_ROLE_TTL};
  return roles[field];
}

#endif
