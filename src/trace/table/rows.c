/* From fields to requests. */
#include "trace/emit.h"
#include "trace/key.h"
#include "trace/table/quick.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FENCE "```"

const char seer_absent_value[SEER_FIELD_SLACK] = "";

seer_status seer_table_create(size_t size, const char *origin, seer_table **table,
                              seer_error *error) {
  *table = calloc(1, size);
  if (!*table)
    return SEER_OUT_OF_MEMORY(error);
  (*table)->origin = origin;
  return seer_fields_init(&(*table)->fields, error);
}

void seer_table_free(seer_table *table) {
  if (table)
    seer_fields_free(&table->fields);
  free(table);
}

void seer_table_stop(seer_reader *reader) {
  seer_table_free(reader->state);
}

static seer_binding binding_of(const seer_table_column *column, size_t index, size_t field) {
  seer_binding binding = {.field = field, .column = index, .type = column->type};
  binding.unit = SEER_MAX(column->unit, 1);
  binding.most = (column->type == SEER_CELL_INTEGER ? UINT64_MAX : INT64_MAX) / binding.unit;
  binding.clock.unit = column->unit;
  if (column->type == SEER_CELL_TIME && column->unit == 0)
    binding.most = 0;
  return binding;
}

void seer_table_bind(seer_table *table, const seer_table_layout *layout, const size_t *fields,
                     size_t width) {
  table->layout = layout;
  table->width = width;
  table->wide_field = SEER_ABSENT;
  table->binding_count = 0;
  table->skips_header = false;
  table->header_key = UINT64_MAX; /* not 0, which is every row's id in a table of one volume */
  for (size_t i = 0; i < layout->column_count; i++) {
    table->cells[i] = (seer_cell){.text = {"", 0}, .is_empty = true};
    if (fields[i] == SEER_ABSENT)
      continue;
    table->bindings[table->binding_count++] = binding_of(&layout->columns[i], i, fields[i]);
    if (layout->columns[i].holds_separators)
      table->wide_field = fields[i];
  }
  table->fields.is_line_bound = table->wide_field != SEER_ABSENT;
}

uint32_t seer_table_gives(const seer_table *table) {
  uint32_t columns = 0;
  for (size_t i = 0; i < table->binding_count; i++)
    columns |= table->layout->columns[table->bindings[i].column].gives;
  return columns;
}

static uint64_t hash_row(const seer_fields *fields) {
  uint64_t hash = 0;
  for (size_t i = 0, count = seer_fields_filled(fields); i < count; i++)
    hash = seer_key_join(hash, seer_key_id(fields->at[i]));
  return hash;
}

void seer_table_note_header(seer_table *table) {
  table->skips_header = true;
  table->header = hash_row(&table->fields);
  for (size_t i = 0; i < table->binding_count; i++)
    if (table->bindings[i].type == SEER_CELL_KEY && table->bindings[i].field < table->fields.count)
      table->header_key = seer_key_id(table->fields.at[table->bindings[i].field]);
}

static void name_column(const seer_table *table, const seer_binding *binding, seer_error *error) {
  const char *names = table->layout->columns[binding->column].names;
  if (table->names)
    seer_error_append(error, ", column %s", table->names->fields[binding->field].name.at);
  else
    seer_error_append(error, ", column %zu (%.*s)", binding->field + 1, (int)strcspn(names, "|"),
                      names);
}

seer_status seer_table_refuse(const seer_table *table, size_t column, const char *cause,
                              seer_error *error) {
  seer_error_set(error, "%s:", table->origin);
  if (table->fields.line)
    seer_error_append(error, " line %" PRIu64 "%s", table->fields.line, table->record ? "," : "");
  if (table->record)
    seer_error_append(error, " record %" PRIu64, table->record);
  const char *names = table->layout->columns[column].names;
  for (size_t i = 0; i < table->binding_count; i++)
    if (table->bindings[i].column == column)
      name_column(table, &table->bindings[i], error);
  const seer_text text = table->cells[column].text;
  if (text.at == seer_absent_value)
    seer_error_append(error, ": the value %s", strstr(cause, "missing") ? cause : "is missing");
  else
    seer_error_append(error, ": '%.*s' %s", seer_text_shown(text), text.at, cause);
  if (table->layout->columns[column].may_be_ignored && !strstr(cause, "--columns"))
    seer_error_append(error, "; --columns %s=none ignores the column", names);
  return SEER_BAD_DATA;
}

/* The spellings that nearly all cells have. Returns false for the others. */
SEER_INLINE bool read_usual(const seer_table *table, const seer_binding *binding, seer_text text,
                            seer_cell *cell) {
  uint64_t value = 0;
  if (binding->type == SEER_CELL_INTEGER || binding->type == SEER_CELL_SIGNED ||
      binding->type == SEER_CELL_TIME) {
    const bool is_digits = seer_quick_digits(text, &value);
    cell->integer = value * binding->unit;
    return is_digits && value >= binding->least && value <= binding->most;
  }
  if (binding->type == SEER_CELL_KEY)
    return !seer_read_key(text, &cell->id);
  if (binding->type == SEER_CELL_OP)
    return seer_quick_op(table, text, &cell->op);
  return binding->type == SEER_CELL_TEXT && text.size > 1;
}

static const char *read_op(seer_table *table, seer_cell *cell) {
  const char *cause = seer_read_op(cell->text, table->op_names, &cell->op);
  if (!cause && cell->text.size <= 8) {
    const uint64_t word = seer_quick_word(cell->text.at, cell->text.size, 0);
    table->known_op_words[seer_quick_op_slot(word)] = word;
    table->known_ops[seer_quick_op_slot(word)] = cell->op;
  }
  return cause;
}

/* Where the unit is told by size, whole times between two that had one unit have it too. */
static const char *read_time(seer_mark mark, seer_binding *binding, seer_cell *cell) {
  const seer_text text = cell->text;
  if (text.size == binding->last_size && text.size > 0 &&
      memcmp(text.at, binding->last_text, text.size) == 0) {
    cell->time = binding->last_time;
    return NULL;
  }
  const char *cause = seer_read_time(text, mark, &binding->clock, &cell->time);
  if (!cause && text.size <= sizeof binding->last_text) {
    memcpy(binding->last_text, text.at, text.size);
    binding->last_size = text.size;
    binding->last_time = cell->time;
  }
  const uint64_t unit = binding->clock.guessed;
  uint64_t value = 0;
  if (!cause && unit && seer_quick_digits(cell->text, &value) && value > 0 &&
      value * unit == (uint64_t)cell->time) {
    binding->unit = unit;
    binding->least = binding->most ? SEER_MIN(binding->least, value) : value;
    binding->most = SEER_MAX(binding->most, value);
  }
  return cause;
}

static const char *read_any(seer_table *table, seer_binding *binding, seer_cell *cell) {
  const seer_table_column *column = &table->layout->columns[binding->column];
  cell->integer = 0;
  cell->is_empty = column->may_be_empty ? seer_is_missing(cell->text) : cell->text.size == 0;
  if (cell->is_empty && column->may_be_empty)
    return NULL;
  switch (binding->type) {
  case SEER_CELL_KEY:
    return seer_read_key(cell->text, &cell->id);
  case SEER_CELL_INTEGER:
    return binding->unit > 1
               ? seer_read_scaled(cell->text, table->mark, binding->unit, &cell->integer)
               : seer_read_integer(cell->text, table->mark, &cell->integer);
  case SEER_CELL_SIGNED:
    return seer_read_signed(cell->text, table->mark, &cell->signed_integer);
  case SEER_CELL_REAL:
    return seer_read_real(cell->text, table->mark, &cell->real);
  case SEER_CELL_TIME:
    return read_time(table->mark, binding, cell);
  case SEER_CELL_OP:
    return read_op(table, cell);
  default:
    return NULL;
  }
}

/* Gives the row's surplus fields to the one that holds separators. */
static void join_wide_field(seer_table *table) {
  seer_fields *fields = &table->fields;
  seer_fields_ignore_quotes(fields);
  const size_t count = seer_fields_filled(fields);
  if (count <= table->width)
    return;
  seer_text *first = &fields->at[table->wide_field];
  const seer_text *last = first + (count - table->width);
  first->size = (size_t)(last->at + last->size - first->at);
  memmove(first + 1, last + 1, (table->width - table->wide_field - 1) * sizeof *first);
  fields->count = table->width;
}

static seer_status fit_width(seer_table *table, seer_error *error) {
  const seer_fields *fields = &table->fields;
  if (table->wide_field != SEER_ABSENT && seer_fields_filled(fields) > table->width)
    join_wide_field(table);
  const size_t filled = seer_fields_filled(fields);
  if (fields->count >= table->width && filled <= table->width)
    return SEER_OK;
  if (filled > table->width)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: line %" PRIu64 ", column %zu: the row has %zu columns, not %zu; a value "
                     "that holds the separator needs quotes",
                     table->origin, fields->line, table->width + 1, filled, table->width);
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: line %" PRIu64 ", column %zu: the row ends after %zu of its %zu columns",
                   table->origin, fields->line, fields->count + 1, fields->count, table->width);
}

static const char *screen(seer_table *table) {
  for (size_t i = 0; i < table->binding_count; i++)
    table->cells[table->bindings[i].column].text = table->fields.at[table->bindings[i].field];
  return table->layout->screen(table, table->cells);
}

SEER_INLINE seer_status parse(seer_table *table, seer_table_row *row, seer_error *error) {
  if (SEER_UNLIKELY(table->fields.count != table->width))
    SEER_TRY(fit_width(table, error));
  const bool is_screened = table->layout->screen != NULL;
  *row = (seer_table_row){.repeats = 1, .span = 1, .left_out = is_screened ? screen(table) : NULL};
  if (row->left_out)
    return SEER_OK;
  const seer_text *fields = table->fields.at;
  seer_binding *const end = table->bindings + table->binding_count;
  for (seer_binding *binding = table->bindings; binding < end; binding++) {
    seer_cell *cell = &table->cells[binding->column];
    const seer_text *from = is_screened ? &cell->text : &fields[binding->field];
    const seer_text text = {from->at, from->size};
    cell->text = text;
    cell->is_empty = false;
    if (SEER_LIKELY(read_usual(table, binding, text, cell)))
      continue;
    const char *cause = read_any(table, binding, cell);
    if (cause)
      return seer_table_refuse(table, binding->column, cause, error);
  }
  return table->layout->convert(table, table->cells, row, error);
}

seer_status seer_table_parse(seer_table *table, seer_table_row *row, seer_error *error) {
  return parse(table, row, error);
}

/* A row that is no request: the header of a joined file, a comment, a Markdown fence, or a database
 * client's rule or count. */
static bool is_aside(const seer_table *table) {
  const seer_fields *fields = &table->fields;
  if (table->skips_header && hash_row(fields) == table->header)
    return true;
  if (fields->count != table->width &&
      (seer_is_rule(fields->raw) || seer_is_row_count(fields->raw)))
    return true;
  return seer_text_is(fields->raw, FENCE) || (table->is_ruled && seer_is_row_count(fields->raw)) ||
         (fields->count != table->width && seer_text_starts_with(fields->raw, "# "));
}

SEER_INLINE seer_status emit(seer_reader *reader, seer_batch *batch, const seer_table_row *row,
                             seer_error *error) {
  const seer_table *table = reader->state;
  if (table->layout->is_block_io)
    return seer_emit_io(reader, batch, &row->request, row->offset, row->repeats, error);
  if (row->span != 1 || row->repeats != 1)
    return seer_emit_run(reader, batch, &row->request, row->span, row->repeats, error);
  if (reader->columns & SEER_COLUMN_NEXT_ACCESS)
    batch->next_access[batch->count] = row->next_access;
  seer_emit(batch, &row->request);
  return SEER_OK;
}

static seer_status reject(seer_reader *reader, const seer_error *why, seer_error *error) {
  const seer_table *table = reader->state;
  if (is_aside(table))
    return SEER_OK;
  const char *reason = table->layout->excuse ? table->layout->excuse(table) : NULL;
  if (!reason)
    return seer_skip_or_fail(reader, why, error);
  seer_leave_out(reader, reason);
  return SEER_OK;
}

SEER_INLINE seer_status take(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_table *table = reader->state;
  seer_table_row row;
  seer_error why;
  if (SEER_UNLIKELY(parse(table, &row, &why) != SEER_OK))
    return reject(reader, &why, error);
  /* Where keys are all that is read, any row parses. */
  const bool is_suspect = table->is_ruled || table->hides_header_key || row.left_out ||
                          row.request.id == table->header_key ||
                          table->fields.raw.size == sizeof FENCE - 1;
  if (is_suspect && is_aside(table))
    return SEER_OK;
  if (SEER_LIKELY(!row.left_out))
    return emit(reader, batch, &row, error);
  seer_leave_out(reader, row.left_out);
  return SEER_OK;
}

seer_status seer_table_take(seer_reader *reader, seer_batch *batch, seer_error *error) {
  return take(reader, batch, error);
}

seer_status seer_table_read(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_table *table = reader->state;
  while (batch->count < batch->capacity) {
    SEER_TRY(seer_fields_next(&table->fields, &reader->lines, error));
    if (table->fields.count == 0)
      break;
    SEER_TRY(take(reader, batch, error));
  }
  return SEER_OK;
}
