/* A place in one file of a trace, with the rows that were read ahead of it. Where too many files
 * overlap in time to keep them all open, the rest of a file moves to a scratch space that all
 * cursors share. */
#ifndef SEER_TRACE_FILES_CURSOR_H
#define SEER_TRACE_FILES_CURSOR_H

#include "trace/files/parts.h"
#include "trace/reader.h"

typedef struct seer_spill {
  seer_scratch scratch;
  uint64_t end;
} seer_spill;

/* Set the first three fields, and the rest to zero. Times are seer_clock_readings. */
typedef struct seer_cursor {
  seer_parts *parts;
  seer_part *part;
  uint64_t clock; /* the merge's: the latest time up to the next row, so that it never steps back */
  seer_source *source; /* NULL once the file has been read to its end */
  seer_row *rows;
  size_t next, count, capacity;
  uint64_t latest, step_back; /* of all that was read: its latest time, and longest step back */
  const seer_spill *spill;    /* or NULL */
  uint64_t offset, end;       /* of its rows there */
} seer_cursor;

/* Failure or not, seer_cursor_close follows. */
seer_status seer_cursor_open(seer_cursor *cursor, seer_error *error);
void seer_cursor_close(seer_cursor *cursor);

/* Adds up to `most` rows after those that are waiting. It adds none only at the end. */
seer_status seer_cursor_read(seer_cursor *cursor, size_t most, seer_error *error);

/* Copies the rows of a cursor that was just opened to `spill`, and closes the file. */
seer_status seer_cursor_spill(seer_cursor *cursor, seer_spill *spill, seer_error *error);

/* The share of the file that has been passed, from 0 to 1. */
double seer_cursor_progress(const seer_cursor *cursor);

#endif
