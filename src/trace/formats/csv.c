/* A user's own table, whose columns are found by name or given by --columns. */
#include "trace/table/header.h"
#include "trace/table/own.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { ROWS_TO_BE_SURE = 16 };

typedef struct csv {
  seer_own_table own;
  seer_op_legend legend;
} csv;

/* Casts the roles from the header and up to `most` rows. */
static seer_status bind(seer_own_table *file, const seer_input *head, const seer_shape *shape,
                        size_t most, seer_error *error) {
  seer_fields *fields = &file->table.fields;
  SEER_TRY(seer_study_columns(head, shape, most, fields, &file->schema, error));
  const seer_status status = seer_cast_roles(&file->schema, &file->choices, &file->cast, error);
  /* Roles may need values, and a header alone is better called empty than unclear. */
  if (status == SEER_BAD_DATA && shape->names > 1 && shape->rows == 0 &&
      head->size < SEER_HEAD_SIZE / 2)
    file->cast.fields[SEER_ROLE_KEY] = 0;
  else
    SEER_TRY(status);
  seer_take_units_row(head, shape, fields, &file->cast);
  return seer_own_bind(file, shape->width, error);
}

/* The first row has no number, and nearly all that follow have. */
static bool is_words_above_numbers(const seer_input *head, const seer_shape *shape,
                                   seer_fields *fields, size_t least_rows) {
  seer_walk walk;
  seer_walk_start(&walk, head, shape, fields);
  if (!seer_walk_next(&walk) || seer_count_numbers(fields) > 0)
    return false;
  for (size_t i = 0; shape->width == 1 && i < fields->at[0].size; i++)
    if (seer_is_digit(fields->at[0].at[i]))
      return false;
  size_t rows = 0;
  size_t with_numbers = 0;
  for (; rows < SEER_ROWS_JUDGED && seer_walk_next(&walk); rows++)
    with_numbers += seer_count_numbers(fields) > 0;
  return rows >= least_rows && rows - with_numbers <= (shape->width > 1 ? rows / 4 : 0);
}

static bool holds_any(seer_text text, const char *characters) {
  for (; *characters; characters++)
    if (memchr(text.at, *characters, text.size))
      return true;
  return false;
}

static bool is_plain_words(seer_text text) {
  for (size_t i = 0; i < text.size; i++) {
    const char c = seer_lower(text.at[i]);
    if ((c < 'a' || c > 'z') && c != '_' && c != ' ')
      return false;
  }
  return true;
}

/* One column whose first row alone has neither a digit nor a slash: `sku` above `A-17`. */
static bool is_word_above_codes(const seer_input *head, const seer_shape *shape,
                                seer_fields *fields) {
  seer_walk walk;
  seer_walk_start(&walk, head, shape, fields);
  if (shape->width != 1 || !seer_walk_next(&walk) || !is_plain_words(fields->at[0]))
    return false;
  size_t rows = 0;
  size_t with_separators = 0;
  for (; seer_walk_next(&walk); rows++) {
    if (!holds_any(fields->raw, "0123456789/"))
      return false;
    with_separators += holds_any(seer_text_trim(fields->raw), SEER_SEPARATORS);
  }
  return rows >= ROWS_TO_BE_SURE && with_separators <= rows / 4;
}

/* A rule at least as long as the first row lies under it. */
static bool is_underlined(const seer_input *head, seer_shape shape, seer_fields *fields) {
  seer_walk walk;
  seer_walk_start(&walk, head, &shape, fields);
  return seer_walk_next(&walk) && seer_count_numbers(fields) == 0 &&
         seer_skip_rule(&walk.lines) >= seer_text_trim(fields->raw).size;
}

/* R numbers its rows in a first column that the header does not name. */
static bool has_row_names(const seer_input *head, const seer_shape *shape, seer_fields *fields) {
  uint64_t last = 0;
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  while (seer_walk_next(&walk)) {
    uint64_t number = 0;
    if (fields->count != shape->width + 1 ||
        seer_read_integer(fields->at[0], SEER_MARK_POINT, &number) || number != ++last)
      return false;
  }
  return last > 1 && shape->sound == 0;
}

/* The table that one separator gives, when no known name marks a header. */
static seer_shape shape_by_width(seer_own_table *file, const seer_input *head, char separator) {
  seer_fields *fields = &file->table.fields;
  seer_shape shape = {.separator = separator, .width = seer_usual_width(head, separator, fields)};
  shape.line = seer_skip_titles(head, &shape, fields);
  shape.has_header =
      file->choices.header == SEER_HEADER_YES ||
      (file->choices.header == SEER_HEADER_UNKNOWN &&
       (is_underlined(head, shape, fields) || is_words_above_numbers(head, &shape, fields, 1) ||
        is_word_above_codes(head, &shape, fields)));
  if (bind(file, head, &shape, SEER_ROWS_JUDGED, NULL) == SEER_OK)
    seer_table_judge(&file->table, head, &shape);
  return shape;
}

/* A quoted request line or user agent between spaces. Its commas and semicolons part nothing. */
static bool is_web_log(const seer_input *head) {
  const char *const start = (const char *)head->bytes;
  const char *const end = start + head->size;
  for (const char *at = start; (at = memchr(at, ' ', (size_t)(end - at))); at++) {
    const seer_text rest = {at, (size_t)(end - at)};
    if (seer_text_starts_with(rest, " \"GET ") || seer_text_starts_with(rest, " \"Mozilla/"))
      return at == start || !strchr(SEER_SEPARATORS, at[-1]);
  }
  return false;
}

static seer_status find_by_width(seer_own_table *file, const seer_input *head,
                                 const char *separators, seer_shape *best, seer_error *error) {
  char rival = 0;
  *best = (seer_shape){0};
  if (strchr(separators, ' ') && is_web_log(head))
    separators = " ";
  for (const char *each = separators; *each; each++) {
    const seer_shape shape = shape_by_width(file, head, *each);
    const bool is_split = shape.width > 1;
    if (each == separators || (is_split && best->width <= 1) ||
        (is_split && shape.sound > best->sound) ||
        (is_split && shape.rows > 0 && best->rows == 0) ||
        (*each != ' ' && best->sound == 0 && shape.width > 2 * best->width)) {
      *best = shape;
      rival = 0;
    } else if (is_split && shape.sound > 0 && shape.sound == best->sound && *each != ' ') {
      rival = *each;
    }
  }
  if (best->width == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the trace is empty", head->origin);
  if (!rival)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: line %" PRIu64 ": the rows split at two kinds of separator; add "
                   "separator=%s or separator=%s to --columns",
                   head->origin, best->line, seer_separator_name(best->separator),
                   seer_separator_name(rival));
}

/* Under one column's name, a key that is the same word is more likely than a second header. */
static bool is_word_of_a_list(const seer_input *head, const seer_shape *shape,
                              seer_fields *fields) {
  size_t names = 0;
  size_t words = 0;
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  while (seer_walk_next(&walk)) {
    const bool is_name = seer_count_roles(&(seer_choices){0}, fields) > 0;
    names += is_name;
    words += !is_name && !seer_is_number(fields->at[0]);
  }
  return names > 0 && words > 0;
}

static bool has_words(const seer_input *head, const seer_shape *shape, seer_fields *fields) {
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  return seer_walk_next(&walk) && !seer_is_number(fields->at[0]);
}

static bool is_table(const seer_input *head, seer_fields *fields) {
  const seer_shape shape =
      seer_find_header(head, SEER_SEPARATORS, fields, seer_count_roles, &(seer_choices){0});
  if (shape.names == 0) {
    const seer_shape column = {.separator = SEER_NO_SEPARATOR, .width = 1};
    return is_underlined(head, column, fields) ||
           is_words_above_numbers(head, &column, fields, ROWS_TO_BE_SURE) ||
           is_word_above_codes(head, &column, fields);
  }
  if (is_underlined(head, shape, fields) || has_row_names(head, &shape, fields))
    return true;
  if (shape.width == 1)
    return !is_word_of_a_list(head, &shape, fields);
  if (shape.names == 1 && shape.separator == ' ')
    return is_words_above_numbers(head, &shape, fields, 1) && shape.sound == shape.rows;
  return shape.names > 1 || 2 * shape.sound >= shape.rows;
}

/* A spreadsheet counts days from 1900. Its times are in the range of this century's days, and
 * their long fractions come out as whole seconds. */
static bool counts_days(seer_own_table *file, const seer_input *head, const seer_shape *shape) {
  enum { YEAR_2000 = 36526, YEAR_2100 = 73051, DAY = 86400, LONG_FRACTION = 5, ENOUGH = 4 };
  const size_t field = file->cast.fields[SEER_ROLE_TIME];
  seer_fields *fields = &file->table.fields;
  size_t signs = 0;
  double last = 0;
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  while (seer_walk_next(&walk) && field < fields->count) {
    seer_decimal number;
    double days = 0;
    if (seer_read_decimal(fields->at[field], file->table.mark, &number) ||
        seer_read_real(fields->at[field], file->table.mark, &days) || days < YEAR_2000 ||
        days >= YEAR_2100)
      return false;
    if (fabs(remainder(days * DAY, 1)) > DAY * pow(10, SEER_MAX(number.exponent, -10)) / 2 + 1e-6)
      return false;
    signs += number.exponent <= -LONG_FRACTION && days != last;
    last = days;
  }
  return signs >= ENOUGH;
}

static seer_status find_shape(seer_own_table *file, const seer_input *head, seer_shape *shape,
                              seer_error *error) {
  const char chosen[] = {file->choices.separator, '\0'};
  const char *separators = chosen[0] ? chosen : SEER_SEPARATORS;
  *shape = (seer_shape){0};
  if (file->choices.header != SEER_HEADER_NO)
    *shape =
        seer_find_header(head, separators, &file->table.fields, seer_count_roles, &file->choices);
  if (shape->names == 0)
    return find_by_width(file, head, separators, shape, error);
  shape->has_row_names = has_row_names(head, shape, &file->table.fields);
  shape->width += shape->has_row_names;
  return SEER_OK;
}

/* Whether nearly all of the first rows have the table's width. */
static bool is_regular(const seer_input *head, const seer_shape *shape, seer_fields *fields) {
  size_t rows = 0;
  size_t others = 0;
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  for (; rows < SEER_ROWS_JUDGED && seer_walk_next(&walk); rows++)
    others += fields->count < shape->width || seer_fields_filled(fields) > shape->width;
  return shape->width > 1 && others <= rows / 16;
}

/* A table without known names may show its roles by its values: a time or an op, and a key. Where
 * it does not, the doubt says how to give them, provided that this would work. */
static seer_fit probe_values(seer_own_table *file, const seer_input *head, seer_error *doubt) {
  seer_shape shape;
  seer_error rivalry;
  const seer_status status = find_by_width(file, head, SEER_SEPARATORS, &shape, &rivalry);
  if (!is_regular(head, &shape, &file->table.fields))
    return SEER_FIT_NONE;
  if (status != SEER_OK) {
    *doubt = rivalry;
    return SEER_FIT_NONE;
  }
  return bind(file, head, &shape, SIZE_MAX, doubt) == SEER_OK ? SEER_FIT_INFERRED : SEER_FIT_NONE;
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  seer_reader reader = {.input = head, .options = &(seer_open_options){0}};
  /* Without memory it claims the file, so that no lesser format does; `start` will report it. */
  seer_fit fit = SEER_FIT_GENERIC;
  if (seer_own_create(sizeof(seer_own_table), &reader, doubt) == SEER_OK) {
    seer_own_table *file = reader.state;
    fit = is_table(head, &file->table.fields) ? SEER_FIT_GENERIC : probe_values(file, head, doubt);
  }
  seer_own_stop(&reader);
  return fit;
}

/* In one column, nothing but the user's word tells a header from a key for certain. */
static void note_header_guess(seer_own_table *file, seer_reader *reader, const seer_input *head,
                              const seer_shape *shape) {
  if (shape->width != 1 || !shape->has_header || file->choices.header == SEER_HEADER_YES ||
      file->choices.roles[SEER_ROLE_KEY].name.size > 0)
    return;
  seer_fields *fields = &file->table.fields;
  seer_walk walk;
  seer_walk_start(&walk, head, shape, fields);
  if (seer_walk_next(&walk))
    seer_error_set(&reader->reading->header_guess, "%s: line %" PRIu64 ": took '%.*s' for a header",
                   head->origin, fields->line, seer_text_shown(fields->at[0]), fields->at[0].at);
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_own_create(sizeof(csv), reader, error));
  seer_own_table *file = reader->state;
  seer_table *table = &file->table;
  seer_input head;
  seer_shape shape;
  SEER_TRY(seer_shape_head(reader, &head, error));
  SEER_TRY(find_shape(file, &head, &shape, error));
  shape.has_units_row = seer_has_units_row(&head, &shape, &table->fields);
  SEER_TRY(bind(file, &head, &shape, SIZE_MAX, error));
  if (seer_has_role(&file->cast, SEER_ROLE_OP))
    seer_take_op_legend(file->schema.fields[file->cast.fields[SEER_ROLE_OP]].name,
                        &((csv *)file)->legend, &file->choices.ops);
  SEER_TRY(seer_own_announce(file, reader, error));
  seer_table_study(table, &head, &shape, SIZE_MAX);
  if (!file->cast.units[SEER_ROLE_TIME] && counts_days(file, &head, &shape))
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: column %zu (time): the times look like a spreadsheet's count of days; "
                     "say so with --columns time=:days, or else pass time=:s",
                     head.origin, file->cast.fields[SEER_ROLE_TIME] + 1);
  note_header_guess(file, reader, &head, &shape);
  const bool may_be_key = shape.width == 1 && has_words(&head, &shape, &table->fields);
  SEER_TRY(seer_table_enter(table, reader, &shape, error));
  table->skips_header &= !may_be_key;
  return SEER_OK;
}

const seer_format seer_format_csv = {
    .about = {.name = "csv",
              .alias = "tsv",
              .summary = "Any table of requests: columns by their names, or by --columns"},
    .extension = ".csv",
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_BLOCK_SIZE | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = start,
    .stop = seer_own_stop,
    .read = seer_table_read,
};
