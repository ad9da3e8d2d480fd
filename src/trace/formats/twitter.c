/* The traces of Twitter's Twemcache clusters (Yang, Yue and Rashmi, OSDI 2020). */
#include "trace/emit.h"
#include "trace/table/quick.h"

enum { TIME, KEY, KEY_SIZE, VALUE_SIZE, CLIENT, OP, TTL, WIDTH };

static const seer_table_column columns[] = {
    [TIME] = {.names = "timestamp|time", .type = SEER_CELL_TIME, .unit = SEER_NANOS_PER_SECOND},
    [KEY] = {.names = "key|anonymized_key", .type = SEER_CELL_KEY, .holds_separators = true},
    [KEY_SIZE] = {.names = "key_size", .type = SEER_CELL_INTEGER},
    [VALUE_SIZE] = {.names = "value_size", .type = SEER_CELL_INTEGER},
    [CLIENT] = {.names = "client_id|client", .type = SEER_CELL_INTEGER},
    [OP] = {.names = "operation|op", .type = SEER_CELL_OP},
    [TTL] = {.names = "ttl", .type = SEER_CELL_INTEGER},
};

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  seer_row *request = &row->request;
  if (__builtin_add_overflow(cells[KEY_SIZE].integer, cells[VALUE_SIZE].integer, &request->size))
    return seer_table_refuse(table, VALUE_SIZE, "is too large", error);
  request->id = cells[KEY].id;
  request->time = cells[TIME].time;
  request->op = cells[OP].op;
  request->ttl = (uint32_t)SEER_MIN(cells[TTL].integer, UINT32_MAX);
  seer_apply_value_size(request, cells[VALUE_SIZE].integer);
  return SEER_OK;
}

static const seer_table_layout layouts[] = {
    {SEER_TABLE_COLUMNS(columns), .is_positional = true, .allows_more_columns = true,
     .convert = convert},
};

static seer_fit probe(seer_input *head, seer_error *doubt) {
  return seer_table_probe(layouts, SEER_COUNT_OF(layouts), head, doubt);
}

static seer_status start(seer_reader *reader, seer_error *error) {
  return seer_table_start(layouts, SEER_COUNT_OF(layouts), reader, error);
}

static bool is_as_published(const seer_table *table) {
  for (size_t i = 0; i < table->binding_count; i++)
    if (table->bindings[i].field != i)
      return false;
  return table->width == WIDTH;
}

SEER_INLINE bool read_short(seer_text text, uint64_t *value) {
  return text.size - 1 < 8 && seer_quick_eight(text.at, text.size, value);
}

/* What `convert` would make of a row with nothing unusual in it, without going through cells. */
SEER_INLINE bool read_usual(const seer_table *table, seer_row *row) {
  const seer_text *fields = table->fields.at;
  uint64_t time = 0;
  uint64_t key_size = 0;
  uint64_t value_size = 0;
  uint64_t client = 0;
  uint64_t ttl = 0;
  if (table->fields.count != WIDTH || !seer_quick_digits(fields[TIME], &time) ||
      time > INT64_MAX / SEER_NANOS_PER_SECOND || !read_short(fields[KEY_SIZE], &key_size) ||
      !read_short(fields[VALUE_SIZE], &value_size) || !read_short(fields[CLIENT], &client) ||
      !read_short(fields[TTL], &ttl) || !seer_quick_op(table, fields[OP], &row->op))
    return false;
  row->time = (int64_t)time * SEER_NANOS_PER_SECOND;
  row->size = key_size + value_size;
  row->ttl = (uint32_t)ttl;
  seer_apply_value_size(row, value_size);
  return !seer_read_key(fields[KEY], &row->id);
}

/* These traces run to billions of rows. */
static seer_status read_rows(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_table *table = reader->state;
  if (!is_as_published(table))
    return seer_table_read(reader, batch, error);
  while (batch->count < batch->capacity) {
    SEER_TRY(seer_fields_next(&table->fields, &reader->lines, error));
    seer_row row = {0};
    if (SEER_LIKELY(read_usual(table, &row)))
      seer_emit(batch, &row);
    else if (table->fields.count > 0)
      SEER_TRY(seer_table_take(reader, batch, error));
    else
      break;
  }
  return SEER_OK;
}

const seer_format seer_format_twitter = {
    .about = {.name = "cache-trace",
              .alias = "twitter",
              .summary = "Twitter's Twemcache traces: keys, sizes, ops and TTLs"},
    .is_text = true,
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_TTL,
    .probe = probe,
    .start = start,
    .stop = seer_table_stop,
    .read = read_rows,
};
