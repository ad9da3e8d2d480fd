/* A buffer of requests, by column, that a source fills. */
#ifndef SEER_TRACE_BATCH_H
#define SEER_TRACE_BATCH_H

#include "base/error.h"
#include "base/request.h"

/* The optional columns, as bits. */
enum {
  SEER_COLUMN_SIZE = 1 << 0,
  SEER_COLUMN_TIME = 1 << 1,
  SEER_COLUMN_OP = 1 << 2,
  SEER_COLUMN_TTL = 1 << 3,
  SEER_COLUMN_COST = 1 << 4,
  SEER_COLUMN_NEXT_ACCESS = 1 << 5,
  SEER_COLUMN_BLOCK = 1 << 6
};

/* Every array holds `capacity` elements. Units are those of seer_requests. */
typedef struct seer_batch {
  size_t capacity;
  size_t count;
  uint32_t columns;  /* which optional arrays hold values */
  uint32_t unwanted; /* columns that nobody will look at, so a source need not fill them */
  uint64_t *id;
  uint64_t *size;
  int64_t *time;
  uint8_t *op;
  uint32_t *ttl;
  float *cost;
  int64_t *next_access; /* a 1-based position, or SEER_NEVER */
  seer_block *block;
} seer_batch;

seer_status seer_batch_init(seer_batch *batch, size_t capacity, seer_error *error);
void seer_batch_free(seer_batch *batch);

/* Rows [start, start + count), without their future. */
seer_requests seer_batch_requests(const seer_batch *batch, size_t start, size_t count);

/* An empty batch over rows [start, end) of another, for a source to fill. */
seer_batch seer_batch_part(const seer_batch *batch, size_t start, size_t end);

/* Adds the ids and `columns` of rows [start, start + count) of `from` to a batch that has room. */
void seer_batch_append(seer_batch *batch, const seer_batch *from, size_t start, size_t count,
                       uint32_t columns);

#endif
