/* Reads a Parquet trace, holding one page of each column at a time. */
#include "trace/parquet/reader.h"

#include "base/os_error.h"
#include "remote/seekable.h"
#include "trace/log/logfile.h"
#include "trace/parquet/as_log.h"
#include "trace/parquet/lookup.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct parquet_reader {
  FILE *stream;
  carquet_reader_t *file;
  int32_t next_group;
  int64_t left_in_group;
  uint64_t rows_read;
  seer_parquet_column columns[SEER_PARQUET_FIELDS];
  seer_reader log; /* has a state if the rows are read as a log's */
} parquet_reader;

/* What a field may hold, and what it means. */
typedef struct rule {
  uint32_t column; /* its SEER_COLUMN_* bit */
  int64_t least;
  uint64_t most;
  bool may_be_null;
  uint64_t null_means;
} rule;

static const rule rules[SEER_PARQUET_FIELDS] = {
    [SEER_PARQUET_TIME] = {SEER_COLUMN_TIME, INT64_MIN, INT64_MAX, false, 0},
    [SEER_PARQUET_ID] = {0, INT64_MIN, UINT64_MAX, false, 0},
    [SEER_PARQUET_SIZE] = {SEER_COLUMN_SIZE, 0, INT64_MAX, false, 0},
    [SEER_PARQUET_NEXT_ACCESS] = {SEER_COLUMN_NEXT_ACCESS, -2, UINT64_MAX, true, SEER_NEVER},
    [SEER_PARQUET_OP] = {SEER_COLUMN_OP, 0, SEER_OP_COUNT - 1, true, SEER_OP_NONE},
    [SEER_PARQUET_TTL] = {SEER_COLUMN_TTL, 0, UINT32_MAX, true, 0},
};

static seer_status open_stream(seer_reader *reader, FILE **stream, seer_error *error) {
  if (reader->stream && (*stream = seer_stream_seekable(reader->stream)))
    return SEER_OK;
  int descriptor = -1;
  SEER_TRY(seer_reader_seekable(reader, &descriptor, error));
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  *stream = copy < 0 ? NULL : fdopen(copy, "rb");
  if (*stream)
    return SEER_OK;
  const int cause = errno;
  if (copy >= 0)
    (void)close(copy);
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot open: %s", reader->input->origin,
                   seer_os_error_of(cause).text);
}

static seer_status read_footer(parquet_reader *state, const char *origin, seer_error *error) {
  carquet_reader_options_t options;
  carquet_reader_options_init(&options);
  options.verify_checksums = true;
  carquet_error_t cause = CARQUET_ERROR_INIT;
  state->file = carquet_reader_open_file(state->stream, &options, &cause);
  if (state->file)
    return SEER_OK;
  seer_error_set(error, "%s: cannot read the Parquet footer%s: ", origin,
                 cause.code == CARQUET_ERROR_NOT_IMPLEMENTED
                     ? ""
                     : ", so the file is truncated, corrupt or not Parquet");
  return seer_parquet_explain(&cause, error);
}

static seer_status check_version(const carquet_reader_t *file, const char *origin,
                                 seer_error *error) {
  const char *version = carquet_reader_find_metadata(file, SEER_PARQUET_VERSION_KEY);
  if (!version || strcmp(version, SEER_PARQUET_FIRST_VERSION) == 0 ||
      strcmp(version, SEER_PARQUET_VERSION) == 0)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: written in version %.20s of cacheseer's Parquet format, but this release "
                   "reads only up to version %s; upgrade cacheseer",
                   origin, version, SEER_PARQUET_VERSION);
}

/* The footer has no checksum, but a damaged count disagrees with the others. */
static seer_status check_counts(const carquet_reader_t *file, const char *origin,
                                seer_error *error) {
  int64_t left = carquet_reader_num_rows(file);
  for (int32_t group = 0; group < carquet_reader_num_row_groups(file) && left >= 0; group++) {
    const int64_t rows = seer_parquet_group_rows(file, group);
    left = rows < 0 ? -1 : left - rows;
  }
  if (left != 0)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: the Parquet footer is corrupt: its row counts do not add up", origin);
  return SEER_OK;
}

seer_status seer_parquet_start(seer_reader *reader, seer_error *error) {
  const char *origin = reader->input->origin;
  parquet_reader *state = calloc(1, sizeof *state);
  if (!state)
    return SEER_OUT_OF_MEMORY(error);
  reader->state = state;
  SEER_TRY(open_stream(reader, &state->stream, error));
  SEER_TRY(read_footer(state, origin, error));
  SEER_TRY(check_version(state->file, origin, error));
  SEER_TRY(check_counts(state->file, origin, error));
  SEER_TRY(seer_parquet_log_start(reader, state->file, &state->log, error));
  if (state->log.state)
    return SEER_OK;
  SEER_TRY(seer_parquet_look_up(reader, state->file, state->columns, error));
  reader->columns = 0;
  for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
    reader->columns |= state->columns[field].is_present ? rules[field].column : 0;
  return SEER_OK;
}

void seer_parquet_stop(seer_reader *reader) {
  parquet_reader *state = reader->state;
  if (!state)
    return;
  for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
    seer_parquet_column_close(&state->columns[field]);
  seer_parquet_log_stop(&state->log);
  carquet_reader_close(state->file);
  if (state->stream)
    (void)fclose(state->stream);
  free(state);
}

double seer_parquet_progress(const seer_reader *reader) {
  const parquet_reader *state = reader->state;
  const int64_t rows = state && state->file ? carquet_reader_num_rows(state->file) : 0;
  return rows > 0 ? (double)(state->rows_read + state->log.record) / (double)rows : -1;
}

static inline bool is_allowed(const rule *limits, uint8_t cell, uint64_t value) {
  if (cell == SEER_PARQUET_NATURAL)
    return value <= limits->most;
  if (cell == SEER_PARQUET_NEGATIVE)
    return (int64_t)value >= limits->least;
  return cell == SEER_PARQUET_NULL && limits->may_be_null;
}

/* A row whose op is unfit is left for that column to refuse. */
static bool is_needless_size(const parquet_reader *state, const seer_parquet_column *column,
                             size_t row) {
  const seer_parquet_column *ops = &state->columns[SEER_PARQUET_OP];
  return column->field == SEER_PARQUET_SIZE && column->cell[row] == SEER_PARQUET_NULL &&
         (!ops->is_present || ops->cell[row] != SEER_PARQUET_NATURAL ||
          ops->value[row] >= SEER_OP_COUNT || !seer_needs_size((uint8_t)ops->value[row]));
}

/* The first row in [start, end) that the column may not hold, or `end`. */
static size_t find_bad_row(const parquet_reader *state, const seer_parquet_column *column,
                           size_t start, size_t end) {
  const rule limits = rules[column->field];
  while (start < end && (is_allowed(&limits, column->cell[start], column->value[start]) ||
                         is_needless_size(state, column, start)))
    start++;
  return start;
}

static seer_status report_text(seer_reader *reader, const seer_parquet_column *column, size_t row,
                               seer_error *error) {
  if (column->field != SEER_PARQUET_OP)
    return seer_bad_row(reader, error, column->name,
                        "its text is not a time like 2024-01-31T09:30:00Z");
  const seer_text text = seer_parquet_column_text(column, row);
  return seer_bad_row(reader, error, column->name, "'%.*s' %s", seer_text_shown(text), text.at,
                      seer_read_op(text, &column->op_names, &(uint8_t){0}));
}

static const char *why_unfit(const seer_parquet_column *column) {
  if (column->form == SEER_PARQUET_INTERVAL)
    return "its interval has months, whose length varies, or is too long";
  if (column->field == SEER_PARQUET_TIME)
    return "not within the years 1678 to 2261; if the unit was mistaken, give the column a "
           "timestamp type";
  return column->form == SEER_PARQUET_DECIMAL
             ? "its decimal value is not an exact integer of 64 bits"
             : "its floating-point value is not an exact integer";
}

static seer_status report(seer_reader *reader, const seer_parquet_column *column, size_t row,
                          seer_error *error) {
  const char *name = column->name;
  const rule *limits = &rules[column->field];
  switch (column->cell[row]) {
  case SEER_PARQUET_NULL:
    return seer_bad_row(reader, error, name, "it is null%s",
                        column->field == SEER_PARQUET_SIZE ? ", and a write needs a size" : "");
  case SEER_PARQUET_NEGATIVE:
    return seer_bad_row(reader, error, name, "%" PRId64 " is negative",
                        (int64_t)column->value[row]);
  case SEER_PARQUET_NATURAL:
    return seer_bad_row(reader, error, name, "%" PRIu64 " is over the limit of %" PRIu64 "%s",
                        column->value[row], limits->most,
                        column->field == SEER_PARQUET_OP ? "; " SEER_OP_ADVICE : "");
  default:
    if (column->form == SEER_PARQUET_TEXT)
      return report_text(reader, column, row, error);
    return seer_bad_row(reader, error, name, "%s", why_unfit(column));
  }
}

static inline uint64_t value_at(const seer_parquet_column *column, size_t row, uint64_t if_null) {
  return column->cell[row] == SEER_PARQUET_NULL ? if_null : column->value[row];
}

/* Copies rows [start, start + count) to the end of the batch's column. */
static void copy_column(const seer_parquet_column *column, size_t start, size_t count,
                        seer_batch *batch) {
  const uint64_t if_null = rules[column->field].null_means;
  const size_t at = batch->count;
  switch (column->field) {
  case SEER_PARQUET_TIME:
    memcpy(batch->time + at, column->value + start, count * sizeof *batch->time);
    break;
  case SEER_PARQUET_ID:
    memcpy(batch->id + at, column->value + start, count * sizeof *batch->id);
    break;
  case SEER_PARQUET_SIZE:
    for (size_t i = 0; i < count; i++)
      batch->size[at + i] = value_at(column, start + i, if_null);
    break;
  case SEER_PARQUET_NEXT_ACCESS:
    for (size_t i = 0; i < count; i++) {
      const uint64_t position = value_at(column, start + i, if_null);
      batch->next_access[at + i] = (int64_t)SEER_MIN(position, (uint64_t)SEER_NEVER);
    }
    break;
  case SEER_PARQUET_OP:
    for (size_t i = 0; i < count; i++)
      batch->op[at + i] = (uint8_t)value_at(column, start + i, if_null);
    break;
  default:
    for (size_t i = 0; i < count; i++)
      batch->ttl[at + i] = (uint32_t)value_at(column, start + i, if_null);
  }
}

/* Adds the runs of good rows among the `count` that the columns hold, and reports the others. */
static seer_status deliver(seer_reader *reader, size_t count, seer_batch *batch,
                           seer_error *error) {
  const parquet_reader *state = reader->state;
  for (size_t start = 0; start < count;) {
    size_t end = count;
    const seer_parquet_column *culprit = NULL;
    for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++) {
      const seer_parquet_column *column = &state->columns[field];
      const size_t bad = column->is_present ? find_bad_row(state, column, start, end) : end;
      culprit = bad < end ? column : culprit;
      end = bad;
    }
    for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
      if (state->columns[field].is_present)
        copy_column(&state->columns[field], start, end - start, batch);
    batch->count += end - start;
    start = end + 1;
    reader->record = state->rows_read + start;
    if (culprit)
      SEER_TRY(report(reader, culprit, end, error));
  }
  return SEER_OK;
}

/* Leaves `left_in_group` at 0 only after the last row. */
static seer_status enter_next_group(parquet_reader *state, seer_error *error) {
  const int32_t groups = carquet_reader_num_row_groups(state->file);
  while (state->left_in_group == 0 && state->next_group < groups)
    state->left_in_group = seer_parquet_group_rows(state->file, state->next_group++);
  for (size_t field = 0; field < SEER_PARQUET_FIELDS && state->left_in_group > 0; field++)
    if (state->columns[field].is_present)
      SEER_TRY(seer_parquet_column_enter(&state->columns[field], state->next_group - 1, error));
  return SEER_OK;
}

seer_status seer_parquet_read(seer_reader *reader, seer_batch *batch, seer_error *error) {
  parquet_reader *state = reader->state;
  if (state->log.state)
    return seer_logfile_read(&state->log, batch, error);
  while (batch->count < batch->capacity) {
    if (state->left_in_group == 0)
      SEER_TRY(enter_next_group(state, error));
    if (state->left_in_group == 0)
      break;
    const size_t left = (size_t)SEER_MIN(state->left_in_group, SEER_PARQUET_CELLS);
    const size_t count = SEER_MIN(left, batch->capacity - batch->count);
    for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
      if (state->columns[field].is_present)
        SEER_TRY(seer_parquet_column_read(&state->columns[field], count, error));
    SEER_TRY(deliver(reader, count, batch, error));
    state->left_in_group -= (int64_t)count;
    state->rows_read += count;
  }
  return SEER_OK;
}
