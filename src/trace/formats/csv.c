/* A user's own table, whose columns are found by name or given by --columns. */
#include "trace/key.h"
#include "trace/table/roles.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { ROWS_TO_BE_SURE = 16 };

typedef struct csv {
  seer_table table;
  seer_choices choices;
  seer_cast cast;
  seer_table_column columns[SEER_ROLE_COUNT];
  seer_table_layout layout;
  uint64_t size_so_far;
} csv;

static bool is_total(const csv *file, const seer_cell *cells) {
  return cells[SEER_ROLE_SIZE].integer == file->size_so_far && file->size_so_far > 0 &&
         seer_name_is_among(cells[SEER_ROLE_KEY].text, "total|totals|grand_total|sum");
}

static bool is_left_empty(const csv *file, const seer_cell *cells, seer_role role) {
  return cells[role].is_empty && file->cast.fields[role] != SEER_ABSENT;
}

/* An empty size or cost is 0, in a row that can do without it. */
static seer_status check_empty(const csv *file, const seer_cell *cells, uint8_t op,
                               seer_error *error) {
  if (is_left_empty(file, cells, SEER_ROLE_SIZE) && seer_needs_size(op))
    return seer_table_refuse(&file->table, SEER_ROLE_SIZE, "is missing; a write needs a size",
                             error);
  if (is_left_empty(file, cells, SEER_ROLE_COST) &&
      seer_needs_cost(op, file->cast.fields[SEER_ROLE_SIZE] != SEER_ABSENT &&
                              cells[SEER_ROLE_SIZE].integer == 0))
    return seer_table_refuse(&file->table, SEER_ROLE_COST, "is missing", error);
  return SEER_OK;
}

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  csv *file = (csv *)table;
  seer_row *request = &row->request;
  const uint64_t *units = file->cast.units;
  const char *cause = cells[SEER_ROLE_TTL].is_empty
                          ? NULL
                          : seer_read_ttl(cells[SEER_ROLE_TTL].text, table->mark,
                                          units[SEER_ROLE_TTL], &request->ttl);
  if (cause)
    return seer_table_refuse(table, SEER_ROLE_TTL, cause, error);
  cause = seer_scale_cost(cells[SEER_ROLE_COST].real, units[SEER_ROLE_COST], &request->cost);
  if (cause)
    return seer_table_refuse(table, SEER_ROLE_COST, cause, error);
  if (is_total(file, cells))
    return seer_table_refuse(table, SEER_ROLE_KEY, "starts a row of totals; remove it", error);
  file->size_so_far += cells[SEER_ROLE_SIZE].integer;
  request->id = cells[SEER_ROLE_KEY].id;
  request->size = cells[SEER_ROLE_SIZE].integer;
  request->time = cells[SEER_ROLE_TIME].time;
  request->op = cells[SEER_ROLE_OP].is_empty ? SEER_OP_NONE : cells[SEER_ROLE_OP].op;
  const int64_t next = cells[SEER_ROLE_NEXT_ACCESS].signed_integer;
  row->next_access = next > 0 ? next : SEER_NEVER;
  return check_empty(file, cells, request->op, error);
}

/* A key names a file or an object on the volume. Either may be absent. */
static seer_status convert_io(seer_table *table, const seer_cell *cells, seer_table_row *row,
                              seer_error *error) {
  SEER_TRY(convert(table, cells, row, error));
  const seer_cell *key = &cells[SEER_ROLE_KEY];
  const uint64_t volume = cells[SEER_ROLE_VOLUME].id;
  row->request.id = key->is_empty ? volume : seer_key_join(volume, key->id);
  row->offset = cells[SEER_ROLE_OFFSET].integer;
  return SEER_OK;
}

/* In block I/O, even a delete has a length. */
static bool may_be_empty(const csv *file, seer_role role) {
  return role == SEER_ROLE_OP || role == SEER_ROLE_NEXT_ACCESS || role == SEER_ROLE_COST ||
         (role == SEER_ROLE_SIZE && !file->choices.is_block_io);
}

static seer_status bind(csv *file, const seer_input *head, const seer_shape *shape,
                        seer_error *error) {
  static const seer_cell_type types[SEER_ROLE_COUNT] = {[SEER_ROLE_KEY] = SEER_CELL_KEY,
                                                        [SEER_ROLE_SIZE] = SEER_CELL_INTEGER,
                                                        [SEER_ROLE_TIME] = SEER_CELL_TIME,
                                                        [SEER_ROLE_OP] = SEER_CELL_OP,
                                                        [SEER_ROLE_TTL] = SEER_CELL_TEXT,
                                                        [SEER_ROLE_COST] = SEER_CELL_REAL,
                                                        [SEER_ROLE_NEXT_ACCESS] = SEER_CELL_SIGNED,
                                                        [SEER_ROLE_OFFSET] = SEER_CELL_INTEGER,
                                                        [SEER_ROLE_VOLUME] = SEER_CELL_KEY};
  SEER_TRY(seer_cast_roles(head, shape, &file->choices, &file->table.fields, &file->cast, error));
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++)
    file->columns[role] = (seer_table_column){
        .names = seer_role_name(role),
        .type = types[role],
        .gives = seer_role_column(role),
        .unit =
            types[role] == SEER_CELL_INTEGER || role == SEER_ROLE_TIME ? file->cast.units[role] : 0,
        .may_be_empty = may_be_empty(file, role),
        .may_be_ignored = role != SEER_ROLE_KEY && role != SEER_ROLE_OFFSET};
  file->layout = (seer_table_layout){SEER_TABLE_COLUMNS(file->columns),
                                     .is_block_io = file->choices.is_block_io,
                                     .convert = file->choices.is_block_io ? convert_io : convert};
  seer_table_bind(&file->table, &file->layout, file->cast.fields, shape->width);
  for (size_t i = 0; i < file->table.binding_count; i++)
    file->table.bindings[i].clock.order = file->choices.order;
  file->table.mark = file->choices.mark;
  file->table.op_names = &file->choices.ops;
  file->size_so_far = 0;
  return SEER_OK;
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
static seer_shape shape_by_width(csv *file, const seer_input *head, char separator) {
  seer_fields *fields = &file->table.fields;
  seer_shape shape = {.separator = separator, .width = seer_usual_width(head, separator, fields)};
  shape.line = seer_skip_titles(head, &shape, fields);
  shape.has_header =
      file->choices.header == SEER_HEADER_YES ||
      (file->choices.header == SEER_HEADER_UNKNOWN &&
       (is_underlined(head, shape, fields) || is_words_above_numbers(head, &shape, fields, 1) ||
        is_word_above_codes(head, &shape, fields)));
  if (bind(file, head, &shape, NULL) == SEER_OK)
    seer_table_judge(&file->table, head, &shape);
  return shape;
}

static seer_status find_by_width(csv *file, const seer_input *head, const char *separators,
                                 seer_shape *best, seer_error *error) {
  char rival = 0;
  *best = (seer_shape){0};
  for (const char *each = separators; *each; each++) {
    const seer_shape shape = shape_by_width(file, head, *each);
    const bool is_split = shape.width > 1;
    if (each == separators || (is_split && best->width <= 1) ||
        (is_split && shape.sound > best->sound) ||
        (is_split && shape.rows > 0 && best->rows == 0)) {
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

static seer_fit probe(seer_input *head, seer_error *doubt) {
  seer_fields fields;
  /* Without memory it claims the file, so that no lesser format does; `start` will report it. */
  const bool fits = seer_fields_init(&fields, doubt) != SEER_OK || is_table(head, &fields);
  seer_fields_free(&fields);
  return fits ? SEER_FIT_GENERIC : SEER_FIT_NONE;
}

/* A spreadsheet counts days from 1900. Its times are in the range of this century's days, and
 * their long fractions come out as whole seconds. */
static bool counts_days(csv *file, const seer_input *head, const seer_shape *shape) {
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

static seer_status find_shape(csv *file, const seer_input *head, seer_shape *shape,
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

/* In one column, nothing but the user's word tells a header from a key for certain. */
static void note_header_guess(csv *file, seer_reader *reader, const seer_input *head,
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
  seer_table *table = NULL;
  const seer_status status = seer_table_create(sizeof(csv), reader->input->origin, &table, error);
  reader->state = table;
  SEER_TRY(status);
  csv *file = reader->state;
  SEER_TRY(seer_choices_parse(reader->options, &file->choices, error));
  seer_input head;
  seer_shape shape;
  SEER_TRY(seer_shape_head(reader, &head, error));
  SEER_TRY(find_shape(file, &head, &shape, error));
  SEER_TRY(bind(file, &head, &shape, error));
  SEER_TRY(seer_choices_check_ops(&file->choices, file->cast.fields[SEER_ROLE_OP] != SEER_ABSENT,
                                  head.origin, error));
  if (reader->options->block_size && file->cast.fields[SEER_ROLE_SIZE] == SEER_ABSENT)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s: --block-size needs sizes; say which column has them with --columns "
                     "size=NUMBER",
                     head.origin);
  seer_table_study(table, &head, &shape, SIZE_MAX);
  if (!file->cast.units[SEER_ROLE_TIME] && counts_days(file, &head, &shape))
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: column %zu (time): the times look like a spreadsheet's count of days; "
                     "say so with --columns time=:days, or else pass time=:s",
                     head.origin, file->cast.fields[SEER_ROLE_TIME] + 1);
  seer_note_uncast(reader, &head, &shape, &table->fields, &file->cast);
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
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_BLOCK_SIZE,
    .probe = probe,
    .start = start,
    .stop = seer_table_stop,
    .read = seer_table_read,
};
