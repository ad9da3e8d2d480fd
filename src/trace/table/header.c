#include "trace/table/header.h"

#include "trace/table/web_names.h"

#include <stdio.h>

static bool has_web_names(const seer_fields *fields) {
  bool has_url = false;
  bool has_status = false;
  for (size_t i = 0; i < fields->count; i++) {
    const seer_text name = fields->at[i];
    if (memchr(name.at, '/', name.size) || memchr(name.at, '=', name.size))
      return false;
    has_url |= seer_web_rank(SEER_ROLE_KEY, name) > 0;
    has_status |=
        seer_web_rank(SEER_ROLE_STATUS, name) > 0 || seer_web_rank(SEER_ROLE_METHOD, name) > 0;
  }
  return has_url && has_status && fields->count > 1 && seer_count_numbers(fields) == 0;
}

size_t seer_count_roles(const void *context, const seer_fields *fields) {
  const seer_choices *choices = context;
  bool is_named[SEER_ROLE_COUNT] = {false};
  for (size_t i = 0; i < fields->count; i++) {
    const seer_meaning meaning = seer_meaning_of(fields->at[i]);
    /* One word may just as well be the first of a list of keys. */
    if (seer_fields_filled(fields) > 1 ? meaning.rank > 0
                                       : meaning.rank > 1 && meaning.role == SEER_ROLE_KEY)
      is_named[meaning.role] = true;
    for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
      is_named[role] |= seer_is_chosen_name(fields->at[i], choices->roles[role].name);
  }
  if (fields->separator != ' ' && has_web_names(fields))
    is_named[SEER_ROLE_KEY] = is_named[SEER_ROLE_STATUS] = true;
  size_t count = 0;
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    count += is_named[role] && seer_role_applies(choices, role);
  return count;
}

static seer_status name_columns(const seer_input *head, const seer_shape *shape,
                                seer_fields *fields, seer_schema *schema, seer_error *error) {
  seer_walk walk;
  seer_walk_start(&walk, head, shape, fields);
  const bool has_names = shape->has_header && seer_walk_next(&walk);
  if (has_names)
    seer_fields_join_brackets(fields);
  for (size_t i = 0; i < shape->width; i++) {
    const size_t place = i - shape->has_row_names;
    const bool is_named = has_names && place < fields->count;
    SEER_TRY(seer_schema_add(schema, is_named ? fields->at[place] : seer_text_of(""), error));
  }
  return SEER_OK;
}

seer_status seer_study_columns(const seer_input *head, const seer_shape *shape, size_t most,
                               seer_fields *fields, seer_schema *schema, seer_error *error) {
  seer_schema_clear(schema);
  schema->line = SEER_MAX(shape->line, 1);
  schema->has_header = shape->has_header;
  SEER_TRY(name_columns(head, shape, fields, schema, error));
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  for (size_t row = 0; row < most && seer_walk_next(&walk); row++)
    for (size_t i = 0; i < SEER_MIN(fields->count, schema->count); i++)
      seer_schema_observe(schema, i, fields->at[i]);
  return SEER_OK;
}

static bool walk_to_units(seer_walk *walk, const seer_input *head, seer_shape shape,
                          seer_fields *fields) {
  shape.has_units_row = false;
  seer_walk_rows(walk, head, &shape, fields);
  return shape.has_header && shape.width > 1 && seer_walk_next(walk);
}

bool seer_has_units_row(const seer_input *head, const seer_shape *shape, seer_fields *fields) {
  seer_walk walk;
  if (!walk_to_units(&walk, head, *shape, fields) || seer_count_numbers(fields) > 0)
    return false;
  uint64_t columns = 0; /* a bit for each of the first that names a unit */
  for (size_t i = 0; i < SEER_MIN(fields->count, 64); i++)
    if (seer_unit_of(SEER_ROLE_SIZE, fields->at[i]) || seer_unit_of(SEER_ROLE_TIME, fields->at[i]))
      columns |= UINT64_C(1) << i;
  for (size_t i = 0, count = seer_walk_next(&walk) ? fields->count : 0; i < SEER_MIN(count, 64);
       i++)
    if (columns >> i & 1 && seer_is_number(fields->at[i]))
      return true;
  return false;
}

void seer_take_units_row(const seer_input *head, const seer_shape *shape, seer_fields *fields,
                         seer_cast *cast) {
  seer_walk walk;
  if (!shape->has_units_row || !walk_to_units(&walk, head, *shape, fields))
    return;
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (cast->fields[role] < fields->count && cast->units[role] == 0)
      cast->units[role] = seer_unit_of(role, fields->at[cast->fields[role]]);
}

static seer_text take_token(seer_text *text) {
  static const char gaps[] = " ,;:=[]()";
  while (text->size > 0 && strchr(gaps, text->at[0]))
    *text = seer_text_after(*text, 1);
  seer_text token = {text->at, 0};
  while (token.size < text->size && !strchr(gaps, text->at[token.size]))
    token.size++;
  *text = seer_text_after(*text, token.size);
  return token;
}

void seer_take_op_legend(seer_text name, seer_op_legend *legend, seer_op_names *names) {
  if (seer_op_names_any(names))
    return;
  seer_text rest = seer_text_after(name, seer_without_legend(name).size);
  while (rest.size > 0) {
    const seer_text first = take_token(&rest);
    const seer_text second = take_token(&rest);
    const bool is_code_first = seer_is_number(first);
    const seer_text code = is_code_first ? first : second;
    uint8_t op = 0;
    if (!seer_is_number(code) || seer_read_op(is_code_first ? second : first, NULL, &op))
      continue;
    char *list = legend->lists[seer_op_action(op)];
    const size_t used = strlen(list);
    (void)snprintf(list + used, sizeof *legend->lists - used, "%s%.*s", used ? "+" : "",
                   seer_text_shown(code), code.at);
    names->lists[seer_op_action(op)] = seer_text_of(list);
  }
}
