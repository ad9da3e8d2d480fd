#include "trace/table/own.h"

#include "trace/key.h"
#include "trace/table/totals.h"

#include <stdlib.h>

/* A row's fields have SEER_MAX_LINE bytes in all, but a key may name one several times. The system
 * gives this memory only as it is used. */
enum { TEXT_ROOM = (SEER_MOST_KEY_PARTS + 4) * (SEER_MAX_LINE + 1), KEY_PART_MARK = 0x1f };

seer_status seer_own_create(size_t size, seer_reader *reader, seer_error *error) {
  seer_table *table = NULL;
  const seer_status status = seer_table_create(size, reader->input->origin, &table, error);
  reader->state = table;
  SEER_TRY(status);
  seer_own_table *own = reader->state;
  own->options = reader->options;
  own->schema = (seer_schema){.origin = table->origin, .op_names = &own->choices.ops};
  return seer_choices_parse(reader->options, &own->choices, error);
}

void seer_own_stop(seer_reader *reader) {
  seer_own_table *own = reader->state;
  if (own) {
    seer_schema_clear(&own->schema);
    free(own->text);
  }
  seer_table_stop(reader);
}

static seer_text without_query(const seer_own_table *own, seer_text url) {
  const char *mark = own->options->ignore_query ? memchr(url.at, '?', url.size) : NULL;
  return mark && mark > url.at ? (seer_text){url.at, (size_t)(mark - url.at)} : url;
}

/* A key whose parts are all empty is empty. */
static size_t write_key_parts(const seer_own_table *own, seer_text first, char *out) {
  size_t size = 0;
  for (size_t i = 0; i < own->cast.key_part_count; i++) {
    const seer_text part =
        without_query(own, i ? own->table.fields.at[own->cast.key_parts[i]] : first);
    memcpy(out + size, part.at, part.size);
    size += part.size;
    out[size++] = KEY_PART_MARK;
  }
  return size > own->cast.key_part_count ? size - 1 : 0;
}

static bool has_url_parts(const seer_cast *cast) {
  return seer_has_role(cast, SEER_ROLE_HOST) || seer_has_role(cast, SEER_ROLE_QUERY);
}

static seer_text whole_key(const seer_own_table *own, const seer_cell *cells) {
  const seer_text key = cells[SEER_ROLE_KEY].text;
  if (own->cast.key_part_count > 1)
    return (seer_text){own->text, write_key_parts(own, key, own->text)};
  if (key.size == 0 || !(has_url_parts(&own->cast) || (own->cast.is_web && key.at[0] != '/')))
    return without_query(own, key);
  const size_t size =
      seer_write_url(cells[SEER_ROLE_HOST].text, key, cells[SEER_ROLE_QUERY].text, own->text);
  return without_query(own, (seer_text){own->text, size});
}

static seer_text whole_time(const seer_cell *cells, char *out) {
  const seer_text date = cells[SEER_ROLE_DATE].text;
  const seer_text time = cells[SEER_ROLE_TIME].text;
  memcpy(out, date.at, date.size);
  out[date.size] = ' ';
  memcpy(out + date.size + 1, time.at, time.size);
  memset(out + date.size + 1 + time.size, 0, SEER_FIELD_SLACK);
  return (seer_text){out, date.size + 1 + time.size};
}

static const char *screen(seer_table *table, seer_cell *cells) {
  const seer_own_table *own = (seer_own_table *)table;
  const char *reason =
      own->cast.is_web ? seer_web_screen(&own->web, &own->cast, table->op_names, cells) : NULL;
  if (reason)
    return reason;
  const seer_text key = cells[SEER_ROLE_KEY].text = whole_key(own, cells);
  if (own->may_lack_keys && key.size == 0)
    return "with no key";
  if (seer_has_role(&own->cast, SEER_ROLE_DATE))
    cells[SEER_ROLE_TIME].text = whole_time(cells, own->text + key.size);
  return NULL;
}

static bool is_left_empty(const seer_own_table *own, const seer_cell *cells, seer_role role) {
  return cells[role].is_empty && seer_has_role(&own->cast, role);
}

/* An empty size or cost is 0, in a row that can do without it. */
static seer_status check_empty(const seer_own_table *own, const seer_cell *cells, uint8_t op,
                               seer_error *error) {
  if (is_left_empty(own, cells, SEER_ROLE_SIZE) && seer_needs_size(op))
    return seer_table_refuse(&own->table, SEER_ROLE_SIZE, "is missing; a write needs a size",
                             error);
  if (is_left_empty(own, cells, SEER_ROLE_COST) && !own->cast.is_web &&
      seer_needs_cost(op, seer_has_role(&own->cast, SEER_ROLE_SIZE) &&
                              cells[SEER_ROLE_SIZE].integer == 0))
    return seer_table_refuse(&own->table, SEER_ROLE_COST, "is missing", error);
  return SEER_OK;
}

static seer_status read_ttl_and_cost(const seer_own_table *own, const seer_cell *cells,
                                     seer_row *request, seer_error *error) {
  const uint64_t *units = own->cast.units;
  const char *cause = cells[SEER_ROLE_TTL].is_empty
                          ? NULL
                          : seer_read_ttl(cells[SEER_ROLE_TTL].text, own->table.mark,
                                          units[SEER_ROLE_TTL], &request->ttl);
  if (cause)
    return seer_table_refuse(&own->table, SEER_ROLE_TTL, cause, error);
  cause = seer_scale_cost(cells[SEER_ROLE_COST].real, units[SEER_ROLE_COST], &request->cost);
  return cause ? seer_table_refuse(&own->table, SEER_ROLE_COST, cause, error) : SEER_OK;
}

static void note_request(seer_own_table *own, seer_text key, const seer_row *request) {
  enum { ROWS_AUDITED = 10000 };
  own->size_so_far += request->size;
  own->rows_so_far++;
  if (!own->reading)
    return;
  if (own->rows_so_far == 1)
    seer_own_describe(own, key, own->reading);
  if (own->rows_so_far < ROWS_AUDITED && seer_has_role(&own->cast, SEER_ROLE_HOST) &&
      !seer_is_chosen(&own->choices.roles[SEER_ROLE_HOST]))
    seer_audit_host(&own->audit, key, request->size, own->reading);
  seer_audit_time(&own->audit, request->time, own->reading);
}

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  seer_own_table *own = (seer_own_table *)table;
  seer_row *request = &row->request;
  row->left_out = seer_parsed_totals(own, cells);
  if (row->left_out)
    return SEER_OK;
  SEER_TRY(read_ttl_and_cost(own, cells, request, error));
  request->id = cells[SEER_ROLE_KEY].id;
  request->size = cells[SEER_ROLE_SIZE].integer;
  request->time = cells[SEER_ROLE_TIME].time;
  request->op = cells[SEER_ROLE_OP].is_empty ? SEER_OP_NONE : cells[SEER_ROLE_OP].op;
  const int64_t next = cells[SEER_ROLE_NEXT_ACCESS].signed_integer;
  row->next_access = next > 0 ? next : SEER_NEVER;
  SEER_TRY(check_empty(own, cells, request->op, error));
  note_request(own, cells[SEER_ROLE_KEY].text, request);
  return SEER_OK;
}

/* A key names a file or an object on the volume. Either may be absent. */
static seer_status convert_io(seer_table *table, const seer_cell *cells, seer_table_row *row,
                              seer_error *error) {
  SEER_TRY(convert(table, cells, row, error));
  const seer_cell *key = &cells[SEER_ROLE_KEY];
  const uint64_t volume = cells[SEER_ROLE_VOLUME].id;
  row->request.id = key->is_empty ? volume : seer_key_join(volume, key->id);
  row->offset = cells[SEER_ROLE_OFFSET].integer;
  return SEER_OK;
}

static seer_table_column column_of(const seer_own_table *own, seer_role role) {
  static const seer_cell_type types[SEER_ROLE_COUNT] = {
      [SEER_ROLE_KEY] = SEER_CELL_KEY,        [SEER_ROLE_SIZE] = SEER_CELL_INTEGER,
      [SEER_ROLE_TIME] = SEER_CELL_TIME,      [SEER_ROLE_OP] = SEER_CELL_OP,
      [SEER_ROLE_COST] = SEER_CELL_REAL,      [SEER_ROLE_NEXT_ACCESS] = SEER_CELL_SIGNED,
      [SEER_ROLE_OFFSET] = SEER_CELL_INTEGER, [SEER_ROLE_VOLUME] = SEER_CELL_KEY,
      [SEER_ROLE_DATE] = SEER_CELL_DATE};
  const bool has_unit = types[role] == SEER_CELL_INTEGER || role == SEER_ROLE_TIME;
  /* In block I/O, even a delete has a length. */
  const bool may_be_empty = role == SEER_ROLE_OP || role == SEER_ROLE_NEXT_ACCESS ||
                            role == SEER_ROLE_COST ||
                            (role == SEER_ROLE_SIZE && !own->choices.is_block_io);
  return (seer_table_column){.names = seer_role_name(role),
                             .type = types[role],
                             .gives = seer_role_column(role),
                             .unit = has_unit ? own->cast.units[role] : 0,
                             .may_be_empty = may_be_empty,
                             .may_be_ignored = role != SEER_ROLE_KEY && role != SEER_ROLE_OFFSET};
}

seer_status seer_own_bind(seer_own_table *own, size_t width, seer_error *error) {
  const seer_cast *cast = &own->cast;
  const bool joins_key = cast->key_part_count > 1 || has_url_parts(cast);
  const bool needs_screen = joins_key || cast->is_web || own->may_lack_keys ||
                            own->options->ignore_query || seer_has_role(cast, SEER_ROLE_DATE);
  if (needs_screen && !own->text && !(own->text = malloc(TEXT_ROOM)))
    return SEER_OUT_OF_MEMORY(error);
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    own->columns[role] = column_of(own, role);
  own->layout =
      (seer_table_layout){SEER_TABLE_COLUMNS(own->columns), .is_block_io = own->choices.is_block_io,
                          .screen = needs_screen ? screen : NULL, .excuse = seer_unparsed_totals,
                          .convert = own->choices.is_block_io ? convert_io : convert};
  seer_table_bind(&own->table, &own->layout, cast->fields, width);
  for (size_t i = 0; i < own->table.binding_count; i++)
    own->table.bindings[i].clock.order = own->choices.order;
  own->table.mark = own->choices.mark;
  own->table.op_names = &own->choices.ops;
  own->table.hides_header_key = joins_key;
  own->size_so_far = own->rows_so_far = 0;
  return seer_web_rules_init(&own->web, &own->schema, cast, own->options, error);
}
