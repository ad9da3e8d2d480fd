/* The values of a column's last read as the file has them. `index` does not count nulls. */
#ifndef SEER_TRACE_PARQUET_STORED_H
#define SEER_TRACE_PARQUET_STORED_H

#include "trace/parquet/column.h"

enum { SEER_PARQUET_SPELLING = 64, SEER_PARQUET_MOST_SCALE = 38 };

/* units / divisor */
typedef struct seer_parquet_number {
  seer_uint128 units, divisor;
  bool is_negative;
} seer_parquet_number;

/* Of a byte array, of fixed length or not. */
seer_text seer_parquet_bytes(const seer_parquet_column *column, size_t index);

/* A decimal, or an interval's milliseconds. False past 128 bits, or for months, which vary. */
bool seer_parquet_number_at(const seer_parquet_column *column, size_t index,
                            seer_parquet_number *number);

/* The value as a CSV would have it, with durations in seconds. It may be put in `room`, of
 * SEER_PARQUET_SPELLING bytes. Not for timestamps or floats. */
seer_text seer_parquet_spell(const seer_parquet_column *column, size_t index, char *room);

#endif
