/* Splitting rows into fields. */
#ifndef SEER_TRACE_TABLE_FIELDS_H
#define SEER_TRACE_TABLE_FIELDS_H

#include "trace/lines.h"

enum {
  SEER_MAX_FIELDS = 1 << 14,
  SEER_FIELD_SLACK = 8,    /* bytes that may be read past the end of any field */
  SEER_NO_SEPARATOR = '\n' /* each row is one field */
};

/* Blanks around a field are dropped, and so are its quotes, within which "" is a quote. A quote
 * anywhere else is text. */
typedef struct seer_fields {
  char separator;     /* a space stands for a run of them */
  bool is_line_bound; /* a quote that its line leaves open is text too */
  seer_text *at;      /* valid until the next row */
  size_t count;       /* 0 at the end */
  uint64_t line;      /* where the row starts */
  seer_text raw;      /* its last line, as written */
  char *buffer;
  size_t room; /* bytes in `buffer`, and entries in `at` up to SEER_MAX_FIELDS */
} seer_fields;

/* Failure or not, the caller frees it. */
seer_status seer_fields_init(seer_fields *fields, seer_error *error);
void seer_fields_free(seer_fields *fields);

/* Reads the next row that has something in it. */
seer_status seer_fields_next(seer_fields *fields, seer_lines *lines, seer_error *error);

/* Splits a row of one line again, taking all quotes as text. */
void seer_fields_ignore_quotes(seer_fields *fields);

/* Joins the fields that a separator within brackets has parted, as in a header's `op [a:0, b:1]`.
 */
void seer_fields_join_brackets(seer_fields *fields);

/* The count without the empty fields at the end. */
static inline size_t seer_fields_filled(const seer_fields *fields) {
  size_t count = fields->count;
  while (count > 0 && fields->at[count - 1].size == 0)
    count--;
  return count;
}

#endif
