/* From rows to requests. A format's `read` is a loop:
 *
 *   while (batch->count < batch->capacity) { parse a row, or break at the end; emit it }
 *
 * What does not fit in the batch waits in the reader, and goes out before `read` is next called. */
#ifndef SEER_TRACE_EMIT_H
#define SEER_TRACE_EMIT_H

#include "trace/reader.h"

/* A row that stands for more requests is a bad row. */
enum { SEER_MAX_ROW_REQUESTS = 1 << 24 };

/* One request. The batch has room. */
SEER_INLINE void seer_emit(seer_batch *batch, const seer_row *row) {
  const size_t i = batch->count++;
  batch->id[i] = row->id;
  batch->size[i] = row->size;
  batch->time[i] = row->time;
  batch->ttl[i] = row->ttl;
  batch->cost[i] = row->cost;
  batch->op[i] = row->op;
}

/* Corrects a key-value cache's row, whose size is that of its key and value together. A get that
 * returned no bytes is a miss, and an append adds its value but not the key again. */
SEER_INLINE void seer_apply_value_size(seer_row *row, uint64_t value_size) {
  if (SEER_UNLIKELY(value_size == 0) && seer_op_action(row->op) == SEER_READ)
    row->op = SEER_OP_GET_MISS;
  if (row->op == SEER_OP_GET_MISS || seer_op_appends(row->op))
    row->size = value_size;
}

/* The `span` ids from row->id up, `repeats` times over. Either may be 0. */
seer_status seer_emit_run(seer_reader *reader, seer_batch *batch, const seer_row *row,
                          uint64_t span, uint64_t repeats, seer_error *error);

/* An I/O of row->size bytes at byte `offset` of the volume row->id, `repeats` times over: one
 * object, or with --block-size each block that it touches. The format sets SEER_TAKES_BLOCK_SIZE.
 * On volume 0 the id is the offset, or the block's number. */
seer_status seer_emit_io(seer_reader *reader, seer_batch *batch, const seer_row *row,
                         uint64_t offset, uint64_t repeats, seer_error *error);

/* Moves as much of the waiting run as fits. Not for formats. */
void seer_emit_waiting(seer_run *run, seer_batch *batch);

#endif
