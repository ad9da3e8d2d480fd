/* Roles go first to the fields that --columns gives, then to those of a web log, then by the usual
 * names, and in a table without a header by the values. */
#include "trace/table/casting.h"
#include "trace/table/web_names.h"

#include <inttypes.h>

enum { ROWS_TO_BE_SURE = 16 };

bool seer_is_cast(const seer_cast *cast, size_t field) {
  for (size_t i = 0; i < cast->key_part_count; i++)
    if (cast->key_parts[i] == field)
      return true;
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (cast->fields[role] == field)
      return true;
  return false;
}

bool seer_is_open(const seer_casting *state, seer_role role) {
  return seer_role_applies(state->choices, role) && !state->choices->roles[role].is_ignored &&
         !seer_has_role(state->cast, role);
}

void seer_casting_place(const seer_casting *state, seer_error *error) {
  seer_error_set(error, "%s: ", state->schema->origin);
  if (state->schema->line)
    seer_error_append(error, "line %" PRIu64 ": ", state->schema->line);
}

/* Appends "size=3", or "size=bytes" where fields have no numbers. */
static void suggest(const seer_casting *state, seer_role role, size_t field, seer_error *error) {
  const seer_text name = state->schema->fields[field].name;
  if (state->schema->line)
    seer_error_append(error, "%s=%zu", seer_role_name(role), field + 1);
  else
    seer_error_append(error, "%s=%.*s", seer_role_name(role), seer_text_shown(name), name.at);
}

seer_status seer_refuse_two(const seer_casting *state, seer_role role, size_t first, size_t second,
                            seer_error *error) {
  seer_casting_place(state, error);
  seer_error_append(error, "both ");
  seer_schema_name(state->schema, first, error);
  seer_error_append(error, " and ");
  seer_schema_name(state->schema, second, error);
  seer_error_append(error, " may be the %s; choose with --columns ", seer_role_name(role));
  suggest(state, role, first, error);
  seer_error_append(error, " or ");
  suggest(state, role, second, error);
  seer_schema_list(state->schema, error);
  return SEER_BAD_DATA;
}

seer_status seer_cast_best(const seer_casting *state, seer_role role, seer_claim *claim,
                           seer_error *error) {
  size_t best = SEER_ABSENT;
  size_t rival = SEER_ABSENT;
  int highest = 0;
  for (size_t i = 0; i < state->schema->count && seer_is_open(state, role); i++) {
    const int rank =
        seer_is_cast(state->cast, i) ? 0 : claim(state, role, &state->schema->fields[i]);
    if (rank > highest) {
      best = i;
      rival = SEER_ABSENT;
      highest = rank;
    } else if (rank > 0 && rank == highest && rival == SEER_ABSENT) {
      rival = i;
    }
  }
  if (rival != SEER_ABSENT && error)
    return seer_refuse_two(state, role, best, rival, error);
  if (best != SEER_ABSENT)
    state->cast->fields[role] = best;
  return SEER_OK;
}

/* A column called `type` is the op only if it holds ops. */
static bool has_suitable_value(seer_role role, const seer_field *field) {
  if (role == SEER_ROLE_KEY)
    return field->values > 0 || field->rows == 0;
  return seer_some_look(field, role == SEER_ROLE_OP     ? SEER_LOOKS_OP
                               : role == SEER_ROLE_TIME ? SEER_LOOKS_TIME
                                                        : SEER_LOOKS_NUMBER);
}

/* What a nested field's last name says, as long as the key is nested too. Otherwise the request is
 * at the top, and what lies deeper is about something else. */
static int claim_nested(const seer_casting *state, seer_role role, const seer_field *field) {
  const size_t key = state->cast->fields[SEER_ROLE_KEY];
  const char *dot = strrchr(field->name.at, '.');
  const seer_text last = seer_text_of(dot ? dot + 1 : "");
  const seer_meaning meaning = seer_meaning_of(last);
  return (key == SEER_ABSENT || state->schema->fields[key].is_nested) && !state->cast->is_web &&
         meaning.role == role && meaning.rank > 1 && !seer_may_number_rows(last) &&
         has_suitable_value(role, field);
}

/* A database numbers its rows in `id`, so that name does not outrank one such as `path`. */
static int claim_by_name(const seer_casting *state, seer_role role, const seer_field *field) {
  enum { POSSIBLE = 2, SURE };
  if (field->is_nested)
    return claim_nested(state, role, field);
  if (role == SEER_ROLE_OP && seer_name_is_among(field->name, "msg|message|event|event_type"))
    return !state->cast->is_web && seer_most_look(field, SEER_LOOKS_OP);
  const seer_meaning meaning = seer_meaning_of(field->name);
  if (meaning.role != role || meaning.rank == 0)
    return 0;
  /* A time of day without its date is no use. A table is refused for it, and a log goes without. */
  if (role == SEER_ROLE_TIME && seer_most_look(field, SEER_LOOKS_TIME_OF_DAY))
    return state->schema->line ? SURE : 0;
  /* A web log's other fields, such as a `type` or an `id`, have nothing to do with the cache. */
  if (state->cast->is_web && role != SEER_ROLE_KEY)
    return has_suitable_value(role, field) && (meaning.rank > 1 || role != SEER_ROLE_OP)
               ? meaning.rank + 1
               : 0;
  if (meaning.rank > 1)
    return seer_may_number_rows(field->name) ? POSSIBLE : SURE;
  return has_suitable_value(role, field) ? POSSIBLE : 0;
}

static int claim_time_of_day(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  return seer_most_look(field, SEER_LOOKS_TIME_OF_DAY) &&
         (field->name.size == 0 || seer_web_rank(role, field->name) > 0);
}

static int claim_date(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  (void)role;
  return seer_most_look(field, SEER_LOOKS_DATE) &&
         (field->name.size == 0 || seer_name_has_word(field->name, "date day"));
}

/* A date and a time of day in two fields are one time. */
static void cast_date(const seer_casting *state) {
  const size_t *time = &state->cast->fields[SEER_ROLE_TIME];
  const seer_cast before = *state->cast;
  (void)seer_cast_best(state, SEER_ROLE_TIME, claim_time_of_day, NULL);
  if (*time != SEER_ABSENT && seer_most_look(&state->schema->fields[*time], SEER_LOOKS_TIME_OF_DAY))
    (void)seer_cast_best(state, SEER_ROLE_DATE, claim_date, NULL);
  if (!seer_has_role(state->cast, SEER_ROLE_DATE))
    *state->cast = before;
}

static seer_status cast_by_names(const seer_casting *state, seer_error *error) {
  SEER_TRY(seer_cast_web(state, error));
  cast_date(state);
  for (seer_role role = 0; role < SEER_ROLE_METHOD; role++)
    SEER_TRY(seer_cast_best(state, role, claim_by_name, error));
  return state->choices->is_block_io ? SEER_OK
                                     : seer_cast_best(state, SEER_ROLE_KEY, seer_claim_url, NULL);
}

/* Whole numbers that rise may be times, but may also number the rows or be sorted keys. They pass
 * only in the first column, with a key that is no number. */
static int claim_by_values(const seer_casting *state, seer_role role, const seer_field *field) {
  const seer_field *last = &state->schema->fields[state->schema->count - 1];
  if (role == SEER_ROLE_OP)
    return seer_all_look(field, SEER_LOOKS_OP);
  if (seer_all_look(field, SEER_LOOKS_MOMENT) &&
      (!seer_some_look(field, SEER_LOOKS_NUMBER) || seer_all_look(field, SEER_LOOKS_RISING)))
    return 2;
  return field == state->schema->fields && seer_some_look(field, SEER_LOOKS_HIGHER) &&
         field->looks[SEER_LOOKS_RISING] == field->values &&
         (seer_some_look(field, SEER_LOOKS_FRACTION) ||
          (field->values >= ROWS_TO_BE_SURE && !seer_some_look(last, SEER_LOOKS_NUMBER)));
}

/* With no header, the key is the one column that is left beside a time and an op. One with spaces
 * is more likely the rest of a line whose fields are not known. */
static void cast_by_values(const seer_casting *state) {
  const seer_cast before = *state->cast;
  cast_date(state);
  seer_error unused;
  size_t left = 0;
  size_t key = 0;
  const bool is_clear =
      seer_cast_best(state, SEER_ROLE_TIME, claim_by_values, &unused) == SEER_OK &&
      seer_cast_best(state, SEER_ROLE_OP, claim_by_values, &unused) == SEER_OK;
  for (size_t i = 0; i < state->schema->count; i++)
    if (!seer_is_cast(state->cast, i)) {
      left++;
      key = i;
    }
  if (is_clear && left == 1 && !seer_most_look(&state->schema->fields[key], SEER_LOOKS_SPACED))
    state->cast->fields[SEER_ROLE_KEY] = key;
  else
    *state->cast = before;
  size_t *op = &state->cast->fields[SEER_ROLE_OP];
  if (*op != before.fields[SEER_ROLE_OP] &&
      seer_most_look(&state->schema->fields[key], SEER_LOOKS_URL) &&
      seer_all_look(&state->schema->fields[*op], SEER_LOOKS_METHOD))
    *op = SEER_ABSENT; /* for seer_cast_web to take as the method */
}

/* If a column looks like the offsets of block I/O, says how to read the table as that. */
static void suggest_block_io(const seer_casting *state, seer_error *error) {
  for (size_t i = 0; i < state->schema->count && state->schema->line; i++) {
    const seer_text name = state->schema->fields[i].name;
    const bool is_found_by_name = seer_meaning_of(name).role == SEER_ROLE_OFFSET;
    if (!is_found_by_name && !seer_name_is_among(name, "lba|lbn|sector|start_lba|start_sector"))
      continue;
    seer_error_append(error, "if this is block I/O, pass ");
    if (seer_has_role(state->cast, SEER_ROLE_SIZE)) {
      seer_error_append(error, "--block-size 4K");
      if (!is_found_by_name)
        seer_error_append(error, " --columns offset=%zu", i + 1);
      seer_error_append(error, " for a request a block, or only ");
    }
    seer_error_append(error, "--columns offset=%zu for one a row; otherwise ", i + 1);
    return;
  }
}

/* Docker and journald wrap each line of a program's log in an object of their own. */
static void suggest_unwrapping(const seer_schema *schema, seer_error *error) {
  for (size_t i = 0; i < schema->count && !schema->line; i++) {
    const seer_field *field = &schema->fields[i];
    if (seer_name_is_among(field->name, "log|message|text_payload") &&
        seer_most_look(field, SEER_LOOKS_SPACED)) {
      seer_error_append(error,
                        "if '%s' holds the lines of a log, take them out first, as with "
                        "jq -r .%s; otherwise ",
                        field->name.at, field->name.at);
      return;
    }
  }
}

/* With no header, what is not said is not read, so the advice names what the values show. */
static void suggest_columns(const seer_casting *state, seer_error *error) {
  const seer_schema *schema = state->schema;
  seer_error_append(error, "say which is the key, and any size, with --columns %s",
                    schema->line ? "key=NUMBER,size=NUMBER" : "key=FIELD,size=FIELD");
  bool has_urls = false;
  for (size_t i = 0; i < schema->count; i++)
    has_urls |= seer_most_look(&schema->fields[i], SEER_LOOKS_URL);
  bool is_said[SEER_ROLE_COUNT] = {false};
  for (size_t i = 0; i < schema->count && schema->line && !schema->has_header; i++) {
    const seer_field *field = &schema->fields[i];
    const seer_role role = seer_all_look(field, SEER_LOOKS_MOMENT) ? SEER_ROLE_TIME : SEER_ROLE_OP;
    if (is_said[role] ||
        (role == SEER_ROLE_OP && (!seer_all_look(field, SEER_LOOKS_OP) || has_urls)))
      continue;
    is_said[role] = true;
    seer_error_append(error, ",%s=%zu", seer_role_name(role), i + 1);
  }
  if (has_urls && schema->line && !schema->has_header)
    seer_error_append(error, ", or give the server's format string with --log-format");
}

static seer_status require_key(const seer_casting *state, seer_error *error) {
  const seer_schema *schema = state->schema;
  size_t *key = &state->cast->fields[SEER_ROLE_KEY];
  if (*key == SEER_ABSENT && schema->line && schema->count == 1 && !seer_is_cast(state->cast, 0))
    *key = 0;
  if (*key != SEER_ABSENT)
    return SEER_OK;
  seer_casting_place(state, error);
  if (schema->line && !schema->has_header)
    seer_error_append(error, "this is a table with several columns and no header; ");
  else
    seer_error_append(error, "no %s is named key, id or url; ", schema->line ? "column" : "field");
  suggest_unwrapping(schema, error);
  suggest_block_io(state, error);
  suggest_columns(state, error);
  seer_schema_list(schema, error);
  return SEER_BAD_DATA;
}

/* Here the key is optional, and numbered rows would each become a volume. */
static seer_status require_offset(const seer_casting *state, seer_error *error) {
  const size_t key = state->cast->fields[SEER_ROLE_KEY];
  if (!seer_has_role(state->cast, SEER_ROLE_OFFSET)) {
    seer_casting_place(state, error);
    seer_error_append(error, "--block-size and volumes need offsets; say which column has them "
                             "with --columns offset=NUMBER, or offset=NUMBER:sectors");
    seer_schema_list(state->schema, error);
    return SEER_BAD_ARGUMENT;
  }
  if (seer_is_chosen(&state->choices->roles[SEER_ROLE_KEY]) || key == SEER_ABSENT ||
      !seer_may_number_rows(state->schema->fields[key].name))
    return SEER_OK;
  seer_casting_place(state, error);
  seer_error_append(error, "'id' may name what the offsets lie in, or only number the rows; "
                           "choose with --columns key=id or key=none");
  return SEER_BAD_DATA;
}

static void find_units(const seer_casting *state) {
  seer_cast *cast = state->cast;
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++) {
    cast->units[role] = state->choices->roles[role].unit;
    if (cast->units[role] == 0 && seer_has_role(cast, role))
      cast->units[role] = seer_unit_named(role, state->schema->fields[cast->fields[role]].name);
  }
  /* nginx's $msec is in seconds, to the millisecond. */
  if (cast->is_web && !state->choices->roles[SEER_ROLE_TIME].unit &&
      seer_has_role(cast, SEER_ROLE_TIME) &&
      seer_most_look(&state->schema->fields[cast->fields[SEER_ROLE_TIME]], SEER_LOOKS_MOMENT))
    cast->units[SEER_ROLE_TIME] = 0;
}

seer_status seer_cast_roles(seer_schema *schema, const seer_choices *choices, seer_cast *cast,
                            seer_error *error) {
  const seer_casting state = {schema, choices, cast};
  seer_error unused;
  error = error ? error : &unused;
  *cast = (seer_cast){0};
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    cast->fields[role] = SEER_ABSENT;
  SEER_TRY(seer_cast_chosen(&state, error));
  if (!schema->line || schema->has_header) {
    SEER_TRY(cast_by_names(&state, error));
  } else {
    if (schema->count > 1 && !choices->is_block_io && !seer_has_role(cast, SEER_ROLE_KEY))
      cast_by_values(&state);
    if (seer_has_role(cast, SEER_ROLE_KEY))
      SEER_TRY(seer_cast_web(&state, error));
  }
  if (!seer_has_role(cast, SEER_ROLE_TIME)) { /* a date alone is a time too */
    cast->fields[SEER_ROLE_TIME] = cast->fields[SEER_ROLE_DATE];
    cast->fields[SEER_ROLE_DATE] = SEER_ABSENT;
  }
  find_units(&state);
  return choices->is_block_io ? require_offset(&state, error) : require_key(&state, error);
}
