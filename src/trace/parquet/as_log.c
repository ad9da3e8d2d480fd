#include "trace/parquet/as_log.h"

#include "base/request.h"
#include "trace/log/logfile.h"
#include "trace/parquet/stored.h"
#include "trace/table/web_names.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_COLUMNS = 256, LONGEST_NUMBER = SEER_PARQUET_SPELLING };

typedef struct text_column {
  seer_parquet_column values;
  size_t field;
  size_t stored; /* the place of the next value among those that are not null */
  char *text;    /* of the current row */
  size_t room;
} text_column;

typedef struct parquet_log {
  seer_logfile file;
  carquet_reader_t *parquet;
  text_column *columns[MOST_COLUMNS];
  size_t count;
  int32_t next_group;
  int64_t left_in_group;
  size_t row, rows; /* in the cells that were last read */
} parquet_log;

static void free_column(text_column *column) {
  seer_parquet_column_close(&column->values);
  free(column->text);
  free(column);
}

void seer_parquet_log_stop(seer_reader *log) {
  parquet_log *self = log->state;
  while (self && self->count > 0)
    free_column(self->columns[--self->count]);
  seer_logfile_stop(log);
  log->state = NULL;
}

/* Leaves `rows` at 0 after the last row. */
static seer_status read_cells(parquet_log *self, seer_error *error) {
  const bool enters_group = self->left_in_group == 0;
  while (self->left_in_group == 0 &&
         self->next_group < carquet_reader_num_row_groups(self->parquet))
    self->left_in_group = seer_parquet_group_rows(self->parquet, self->next_group++);
  self->row = 0;
  self->rows = (size_t)SEER_MIN(self->left_in_group, SEER_PARQUET_CELLS);
  self->left_in_group -= (int64_t)self->rows;
  for (size_t i = 0; i < self->count && self->rows > 0; i++) {
    text_column *column = self->columns[i];
    if (enters_group)
      SEER_TRY(seer_parquet_column_enter(&column->values, self->next_group - 1, error));
    SEER_TRY(seer_parquet_column_read(&column->values, self->rows, error));
    column->stored = 0;
  }
  return SEER_OK;
}

/* A timestamp comes out in nanoseconds, and a duration in seconds. */
static seer_text text_of(const seer_parquet_column *values, size_t row, size_t stored,
                         char *digits) {
  if (values->duration.unit ||
      (values->form != SEER_PARQUET_PLAIN && values->form != SEER_PARQUET_TIMESTAMP))
    return seer_parquet_spell(values, stored, digits);
  if (values->cell[row] == SEER_PARQUET_NATURAL)
    (void)snprintf(digits, LONGEST_NUMBER, "%" PRIu64, values->value[row]);
  else if (values->cell[row] == SEER_PARQUET_NEGATIVE)
    (void)snprintf(digits, LONGEST_NUMBER, "%" PRId64, (int64_t)values->value[row]);
  else if (values->type == CARQUET_PHYSICAL_DOUBLE)
    (void)snprintf(digits, LONGEST_NUMBER, "%.16g", values->stored.float64[stored]);
  else if (values->type == CARQUET_PHYSICAL_FLOAT)
    (void)snprintf(digits, LONGEST_NUMBER, "%.7g", (double)values->stored.float32[stored]);
  else
    return seer_text_of("a time out of range");
  return seer_text_of(digits);
}

static seer_status put_value(parquet_log *self, text_column *column, seer_error *error) {
  const seer_parquet_column *values = &column->values;
  char digits[LONGEST_NUMBER];
  const bool is_null = seer_parquet_is_null(values, self->row);
  const seer_text text =
      is_null ? seer_text_of("") : text_of(values, self->row, column->stored++, digits);
  if (text.size > SEER_MAX_LINE)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: column %s: a value is longer than %d bytes",
                     values->origin, values->name, SEER_MAX_LINE);
  if (text.size + SEER_FIELD_SLACK > column->room) {
    free(column->text);
    column->room = 2 * text.size + SEER_FIELD_SLACK;
    if (!(column->text = calloc(column->room, 1)))
      return SEER_OUT_OF_MEMORY(error);
  }
  (void)seer_logfile_put(&self->file, column->field,
                         (seer_text){memcpy(column->text, text.at, text.size), text.size});
  return SEER_OK;
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  parquet_log *self = (parquet_log *)file;
  if (self->row == self->rows)
    SEER_TRY(read_cells(self, error));
  *found = self->rows > 0;
  for (size_t i = 0; i < self->count && *found; i++)
    SEER_TRY(put_value(self, self->columns[i], error));
  self->row += *found;
  reader->record += *found;
  return SEER_OK;
}

static bool adopts(seer_parquet_column *values, seer_parquet_field field) {
  values->field = field;
  return seer_parquet_column_adopt(values, NULL) == SEER_OK && values->is_present;
}

/* A column that is in a list, or of a type that no role could use, is passed over. */
static seer_status add_column(parquet_log *self, int32_t leaf, seer_error *error) {
  const char *path[2] = {NULL};
  char member[SEER_PARQUET_NAME] = "";
  const carquet_schema_t *schema = carquet_reader_schema(self->parquet);
  const bool is_member = seer_parquet_struct_path(schema, leaf, member);
  if (!is_member && (carquet_schema_column_path(schema, leaf, path, 2) != 1 || !path[0]))
    return SEER_OK;
  text_column *column = calloc(1, sizeof *column);
  if (!column)
    return SEER_OUT_OF_MEMORY(error);
  column->values.file = self->parquet;
  column->values.origin = self->file.own.schema.origin;
  column->values.name = is_member ? memcpy(column->values.path, member, sizeof member) : path[0];
  column->values.is_for_log = true;
  column->values.index = leaf;
  column->field = seer_logfile_field(&self->file, seer_text_of(column->values.name));
  if (is_member && column->field != SEER_ABSENT)
    self->file.own.schema.fields[column->field].is_nested = true;
  if (adopts(&column->values, SEER_PARQUET_ID) || adopts(&column->values, SEER_PARQUET_TIME))
    self->columns[self->count++] = column;
  else
    free_column(column);
  return SEER_OK;
}

/* Goes back to the first row, with only the columns that have a role. */
static void restart(parquet_log *self) {
  size_t kept = 0;
  for (size_t i = 0; i < self->count; i++)
    if (seer_is_cast(&self->file.own.cast, self->columns[i]->field))
      self->columns[kept++] = self->columns[i];
    else
      free_column(self->columns[i]);
  self->count = kept;
  self->next_group = 0;
  self->left_in_group = 0;
  self->row = self->rows = 0;
}

static bool is_asked_for(const seer_open_options *options) {
  seer_choices choices;
  if (seer_choices_parse(options, &choices, NULL) != SEER_OK)
    return false;
  const seer_text key = choices.roles[SEER_ROLE_KEY].name;
  bool is_asked =
      options->statuses || options->ignore_query || (key.size && memchr(key.at, '+', key.size));
  for (seer_role role = SEER_ROLE_METHOD; role < SEER_ROLE_COUNT; role++)
    is_asked |= seer_is_chosen(&choices.roles[role]);
  return is_asked;
}

/* A name such as `command` has its role only if the values agree, which takes a look at them. */
static bool is_vague(seer_text name) {
  const seer_meaning meaning = seer_meaning_of(name);
  return meaning.rank == 1 && meaning.role >= SEER_ROLE_SIZE && meaning.role <= SEER_ROLE_TTL;
}

static bool has_telling_name(const carquet_schema_t *schema) {
  for (int32_t leaf = 0; leaf < carquet_schema_num_columns(schema); leaf++) {
    const char *text = carquet_schema_column_name(schema, leaf);
    const seer_text name = seer_text_of(text ? text : "");
    char path[SEER_PARQUET_NAME];
    if (seer_parquet_struct_path(schema, leaf, path) &&
        (seer_meaning_of(name).rank > 1 || seer_web_rank(SEER_ROLE_KEY, seer_text_of(path)) > 0))
      return true;
    for (seer_role role = SEER_ROLE_METHOD; role <= SEER_ROLE_QUERY; role++)
      if (seer_web_rank(role, name) > 0 || is_vague(name))
        return true;
  }
  return false;
}

static bool has_guessed_member(const seer_own_table *own) {
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (seer_has_role(&own->cast, role) && own->schema.fields[own->cast.fields[role]].is_nested &&
        !seer_is_chosen(&own->choices.roles[role]))
      return true;
  return false;
}

/* A column called `status` may hold anything. One that fails to be cast says why as a log. */
static bool turns_out_a_log(seer_own_table *own) {
  const seer_cast *cast = &own->cast;
  (void)seer_cast_roles(&own->schema, &own->choices, &own->cast, NULL);
  const size_t op = cast->fields[SEER_ROLE_OP];
  const bool has_op_codes =
      op != SEER_ABSENT && seer_some_look(&own->schema.fields[op], SEER_LOOKS_NUMBER);
  for (seer_role role = SEER_ROLE_SIZE; role <= SEER_ROLE_TTL && !has_op_codes; role++)
    if (seer_has_role(cast, role) && is_vague(own->schema.fields[cast->fields[role]].name))
      return true;
  return cast->is_web || seer_has_role(cast, SEER_ROLE_HOST) ||
         seer_has_role(cast, SEER_ROLE_QUERY) || seer_has_role(cast, SEER_ROLE_DATE) ||
         has_guessed_member(own);
}

/* Of the text that text_of makes, or 0 if the column's type has none. */
static uint64_t unit_of_text(const seer_parquet_column *values) {
  if (values->form == SEER_PARQUET_TIMESTAMP)
    return 1;
  return values->duration.unit ? SEER_NANOS_PER_SECOND : 0;
}

/* Text has no types, so the units that they gave are passed on as if by --columns. */
static seer_status settle_units(parquet_log *self, seer_error *error) {
  static const seer_role timed[] = {SEER_ROLE_TIME, SEER_ROLE_TTL, SEER_ROLE_COST};
  seer_own_table *own = &self->file.own;
  if (seer_cast_roles(&own->schema, &own->choices, &own->cast, NULL) != SEER_OK)
    return SEER_OK; /* binding says why */
  for (size_t i = 0; i < self->count; i++)
    for (const seer_role *role = timed; role < timed + SEER_COUNT_OF(timed); role++) {
      seer_parquet_column *values = &self->columns[i]->values;
      if (!seer_has_role(&own->cast, *role) || own->cast.fields[*role] != self->columns[i]->field)
        continue;
      if (unit_of_text(values))
        own->choices.roles[*role].unit = unit_of_text(values);
      else if (!own->choices.roles[*role].unit)
        SEER_TRY(seer_parquet_column_check_unit(values, *role, own->cast.units[*role] != 0, error));
    }
  return SEER_OK;
}

static seer_status study(carquet_reader_t *file, seer_reader *log, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(parquet_log), next, log, error));
  parquet_log *self = log->state;
  self->parquet = file;
  self->file.own.choices.roles[SEER_ROLE_COST].is_ignored =
      !seer_is_chosen(&self->file.own.choices.roles[SEER_ROLE_COST]);
  const int32_t leaves = carquet_schema_num_columns(carquet_reader_schema(file));
  for (int32_t leaf = 0; leaf < SEER_MIN(leaves, MOST_COLUMNS); leaf++)
    SEER_TRY(add_column(self, leaf, error));
  return seer_logfile_study_head(log, (seer_input){.origin = log->input->origin}, error);
}

seer_status seer_parquet_log_start(seer_reader *reader, carquet_reader_t *file, seer_reader *log,
                                   seer_error *error) {
  const carquet_schema_t *schema = carquet_reader_schema(file);
  const bool is_asked = is_asked_for(reader->options);
  if (!is_asked && !has_telling_name(schema))
    return SEER_OK;
  *log =
      (seer_reader){.input = reader->input, .options = reader->options, .reading = reader->reading};
  const seer_status status = study(file, log, error);
  parquet_log *self = log->state;
  if (!is_asked &&
      (status == SEER_BAD_ARGUMENT || (status == SEER_OK && !turns_out_a_log(&self->file.own)))) {
    seer_parquet_log_stop(log);
    return SEER_OK;
  }
  SEER_TRY(status);
  SEER_TRY(settle_units(self, error));
  SEER_TRY(seer_logfile_bind(log, error));
  restart(self);
  reader->columns = log->columns;
  reader->has_unknown_sizes = log->has_unknown_sizes;
  return SEER_OK;
}
