#include "trace/batch.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

seer_status seer_batch_init(seer_batch *batch, size_t capacity, seer_error *error) {
  *batch = (seer_batch){.capacity = capacity};
  if (SEER_RESIZE(batch->id, capacity) && SEER_RESIZE(batch->size, capacity) &&
      SEER_RESIZE(batch->time, capacity) && SEER_RESIZE(batch->op, capacity) &&
      SEER_RESIZE(batch->ttl, capacity) && SEER_RESIZE(batch->cost, capacity) &&
      SEER_RESIZE(batch->next_access, capacity) && SEER_RESIZE(batch->block, capacity))
    return SEER_OK;
  seer_batch_free(batch);
  return SEER_OUT_OF_MEMORY(error);
}

void seer_batch_free(seer_batch *batch) {
  free(batch->id);
  free(batch->size);
  free(batch->time);
  free(batch->op);
  free(batch->ttl);
  free(batch->cost);
  free(batch->next_access);
  free(batch->block);
  *batch = (seer_batch){0};
}

seer_requests seer_batch_requests(const seer_batch *batch, size_t start, size_t count) {
  const uint32_t columns = batch->columns;
  return (seer_requests){
      .count = count,
      .id = batch->id + start,
      .size = columns & SEER_COLUMN_SIZE ? batch->size + start : NULL,
      .time = columns & SEER_COLUMN_TIME ? batch->time + start : NULL,
      .op = columns & SEER_COLUMN_OP ? batch->op + start : NULL,
      .ttl = columns & SEER_COLUMN_TTL ? batch->ttl + start : NULL,
      .cost = columns & SEER_COLUMN_COST ? batch->cost + start : NULL,
      .block = columns & SEER_COLUMN_BLOCK ? batch->block + start : NULL,
  };
}

seer_batch seer_batch_part(const seer_batch *batch, size_t start, size_t end) {
  return (seer_batch){.capacity = end - start,
                      .id = batch->id + start,
                      .size = batch->size + start,
                      .time = batch->time + start,
                      .op = batch->op + start,
                      .ttl = batch->ttl + start,
                      .cost = batch->cost + start,
                      .next_access = batch->next_access + start,
                      .block = batch->block + start};
}

void seer_batch_append(seer_batch *batch, const seer_batch *from, size_t start, size_t count,
                       uint32_t columns) {
  const size_t at = batch->count;
  memcpy(batch->id + at, from->id + start, count * sizeof *from->id);
  if (columns & SEER_COLUMN_SIZE)
    memcpy(batch->size + at, from->size + start, count * sizeof *from->size);
  if (columns & SEER_COLUMN_TIME)
    memcpy(batch->time + at, from->time + start, count * sizeof *from->time);
  if (columns & SEER_COLUMN_OP)
    memcpy(batch->op + at, from->op + start, count * sizeof *from->op);
  if (columns & SEER_COLUMN_TTL)
    memcpy(batch->ttl + at, from->ttl + start, count * sizeof *from->ttl);
  if (columns & SEER_COLUMN_COST)
    memcpy(batch->cost + at, from->cost + start, count * sizeof *from->cost);
  if (columns & SEER_COLUMN_NEXT_ACCESS)
    memcpy(batch->next_access + at, from->next_access + start, count * sizeof *from->next_access);
  if (columns & SEER_COLUMN_BLOCK)
    memcpy(batch->block + at, from->block + start, count * sizeof *from->block);
  batch->count += count;
}
