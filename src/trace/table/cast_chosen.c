/* The roles that the user gives with --columns. */
#include "trace/table/casting.h"

static bool is_same(seer_text a, seer_text b) {
  return a.size == b.size && memcmp(a.at, b.at, a.size) == 0;
}

static bool is_alike(seer_text field, seer_text chosen) {
  char name[128] = {0};
  if (chosen.size == 0 || chosen.size >= sizeof name)
    return false;
  memcpy(name, chosen.at, chosen.size);
  return is_same(field, chosen) || seer_name_is_among(field, name);
}

bool seer_is_chosen_name(seer_text name, seer_text chosen) {
  for (seer_text list = chosen, part; seer_op_list_next(&list, &part);)
    if (!seer_is_number(part) && is_alike(name, part))
      return true;
  return is_alike(name, chosen);
}

/* Leaves *field at SEER_ABSENT if none has the name. */
static seer_status look_up(const seer_casting *state, seer_role role, seer_text name, size_t *field,
                           seer_error *error) {
  const seer_schema *schema = state->schema;
  *field = SEER_ABSENT;
  for (int is_loose = 0; is_loose <= 1 && *field == SEER_ABSENT; is_loose++)
    for (size_t i = 0; i < schema->count; i++)
      if ((is_loose ? is_alike : is_same)(schema->fields[i].name, name)) {
        if (*field != SEER_ABSENT)
          return seer_refuse_two(state, role, *field, i, error);
        *field = i;
      }
  return SEER_OK;
}

/* A field that was not met is a slip, unless it has the role's usual name: then it may be rare. */
static seer_status find_named(const seer_casting *state, seer_role role, seer_text name,
                              size_t *field, seer_error *error) {
  seer_schema *schema = state->schema;
  SEER_TRY(look_up(state, role, name, field, error));
  if (*field != SEER_ABSENT)
    return SEER_OK;
  const seer_meaning meaning = seer_meaning_of(name);
  if (schema->may_grow && meaning.role == role && meaning.rank > 1) {
    *field = schema->count;
    return seer_schema_add(schema, name, error);
  }
  seer_casting_place(state, error);
  seer_error_append(error, "no %s '%.*s' for the %s", schema->line ? "column" : "field",
                    seer_text_shown(name), name.at, seer_role_name(role));
  seer_schema_list(schema, error);
  return SEER_BAD_DATA;
}

static seer_status find_numbered(const seer_casting *state, seer_role role, uint64_t position,
                                 size_t *field, seer_error *error) {
  if (state->schema->line == 0) {
    seer_error_set(error, "--columns: these fields go by name, not by number");
    seer_schema_list(state->schema, error);
    return SEER_BAD_ARGUMENT;
  }
  if (position > 0 && position <= state->schema->count) {
    *field = (size_t)(position - 1);
    return SEER_OK;
  }
  seer_casting_place(state, error);
  seer_error_append(error, "no column %zu for the %s", (size_t)position, seer_role_name(role));
  seer_schema_list(state->schema, error);
  return SEER_BAD_DATA;
}

/* "host+path" or "2+3", unless one field has that very name. */
static seer_status cast_key_parts(const seer_casting *state, seer_text list, seer_error *error) {
  seer_cast *cast = state->cast;
  SEER_TRY(look_up(state, SEER_ROLE_KEY, list, &cast->fields[SEER_ROLE_KEY], error));
  if (seer_has_role(cast, SEER_ROLE_KEY))
    return SEER_OK;
  for (seer_text part; seer_op_list_next(&list, &part);) {
    if (cast->key_part_count == SEER_MOST_KEY_PARTS)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--columns: a key has at most %d parts",
                       SEER_MOST_KEY_PARTS);
    size_t *field = &cast->key_parts[cast->key_part_count];
    uint64_t position = 0;
    SEER_TRY(seer_read_integer(part, SEER_MARK_POINT, &position)
                 ? find_named(state, SEER_ROLE_KEY, part, field, error)
                 : find_numbered(state, SEER_ROLE_KEY, position, field, error));
    cast->key_part_count++;
  }
  cast->fields[SEER_ROLE_KEY] = cast->key_parts[0];
  return SEER_OK;
}

seer_status seer_cast_chosen(const seer_casting *state, seer_error *error) {
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++) {
    const seer_choice *choice = &state->choices->roles[role];
    size_t *field = &state->cast->fields[role];
    if (!seer_role_applies(state->choices, role) || !seer_is_chosen(choice))
      continue;
    if (choice->position)
      SEER_TRY(find_numbered(state, role, choice->position, field, error));
    else if (role == SEER_ROLE_KEY)
      SEER_TRY(cast_key_parts(state, choice->name, error));
    else
      SEER_TRY(find_named(state, role, choice->name, field, error));
  }
  return SEER_OK;
}
