#include "trace/table/choices.h"

#include "trace/table/fields.h"

#include <string.h>

typedef struct word {
  const char *text;
  int value;
} word;

static const word marks[] = {{"point", SEER_MARK_POINT}, {"comma", SEER_MARK_COMMA}, {NULL, 0}};
static const word headers[] = {{"yes", SEER_HEADER_YES}, {"no", SEER_HEADER_NO}, {NULL, 0}};
static const word separators[] = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                                  {"space", ' '}, {"bar", '|'},       {"none", SEER_NO_SEPARATOR},
                                  {NULL, 0}};

static const char *const actions[SEER_ACTIONS] = {
    [SEER_READ] = "reads", [SEER_WRITE] = "writes", [SEER_DELETE] = "deletes"};

const char *seer_separator_name(char separator) {
  const word *each = separators;
  while (each->text && each->value != separator)
    each++;
  return each->text;
}

static seer_status refuse(seer_text item, const char *cause, seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--columns: '%.*s' %s", seer_text_shown(item), item.at,
                   cause);
}

static seer_status choose_word(seer_text text, const word *words, int *value, seer_error *error) {
  for (const word *each = words; each->text; each++)
    if (seer_text_is(text, each->text)) {
      *value = each->value;
      return SEER_OK;
    }
  const seer_status status = refuse(text, "is not one of", error);
  for (const word *each = words; each->text; each++)
    seer_error_append(error, "%s %s", each == words ? "" : ",", each->text);
  return status;
}

/* Any other suffix is left as a part of the name. */
static seer_text take_unit(seer_text text, seer_role role, seer_choices *choices) {
  size_t start = text.size;
  while (start > 0 && text.at[start - 1] != ':')
    start--;
  if (start == 0)
    return text;
  const seer_text suffix = seer_text_after(text, start);
  if (role == SEER_ROLE_TIME && seer_text_is(suffix, "dmy"))
    choices->order = SEER_DAY_FIRST;
  else if (role == SEER_ROLE_TIME && seer_text_is(suffix, "mdy"))
    choices->order = SEER_MONTH_FIRST;
  else if (!(choices->roles[role].unit = seer_unit_of(role, suffix)))
    return text;
  return (seer_text){text.at, start - 1};
}

static seer_status choose_column(seer_text text, seer_role role, seer_choices *choices,
                                 seer_error *error) {
  seer_choice *choice = &choices->roles[role];
  text = seer_text_trim(take_unit(text, role, choices));
  uint64_t position = 0;
  if (seer_text_is(text, "none")) {
    choice->is_ignored = true;
    return SEER_OK;
  }
  if (!seer_is_number(text)) {
    choice->name = text;
    return SEER_OK;
  }
  if (seer_read_integer(text, SEER_MARK_POINT, &position) || position == 0 ||
      position > SEER_MAX_FIELDS)
    return refuse(text, "is not a column's number; they count from 1", error);
  choice->position = (size_t)position;
  return SEER_OK;
}

/* SEER_ACTIONS for the name of any other item. */
static int action_named(seer_text name) {
  int action = 0;
  while (action < SEER_ACTIONS && !seer_text_is(name, actions[action]))
    action++;
  return action;
}

static seer_status choose_ops(seer_text list, int action, seer_op_names *names, seer_error *error) {
  if (names->lists[action].at)
    return refuse(seer_text_of(actions[action]), "is given twice; join the words with +", error);
  for (seer_text rest = list, op; seer_op_list_next(&rest, &op);) {
    if (op.size == 0 || op.at[0] == '[')
      return refuse(list, "is not a list like A+B", error);
    if (seer_is_missing(op))
      return refuse(op, "stands for no op, which is always a read", error);
    if (seer_find_named_op(names, op, &(uint8_t){0}))
      return refuse(op, "is in two lists of ops", error);
  }
  names->lists[action] = list;
  return SEER_OK;
}

static seer_status choose_setting(seer_text name, seer_text value, seer_choices *choices,
                                  seer_error *error) {
  const int action = action_named(name);
  if (action < SEER_ACTIONS)
    return choose_ops(value, action, &choices->ops, error);
  int chosen = 0;
  if (seer_text_is(name, "decimal")) {
    SEER_TRY(choose_word(value, marks, &chosen, error));
    choices->mark = (seer_mark)chosen;
  } else if (seer_text_is(name, "header")) {
    SEER_TRY(choose_word(value, headers, &chosen, error));
    choices->header = (seer_header)chosen;
  } else if (seer_text_is(name, "separator")) {
    SEER_TRY(choose_word(value, separators, &chosen, error));
    choices->separator = (char)chosen;
  } else {
    const seer_status status = refuse(name, "is not one of", error);
    for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
      seer_error_append(error, " %s,", seer_role_name(role));
    seer_error_append(error, " reads, writes, deletes, decimal, header, separator");
    return status;
  }
  return SEER_OK;
}

static seer_status choose(seer_text item, bool *is_given, seer_choices *choices,
                          seer_error *error) {
  const char *equals = memchr(item.at, '=', item.size);
  if (!equals || equals + 1 == item.at + item.size)
    return refuse(item, "is not like key=2 or size=bytes", error);
  const size_t size = (size_t)(equals - item.at);
  const seer_text name = seer_text_trim((seer_text){item.at, size});
  const seer_text value = seer_text_trim(seer_text_after(item, size + 1));
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    if (seer_name_is_among(name, seer_role_name(role))) {
      if (is_given[role])
        return refuse(name, "is given twice", error);
      is_given[role] = true;
      return choose_column(value, role, choices, error);
    }
  return choose_setting(name, value, choices, error);
}

seer_status seer_choices_check_ops(const seer_choices *choices, bool has_ops, const char *origin,
                                   seer_error *error) {
  if (has_ops || !seer_op_names_any(&choices->ops))
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                   "%s: reads, writes and deletes need a column of ops; add op=COLUMN to --columns",
                   origin);
}

seer_status seer_choices_parse(const seer_open_options *options, seer_choices *choices,
                               seer_error *error) {
  *choices = (seer_choices){.is_block_io = options->block_size > 0};
  bool is_given[SEER_ROLE_COUNT] = {false};
  for (const char *text = options->columns; text;) {
    const size_t size = strcspn(text, ",");
    SEER_TRY(choose(seer_text_trim((seer_text){text, size}), is_given, choices, error));
    text = text[size] ? text + size + 1 : NULL;
  }
  for (seer_role role = SEER_ROLE_OFFSET; role <= SEER_ROLE_VOLUME; role++)
    choices->is_block_io |= is_given[role] && !choices->roles[role].is_ignored;
  if (choices->roles[SEER_ROLE_KEY].is_ignored && !choices->is_block_io)
    return refuse(seer_text_of("none"), "cannot be the key", error);
  return SEER_OK;
}

bool seer_numbers_columns(const char *columns) {
  seer_choices choices;
  if (seer_choices_parse(&(seer_open_options){.columns = columns}, &choices, NULL) != SEER_OK)
    return false;
  const seer_choice *key = &choices.roles[SEER_ROLE_KEY];
  seer_text parts = key->name;
  seer_text first;
  return key->position > 0 || choices.roles[SEER_ROLE_OFFSET].position > 0 || choices.separator ||
         (seer_op_list_next(&parts, &first) && seer_is_number(first));
}
