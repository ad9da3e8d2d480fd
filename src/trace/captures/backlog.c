#include "trace/captures/backlog.h"

#include "base/random.h"
#include "trace/emit.h"

static seer_held_row *row_at(seer_backlog *backlog, uint64_t position) {
  return &backlog->rows[position % SEER_BACKLOG_ROWS];
}

static uint64_t *bucket_of(seer_backlog *backlog, uint64_t id) {
  return &backlog->buckets[seer_mix(id) % SEER_BACKLOG_ROWS];
}

void seer_backlog_add(seer_backlog *backlog, const seer_row *row, uint64_t origin) {
  uint64_t *bucket = bucket_of(backlog, row->id);
  *row_at(backlog, ++backlog->added) =
      (seer_held_row){.row = *row, .origin = origin, .previous = *bucket};
  *bucket = backlog->added;
}

seer_held_row *seer_backlog_find(seer_backlog *backlog, uint64_t id, const seer_held_row *later) {
  uint64_t position = later ? later->previous : *bucket_of(backlog, id);
  for (; position > backlog->emitted; position = row_at(backlog, position)->previous)
    if (row_at(backlog, position)->row.id == id)
      return row_at(backlog, position);
  return NULL;
}

static void fill(seer_backlog *backlog, seer_capture_step *step, seer_reader *reader,
                 uint64_t rows) {
  while (!backlog->is_at_end && backlog->added - backlog->emitted < rows) {
    backlog->failure = step(reader, &backlog->cause);
    backlog->is_at_end |= backlog->failure != SEER_OK;
  }
}

void seer_backlog_start(seer_backlog *backlog, seer_capture_step *step, seer_reader *reader) {
  fill(backlog, step, reader, 1);
}

seer_status seer_backlog_read(seer_backlog *backlog, seer_capture_step *step, seer_reader *reader,
                              seer_batch *batch, seer_error *error) {
  while (batch->count < batch->capacity) {
    fill(backlog, step, reader, SEER_BACKLOG_ROWS - SEER_MOST_ROWS_A_STEP);
    if (backlog->emitted == backlog->added)
      break;
    const seer_held_row *held = row_at(backlog, ++backlog->emitted);
    if (!held->is_withdrawn)
      seer_emit(batch, &held->row);
  }
  if (batch->count == 0 && backlog->failure != SEER_OK)
    return SEER_FAIL(error, backlog->failure, "%s", backlog->cause.message);
  return SEER_OK;
}
