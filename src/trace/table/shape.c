#include "trace/table/shape.h"

#include <string.h>

seer_status seer_shape_head(seer_reader *reader, seer_input *head, seer_error *error) {
  SEER_TRY(seer_input_fill(reader->input, SEER_HEAD_SIZE, error));
  *head = seer_input_head(reader->input, SEER_HEAD_SIZE, true);
  return SEER_OK;
}

static seer_status skip_to(seer_lines *lines, uint64_t number, seer_error *error) {
  for (seer_text line = {"", 0}; line.at && lines->number + 1 < number;)
    SEER_TRY(seer_lines_next(lines, &line, error));
  return SEER_OK;
}

void seer_walk_start(seer_walk *walk, const seer_input *head, const seer_shape *shape,
                     seer_fields *fields) {
  *walk = (seer_walk){*head, {.input = &walk->input}, fields};
  fields->separator = shape->separator;
  (void)skip_to(&walk->lines, shape->line, NULL);
}

void seer_walk_rows(seer_walk *walk, const seer_input *head, const seer_shape *shape,
                    seer_fields *fields) {
  seer_walk_start(walk, head, shape, fields);
  if (shape->has_header && seer_walk_next(walk))
    (void)seer_skip_rule(&walk->lines);
  if (shape->has_units_row)
    (void)seer_walk_next(walk);
}

size_t seer_skip_rule(seer_lines *lines) {
  seer_input ahead = seer_input_head(lines->input, SIZE_MAX, false);
  seer_text line;
  if (seer_lines_next(&(seer_lines){.input = &ahead}, &line, NULL) != SEER_OK ||
      !seer_is_rule(line))
    return 0;
  seer_input_consume(lines->input, ahead.offset);
  lines->number++;
  return line.size;
}

bool seer_walk_next(seer_walk *walk) {
  if (seer_fields_next(walk->fields, &walk->lines, NULL) != SEER_OK)
    walk->fields->count = 0;
  return walk->fields->count > 0;
}

size_t seer_count_numbers(const seer_fields *fields) {
  size_t count = 0;
  for (size_t i = 0; i < fields->count; i++)
    count += seer_is_number(fields->at[i]);
  return count;
}

static bool is_remark(const seer_fields *fields) {
  const seer_text first = fields->at[0];
  return seer_text_starts_with(fields->raw, "# ") || seer_text_starts_with(first, "```") ||
         seer_text_starts_with(first, "sep=");
}

static void count_wide_rows(const seer_input *head, seer_shape *shape, seer_fields *fields) {
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, fields);
  for (; shape->rows < SEER_ROWS_JUDGED && seer_walk_next(&walk); shape->rows++)
    shape->sound += fields->count >= shape->width && seer_fields_filled(fields) <= shape->width;
}

/* What a row says against a header right below it. */
typedef struct neighbour {
  uint64_t next_line;
  size_t width;
  bool has_numbers;
} neighbour;

static bool is_below_data(neighbour above, const seer_fields *fields) {
  const size_t width = seer_fields_filled(fields);
  return above.next_line == fields->line && above.width == width &&
         (above.has_numbers || width == 1);
}

/* A comment may name the columns, or may just happen to hold such words as `key`. */
static bool is_prose(const seer_walk *walk, const seer_fields *fields) {
  if (!seer_text_starts_with(fields->raw, "# "))
    return false;
  const size_t width = seer_fields_filled(fields);
  seer_input rest = walk->input;
  seer_fields row;
  bool is_other = false;
  if (seer_fields_init(&row, NULL) == SEER_OK) {
    row.separator = fields->separator;
    is_other = seer_fields_next(&row, &(seer_lines){.input = &rest}, NULL) == SEER_OK &&
               row.count > 0 && (row.count < width || seer_fields_filled(&row) > width);
  }
  seer_fields_free(&row);
  return is_other;
}

static seer_shape find_header_with(const seer_input *head, char separator, seer_fields *fields,
                                   seer_name_counter *count_names, const void *context) {
  seer_shape best = {.separator = separator};
  seer_walk walk;
  seer_walk_start(&walk, head, &best, fields);
  neighbour above = {0};
  for (size_t i = 0; i <= SEER_MOST_TITLE_ROWS && seer_walk_next(&walk); i++) {
    seer_fields_join_brackets(fields);
    const size_t width = seer_fields_filled(fields);
    const bool has_numbers = seer_count_numbers(fields) > 0;
    const bool is_split = fields->count > 1 || separator == SEER_NO_SEPARATOR;
    const size_t names = is_split ? count_names(context, fields) : 0;
    if (names > best.names && (names > 1 || !has_numbers) && !is_below_data(above, fields) &&
        !is_prose(&walk, fields))
      best = (seer_shape){.separator = separator,
                          .line = fields->line,
                          .has_header = true,
                          .width = width,
                          .names = names};
    above = (neighbour){walk.lines.number + 1, is_remark(fields) ? 0 : width, has_numbers};
  }
  if (best.names > 0)
    count_wide_rows(head, &best, fields);
  return best;
}

seer_shape seer_find_header(const seer_input *head, const char *separators, seer_fields *fields,
                            seer_name_counter *count_names, const void *context) {
  seer_shape best = {0};
  fields->is_line_bound = false;
  for (const char *separator = separators; *separator; separator++) {
    if (*separator != SEER_NO_SEPARATOR && !memchr(head->bytes, *separator, head->size))
      continue;
    const seer_shape shape = find_header_with(head, *separator, fields, count_names, context);
    if (shape.names > best.names || (shape.names == best.names && shape.sound > best.sound))
      best = shape;
  }
  return best;
}

/* Words alone, or a label and its value, but not as many as in a row. */
static bool is_title(const seer_fields *fields, size_t width) {
  const size_t filled = seer_fields_filled(fields);
  if (is_remark(fields))
    return true;
  if (fields->separator == ' ' && filled != width)
    return !seer_is_number(fields->at[0]) && 2 * seer_count_numbers(fields) <= filled;
  return filled < width &&
         (seer_count_numbers(fields) == 0 || (filled <= 2 && !seer_is_number(fields->at[0])));
}

uint64_t seer_skip_titles(const seer_input *head, const seer_shape *shape, seer_fields *fields) {
  seer_walk walk;
  seer_walk_start(&walk, head, &(seer_shape){.separator = shape->separator}, fields);
  for (size_t i = 0; i <= SEER_MOST_TITLE_ROWS && seer_walk_next(&walk); i++)
    if (!is_title(fields, shape->width))
      return fields->line;
  return 1;
}

size_t seer_usual_width(const seer_input *head, char separator, seer_fields *fields) {
  size_t widths[SEER_MOST_TITLE_ROWS + SEER_ROWS_JUDGED];
  size_t usual = 0;
  size_t most = 0;
  seer_walk walk;
  seer_walk_start(&walk, head, &(seer_shape){.separator = separator}, fields);
  for (size_t i = 0; i < SEER_COUNT_OF(widths) && seer_walk_next(&walk); i++) {
    widths[i] = is_remark(fields) ? 0 : fields->count;
    size_t same = 0;
    for (size_t j = 0; j <= i; j++)
      same += widths[j] == widths[i];
    if (widths[i] > 0 && (same > most || (same == most && widths[i] > usual))) {
      most = same;
      usual = widths[i];
    }
  }
  return usual;
}

static seer_mark choose_mark(const bool *is_seen, char separator) {
  if (is_seen[SEER_MARK_POINT] != is_seen[SEER_MARK_COMMA])
    return is_seen[SEER_MARK_POINT] ? SEER_MARK_POINT : SEER_MARK_COMMA;
  /* Semicolons are what spreadsheets use where the comma is the decimal mark. */
  return is_seen[SEER_MARK_COMMA] || separator == ';' ? SEER_MARK_UNKNOWN : SEER_MARK_LIKELY_POINT;
}

/* A date tells the order of day and month to the table's column of times. */
static void learn_order(seer_table *table, seer_text date) {
  for (size_t i = 0; i < table->binding_count; i++) {
    seer_clock clock = table->bindings[i].clock;
    if (table->bindings[i].type == SEER_CELL_TIME)
      (void)seer_read_time(date, table->mark, &clock, &(int64_t){0});
    table->bindings[i].clock.order = clock.order;
  }
}

void seer_table_study(seer_table *table, const seer_input *head, const seer_shape *shape,
                      size_t most) {
  bool is_seen[SEER_MARK_COMMA + 1] = {false};
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, &table->fields);
  for (size_t row = 0; row < most && seer_walk_next(&walk); row++) {
    if (table->fields.count < table->width || seer_fields_filled(&table->fields) > table->width)
      continue;
    for (size_t i = 0; i < table->binding_count; i++) {
      seer_binding *binding = &table->bindings[i];
      const seer_text text = table->fields.at[binding->field];
      if (binding->type != SEER_CELL_KEY && binding->type != SEER_CELL_TEXT &&
          binding->type != SEER_CELL_DATE)
        is_seen[seer_mark_of(text)] = true;
      if (binding->type == SEER_CELL_TIME || binding->type == SEER_CELL_DATE) {
        learn_order(table, text);
      }
    }
  }
  if (table->mark == SEER_MARK_UNKNOWN)
    table->mark = choose_mark(is_seen, shape->separator);
}

void seer_table_judge(seer_table *table, const seer_input *head, seer_shape *shape) {
  const seer_mark stated = table->mark;
  seer_table_study(table, head, shape, SEER_ROWS_JUDGED);
  seer_walk walk;
  seer_walk_rows(&walk, head, shape, &table->fields);
  shape->rows = shape->sound = 0;
  for (seer_table_row row; shape->rows < SEER_ROWS_JUDGED && seer_walk_next(&walk); shape->rows++)
    shape->sound += seer_table_parse(table, &row, NULL) == SEER_OK;
  table->mark = stated;
}

seer_status seer_table_enter(seer_table *table, seer_reader *reader, const seer_shape *shape,
                             seer_error *error) {
  table->fields.separator = shape->separator;
  reader->columns |= seer_table_gives(table);
  SEER_TRY(skip_to(&reader->lines, shape->line, error));
  if (shape->has_header) {
    SEER_TRY(seer_fields_next(&table->fields, &reader->lines, error));
    seer_table_note_header(table);
    table->is_ruled = seer_skip_rule(&reader->lines) > 0;
  }
  if (shape->has_units_row) {
    SEER_TRY(seer_fields_next(&table->fields, &reader->lines, error));
    seer_leave_out(reader, "of units");
  }
  return SEER_OK;
}
