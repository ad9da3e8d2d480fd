#include "trace/emit.h"

#include "base/random.h"

void seer_emit_waiting(seer_run *run, seer_batch *batch) {
  seer_row row = run->row;
  for (; run->left > 0 && batch->count < batch->capacity; run->left--) {
    row.id = run->row.id + run->step;
    seer_emit(batch, &row);
    run->step = run->step + 1 == run->span ? 0 : run->step + 1;
  }
}

seer_status seer_emit_run(seer_reader *reader, seer_batch *batch, const seer_row *row,
                          uint64_t span, uint64_t repeats, seer_error *error) {
  if ((seer_uint128)span * repeats > SEER_MAX_ROW_REQUESTS)
    return seer_bad_row(reader, error, NULL, "one row may stand for at most %d requests",
                        SEER_MAX_ROW_REQUESTS);
  reader->run = (seer_run){.row = *row, .span = span, .left = span * repeats};
  seer_emit_waiting(&reader->run, batch);
  return SEER_OK;
}

/* Each volume starts at a place of its own among the 2^64 ids, as if by chance. Volume 0 starts at
 * 0. */
static uint64_t first_id_of(uint64_t volume) {
  return seer_mix(volume);
}

seer_status seer_emit_io(seer_reader *reader, seer_batch *batch, const seer_row *row,
                         uint64_t offset, uint64_t repeats, seer_error *error) {
  if (row->size > UINT64_MAX - offset)
    return seer_bad_row(reader, error, NULL, "offset and length add up to more than 64 bits");
  const uint64_t block_size = reader->options->block_size;
  seer_row request = *row;
  if (block_size == 0) {
    request.id = first_id_of(row->id) + offset;
    if (repeats != 1)
      return seer_emit_run(reader, batch, &request, 1, repeats, error);
    seer_emit(batch, &request);
    return SEER_OK;
  }
  const uint64_t first = offset / block_size;
  const uint64_t blocks = row->size ? (offset + row->size - 1) / block_size - first + 1 : 0;
  request.id = first_id_of(row->id) + first;
  request.size = block_size;
  return seer_emit_run(reader, batch, &request, blocks, repeats, error);
}
