/* A user's own table or log, whose fields are cast in roles by their names and values. Every such
 * format turns its rows into requests here, so that the same fields mean the same in all. */
#ifndef SEER_TRACE_TABLE_OWN_H
#define SEER_TRACE_TABLE_OWN_H

#include "trace/table/audit.h"
#include "trace/table/state.h"
#include "trace/table/web.h"

/* Made by seer_table_create, with a size that covers it. */
typedef struct seer_own_table {
  seer_table table;
  seer_schema schema;
  seer_choices choices;
  seer_cast cast;
  const seer_open_options *options;
  const char *inferred_format; /* for the user to see: as --log-format, or NULL */
  bool may_lack_keys;          /* a row without a key is some other message of the log */

  /* Not for formats. */
  seer_table_column columns[SEER_ROLE_COUNT];
  seer_table_layout layout;
  seer_web_rules web;
  char *text; /* the key and the time, where they are put together from several fields */
  uint64_t size_so_far, rows_so_far;
  seer_reading *reading; /* NULL while rows are only being judged */
  seer_audit audit;
} seer_own_table;

/* Sets reader->state to a struct of `size` bytes that starts with a seer_own_table. Failure or not,
 * seer_own_stop follows. */
seer_status seer_own_create(size_t size, seer_reader *reader, seer_error *error);
void seer_own_stop(seer_reader *reader);

/* Binds the table to its `cast`, for rows of `width` fields. */
seer_status seer_own_bind(seer_own_table *own, size_t width, seer_error *error);

/* Checks the options against the bound table, and tells the reader what the table holds. */
seer_status seer_own_announce(seer_own_table *own, seer_reader *reader, seer_error *error);

/* own_notes.c: says which field was taken for what. */
void seer_own_describe(const seer_own_table *own, seer_text sample_key, seer_reading *reading);

#endif
