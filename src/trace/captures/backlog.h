/* The latest requests of a capture, held back because a later line may change what they were: a
 * write shows that the read before it missed, or was no read at all. */
#ifndef SEER_TRACE_CAPTURES_BACKLOG_H
#define SEER_TRACE_CAPTURES_BACKLOG_H

#include "trace/reader.h"

/* A row is held until so many have followed it, and one step may add SEER_MOST_ROWS_A_STEP. */
enum { SEER_BACKLOG_ROWS = 1 << 15, SEER_MOST_ROWS_A_STEP = 4 };

typedef struct seer_held_row {
  seer_row row;
  uint64_t origin;   /* the format's own: the connection or the command that it came from */
  uint64_t previous; /* the position of the last row before it in its bucket */
  bool is_withdrawn; /* it is no request after all */
} seer_held_row;

/* Starts as all zeros. Positions count from 1. */
typedef struct seer_backlog {
  uint64_t added, emitted;
  bool is_at_end; /* for the step to set */
  seer_status failure;
  seer_error cause;
  uint64_t buckets[SEER_BACKLOG_ROWS]; /* by a hash of the key: the latest position */
  seer_held_row rows[SEER_BACKLOG_ROWS];
} seer_backlog;

/* Reads on a little, and adds the rows that it finds. */
typedef seer_status seer_capture_step(seer_reader *reader, seer_error *error);

void seer_backlog_add(seer_backlog *backlog, const seer_row *row, uint64_t origin);

/* The key's latest row before `later`, or of all if that is NULL. NULL if none is still held. */
seer_held_row *seer_backlog_find(seer_backlog *backlog, uint64_t id, const seer_held_row *later);

/* For `start`: steps up to the first row, so that the format can describe it. */
void seer_backlog_start(seer_backlog *backlog, seer_capture_step *step, seer_reader *reader);

/* A format's `read`. A step's failure is reported after the rows before it, so that damage past
 * --limit is harmless. */
seer_status seer_backlog_read(seer_backlog *backlog, seer_capture_step *step, seer_reader *reader,
                              seer_batch *batch, seer_error *error);

#endif
