#include "trace/parquet/lookup.h"

#include "base/about.h"
#include "trace/parquet/types.h"
#include "trace/table/choices.h"

enum { MOST_NAMES_SHOWN = 12 };

/* How strongly a name asks for a field. */
enum { NO_CLAIM, POSSIBLE, USUAL, CERTAIN };

/* The name of the top-level column that a leaf is, or is inside. */
static const char *top_name(const carquet_schema_t *schema, int32_t leaf, bool *is_nested) {
  const char *path[128] = {NULL};
  *is_nested = carquet_schema_column_path(schema, leaf, path, SEER_COUNT_OF(path)) != 1;
  return path[0] ? path[0] : "";
}

static seer_status refuse_missing(const seer_parquet_column *column, seer_text name,
                                  seer_error *error) {
  const carquet_schema_t *schema = carquet_reader_schema(column->file);
  const int32_t count = carquet_schema_num_columns(schema);
  seer_error_set(error, "%s: the column %.*s is missing", column->origin, seer_text_shown(name),
                 name.at);
  for (int32_t i = 0; i < SEER_MIN(count, MOST_NAMES_SHOWN); i++) {
    char path[SEER_PARQUET_NAME];
    seer_error_append(error, "%s%.40s", i ? ", " : "; the file has ",
                      seer_parquet_struct_path(schema, i, path) ? path
                                                                : top_name(schema, i, &(bool){0}));
  }
  if (count > MOST_NAMES_SHOWN)
    seer_error_append(error, " and %d more", count - MOST_NAMES_SHOWN);
  seer_error_append(error, "; choose one with --columns %s=NAME",
                    seer_role_name(seer_parquet_role(column->field)));
  return SEER_BAD_DATA;
}

static int claim_of(const char *name, bool is_nested, seer_parquet_field field,
                    const seer_choice *choice) {
  if (choice->name.size) {
    if (strlen(name) == choice->name.size && seer_text_starts_with(choice->name, name))
      return CERTAIN;
    return seer_name_is_among(choice->name, name) ? USUAL : NO_CLAIM;
  }
  if (seer_names_match(name, seer_parquet_name(field)))
    return CERTAIN;
  const seer_meaning meaning = seer_meaning_of(seer_text_of(name));
  if (is_nested || meaning.role != seer_parquet_role(field))
    return NO_CLAIM;
  if (meaning.rank > 1 && !seer_may_number_rows(seer_text_of(name)))
    return USUAL;
  /* Any value suits a key. For the other fields, a name such as `type` says too little. */
  return field == SEER_PARQUET_ID ? POSSIBLE : NO_CLAIM;
}

static bool is_taken(const seer_parquet_column *columns, int32_t leaf) {
  for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
    if (columns[field].name && columns[field].index == leaf)
      return true;
  return false;
}

static seer_status refuse_two(const seer_parquet_column *column, const char *rival,
                              seer_error *error) {
  const char *role = seer_role_name(seer_parquet_role(column->field));
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: both '%.80s' and '%.80s' may be the %s; choose with --columns %s=NAME",
                   column->origin, rival, column->name, role, role);
}

/* A member of a struct, which only --columns can choose here. Guesses are left to as_log.c. */
static bool find_member(seer_parquet_column *column, const seer_choice *choice) {
  const carquet_schema_t *schema = carquet_reader_schema(column->file);
  for (int claim = CERTAIN; claim >= USUAL && choice->name.size; claim--)
    for (int32_t leaf = 0; leaf < carquet_schema_num_columns(schema); leaf++)
      if (seer_parquet_struct_path(schema, leaf, column->path) &&
          claim_of(column->path, true, column->field, choice) == claim) {
        column->name = column->path;
        column->index = leaf;
        return true;
      }
  return false;
}

static seer_status adopt(seer_parquet_column *column, const seer_choice *choice,
                         seer_error *error) {
  const seer_role role = seer_parquet_role(column->field);
  const uint64_t unit =
      choice->unit ? choice->unit : seer_unit_named(role, seer_text_of(column->name));
  *(role == SEER_ROLE_TIME ? &column->clock.unit : &column->unit) = unit;
  SEER_TRY(seer_parquet_column_adopt(column, error));
  if (!choice->unit && (role == SEER_ROLE_TIME || role == SEER_ROLE_TTL))
    return seer_parquet_column_check_unit(column, role, unit != 0, error);
  return SEER_OK;
}

static seer_status find(seer_parquet_column *columns, seer_parquet_field field,
                        const seer_choice *choice, seer_error *error) {
  seer_parquet_column *column = &columns[field];
  const carquet_schema_t *schema = carquet_reader_schema(column->file);
  const char *rival = NULL;
  int best = NO_CLAIM;
  bool is_best_nested = false;
  for (int32_t leaf = 0; leaf < carquet_schema_num_columns(schema); leaf++) {
    bool is_nested = false;
    const char *name = top_name(schema, leaf, &is_nested);
    const int claim = claim_of(name, is_nested, field, choice);
    if (claim == NO_CLAIM || claim < best || (!choice->name.size && is_taken(columns, leaf)))
      continue;
    rival = claim == best && !is_nested ? column->name : NULL;
    best = claim;
    is_best_nested = is_nested;
    column->name = name;
    column->index = leaf;
  }
  if (rival)
    return refuse_two(column, rival, error);
  if (!column->name && choice->name.size && !find_member(column, choice))
    return refuse_missing(column, choice->name, error);
  if (!column->name)
    return field == SEER_PARQUET_ID
               ? refuse_missing(column, seer_text_of(seer_parquet_name(field)), error)
               : SEER_OK;
  return is_best_nested ? seer_parquet_refuse_type(column, error) : adopt(column, choice, error);
}

static seer_status take_choices(const seer_open_options *options, seer_choices *choices,
                                seer_error *error) {
  SEER_TRY(seer_choices_parse(options, choices, error));
  if (choices->header || choices->separator || choices->mark || choices->is_block_io ||
      seer_is_chosen(&choices->roles[SEER_ROLE_COST]))
    return SEER_FAIL(
        error, SEER_BAD_ARGUMENT,
        "--columns: header, separator, decimal, cost, offset and volume do not apply to Parquet");
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (choices->roles[role].position)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "--columns: Parquet columns go by name, not by number");
  return SEER_OK;
}

/* A struct is not ignored if one of its members is read. */
static bool is_read(const seer_parquet_column *columns, const char *top) {
  const carquet_schema_t *schema = carquet_reader_schema(columns->file);
  for (size_t field = 0; field < SEER_PARQUET_FIELDS; field++)
    if (columns[field].name && top_name(schema, columns[field].index, &(bool){0}) == top)
      return true;
  return false;
}

static void note_ignored(seer_reader *reader, const seer_parquet_column *columns) {
  const carquet_schema_t *schema = carquet_reader_schema(columns->file);
  const char *last = NULL;
  for (int32_t leaf = 0; leaf < carquet_schema_num_columns(schema); leaf++) {
    const char *name = top_name(schema, leaf, &(bool){0});
    if (name != last && !is_read(columns, name))
      seer_note_ignored(reader, seer_text_of(name));
    last = name;
  }
}

/* Our own names leave nothing to guess. */
static void describe(const seer_parquet_column *columns, seer_reading *reading) {
  const char *key = columns[SEER_PARQUET_ID].name;
  if (seer_names_match(key, seer_parquet_name(SEER_PARQUET_ID)))
    return;
  seer_error_set(&reading->fields, "key '%.80s'", key);
  for (seer_parquet_field field = 0; field < SEER_PARQUET_FIELDS; field++) {
    const seer_role role = seer_parquet_role(field);
    if (role != SEER_ROLE_KEY && columns[field].is_present)
      seer_error_append(&reading->fields, "; %s '%.80s'", seer_role_name(role),
                        columns[field].name);
    else if (role != SEER_ROLE_KEY && role <= SEER_ROLE_OP)
      seer_error_append(&reading->fields, "; no %s", seer_role_name(role));
  }
}

seer_status seer_parquet_look_up(seer_reader *reader, carquet_reader_t *file,
                                 seer_parquet_column *columns, seer_error *error) {
  seer_choices choices;
  SEER_TRY(take_choices(reader->options, &choices, error));
  /* What the user has named goes first, so that no other field takes it. */
  for (int is_named = 1; is_named >= 0; is_named--)
    for (seer_parquet_field field = 0; field < SEER_PARQUET_FIELDS; field++) {
      const seer_choice *choice = &choices.roles[seer_parquet_role(field)];
      columns[field].file = file;
      columns[field].origin = reader->input->origin;
      columns[field].field = field;
      columns[field].op_names = choices.ops;
      columns[field].clock.order = choices.order;
      if (!choice->is_ignored && (choice->name.size > 0) == is_named)
        SEER_TRY(find(columns, field, choice, error));
    }
  note_ignored(reader, columns);
  describe(columns, reader->reading);
  return seer_choices_check_ops(&choices, columns[SEER_PARQUET_OP].name != NULL,
                                reader->input->origin, error);
}
