#include "trace/log/logfile.h"

#include "base/array.h"

#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

enum { RECORDS_STUDIED = 1000, BYTES_STUDIED = 2 * SEER_MAX_LINE };

const char seer_compound_value[SEER_FIELD_SLACK] = "";

seer_status seer_logfile_create(size_t size, seer_logfile_next *next, seer_reader *reader,
                                seer_error *error) {
  SEER_TRY(seer_own_create(size, reader, error));
  seer_logfile *file = reader->state;
  const seer_choices *choices = &file->own.choices;
  if (choices->header || choices->separator || choices->mark || choices->is_block_io ||
      seer_is_chosen(&choices->roles[SEER_ROLE_NEXT_ACCESS]))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "--columns: header, separator, decimal, next_access, offset and volume do not "
                     "apply to JSON or to a log; --format csv reads any table");
  file->own.choices.roles[SEER_ROLE_NEXT_ACCESS].is_ignored = true;
  file->own.choices.mark = SEER_MARK_POINT;
  file->next = next;
  seer_table *table = &file->own.table;
  if (!SEER_RESIZE(table->fields.at, SEER_MOST_NAMES))
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < SEER_MOST_NAMES; i++)
    table->fields.at[i] = (seer_text){seer_absent_value, 0};
  table->fields.count = SEER_MOST_NAMES;
  table->fields.raw = seer_text_of("");
  table->names = &file->own.schema;
  return SEER_OK;
}

void seer_logfile_stop(seer_reader *reader) {
  seer_logfile *file = reader->state;
  if (file)
    free(file->line);
  seer_own_stop(reader);
}

static bool is_named(const seer_schema *schema, size_t field, seer_text name) {
  return schema->fields[field].name.size == name.size &&
         memcmp(schema->fields[field].name.at, name.at, name.size) == 0;
}

/* The entry of the index that has the name, or the free one where it belongs. */
static uint16_t *find_entry(seer_logfile *file, seer_text name) {
  size_t at = XXH3_64bits(name.at, name.size) % SEER_COUNT_OF(file->index);
  while (file->index[at] && !is_named(&file->own.schema, file->index[at] - 1U, name))
    at = (at + 1) % SEER_COUNT_OF(file->index);
  return &file->index[at];
}

static size_t look_up(seer_logfile *file, seer_text name) {
  seer_schema *schema = &file->own.schema;
  for (; file->indexed < schema->count; file->indexed++)
    *find_entry(file, schema->fields[file->indexed].name) = (uint16_t)(file->indexed + 1);
  const uint16_t entry = *find_entry(file, name);
  if (entry)
    return entry - 1U;
  /* Casting may add a field for each role and each part of the key. */
  if (schema->count + SEER_ROLE_COUNT + SEER_MOST_KEY_PARTS >= SEER_MOST_NAMES)
    return SEER_ABSENT;
  file->is_out_of_memory |= seer_schema_add(schema, name, NULL) != SEER_OK;
  return file->is_out_of_memory ? SEER_ABSENT : schema->count - 1;
}

size_t seer_logfile_field(seer_logfile *file, seer_text name) {
  const seer_schema *schema = &file->own.schema;
  const size_t field = file->expected < schema->count && is_named(schema, file->expected, name)
                           ? file->expected
                           : look_up(file, name);
  file->expected = field + 1;
  return field;
}

void seer_logfile_clear(seer_logfile *file) {
  while (file->filled_count > 0)
    file->own.table.fields.at[file->filled[--file->filled_count]] =
        (seer_text){seer_absent_value, 0};
  file->expected = 0;
}

seer_status seer_logfile_copy(seer_logfile *file, seer_text text, seer_error *error) {
  enum { ZEROS = 2 * SEER_FIELD_SLACK };
  if (text.size + ZEROS > file->room) {
    if (!SEER_RESIZE(file->line, 2 * text.size + ZEROS))
      return SEER_OUT_OF_MEMORY(error);
    file->room = 2 * text.size + ZEROS;
  }
  memcpy(file->line, text.at, text.size);
  memset(file->line + text.size, 0, ZEROS);
  return SEER_OK;
}

seer_status seer_logfile_line(seer_logfile *file, seer_reader *reader, seer_text *line,
                              seer_error *error) {
  do {
    SEER_TRY(seer_lines_next(&reader->lines, line, error));
    if (!line->at)
      return SEER_OK;
    *line = seer_text_trim(*line);
  } while (line->size == 0 || seer_text_is(*line, "```"));
  if (SEER_LIKELY(reader->input->size >= SEER_FIELD_SLACK))
    return SEER_OK;
  SEER_TRY(seer_logfile_copy(file, *line, error));
  line->at = file->line;
  return SEER_OK;
}

bool seer_next_sample(seer_lines *lines, seer_text *line) {
  while (seer_lines_next(lines, line, NULL) == SEER_OK && line->at) {
    *line = seer_text_trim(*line);
    if (line->size > 0 && line->at[0] != '#' && !seer_text_is(*line, "```"))
      return true;
  }
  return false;
}

static seer_status next_record(seer_logfile *file, seer_reader *reader, bool *found,
                               seer_error *error) {
  *found = false;
  seer_logfile_clear(file);
  SEER_TRY(file->next(file, reader, found, error));
  return file->is_out_of_memory ? SEER_OUT_OF_MEMORY(error) : SEER_OK;
}

seer_status seer_logfile_study(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_input_fill(reader->input, BYTES_STUDIED, error));
  return seer_logfile_study_head(reader, seer_input_head(reader->input, BYTES_STUDIED, true),
                                 error);
}

/* Damage ends the study, and is left for the reader to report. */
seer_status seer_logfile_study_head(seer_reader *reader, seer_input head, seer_error *error) {
  seer_logfile *file = reader->state;
  seer_reader sampler = {.input = &head,
                         .lines = {.input = &head},
                         .options = &(seer_open_options){.skip_bad_rows = true},
                         .reading = &(seer_reading){0}};
  for (size_t records = 0; records < RECORDS_STUDIED; records++) {
    bool found = false;
    const seer_status status = next_record(file, &sampler, &found, NULL);
    if (status != SEER_OK || !found)
      return status == SEER_NO_MEMORY ? SEER_OUT_OF_MEMORY(error) : SEER_OK;
    for (size_t i = 0; i < file->filled_count; i++)
      seer_schema_observe(&file->own.schema, file->filled[i],
                          file->own.table.fields.at[file->filled[i]]);
  }
  file->own.schema.may_grow = true;
  return SEER_OK;
}

static bool has_records(const seer_schema *schema) {
  for (size_t i = 0; i < schema->count; i++)
    if (schema->fields[i].rows > 0)
      return true;
  return false;
}

seer_status seer_logfile_bind(seer_reader *reader, seer_error *error) {
  seer_logfile *file = reader->state;
  seer_own_table *own = &file->own;
  /* With no sound record to study, any key will do: reading names what is wrong. */
  if (!has_records(&own->schema)) {
    own->choices = (seer_choices){.roles[SEER_ROLE_KEY].name = seer_text_of("key")};
    own->options = &file->no_options;
    own->schema.may_grow = true;
  }
  SEER_TRY(seer_cast_roles(&own->schema, &own->choices, &own->cast, error));
  SEER_TRY(seer_own_bind(own, SEER_MOST_NAMES, error));
  file->checked = own->schema.count;
  return seer_own_announce(own, reader, error);
}

seer_status seer_logfile_bind_layout(seer_reader *reader, const seer_table_layout *layout,
                                     seer_error *error) {
  seer_logfile *file = reader->state;
  size_t fields[SEER_MAX_LAYOUT_COLUMNS];
  for (size_t i = 0; i < layout->column_count; i++)
    fields[i] = seer_logfile_field(file, seer_text_of(layout->columns[i].names));
  if (file->is_out_of_memory)
    return SEER_OUT_OF_MEMORY(error);
  seer_table_bind(&file->own.table, layout, fields, SEER_MOST_NAMES);
  file->own.table.mark = SEER_MARK_POINT;
  file->checked = SEER_MOST_NAMES;
  return SEER_OK;
}

/* The columns are fixed by now, and reading on without a late field would be a misreading. A web
 * log has other messages among its requests, so there only a role without a field matters. */
static seer_status refuse_late_fields(seer_logfile *file, uint64_t line, seer_error *error) {
  const seer_own_table *own = &file->own;
  for (; file->checked < own->schema.count; file->checked++) {
    const seer_field *field = &own->schema.fields[file->checked];
    const seer_meaning meaning = seer_meaning_of(field->name);
    if (field->is_nested || meaning.rank < 2 || meaning.role > SEER_ROLE_COST)
      continue;
    const seer_choice *choice = &own->choices.roles[meaning.role];
    const bool is_settled = own->cast.is_web && (seer_has_role(&own->cast, meaning.role) ||
                                                 meaning.role == SEER_ROLE_OP);
    if (!is_settled && !seer_is_chosen(choice) && !choice->is_ignored)
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: line %" PRIu64 ": the field '%s' is not in the first records; say "
                       "which is the %s, as in --columns %s=%s",
                       own->schema.origin, line, field->name.at, seer_role_name(meaning.role),
                       seer_role_name(meaning.role), field->name.at);
  }
  return SEER_OK;
}

static seer_status take_record(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_logfile *file = reader->state;
  seer_table *table = &file->own.table;
  if (SEER_UNLIKELY(file->checked < file->own.schema.count))
    SEER_TRY(refuse_late_fields(file, reader->lines.number, error));
  for (size_t i = 0; i < table->binding_count && !file->own.cast.is_web; i++) {
    const size_t field = table->bindings[i].field;
    if (SEER_UNLIKELY(table->fields.at[field].at == seer_compound_value))
      return seer_bad_row(reader, error, file->own.schema.fields[field].name.at,
                          "the value is not a number or a string");
  }
  table->fields.line = reader->lines.number;
  table->record = reader->record;
  return seer_table_take(reader, batch, error);
}

seer_status seer_logfile_read(seer_reader *reader, seer_batch *batch, seer_error *error) {
  for (bool found = true; found && batch->count < batch->capacity;) {
    SEER_TRY(next_record(reader->state, reader, &found, error));
    if (found)
      SEER_TRY(take_record(reader, batch, error));
  }
  return SEER_OK;
}
