/* What reading a file has shown so far. The user is told all of it before any result. */
#ifndef SEER_TRACE_READING_H
#define SEER_TRACE_READING_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* More than any one format has. */
enum { SEER_MOST_REASONS = 16 };

/* Sound rows that are no requests of a cache, such as a web server's errors. */
typedef struct seer_left_out {
  const char *reason; /* a constant that follows the count: "with a method other than GET" */
  uint64_t rows;
} seer_left_out;

/* Rows are counted once, however many passes met them. An empty message has nothing to say. */
typedef struct seer_reading {
  const char *compression; /* "zstd", or NULL; of several layers, the outermost */
  uint64_t bad_rows;       /* skipped */
  seer_error first_bad_row;
  seer_left_out left_out[SEER_MOST_REASONS]; /* up to the first with no reason */
  seer_error fields;       /* what was taken for what: "key 'url', such as '/a'; no size; ..." */
  seer_error caution;      /* an assumption that may change the result, and what to do about it */
  size_t ignored_count;    /* columns of a user's own table that play no role */
  seer_error ignored;      /* the first of their names, quoted */
  seer_error header_guess; /* see seer_source */
} seer_reading;

/* The place of a reason in a list of SEER_MOST_REASONS, to which it is added if it is new. */
size_t seer_left_out_place(seer_left_out *list, const char *reason);

/* Appends "3 with a method other than GET, 1 of totals". Returns the sum. */
uint64_t seer_left_out_describe(const seer_reading *reading, seer_error *text);

#endif
