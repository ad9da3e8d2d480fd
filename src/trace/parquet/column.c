#include "trace/parquet/column.h"

#include "base/request.h"
#include "trace/key.h"
#include "trace/parquet/stored.h"
#include "trace/parquet/types.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { JULIAN_DAY_OF_EPOCH = 2440588, SECONDS_PER_DAY = 86400, WIDEST_FIXED = 16384 };

seer_status seer_parquet_explain(const carquet_error_t *cause, seer_error *error) {
  seer_error_append(error, "%s",
                    cause->message[0] ? cause->message : carquet_status_string(cause->code));
  return cause->code == CARQUET_ERROR_OUT_OF_MEMORY ? SEER_NO_MEMORY : SEER_BAD_DATA;
}

int64_t seer_parquet_group_rows(const carquet_reader_t *file, int32_t group) {
  carquet_row_group_metadata_t facts;
  return carquet_reader_row_group_metadata(file, group, &facts) == CARQUET_OK ? facts.num_rows : -1;
}

static seer_status refuse_chunk(const seer_parquet_column *column, const carquet_error_t *cause,
                                seer_error *error) {
  seer_error_set(error, "%s: row group %d, column %s: cannot be decoded: ", column->origin,
                 column->group + 1, column->name);
  return seer_parquet_explain(cause, error);
}

static seer_status refuse_length(const seer_parquet_column *column, seer_error *error) {
  static const carquet_error_t cause = {.code = CARQUET_ERROR_INVALID_METADATA,
                                        .message = "it has more or fewer rows than its group"};
  return refuse_chunk(column, &cause, error);
}

static seer_status check_codec(const seer_parquet_column *column, seer_error *error) {
  carquet_column_chunk_metadata_t facts;
  if (carquet_reader_column_chunk_metadata(column->file, column->group, column->index, &facts) !=
          CARQUET_OK ||
      facts.codec != CARQUET_COMPRESSION_LZO)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: column %s: compressed with %s, which is not supported; write it with zstd, "
                   "snappy, gzip, Brotli or LZ4",
                   column->origin, column->name, carquet_compression_name(facts.codec));
}

void seer_parquet_column_close(seer_parquet_column *column) {
  carquet_column_reader_free(column->chunk);
  column->chunk = NULL;
  free(column->fixed);
  column->fixed = NULL;
}

seer_status seer_parquet_column_enter(seer_parquet_column *column, int32_t group,
                                      seer_error *error) {
  seer_parquet_column_close(column);
  carquet_error_t cause = CARQUET_ERROR_INIT;
  column->group = group;
  if (column->width && !(column->fixed = calloc(SEER_PARQUET_CELLS, column->width)))
    return SEER_OUT_OF_MEMORY(error);
  column->chunk = carquet_reader_get_column(column->file, group, column->index, &cause);
  if (!column->chunk)
    return refuse_chunk(column, &cause, error);
  if (carquet_column_remaining(column->chunk) != seer_parquet_group_rows(column->file, group))
    return refuse_length(column, error);
  return check_codec(column, error);
}

/* Fills `stored` and `level`, and counts the rows that are not null. */
static seer_status fetch(seer_parquet_column *column, size_t count, size_t *present,
                         seer_error *error) {
  carquet_error_t cause = CARQUET_ERROR_INIT;
  void *values = column->width ? (void *)column->fixed : &column->stored;
  const int64_t fetched =
      carquet_column_read_batch_ex(column->chunk, values, (int64_t)count,
                                   column->full_level ? column->level : NULL, NULL, &cause);
  if (cause.code != CARQUET_OK)
    return refuse_chunk(column, &cause, error);
  if (fetched != (int64_t)count)
    return refuse_length(column, error);
  size_t nulls = 0;
  if (column->full_level)
    for (size_t i = 0; i < count; i++)
      nulls += column->level[i] != column->full_level;
  *present = count - nulls;
  return SEER_OK;
}

static inline void put(seer_parquet_column *column, size_t row, int64_t value, bool is_signed) {
  column->value[row] = (uint64_t)value;
  column->cell[row] = is_signed && value < 0 ? SEER_PARQUET_NEGATIVE : SEER_PARQUET_NATURAL;
}

/* A time without a type is in seconds, unless it is too large to be a date in seconds. */
static int64_t nanos_per_unit_of(double time) {
  const double size = fabs(time);
  if (size < 1e11)
    return SEER_NANOS_PER_SECOND;
  if (size < 1e14)
    return 1000000;
  return size < 1e17 ? 1000 : 1;
}

static inline void put_time(seer_parquet_column *column, size_t row, int64_t units, int64_t nanos) {
  int64_t time = 0;
  if (__builtin_mul_overflow(units, column->nanos_per_unit, &time) ||
      __builtin_add_overflow(time, nanos, &time))
    column->cell[row] = SEER_PARQUET_UNFIT;
  else
    put(column, row, time, true);
}

static void scale_times(seer_parquet_column *column, size_t count) {
  if (count > 0 && column->nanos_per_unit == 0)
    column->nanos_per_unit = nanos_per_unit_of((double)(int64_t)column->value[0]);
  for (size_t i = 0; i < count; i++) {
    if (column->cell[i] == SEER_PARQUET_NATURAL && column->value[i] > INT64_MAX)
      column->cell[i] = SEER_PARQUET_UNFIT;
    else
      put_time(column, i, (int64_t)column->value[i], 0);
  }
}

static void widen_integers(seer_parquet_column *column, size_t count) {
  const bool is_signed = column->is_signed;
  if (column->type == CARQUET_PHYSICAL_INT64) {
    for (size_t i = 0; i < count; i++)
      put(column, i, column->stored.int64[i], is_signed);
  } else {
    const int64_t mask = is_signed ? -1 : (int64_t)UINT32_MAX;
    for (size_t i = 0; i < count; i++)
      put(column, i, column->stored.int32[i] & mask, is_signed);
  }
  if (column->field == SEER_PARQUET_TIME && (column->nanos_per_unit != 1 || !is_signed))
    scale_times(column, count);
}

/* pandas turns integers into floats when one is missing. Past `exact`, ids may have merged. */
static void put_real(seer_parquet_column *column, size_t row, double real, double exact) {
  const double whole = trunc(real);
  column->cell[row] = isnan(real) ? SEER_PARQUET_NULL : SEER_PARQUET_UNFIT;
  if (column->field == SEER_PARQUET_TIME && fabs(real) < 0x1p63) {
    if (column->nanos_per_unit == 0)
      column->nanos_per_unit = nanos_per_unit_of(real);
    put_time(column, row, (int64_t)whole, llround((real - whole) * (double)column->nanos_per_unit));
  } else if (column->field == SEER_PARQUET_NEXT_ACCESS && real >= 0x1p63) {
    put(column, row, SEER_NEVER, true);
  } else if (whole == real && fabs(real) < exact) {
    put(column, row, (int64_t)whole, true);
  }
}

/* Spark's timestamp: the nanosecond of the day, then the Julian day. */
static void put_int96(seer_parquet_column *column, size_t row, carquet_int96_t time) {
  const int64_t days = (int64_t)time.value[2] - JULIAN_DAY_OF_EPOCH;
  const uint64_t nanos = (uint64_t)time.value[1] << 32 | time.value[0];
  put_time(column, row, days * SECONDS_PER_DAY, (int64_t)nanos);
}

static void put_text(seer_parquet_column *column, size_t row, seer_text text) {
  uint8_t op = 0;
  int64_t time = 0;
  if (column->field == SEER_PARQUET_ID)
    put(column, row, (int64_t)seer_key_id(text), false);
  else if (seer_is_missing(text))
    column->cell[row] = SEER_PARQUET_NULL;
  else if (column->field == SEER_PARQUET_OP && !seer_read_op(text, &column->op_names, &op))
    put(column, row, op, false);
  else if (column->field == SEER_PARQUET_TIME &&
           !seer_read_time(text, SEER_MARK_POINT, &column->clock, &time))
    put(column, row, time, true);
  else
    column->cell[row] = SEER_PARQUET_UNFIT;
}

static void put_decimal_time(seer_parquet_column *column, size_t row, seer_parquet_number number) {
  const seer_uint128 whole = number.units / number.divisor;
  if (whole > INT64_MAX)
    return;
  if (column->nanos_per_unit == 0)
    column->nanos_per_unit = nanos_per_unit_of((double)whole);
  seer_uint128 rest = number.units % number.divisor;
  /* Digits this fine are under a nanosecond, and would overflow the product. */
  for (; number.divisor > UINT64_MAX; number.divisor /= 10)
    rest /= 10;
  const int64_t nanos =
      (int64_t)((rest * (uint64_t)column->nanos_per_unit + number.divisor / 2) / number.divisor);
  const int64_t sign = number.is_negative ? -1 : 1;
  put_time(column, row, sign * (int64_t)whole, sign * nanos);
}

static void put_spelling(seer_parquet_column *column, size_t row) {
  char room[SEER_PARQUET_SPELLING];
  put_text(column, row, seer_parquet_spell(column, row, room));
}

static void put_decimal(seer_parquet_column *column, size_t row) {
  seer_parquet_number number;
  column->cell[row] = SEER_PARQUET_UNFIT;
  if (!seer_parquet_number_at(column, row, &number))
    return;
  const seer_uint128 whole = number.units / number.divisor;
  const uint64_t most = number.is_negative ? UINT64_C(1) << 63 : UINT64_MAX;
  if (column->field == SEER_PARQUET_TIME)
    put_decimal_time(column, row, number);
  else if (whole <= most && whole * number.divisor == number.units)
    put(column, row, (int64_t)(uint64_t)(number.is_negative ? 0 - whole : whole),
        number.is_negative);
  else if (column->field == SEER_PARQUET_ID)
    put_spelling(column, row);
}

/* Into bytes, or into seconds rounded up. What overflows stays over the field's limit. */
static void apply_unit(seer_parquet_column *column, size_t count) {
  const uint64_t divisor = column->field == SEER_PARQUET_TTL ? SEER_NANOS_PER_SECOND : 1;
  for (size_t i = 0; i < count; i++)
    if (column->cell[i] == SEER_PARQUET_NATURAL) {
      const seer_uint128 product = (seer_uint128)column->value[i] * column->unit;
      column->value[i] = (uint64_t)SEER_MIN((product + divisor - 1) / divisor, UINT64_MAX);
    }
}

/* The user's names for ops may be numbers too. */
static void rename_numbered_ops(seer_parquet_column *column, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (column->cell[i] != SEER_PARQUET_NATURAL && column->cell[i] != SEER_PARQUET_NEGATIVE)
      continue;
    char digits[sizeof "-9223372036854775808"];
    uint8_t op = 0;
    (void)snprintf(digits, sizeof digits, "%" PRId64, (int64_t)column->value[i]);
    if (seer_find_named_op(&column->op_names, seer_text_of(digits), &op))
      put(column, i, op, false);
  }
}

seer_text seer_parquet_column_text(const seer_parquet_column *column, size_t row) {
  size_t nulls = 0;
  for (size_t i = 0; i < row; i++)
    nulls += seer_parquet_is_null(column, i);
  return seer_parquet_bytes(column, row - nulls);
}

static void put_other(seer_parquet_column *column, size_t row) {
  if (column->form == SEER_PARQUET_TEXT) {
    put_text(column, row, seer_parquet_bytes(column, row));
  } else if (column->type == CARQUET_PHYSICAL_DOUBLE) {
    put_real(column, row, column->stored.float64[row], 0x1p53);
  } else if (column->type == CARQUET_PHYSICAL_FLOAT) {
    put_real(column, row, column->stored.float32[row], 0x1p24);
  } else if (column->type == CARQUET_PHYSICAL_INT96) {
    put_int96(column, row, column->stored.int96[row]);
  } else if (column->form == SEER_PARQUET_UUID) {
    put_spelling(column, row);
  } else {
    put_decimal(column, row);
  }
}

/* Moves the first `present` values out to their rows, last first so that none is overwritten. */
static void make_room_for_nulls(seer_parquet_column *column, size_t count, size_t present) {
  for (size_t row = count; row > present;) {
    row--;
    if (!seer_parquet_is_null(column, row)) {
      present--;
      column->value[row] = column->value[present];
      column->cell[row] = column->cell[present];
    } else {
      column->cell[row] = SEER_PARQUET_NULL;
    }
  }
}

seer_status seer_parquet_column_read(seer_parquet_column *column, size_t count, seer_error *error) {
  size_t present = 0;
  SEER_TRY(fetch(column, count, &present, error));
  if ((column->type == CARQUET_PHYSICAL_INT32 || column->type == CARQUET_PHYSICAL_INT64) &&
      column->form != SEER_PARQUET_DECIMAL)
    widen_integers(column, present);
  else
    for (size_t i = 0; i < present; i++)
      put_other(column, i);
  if (column->field == SEER_PARQUET_OP && column->form != SEER_PARQUET_TEXT &&
      seer_op_names_any(&column->op_names))
    rename_numbered_ops(column, present);
  if (column->unit)
    apply_unit(column, present);
  make_room_for_nulls(column, count, present);
  return SEER_OK;
}

static bool is_known_to_be_null(const seer_parquet_column *column, int32_t group, int64_t rows) {
  carquet_column_statistics_t facts;
  return carquet_reader_column_statistics(column->file, group, column->index, &facts) ==
             CARQUET_OK &&
         facts.has_null_count && facts.null_count == rows;
}

/* Fetches the first cells that are not all null. */
static seer_status look_for_values(seer_parquet_column *column, size_t *found, seer_error *error) {
  size_t present = 0;
  const int32_t groups = carquet_reader_num_row_groups(column->file);
  for (int32_t group = 0; group < groups && present == 0; group++) {
    int64_t left = seer_parquet_group_rows(column->file, group);
    if (left == 0 || is_known_to_be_null(column, group, left))
      continue;
    SEER_TRY(seer_parquet_column_enter(column, group, error));
    for (; left > 0 && present == 0; left -= SEER_PARQUET_CELLS)
      SEER_TRY(fetch(column, (size_t)SEER_MIN(left, SEER_PARQUET_CELLS), &present, error));
  }
  *found = present;
  return SEER_OK;
}

/* Whole seconds in microseconds or nanoseconds are all round millions, as real seconds never are.
 * Times must also differ, and start too small for their size to show a unit. */
static bool are_round_millions(const int64_t *values, size_t count, seer_role role) {
  const int64_t start = role == SEER_ROLE_TIME && count > 0 ? values[0] : 0;
  bool some_differ = false;
  for (size_t i = 0; i < count; i++) {
    if (values[i] % 1000000 != 0)
      return false;
    some_differ |= values[i] != start;
  }
  return some_differ && nanos_per_unit_of((double)start) == SEER_NANOS_PER_SECOND;
}

seer_status seer_parquet_column_check_unit(seer_parquet_column *column, seer_role role,
                                           bool is_in_name, seer_error *error) {
  const seer_parquet_duration *told = &column->duration;
  if (!column->is_present || column->type != CARQUET_PHYSICAL_INT64 ||
      column->form != SEER_PARQUET_PLAIN || told->unit ||
      (told->is_described && !told->is_duration))
    return SEER_OK;
  size_t count = 0;
  /* A name says what the durations were made from, not how they were stored. */
  if (!told->is_duration && !is_in_name)
    SEER_TRY(look_for_values(column, &count, error));
  if (!told->is_duration && !are_round_millions(column->stored.int64, count, role))
    return SEER_OK;
  return SEER_FAIL(
      error, SEER_BAD_DATA,
      "%s: column %s: %s, but the file gives no clear unit; pass --columns %s=%s:us (or s, "
      "ms, ns)",
      column->origin, column->name,
      told->is_duration ? "it holds durations" : "its round millions look like durations",
      seer_role_name(role), column->name);
}

static seer_status adopt(seer_parquet_column *column, const carquet_schema_node_t *node,
                         seer_error *error) {
  column->type = carquet_schema_node_physical_type(node);
  if (column->type == CARQUET_PHYSICAL_FIXED_LEN_BYTE_ARRAY) {
    const int32_t width = carquet_schema_node_type_length(node);
    if (width < 1 || width > WIDEST_FIXED)
      return seer_parquet_refuse_type(column, error);
    column->width = (size_t)width;
  }
  size_t found = 1;
  /* A column of nulls may have any type. */
  if (column->full_level && column->field != SEER_PARQUET_ID)
    SEER_TRY(look_for_values(column, &found, error));
  column->is_present = found > 0;
  return !column->is_present || seer_parquet_adopt_type(column, node)
             ? SEER_OK
             : seer_parquet_refuse_type(column, error);
}

/* The library numbers leaves for reading, but describes them by their place among all nodes. */
static const carquet_schema_node_t *node_of(const carquet_schema_t *schema, int32_t leaf) {
  const char *name = carquet_schema_column_name(schema, leaf);
  for (int32_t i = 1; i < carquet_schema_num_elements(schema); i++) {
    const carquet_schema_node_t *node = carquet_schema_get_element(schema, i);
    if (carquet_schema_node_name(node) == name)
      return node;
  }
  return NULL;
}

bool seer_parquet_struct_path(const carquet_schema_t *schema, int32_t leaf, char *path) {
  const char *names[64] = {NULL};
  const int32_t depth = carquet_schema_column_path(schema, leaf, names, SEER_COUNT_OF(names));
  size_t size = 0;
  for (int32_t i = 0; i < depth && size < SEER_PARQUET_NAME; i++)
    size += (size_t)snprintf(path + size, SEER_PARQUET_NAME - size, "%s%s", i ? "." : "",
                             names[i] ? names[i] : "");
  return depth > 1 && size < SEER_PARQUET_NAME && carquet_schema_max_rep_level(schema, leaf) == 0;
}

seer_status seer_parquet_column_adopt(seer_parquet_column *column, seer_error *error) {
  const carquet_schema_t *schema = carquet_reader_schema(column->file);
  const carquet_schema_node_t *node = node_of(schema, column->index);
  if (!node || !carquet_schema_node_is_leaf(node) ||
      carquet_schema_max_rep_level(schema, column->index) != 0)
    return seer_parquet_refuse_type(column, error);
  column->full_level = carquet_schema_max_def_level(schema, column->index);
  if (column->field == SEER_PARQUET_TIME)
    column->nanos_per_unit = (int64_t)column->clock.unit;
  return adopt(column, node, error);
}
