#include "trace/files/cursor.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

seer_status seer_cursor_open(seer_cursor *cursor, seer_error *error) {
  return seer_part_open(cursor->parts, cursor->part, &cursor->source, error);
}

static void close_file(seer_cursor *cursor) {
  seer_part_close(cursor->part, cursor->source);
  cursor->source = NULL;
}

static void free_rows(seer_cursor *cursor) {
  free(cursor->rows);
  cursor->rows = NULL;
  cursor->next = cursor->count = cursor->capacity = 0;
}

void seer_cursor_close(seer_cursor *cursor) {
  close_file(cursor);
  free_rows(cursor);
}

static seer_status make_room(seer_cursor *cursor, size_t rows, seer_error *error) {
  if (cursor->next == cursor->count)
    cursor->next = cursor->count = 0;
  if (cursor->count + rows <= cursor->capacity)
    return SEER_OK;
  const size_t capacity = 2 * cursor->count + rows;
  if (!SEER_RESIZE(cursor->rows, capacity))
    return SEER_OUT_OF_MEMORY(error);
  cursor->capacity = capacity;
  return SEER_OK;
}

static void add_rows(seer_cursor *cursor, const seer_batch *batch) {
  const seer_requests from = seer_batch_requests(batch, 0, batch->count);
  seer_row *rows = cursor->rows + cursor->count;
  memset(rows, 0, from.count * sizeof *rows); /* the padding too may be written to disk */
  for (size_t i = 0; i < from.count; i++) {
    rows[i].id = from.id[i];
    rows[i].size = seer_size_at(&from, i);
    if (from.block)
      rows[i].block = from.block[i];
    rows[i].time = from.time ? from.time[i] : INT64_MIN;
    rows[i].ttl = seer_ttl_at(&from, i);
    rows[i].cost = seer_cost_at(&from, i);
    rows[i].op = from.op ? from.op[i] : SEER_OP_NONE;
    const uint64_t time = seer_clock_reading(rows[i].time);
    cursor->latest = SEER_MAX(cursor->latest, time);
    cursor->step_back = SEER_MAX(cursor->step_back, cursor->latest - time);
  }
  cursor->count += from.count;
}

static seer_status read_file(seer_cursor *cursor, size_t most, seer_error *error) {
  seer_batch batch = cursor->parts->batch;
  batch.capacity = SEER_MIN(batch.capacity, most);
  batch.unwanted = SEER_COLUMN_NEXT_ACCESS;
  SEER_TRY(make_room(cursor, batch.capacity, error));
  SEER_TRY(seer_source_read(cursor->source, &batch, error));
  add_rows(cursor, &batch);
  seer_reading *whole = &cursor->parts->reading;
  seer_reading_adopt(whole, cursor->source->reading);
  seer_reading_add_rows(whole, cursor->source->reading, &cursor->part->counted);
  if (batch.count == 0)
    close_file(cursor);
  return SEER_OK;
}

static seer_status read_spilled(seer_cursor *cursor, size_t most, seer_error *error) {
  const size_t rows = (size_t)SEER_MIN(most, (cursor->end - cursor->offset) / sizeof(seer_row));
  if (rows == 0)
    return SEER_OK;
  SEER_TRY(make_room(cursor, rows, error));
  SEER_TRY(seer_scratch_read(&cursor->spill->scratch, cursor->offset, cursor->rows + cursor->count,
                             rows * sizeof(seer_row), error));
  cursor->offset += rows * sizeof(seer_row);
  cursor->count += rows;
  return SEER_OK;
}

seer_status seer_cursor_read(seer_cursor *cursor, size_t most, seer_error *error) {
  return cursor->source ? read_file(cursor, most, error) : read_spilled(cursor, most, error);
}

seer_status seer_cursor_spill(seer_cursor *cursor, seer_spill *spill, seer_error *error) {
  cursor->spill = spill;
  cursor->offset = spill->end;
  while (cursor->source) {
    SEER_TRY(read_file(cursor, SIZE_MAX, error));
    const size_t size = cursor->count * sizeof(seer_row);
    SEER_TRY(seer_scratch_write(&spill->scratch, spill->end, cursor->rows, size, error));
    spill->end += size;
    cursor->count = 0;
  }
  cursor->end = spill->end;
  free_rows(cursor);
  return SEER_OK;
}

/* A spilled file has no position to ask for, so the clock stands in for it. */
double seer_cursor_progress(const seer_cursor *cursor) {
  const uint64_t start = cursor->part->start;
  if (cursor->source)
    return SEER_MAX(cursor->source->ops->progress(cursor->source), 0);
  if (cursor->clock >= cursor->latest)
    return 1;
  return (double)(cursor->clock - start) / (double)(cursor->latest - start);
}
