/* One column of a Parquet file, read as 64-bit integers whatever type its writer chose. */
#ifndef SEER_TRACE_PARQUET_COLUMN_H
#define SEER_TRACE_PARQUET_COLUMN_H

#include "base/error.h"
#include "trace/parquet/schema.h"
#include "trace/table/value.h"

#include <carquet/carquet.h>

enum { SEER_PARQUET_CELLS = 2048 };

typedef enum seer_parquet_cell {
  SEER_PARQUET_NATURAL,
  SEER_PARQUET_NEGATIVE, /* the value is in two's complement */
  SEER_PARQUET_NULL,
  SEER_PARQUET_UNFIT /* not an exact integer, unknown text, or a time beyond 64 bits of nanoseconds
                      */
} seer_parquet_cell;

/* The caller zeroes it and sets the members down to `clock`. */
typedef struct seer_parquet_column {
  carquet_reader_t *file;
  const char *origin;
  seer_parquet_field field;
  const char *name; /* in the file; NULL if it has no such column */
  int32_t index;
  uint64_t unit; /* of a size or TTL, as in seer_meaning */
  seer_op_names op_names;
  seer_clock clock;

  bool is_present; /* it exists, and some row is not null */
  carquet_physical_type_t type;
  bool is_signed;
  bool is_nullable;
  int64_t nanos_per_unit; /* of a time; 0 until a type or a value has shown it */
  int32_t group;
  carquet_column_reader_t *chunk;

  uint64_t value[SEER_PARQUET_CELLS]; /* times are in nanoseconds, and text is its key's id */
  uint8_t cell[SEER_PARQUET_CELLS];   /* seer_parquet_cell */
  int16_t level[SEER_PARQUET_CELLS];  /* 0 for a null */
  union {                             /* as stored, with no place for nulls */
    int32_t int32[SEER_PARQUET_CELLS];
    int64_t int64[SEER_PARQUET_CELLS];
    carquet_int96_t int96[SEER_PARQUET_CELLS];
    float float32[SEER_PARQUET_CELLS];
    double float64[SEER_PARQUET_CELLS];
    carquet_byte_array_t text[SEER_PARQUET_CELLS];
  } stored;
} seer_parquet_column;

/* Checks the column's type, and whether it holds anything. */
seer_status seer_parquet_column_adopt(seer_parquet_column *column, bool is_nested,
                                      seer_error *error);

/* Moves to the start of a row group. */
seer_status seer_parquet_column_enter(seer_parquet_column *column, int32_t group,
                                      seer_error *error);

/* Fills `value` and `cell` with the next `count` rows, which the row group must have. */
seer_status seer_parquet_column_read(seer_parquet_column *column, size_t count, seer_error *error);
void seer_parquet_column_close(seer_parquet_column *column);

/* The text in a row of the last read, which must not be null. */
seer_text seer_parquet_column_text(const seer_parquet_column *column, size_t row);

/* -1 if there is no such group. */
int64_t seer_parquet_group_rows(const carquet_reader_t *file, int32_t group);

/* Ends a message with the library's account of a failure, and returns the status for it. */
seer_status seer_parquet_explain(const carquet_error_t *cause, seer_error *error);

#endif
