/* The W3C extended log format, as CloudFront and IIS write it. A `#Fields:` line names the columns
 * of the rows below it, and a server that restarts writes another, perhaps with other columns. */
#include "trace/format.h"
#include "trace/log/logfile.h"

#define FIELDS "#Fields:"

enum { MOST_COLUMNS = 256 };

typedef struct w3c {
  seer_logfile file;
  seer_fields row;
  size_t fields[MOST_COLUMNS]; /* by column */
  size_t width;                /* 0 until they are named */
} w3c;

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  seer_lines lines = {.input = head};
  for (seer_text line; seer_lines_next(&lines, &line, NULL) == SEER_OK && line.at;) {
    line = seer_text_trim(line);
    if (seer_text_starts_with(line, FIELDS))
      return SEER_FIT_EXACT;
    if (line.size > 0 && line.at[0] != '#')
      break;
  }
  return SEER_FIT_NONE;
}

static void name_columns(w3c *self, seer_text names) {
  self->width = 0;
  while ((names = seer_text_trim(names)).size > 0 && self->width < MOST_COLUMNS) {
    size_t size = 0;
    while (size < names.size && names.at[size] != ' ' && names.at[size] != '\t')
      size++;
    self->fields[self->width++] = seer_logfile_field(&self->file, (seer_text){names.at, size});
    names = seer_text_after(names, size);
  }
}

/* Where a row has tabs, its values may hold spaces. */
static seer_status split(w3c *self, seer_text line, const seer_reader *reader, seer_error *error) {
  seer_input input = {.bytes = (const uint8_t *)line.at,
                      .size = line.size,
                      .at_end = true,
                      .origin = reader->input->origin};
  self->row.separator = memchr(line.at, '\t', line.size) ? '\t' : ' ';
  return seer_fields_next(
      &self->row, &(seer_lines){.input = &input, .number = reader->lines.number - 1}, error);
}

static seer_status take_row(w3c *self, seer_reader *reader, seer_text line, bool *found,
                            seer_error *error) {
  if (self->width == 0)
    return seer_bad_row(reader, error, NULL, "no " FIELDS " line above it names the columns");
  SEER_TRY(split(self, line, reader, error));
  /* Empty values at the end of a row of tabs have gone with the line's blanks. */
  const bool is_short = self->row.count < self->width && self->row.separator == ' ';
  if (is_short || self->row.count > self->width)
    return seer_bad_row(reader, error, NULL, "the row has %zu columns, but " FIELDS " names %zu",
                        self->row.count, self->width);
  for (size_t i = 0; i < self->row.count; i++)
    (void)seer_logfile_put(&self->file, self->fields[i], self->row.at[i]);
  *found = true;
  return SEER_OK;
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  w3c *self = (w3c *)file;
  for (seer_text line; !*found;) {
    SEER_TRY(seer_logfile_line(file, reader, &line, error));
    if (!line.at)
      break;
    if (seer_text_starts_with(line, FIELDS))
      name_columns(self, seer_text_after(line, strlen(FIELDS)));
    else if (line.at[0] != '#')
      SEER_TRY(take_row(self, reader, line, found, error));
  }
  return SEER_OK;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(w3c), next, reader, error));
  w3c *self = reader->state;
  SEER_TRY(seer_fields_init(&self->row, error));
  self->row.is_line_bound = true;
  SEER_TRY(seer_logfile_study(reader, error));
  self->width = 0;
  return seer_logfile_bind(reader, error);
}

static void stop(seer_reader *reader) {
  if (reader->state)
    seer_fields_free(&((w3c *)reader->state)->row);
  seer_logfile_stop(reader);
}

const seer_format seer_format_w3c = {
    .about = {.name = "w3c",
              .alias = "cloudfront",
              .summary = "The W3C extended logs of CloudFront and IIS"},
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = seer_logfile_read,
};
