/* Meta's key-value traces. Releases differ in which columns they have, and in what order. */
#include "trace/emit.h"
#include "trace/table/dataset.h"

enum { TIME, KEY, KEY_SIZE, OP, OP_COUNT, SIZE, TTL };

static const seer_table_column columns[] = {
    [TIME] = {.names = "op_time",
              .type = SEER_CELL_TIME,
              .gives = SEER_COLUMN_TIME,
              .unit = SEER_SECOND,
              .is_optional = true},
    [KEY] = {.names = "key", .type = SEER_CELL_KEY},
    [KEY_SIZE] = {.names = "key_size", .type = SEER_CELL_INTEGER},
    [OP] = {.names = "op", .type = SEER_CELL_TEXT, .gives = SEER_COLUMN_OP},
    [OP_COUNT] = {.names = "op_count", .type = SEER_CELL_INTEGER},
    [SIZE] = {.names = "size", .type = SEER_CELL_INTEGER, .gives = SEER_COLUMN_SIZE},
    [TTL] = {.names = "ttl",
             .type = SEER_CELL_SIGNED,
             .gives = SEER_COLUMN_TTL,
             .is_optional = true,
             .may_be_empty = true},
};

static const char *read_op(seer_text text, uint8_t *op) {
  const char *cause = seer_read_op(text, NULL, op);
  if (cause && seer_text_is(text, "get_lease"))
    *op = SEER_OP_GET;
  else if (cause && seer_text_is(text, "set_lease"))
    *op = SEER_OP_SET;
  else
    return cause;
  return NULL;
}

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  const char *cause = read_op(cells[OP].text, &row->request.op);
  if (cause)
    return seer_table_refuse(table, OP, cause, error);
  if (cells[SIZE].integer > UINT64_MAX - cells[KEY_SIZE].integer)
    return seer_table_refuse(table, SIZE, "and the key's size add up to more than 64 bits", error);
  row->request.id = cells[KEY].id;
  row->request.size = cells[KEY_SIZE].integer + cells[SIZE].integer;
  row->request.time = cells[TIME].time;
  row->request.ttl = seer_dataset_ttl(cells[TTL].signed_integer);
  seer_apply_value_size(&row->request, cells[SIZE].integer);
  row->repeats = cells[OP_COUNT].integer;
  return SEER_OK;
}

static const seer_table_layout layouts[] = {{SEER_TABLE_COLUMNS(columns), .convert = convert}};

SEER_TABLE_FORMAT(seer_format_meta_kv, layouts,
                  .about = {.name = "meta-kv", .summary = "Meta's key-value cache traces"});
