/* Matching a format's layouts to a file. */
#include "trace/table/names.h"
#include "trace/table/shape.h"

#include <inttypes.h>
#include <string.h>

typedef struct match {
  const seer_table_layout *layout;
  seer_shape shape;
  size_t fields[SEER_MAX_LAYOUT_COLUMNS];
  const char *missing; /* the names of a column that the header lacks */
  seer_fit fit;
} match;

static size_t find_field(const seer_table_column *column, const seer_fields *fields) {
  for (size_t i = 0; i < fields->count; i++)
    if (seer_name_is_among(fields->at[i], column->names))
      return i;
  return SEER_ABSENT;
}

static size_t count_names(const void *context, const seer_fields *fields) {
  const seer_table_layout *layout = context;
  size_t count = 0;
  for (size_t i = 0; i < layout->column_count; i++)
    count += find_field(&layout->columns[i], fields) != SEER_ABSENT;
  return count > 1 ? count : 0;
}

static match match_names(seer_table *table, const seer_table_layout *layout,
                         const seer_input *head) {
  match found = {.layout = layout};
  found.shape = seer_find_header(head, SEER_SEPARATORS, &table->fields, count_names, layout);
  if (found.shape.names == 0)
    return found;
  seer_walk walk;
  seer_walk_start(&walk, head, &found.shape, &table->fields);
  (void)seer_walk_next(&walk);
  for (size_t i = 0; i < layout->column_count; i++) {
    found.fields[i] = find_field(&layout->columns[i], &table->fields);
    if (found.fields[i] == SEER_ABSENT && !layout->columns[i].is_optional && !found.missing)
      found.missing = layout->columns[i].names;
  }
  found.fit = found.missing ? SEER_FIT_NONE : SEER_FIT_EXACT;
  return found;
}

static seer_shape try_positions(seer_table *table, const match *found, const seer_input *head,
                                char separator, size_t width) {
  seer_shape shape = {.separator = separator, .width = width};
  seer_table_bind(table, found->layout, found->fields, width);
  shape.line = seer_skip_titles(head, &shape, &table->fields);
  seer_walk walk;
  seer_walk_start(&walk, head, &shape, &table->fields);
  seer_table_row row;
  shape.has_header = seer_walk_next(&walk) && seer_count_numbers(&table->fields) == 0 &&
                     seer_table_parse(table, &row, NULL) != SEER_OK;
  seer_table_judge(table, head, &shape);
  return shape;
}

/* A header of other names speaks for some other table, so such a file has to be named as ours. */
static seer_fit fit_of(const seer_shape *shape) {
  if (shape->has_header || shape->sound == 0 || 2 * shape->sound < shape->rows)
    return SEER_FIT_NONE;
  return 2 * shape->sound > shape->rows ? SEER_FIT_EXACT : SEER_FIT_LOOSE;
}

static match match_positions(seer_table *table, const seer_table_layout *layout,
                             const seer_input *head) {
  const size_t count = layout->column_count;
  match found = {.layout = layout, .shape = {.separator = ',', .width = count}};
  for (size_t i = 0; i < count; i++)
    found.fields[i] = i;
  size_t widest = 0;
  for (const char *separator = SEER_SEPARATORS; *separator; separator++) {
    if (*separator == SEER_NO_SEPARATOR || !memchr(head->bytes, *separator, head->size))
      continue;
    seer_shape shape = try_positions(table, &found, head, *separator, count);
    const size_t usual = seer_usual_width(head, *separator, &table->fields);
    if (layout->allows_more_columns && usual > count && shape.sound < shape.rows) {
      const seer_shape wider = try_positions(table, &found, head, *separator, usual);
      shape = wider.sound > shape.sound ? wider : shape;
    }
    if (shape.sound > found.shape.sound || (found.shape.sound == 0 && usual > widest))
      found.shape = shape;
    widest = SEER_MAX(widest, usual);
  }
  found.fit = fit_of(&found.shape);
  return found;
}

static bool is_better(const match *a, const match *b) {
  if (a->fit != b->fit || a->fit == SEER_FIT_EXACT)
    return a->fit > b->fit;
  return a->shape.names != b->shape.names ? a->shape.names > b->shape.names
                                          : a->shape.sound > b->shape.sound;
}

static match match_best(seer_table *table, const seer_table_layout *layouts, size_t count,
                        const seer_input *head) {
  match best = {0};
  for (size_t i = 0; i < count && best.fit != SEER_FIT_EXACT; i++) {
    match found = match_names(table, &layouts[i], head);
    if (found.shape.names == 0 && layouts[i].is_positional)
      found = match_positions(table, &layouts[i], head);
    if (i == 0 || is_better(&found, &best))
      best = found;
  }
  return best;
}

seer_fit seer_table_probe(const seer_table_layout *layouts, size_t count, seer_input *head,
                          seer_error *doubt) {
  seer_table *table = NULL;
  seer_fit fit = SEER_FIT_NONE;
  if (seer_table_create(sizeof *table, head->origin, &table, doubt) == SEER_OK)
    fit = match_best(table, layouts, count, head).fit;
  else /* so that no lesser format takes the file; `start` will report the shortage */
    fit = SEER_FIT_EXACT;
  seer_table_free(table);
  return fit;
}

static seer_status refuse_headless(const seer_table *table, const seer_table_layout *layout,
                                   seer_error *error) {
  seer_error_set(error, "%s: line 1: no header with this format's columns:", table->origin);
  for (size_t i = 0; i < layout->column_count; i++) {
    const char *names = layout->columns[i].names;
    if (!layout->columns[i].is_optional)
      seer_error_append(error, " %.*s", (int)strcspn(names, "|"), names);
  }
  return SEER_BAD_DATA;
}

seer_status seer_table_start(const seer_table_layout *layouts, size_t count, seer_reader *reader,
                             seer_error *error) {
  seer_table *table = NULL;
  const seer_status status = seer_table_create(sizeof *table, reader->input->origin, &table, error);
  reader->state = table;
  SEER_TRY(status);
  seer_input head;
  SEER_TRY(seer_shape_head(reader, &head, error));
  const match found = match_best(table, layouts, count, &head);
  if (found.missing)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: line %" PRIu64 ": the header has no column %.*s",
                     table->origin, found.shape.line, (int)strcspn(found.missing, "|"),
                     found.missing);
  if (found.shape.width == 0)
    return refuse_headless(table, layouts, error);
  seer_table_bind(table, found.layout, found.fields, found.shape.width);
  seer_table_study(table, &head, &found.shape, SIZE_MAX);
  return seer_table_enter(table, reader, &found.shape, error);
}
