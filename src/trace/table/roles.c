#include "trace/table/roles.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_NAMES_SHOWN = 20, MOST_CANDIDATES = 16 };

typedef struct casting {
  const seer_input *head;
  const seer_shape *shape;
  seer_fields *fields;
  seer_cast *cast;
  const seer_op_names *ops;
} casting;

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
      is_named[role] |= is_alike(fields->at[i], choices->roles[role].name);
  }
  size_t count = 0;
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    count += is_named[role] && seer_role_applies(choices, role);
  return count;
}

/* Splits the header again, and returns how many names it has. */
static size_t load_header(const casting *state) {
  seer_walk walk;
  seer_walk_start(&walk, state->head, state->shape, state->fields);
  seer_fields *fields = state->fields;
  if (!state->shape->has_header || !seer_walk_next(&walk))
    return 0;
  fields->count = seer_fields_filled(fields);
  if (state->shape->has_row_names) { /* there is room, because wider rows have been split */
    memmove(fields->at + 1, fields->at, fields->count++ * sizeof *fields->at);
    fields->at[0].size = 0;
  }
  return fields->count;
}

static void start_message(const casting *state, seer_error *error) {
  seer_error_set(error, "%s: line %" PRIu64 ": ", state->head->origin, state->shape->line);
}

static seer_status list_names(const casting *state, seer_error *error) {
  const size_t count = load_header(state);
  if (count == 0)
    seer_error_append(error, "; the file has no header, and %zu columns", state->shape->width);
  for (size_t i = 0; i < SEER_MIN(count, MOST_NAMES_SHOWN); i++)
    seer_error_append(error, "%s'%.*s'", i ? ", " : "; the header has ",
                      seer_text_shown(state->fields->at[i]), state->fields->at[i].at);
  if (count > MOST_NAMES_SHOWN)
    seer_error_append(error, " and %zu more", count - MOST_NAMES_SHOWN);
  return SEER_BAD_DATA;
}

static seer_status refuse_two(const casting *state, seer_role role, size_t first, size_t second,
                              seer_error *error) {
  (void)load_header(state);
  const seer_text a = state->fields->at[first];
  const seer_text b = state->fields->at[second];
  const char *name = seer_role_name(role);
  start_message(state, error);
  seer_error_append(
      error, "both '%.*s' and '%.*s' may be the %s; choose with --columns %s=%zu or %s=%zu",
      seer_text_shown(a), a.at, seer_text_shown(b), b.at, name, name, first + 1, name, second + 1);
  return SEER_BAD_DATA;
}

static seer_status cast_named(const casting *state, seer_role role, seer_text name,
                              seer_error *error) {
  const size_t count = load_header(state);
  size_t *field = &state->cast->fields[role];
  for (int is_loose = 0; is_loose <= 1 && *field == SEER_ABSENT; is_loose++)
    for (size_t i = 0; i < count; i++)
      if ((is_loose ? is_alike : is_same)(state->fields->at[i], name)) {
        if (*field != SEER_ABSENT)
          return refuse_two(state, role, *field, i, error);
        *field = i;
      }
  if (*field != SEER_ABSENT)
    return SEER_OK;
  start_message(state, error);
  seer_error_append(error, "no column '%.*s' for the %s", seer_text_shown(name), name.at,
                    seer_role_name(role));
  return list_names(state, error);
}

static seer_status cast_numbered(const casting *state, seer_role role, size_t position,
                                 seer_error *error) {
  state->cast->fields[role] = position - 1;
  if (position <= state->shape->width)
    return SEER_OK;
  start_message(state, error);
  seer_error_append(error, "no column %zu for the %s", position, seer_role_name(role));
  return list_names(state, error);
}

static bool suits(const casting *state, seer_role role, seer_text text) {
  if (role == SEER_ROLE_OP)
    return seer_is_telling_op(text, state->ops);
  if (role == SEER_ROLE_TIME)
    return text.size > 0 &&
           (memchr(text.at, ':', text.size) || seer_is_digit(text.at[text.size - 1]));
  return role == SEER_ROLE_KEY || seer_is_number(text);
}

/* A column called `type` is the op only if it holds ops. */
static bool has_suitable_value(const casting *state, seer_role role, size_t field) {
  seer_walk walk;
  seer_walk_rows(&walk, state->head, state->shape, state->fields);
  while (seer_walk_next(&walk))
    if (field < state->fields->count && suits(state, role, state->fields->at[field]))
      return true;
  return role == SEER_ROLE_KEY;
}

static bool is_taken(const seer_cast *cast, size_t field) {
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (cast->fields[role] == field)
      return true;
  return false;
}

static seer_status cast_by_rank(const casting *state, seer_role role, int rank, seer_error *error) {
  size_t candidates[MOST_CANDIDATES];
  size_t count = 0;
  for (size_t i = 0, names = load_header(state); i < names && count < MOST_CANDIDATES; i++) {
    const seer_meaning meaning = seer_meaning_of(state->fields->at[i]);
    if (meaning.role == role && meaning.rank == rank && !is_taken(state->cast, i))
      candidates[count++] = i;
  }
  size_t *field = &state->cast->fields[role];
  for (size_t i = 0; i < count; i++)
    if (rank > 1 || has_suitable_value(state, role, candidates[i])) {
      if (*field != SEER_ABSENT)
        return refuse_two(state, role, *field, candidates[i], error);
      *field = candidates[i];
    }
  return SEER_OK;
}

/* Empty if it has none. Valid until the next walk. */
static seer_text name_of(const casting *state, size_t field) {
  return field < load_header(state) ? state->fields->at[field] : seer_text_of("");
}

static seer_status cast_by_meaning(const casting *state, seer_role role, seer_error *error) {
  SEER_TRY(cast_by_rank(state, role, 2, error));
  const size_t field = state->cast->fields[role];
  if (field == SEER_ABSENT || seer_may_number_rows(name_of(state, field)))
    return cast_by_rank(state, role, 1, error);
  return SEER_OK;
}

void seer_note_uncast(seer_reader *reader, const seer_input *head, const seer_shape *shape,
                      seer_fields *fields, seer_cast *cast) {
  const size_t count = load_header(&(casting){head, shape, fields, cast, NULL});
  for (size_t i = 0; i < count; i++)
    if (!is_taken(cast, i))
      seer_note_ignored(reader, fields->at[i]);
}

/* If a column looks like the offsets of block I/O, says how to read the table as that. */
static void suggest_block_io(const casting *state, seer_error *error) {
  for (size_t i = 0, count = load_header(state); i < count; i++) {
    const seer_text name = state->fields->at[i];
    const bool is_found_by_name = seer_meaning_of(name).role == SEER_ROLE_OFFSET;
    if (!is_found_by_name && !seer_name_is_among(name, "lba|lbn|sector|start_lba|start_sector"))
      continue;
    seer_error_append(error, "if this is block I/O, pass --block-size 4K");
    if (!is_found_by_name)
      seer_error_append(error, " --columns offset=%zu", i + 1);
    seer_error_append(
        error, " for a request a block, or only --columns offset=%zu for one a row; otherwise ",
        i + 1);
    return;
  }
}

static seer_status require_key(const casting *state, seer_error *error) {
  size_t *key = &state->cast->fields[SEER_ROLE_KEY];
  if (*key == SEER_ABSENT && state->shape->width == 1 && !is_taken(state->cast, 0))
    *key = 0;
  if (*key != SEER_ABSENT)
    return SEER_OK;
  start_message(state, error);
  seer_error_append(error, "no column is named key, id or url; ");
  suggest_block_io(state, error);
  seer_error_append(error, "say which is the key with --columns key=NUMBER");
  return list_names(state, error);
}

/* Here the key is optional, and numbered rows would each become a volume. */
static seer_status require_offset(const casting *state, const seer_choice *key, seer_error *error) {
  const size_t *fields = state->cast->fields;
  if (fields[SEER_ROLE_OFFSET] == SEER_ABSENT) {
    start_message(state, error);
    seer_error_append(error, "--block-size and volumes need offsets; say which column has them "
                             "with --columns offset=NUMBER, or offset=NUMBER:sectors");
    (void)list_names(state, error);
    return SEER_BAD_ARGUMENT;
  }
  if (seer_is_chosen(key) || !seer_may_number_rows(name_of(state, fields[SEER_ROLE_KEY])))
    return SEER_OK;
  start_message(state, error);
  seer_error_append(error, "'id' may name what the offsets lie in, or only number the rows; "
                           "choose with --columns key=id or key=none");
  return SEER_BAD_DATA;
}

seer_status seer_cast_roles(const seer_input *head, const seer_shape *shape,
                            const seer_choices *choices, seer_fields *fields, seer_cast *cast,
                            seer_error *error) {
  const casting state = {head, shape, fields, cast, &choices->ops};
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++) {
    const seer_choice *choice = &choices->roles[role];
    cast->fields[role] = SEER_ABSENT;
    if (!seer_role_applies(choices, role))
      continue;
    if (choice->position)
      SEER_TRY(cast_numbered(&state, role, choice->position, error));
    else if (choice->name.size)
      SEER_TRY(cast_named(&state, role, choice->name, error));
  }
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++) {
    const seer_choice *choice = &choices->roles[role];
    if (seer_role_applies(choices, role) && !choice->is_ignored &&
        cast->fields[role] == SEER_ABSENT)
      SEER_TRY(cast_by_meaning(&state, role, error));
    cast->units[role] =
        choice->unit ? choice->unit : seer_unit_named(role, name_of(&state, cast->fields[role]));
  }
  return choices->is_block_io ? require_offset(&state, &choices->roles[SEER_ROLE_KEY], error)
                              : require_key(&state, error);
}
