/* What reading a file has shown so far. The user is told all of it before any result. */
#ifndef SEER_TRACE_READING_H
#define SEER_TRACE_READING_H

#include "base/error.h"
#include "remote/datasets.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* More than any one format has. */
enum { SEER_MOST_REASONS = 16 };

/* Sound rows that are no requests of a cache, such as a web server's errors. */
typedef struct seer_left_out {
  const char *reason; /* a constant that follows the count: "with a method other than GET" */
  uint64_t rows;
} seer_left_out;

/* All zeros unless the trace is a folder or several files. The paths are the source's. */
typedef struct seer_file_notes {
  size_t count; /* of the files that have requests */
  const char *first, *last;
  size_t empty_count;
  const char *first_empty;
  bool are_merged;    /* some overlap in time */
  bool is_unsorted;   /* one of those is out of order itself */
  seer_error caution; /* about the files as a set, beside their own */
} seer_file_notes;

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
  bool can_choose_key, can_ignore_query; /* --columns, or --ignore-query, would change the keys */
  seer_file_notes files;
  const seer_public_set *dataset; /* that a report must credit, or NULL */
} seer_reading;

/* How many of one file's bad and left-out rows the reading of a whole trace includes. */
typedef struct seer_counted_rows {
  uint64_t bad, left_out[SEER_MOST_REASONS];
} seer_counted_rows;

/* The place of a reason in a list of SEER_MOST_REASONS, to which it is added if it is new. */
size_t seer_left_out_place(seer_left_out *list, const char *reason);

/* Appends "3 with a method other than GET, 1 of totals". Returns the sum. */
uint64_t seer_left_out_describe(const seer_reading *reading, seer_error *text);

/* Adds to `files.caution`, after what is there. */
void seer_reading_caution_on_files(seer_reading *reading, const char *format, ...)
    SEER_PRINTF(2, 3);

/* Gives `whole` each description of one of its files that it lacks. The files of a trace are alike,
 * so the first to say something speaks for all. */
void seer_reading_adopt(seer_reading *whole, const seer_reading *file);

/* Adds to `whole` the rows of a file that are not yet `counted`. */
void seer_reading_add_rows(seer_reading *whole, const seer_reading *file,
                           seer_counted_rows *counted);

/* Fails for a trace without requests, and says what became of its rows, or else `otherwise`. */
seer_status seer_reading_refuse_empty(const seer_reading *reading, const char *origin,
                                      const char *otherwise, seer_error *error);

#endif
