/* The record is a run of chunks, one for each batch that was read:
 *
 *   | row count | id x rows | size x rows | ... each column that is kept | */
#include "trace/spool.h"

#include "trace/scratch.h"

#include <stdlib.h>

enum { MOST_COLUMNS = 8 };

typedef struct spool {
  seer_source source;
  seer_source *inner;
  seer_scratch record;
  uint64_t end;   /* of the record */
  uint64_t chunk; /* the offset of the one being read; `end` while recording */
  size_t row;     /* the next one in that chunk */
  bool is_complete;
} spool;

typedef struct column {
  void *values;
  size_t width;
} column;

static size_t list_columns(const seer_batch *batch, column columns[MOST_COLUMNS]) {
  size_t count = 0;
  columns[count++] = (column){batch->id, sizeof *batch->id};
  if (batch->columns & SEER_COLUMN_SIZE)
    columns[count++] = (column){batch->size, sizeof *batch->size};
  if (batch->columns & SEER_COLUMN_TIME)
    columns[count++] = (column){batch->time, sizeof *batch->time};
  if (batch->columns & SEER_COLUMN_OP)
    columns[count++] = (column){batch->op, sizeof *batch->op};
  if (batch->columns & SEER_COLUMN_TTL)
    columns[count++] = (column){batch->ttl, sizeof *batch->ttl};
  if (batch->columns & SEER_COLUMN_COST)
    columns[count++] = (column){batch->cost, sizeof *batch->cost};
  if (batch->columns & SEER_COLUMN_NEXT_ACCESS)
    columns[count++] = (column){batch->next_access, sizeof *batch->next_access};
  if (batch->columns & SEER_COLUMN_BLOCK)
    columns[count++] = (column){batch->block, sizeof *batch->block};
  return count;
}

static seer_status append(spool *self, const void *bytes, size_t size, seer_error *error) {
  SEER_TRY(seer_scratch_write(&self->record, self->end, bytes, size, error));
  self->end += size;
  self->chunk = self->end;
  return SEER_OK;
}

static seer_status record_chunk(spool *self, seer_batch *batch, seer_error *error) {
  SEER_TRY(seer_source_read(self->inner, batch, error));
  batch->columns = self->source.columns;
  self->is_complete = batch->count == 0;
  if (self->is_complete)
    return SEER_OK;
  SEER_TRY(append(self, &batch->count, sizeof batch->count, error));
  column columns[MOST_COLUMNS];
  for (size_t i = 0, count = list_columns(batch, columns); i < count; i++)
    SEER_TRY(append(self, columns[i].values, batch->count * columns[i].width, error));
  return SEER_OK;
}

/* Adds to the batch as much of the current chunk as fits. */
static seer_status play_chunk(spool *self, seer_batch *batch, seer_error *error) {
  size_t rows = 0;
  SEER_TRY(seer_scratch_read(&self->record, self->chunk, &rows, sizeof rows, error));
  const size_t taken = SEER_MIN(rows - self->row, batch->capacity - batch->count);
  uint64_t offset = self->chunk + sizeof rows;
  column columns[MOST_COLUMNS];
  for (size_t i = 0, count = list_columns(batch, columns); i < count; i++) {
    const size_t width = columns[i].width;
    SEER_TRY(seer_scratch_read(&self->record, offset + self->row * width,
                               (char *)columns[i].values + batch->count * width, taken * width,
                               error));
    offset += rows * width;
  }
  batch->count += taken;
  self->row += taken;
  if (self->row == rows) {
    self->chunk = offset;
    self->row = 0;
  }
  return SEER_OK;
}

static seer_status read_spool(seer_source *source, seer_batch *batch, seer_error *error) {
  spool *self = (spool *)source;
  if (self->chunk == self->end && !self->is_complete)
    return record_chunk(self, batch, error);
  while (self->chunk < self->end && batch->count < batch->capacity)
    SEER_TRY(play_chunk(self, batch, error));
  return SEER_OK;
}

static seer_status rewind_spool(seer_source *source, seer_error *error) {
  (void)error;
  spool *self = (spool *)source;
  self->chunk = 0;
  self->row = 0;
  return SEER_OK;
}

static double spool_progress(const seer_source *source) {
  const spool *self = (const spool *)source;
  if (!self->is_complete || self->end == 0)
    return self->inner->ops->progress(self->inner);
  return (double)self->chunk / (double)self->end;
}

static void close_spool(seer_source *source) {
  spool *self = (spool *)source;
  seer_source_close(self->inner);
  seer_scratch_free(&self->record);
  free(self);
}

seer_status seer_source_spool(seer_source **source, uint32_t columns, uint64_t memory,
                              seer_error *error) {
  static const seer_source_ops ops = {read_spool, rewind_spool, spool_progress, close_spool};
  spool *self = malloc(sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  *self = (spool){.source = **source, .inner = *source, .record = {.allowance = memory}};
  self->source.ops = &ops;
  self->source.columns &= columns;
  self->source.can_rewind = true;
  *source = &self->source;
  return SEER_OK;
}
