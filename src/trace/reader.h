/* One pass of a format over a file, and what every format needs in it. See also emit.h. */
#ifndef SEER_TRACE_READER_H
#define SEER_TRACE_READER_H

#include "trace/lines.h"
#include "trace/open.h"
#include "trace/scratch.h"

/* A parsed row, in the units of seer_requests. Fields that the trace lacks may hold anything. */
typedef struct seer_row {
  uint64_t id;
  union {
    uint64_t size;
    seer_block block; /* in a trace of prompts, which has no sizes */
  };
  int64_t time;
  uint32_t ttl;
  float cost;
  uint8_t op;
} seer_row;

/* The requests of a row that are still to come: ids from row.id up, `span` of them, over again. */
typedef struct seer_run {
  seer_row row;
  uint64_t span, step, left;
} seer_run;

typedef struct seer_reader {
  seer_input *input;      /* decompressed, and for a text format in UTF-8 */
  seer_lines lines;       /* over `input`; its number places a bad row, unless it is 0 */
  uint64_t record;        /* likewise, from 1, where rows are not lines; the format keeps it */
  uint32_t columns;       /* starts as the format's; `start` may change it */
  bool has_unknown_sizes; /* as in seer_source; `start` may set it */
  uint32_t block_tokens;  /* likewise */
  const seer_open_options *options; /* never NULL */
  void *state;                      /* the format's own */

  /* Not for formats. */
  seer_run run;
  uint64_t bad_rows;                    /* in this pass */
  uint64_t left_out[SEER_MOST_REASONS]; /* likewise */
  seer_reading *reading;
  seer_fetch *stream; /* if the input is the bytes of a remote file, just as they are; else NULL */
  seer_scratch copy;
} seer_reader;

/* Reports the current row as "FILE: line 7, column COLUMN: CAUSE"; `column` may be NULL. Under
 * --skip-bad-rows it counts the row and returns SEER_OK: the format then drops the row and goes on.
 * Not for a truncated or unreadable file, which is always an error. */
seer_status seer_bad_row(seer_reader *reader, seer_error *error, const char *column,
                         const char *cause, ...) SEER_PRINTF(4, 5);

/* The same for a row whose whole message is already in `why`. */
seer_status seer_skip_or_fail(seer_reader *reader, const seer_error *why, seer_error *error);

/* Counts the current row as left out, for a reason as in seer_left_out. */
void seer_leave_out(seer_reader *reader, const char *reason);

/* For `start`: tells the user that a named column is not read. */
void seer_note_ignored(seer_reader *reader, seer_text name);

/* For `start`, before anything is consumed: a descriptor of a regular file that holds the content
 * from offset 0 on. A pipe or a compressed stream is copied to a temporary file first. The
 * reader owns the descriptor, which is valid until after `stop`. */
seer_status seer_reader_seekable(seer_reader *reader, int *descriptor, seer_error *error);

#endif
