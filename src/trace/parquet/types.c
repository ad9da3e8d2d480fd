#include "trace/parquet/types.h"

#include "base/request.h"
#include "trace/parquet/stored.h"

enum { UUID_BYTES = 16, INTERVAL_BYTES = 12, NANOS_PER_MILLI = 1000000, SECONDS_PER_DAY = 86400 };

static uint64_t nanos_in(carquet_time_unit_t unit) {
  static const uint64_t nanos[] = {[CARQUET_TIME_UNIT_MILLIS] = NANOS_PER_MILLI,
                                   [CARQUET_TIME_UNIT_MICROS] = 1000,
                                   [CARQUET_TIME_UNIT_NANOS] = 1};
  return (size_t)unit < SEER_COUNT_OF(nanos) ? nanos[unit] : 0;
}

static bool takes_text(const seer_parquet_column *column) {
  return column->field == SEER_PARQUET_ID || column->field == SEER_PARQUET_OP ||
         column->field == SEER_PARQUET_TIME;
}

static bool takes_durations(const seer_parquet_column *column) {
  return column->field == SEER_PARQUET_TIME || column->field == SEER_PARQUET_TTL;
}

static bool adopt_moment(seer_parquet_column *column, seer_parquet_form form, uint64_t unit) {
  column->form = form;
  column->nanos_per_unit = (int64_t)unit;
  return unit > 0 && column->field == SEER_PARQUET_TIME;
}

/* As with timestamps, the type's unit outranks one in the column's name or in --columns. */
static void adopt_duration(seer_parquet_column *column, uint64_t unit) {
  column->duration = (seer_parquet_duration){true, true, unit};
  if (column->field == SEER_PARQUET_TIME)
    column->nanos_per_unit = (int64_t)unit;
  else if (column->field == SEER_PARQUET_TTL)
    column->unit = unit;
}

static bool adopt_decimal(seer_parquet_column *column, int32_t scale) {
  if (scale < 0 || scale > SEER_PARQUET_MOST_SCALE)
    return false;
  if (scale > 0 || seer_parquet_has_bytes(column))
    column->form = SEER_PARQUET_DECIMAL;
  for (int32_t i = 0; i < scale; i++)
    column->divisor *= 10;
  return true;
}

/* fastparquet gives a timedelta the type of a time of day, in microseconds. It converts finer units
 * to that, but coarser ones only in some releases, so the unit of those is not known. */
static bool adopt_time_of_day(seer_parquet_column *column, uint64_t unit) {
  const seer_parquet_duration told =
      seer_parquet_duration_of(column->file, column->index, column->name);
  if (unit == 0)
    return false;
  if (told.unit > unit)
    column->duration = (seer_parquet_duration){.is_duration = true, .is_described = true};
  else
    adopt_duration(column, unit);
  if (told.is_duration || column->field == SEER_PARQUET_TTL)
    return takes_durations(column) || column->is_for_log;
  column->form = SEER_PARQUET_TIME_OF_DAY;
  return column->is_for_log;
}

static void adopt_bare_integer(seer_parquet_column *column) {
  if (column->type != CARQUET_PHYSICAL_INT64 || !(takes_durations(column) || column->is_for_log))
    return;
  column->duration = seer_parquet_duration_of(column->file, column->index, column->name);
  if (column->duration.unit)
    adopt_duration(column, column->duration.unit);
}

static bool adopt_integer(seer_parquet_column *column, const carquet_logical_type_t *meaning) {
  column->is_signed = meaning->id != CARQUET_LOGICAL_INTEGER || meaning->params.integer.is_signed;
  switch (meaning->id) {
  case CARQUET_LOGICAL_TIMESTAMP:
    return adopt_moment(column, SEER_PARQUET_TIMESTAMP, nanos_in(meaning->params.timestamp.unit));
  case CARQUET_LOGICAL_DATE:
    return column->type == CARQUET_PHYSICAL_INT32 &&
           adopt_moment(column, SEER_PARQUET_DATE,
                        (uint64_t)SECONDS_PER_DAY * SEER_NANOS_PER_SECOND);
  case CARQUET_LOGICAL_TIME:
    return adopt_time_of_day(column, nanos_in(meaning->params.time.unit));
  case CARQUET_LOGICAL_DECIMAL:
    return adopt_decimal(column, meaning->params.decimal.scale);
  case CARQUET_LOGICAL_INTEGER:
  case CARQUET_LOGICAL_UNKNOWN:
    adopt_bare_integer(column);
    return true;
  default:
    return meaning->id == CARQUET_LOGICAL_NULL;
  }
}

static bool adopt_bytes(seer_parquet_column *column, const carquet_logical_type_t *meaning) {
  switch (meaning->id) {
  case CARQUET_LOGICAL_DECIMAL:
    return adopt_decimal(column, meaning->params.decimal.scale);
  case CARQUET_LOGICAL_UUID:
    column->form = SEER_PARQUET_UUID;
    return column->width == UUID_BYTES && column->field == SEER_PARQUET_ID;
  case CARQUET_LOGICAL_INTERVAL:
    column->form = SEER_PARQUET_INTERVAL;
    adopt_duration(column, NANOS_PER_MILLI);
    return column->width == INTERVAL_BYTES && takes_durations(column);
  default:
    column->form = SEER_PARQUET_TEXT;
    return meaning->id != CARQUET_LOGICAL_FLOAT16 && takes_text(column);
  }
}

bool seer_parquet_adopt_type(seer_parquet_column *column, const carquet_schema_node_t *node) {
  static const carquet_logical_type_t plain = {.id = CARQUET_LOGICAL_UNKNOWN};
  const carquet_logical_type_t *meaning = carquet_schema_node_logical_type(node);
  meaning = meaning ? meaning : &plain;
  column->form = SEER_PARQUET_PLAIN;
  column->divisor = 1;
  if (seer_parquet_has_bytes(column))
    return adopt_bytes(column, meaning);
  if (column->type == CARQUET_PHYSICAL_INT32 || column->type == CARQUET_PHYSICAL_INT64)
    return adopt_integer(column, meaning);
  if (column->type == CARQUET_PHYSICAL_INT96)
    return adopt_moment(column, SEER_PARQUET_TIMESTAMP, SEER_NANOS_PER_SECOND);
  return column->type == CARQUET_PHYSICAL_FLOAT || column->type == CARQUET_PHYSICAL_DOUBLE;
}

seer_status seer_parquet_refuse_type(const seer_parquet_column *column, seer_error *error) {
  const char *wanted = column->field == SEER_PARQUET_TIME ? "timestamps, numbers" : "integers";
  seer_error_set(error, "%s: column %s: its type is unusable; it must hold %s%s", column->origin,
                 column->name, wanted, takes_text(column) ? " or text" : "");
  if (column->field != SEER_PARQUET_ID)
    seer_error_append(error, "; --columns %s=none ignores the column",
                      seer_role_name(seer_parquet_role(column->field)));
  return SEER_BAD_DATA;
}
