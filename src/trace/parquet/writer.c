/* Writes a Parquet trace, holding one row group at a time. */
#include "trace/parquet/writer.h"

#include "base/os_error.h"
#include "trace/parquet/schema.h"

#include <carquet/carquet.h>
#include <errno.h>
#include <stdlib.h>

enum { GROUP_ROWS = 1 << 20, SLICE_ROWS = 4096, ZSTD_LEVEL = 3 };

typedef struct parquet_writer {
  carquet_schema_t *schema;
  carquet_writer_t *file;
  size_t rows_in_group;
  bool needs_version_2;
  int16_t level[SLICE_ROWS]; /* 0 for a null */
  union {                    /* with no place for nulls */
    uint32_t narrow[SLICE_ROWS];
    int64_t wide[SLICE_ROWS];
  } values;
} parquet_writer;

typedef struct layout {
  carquet_physical_type_t type;
  carquet_field_repetition_t repetition;
  carquet_logical_type_t meaning;
} layout;

#define UNSIGNED(bits)                                                                             \
  {                                                                                                \
    .id = CARQUET_LOGICAL_INTEGER, .params.integer = {.bit_width = (bits), .is_signed = false }    \
  }

static const layout layouts[SEER_PARQUET_FIELDS] = {
    [SEER_PARQUET_TIME] = {CARQUET_PHYSICAL_INT64,
                           CARQUET_REPETITION_REQUIRED,
                           {.id = CARQUET_LOGICAL_TIMESTAMP,
                            .params.timestamp = {CARQUET_TIME_UNIT_NANOS, true}}},
    [SEER_PARQUET_ID] = {CARQUET_PHYSICAL_INT64, CARQUET_REPETITION_REQUIRED, UNSIGNED(64)},
    [SEER_PARQUET_SIZE] = {CARQUET_PHYSICAL_INT32, CARQUET_REPETITION_REQUIRED, UNSIGNED(32)},
    [SEER_PARQUET_NEXT_ACCESS] = {CARQUET_PHYSICAL_INT64, CARQUET_REPETITION_REQUIRED, {0}},
    [SEER_PARQUET_OP] = {CARQUET_PHYSICAL_INT32, CARQUET_REPETITION_OPTIONAL, UNSIGNED(8)},
    [SEER_PARQUET_TTL] = {CARQUET_PHYSICAL_INT32, CARQUET_REPETITION_OPTIONAL, {0}},
};

/* Takes the result of the call just made, while errno still tells why a write failed. */
static seer_status check(const seer_sink *sink, carquet_status_t result, seer_error *error) {
  const int cause = errno;
  if (ferror(sink->output.stream))
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot write: %s", sink->output.name,
                     seer_os_error_of(cause).text);
  if (result == CARQUET_ERROR_OUT_OF_MEMORY)
    return SEER_OUT_OF_MEMORY(error);
  if (result != CARQUET_OK)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot write: %s", sink->output.name,
                     carquet_status_string(result));
  return SEER_OK;
}

static carquet_status_t add_column(carquet_schema_t *schema, seer_parquet_field field) {
  const layout *column = &layouts[field];
  const bool is_plain = column->meaning.id == CARQUET_LOGICAL_UNKNOWN;
  return carquet_schema_add_column(schema, seer_parquet_name(field), column->type,
                                   is_plain ? NULL : &column->meaning, column->repetition, 0, 0);
}

static carquet_writer_options_t writer_options(void) {
  carquet_writer_options_t options;
  carquet_writer_options_init(&options);
  options.compression = CARQUET_COMPRESSION_ZSTD;
  options.compression_level = ZSTD_LEVEL;
  options.write_crc = true;
  options.created_by = "cacheseer version " CACHESEER_VERSION;
  /* A failed write has to happen on this thread, for errno to reach us. */
  options.async_io = false;
  return options;
}

seer_status seer_parquet_create(seer_sink *sink, seer_error *error) {
  parquet_writer *state = calloc(1, sizeof *state);
  if (!state)
    return SEER_OUT_OF_MEMORY(error);
  sink->state = state;
  state->schema = carquet_schema_create(NULL);
  if (!state->schema)
    return SEER_OUT_OF_MEMORY(error);
  for (seer_parquet_field field = 0; field < SEER_PARQUET_FIELDS; field++)
    SEER_TRY(check(sink, add_column(state->schema, field), error));
  const carquet_writer_options_t options = writer_options();
  state->file = carquet_writer_create_file(sink->output.stream, state->schema, &options, NULL);
  return state->file ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

/* Packs rows [start, start + count) of a field that has no nulls into `values`. */
static void pack_required(parquet_writer *state, seer_parquet_field field, const seer_batch *batch,
                          size_t start, size_t count) {
  const uint32_t columns = batch->columns;
  int64_t *wide = state->values.wide;
  switch (field) {
  case SEER_PARQUET_TIME:
    for (size_t i = 0; i < count; i++)
      wide[i] = columns & SEER_COLUMN_TIME ? batch->time[start + i] : 0;
    break;
  case SEER_PARQUET_ID:
    memcpy(wide, batch->id + start, count * sizeof *wide);
    break;
  case SEER_PARQUET_SIZE:
    for (size_t i = 0; i < count; i++)
      state->values.narrow[i] = columns & SEER_COLUMN_SIZE ? (uint32_t)batch->size[start + i] : 1;
    break;
  default:
    for (size_t i = 0; i < count; i++) {
      const int64_t next = columns & SEER_COLUMN_NEXT_ACCESS ? batch->next_access[start + i] : -1;
      wide[i] = next == SEER_NEVER ? -1 : next;
    }
  }
}

/* The same for the op or the TTL, which also fill `level`. */
static void pack_optional(parquet_writer *state, seer_parquet_field field, const seer_batch *batch,
                          size_t start, size_t count) {
  const bool is_op = field == SEER_PARQUET_OP;
  if (!(batch->columns & (is_op ? SEER_COLUMN_OP : SEER_COLUMN_TTL))) {
    memset(state->level, 0, count * sizeof *state->level);
    return;
  }
  const uint32_t none = is_op ? SEER_OP_NONE : 0;
  uint32_t *out = state->values.narrow;
  for (size_t i = 0; i < count; i++) {
    *out = is_op ? batch->op[start + i] : batch->ttl[start + i];
    state->level[i] = (int16_t)(*out != none);
    state->needs_version_2 |= is_op && *out > SEER_OP_UPDATE && *out != none;
    out += state->level[i];
  }
}

static seer_status write_slice(seer_sink *sink, const seer_batch *batch, size_t start, size_t count,
                               seer_error *error) {
  parquet_writer *state = sink->state;
  for (seer_parquet_field field = 0; field < SEER_PARQUET_FIELDS; field++) {
    const bool has_nulls = layouts[field].repetition == CARQUET_REPETITION_OPTIONAL;
    (has_nulls ? pack_optional : pack_required)(state, field, batch, start, count);
    const carquet_status_t result =
        carquet_writer_write_batch(state->file, (int32_t)field, &state->values, (int64_t)count,
                                   has_nulls ? state->level : NULL, NULL);
    SEER_TRY(check(sink, result, error));
  }
  return SEER_OK;
}

seer_status seer_parquet_write(seer_sink *sink, const seer_batch *batch, seer_error *error) {
  parquet_writer *state = sink->state;
  for (size_t start = 0; start < batch->count;) {
    if (state->rows_in_group == GROUP_ROWS) {
      SEER_TRY(check(sink, carquet_writer_new_row_group(state->file), error));
      state->rows_in_group = 0;
    }
    const size_t room = SEER_MIN(GROUP_ROWS - state->rows_in_group, SLICE_ROWS);
    const size_t count = SEER_MIN(batch->count - start, room);
    SEER_TRY(write_slice(sink, batch, start, count, error));
    state->rows_in_group += count;
    start += count;
  }
  return SEER_OK;
}

seer_status seer_parquet_finish(seer_sink *sink, seer_error *error) {
  parquet_writer *state = sink->state;
  const char *version = state->needs_version_2 ? SEER_PARQUET_VERSION : SEER_PARQUET_FIRST_VERSION;
  SEER_TRY(check(sink, carquet_writer_add_metadata(state->file, SEER_PARQUET_VERSION_KEY, version),
                 error));
  const carquet_status_t result = carquet_writer_close(state->file);
  state->file = NULL;
  return check(sink, result, error);
}

void seer_parquet_discard(seer_sink *sink) {
  parquet_writer *state = sink->state;
  if (!state)
    return;
  carquet_writer_abort(state->file);
  carquet_schema_free(state->schema);
  free(state);
}
