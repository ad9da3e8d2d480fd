/* One column of a Parquet file, read as 64-bit integers whatever type its writer chose. */
#ifndef SEER_TRACE_PARQUET_COLUMN_H
#define SEER_TRACE_PARQUET_COLUMN_H

#include "base/error.h"
#include "trace/parquet/duration.h"
#include "trace/parquet/schema.h"
#include "trace/table/value.h"

#include <carquet/carquet.h>

enum { SEER_PARQUET_CELLS = 2048, SEER_PARQUET_NAME = 256 };

typedef enum seer_parquet_cell {
  SEER_PARQUET_NATURAL,
  SEER_PARQUET_NEGATIVE, /* the value is in two's complement */
  SEER_PARQUET_NULL,
  SEER_PARQUET_UNFIT /* not an exact integer, unknown text, or a time beyond 64 bits of nanoseconds
                      */
} seer_parquet_cell;

/* What the stored values stand for. */
typedef enum seer_parquet_form {
  SEER_PARQUET_PLAIN, /* an integer or a float */
  SEER_PARQUET_TIMESTAMP,
  SEER_PARQUET_TEXT,
  SEER_PARQUET_UUID,
  SEER_PARQUET_DECIMAL,
  SEER_PARQUET_INTERVAL,
  SEER_PARQUET_DATE,
  SEER_PARQUET_TIME_OF_DAY
} seer_parquet_form;

/* The caller zeroes it and sets the members down to `clock`. */
typedef struct seer_parquet_column {
  carquet_reader_t *file;
  const char *origin;
  seer_parquet_field field;
  const char *name;             /* in the file; NULL if it has no such column */
  char path[SEER_PARQUET_NAME]; /* that `name` points to in a struct: request.url */
  int32_t index;
  bool is_for_log; /* its role is not known yet, and its values will be read as text */
  uint64_t unit;   /* of a size or TTL, as in seer_meaning */
  seer_op_names op_names;
  seer_clock clock;

  bool is_present; /* it exists, and some row is not null */
  carquet_physical_type_t type;
  bool is_signed;
  seer_parquet_form form;
  int16_t full_level;   /* of a value; a null has less, by itself or by a struct around it */
  size_t width;         /* of a byte array of fixed length */
  char *fixed;          /* holds such arrays, in place of `stored` */
  seer_uint128 divisor; /* of a decimal */
  seer_parquet_duration duration;
  int64_t nanos_per_unit; /* of a time; 0 until a type or a value has shown it */
  int32_t group;
  carquet_column_reader_t *chunk;

  uint64_t value[SEER_PARQUET_CELLS]; /* times are in nanoseconds, and text is its key's id */
  uint8_t cell[SEER_PARQUET_CELLS];   /* seer_parquet_cell */
  int16_t level[SEER_PARQUET_CELLS];
  union { /* as stored, with no place for nulls */
    int32_t int32[SEER_PARQUET_CELLS];
    int64_t int64[SEER_PARQUET_CELLS];
    carquet_int96_t int96[SEER_PARQUET_CELLS];
    float float32[SEER_PARQUET_CELLS];
    double float64[SEER_PARQUET_CELLS];
    carquet_byte_array_t text[SEER_PARQUET_CELLS];
  } stored;
} seer_parquet_column;

static inline bool seer_parquet_has_bytes(const seer_parquet_column *column) {
  return column->type == CARQUET_PHYSICAL_BYTE_ARRAY ||
         column->type == CARQUET_PHYSICAL_FIXED_LEN_BYTE_ARRAY;
}

static inline bool seer_parquet_is_null(const seer_parquet_column *column, size_t row) {
  return column->full_level > 0 && column->level[row] != column->full_level;
}

/* Puts "request.url" in `path`, of SEER_PARQUET_NAME bytes. False if the leaf is at the top or in
 * a list or map, or if its path is too long. */
bool seer_parquet_struct_path(const carquet_schema_t *schema, int32_t leaf, char *path);

/* Checks the column's type, and whether it holds anything. */
seer_status seer_parquet_column_adopt(seer_parquet_column *column, seer_error *error);

/* For a column that --columns gives no unit: fails if it seems to hold durations that have lost
 * theirs. The next read must be after seer_parquet_column_enter. */
seer_status seer_parquet_column_check_unit(seer_parquet_column *column, seer_role role,
                                           bool is_in_name, seer_error *error);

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
