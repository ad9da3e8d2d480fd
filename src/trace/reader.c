#include "trace/reader.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

seer_status seer_skip_or_fail(seer_reader *reader, const seer_error *why, seer_error *error) {
  if (!reader->options->skip_bad_rows)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s", why->message);
  seer_reading *reading = reader->reading;
  if (reading->bad_rows == 0)
    reading->first_bad_row = *why;
  /* A second pass meets the same rows again. */
  reader->bad_rows++;
  reading->bad_rows = SEER_MAX(reading->bad_rows, reader->bad_rows);
  return SEER_OK;
}

void seer_leave_out(seer_reader *reader, const char *reason) {
  seer_left_out *list = reader->reading->left_out;
  const size_t place = seer_left_out_place(list, reason);
  reader->left_out[place]++;
  list[place].rows = SEER_MAX(list[place].rows, reader->left_out[place]);
}

static void name_place(const seer_reader *reader, const char *column, seer_error *why) {
  const char *separator = ": ";
  seer_error_set(why, "%s", reader->input->origin);
  if (reader->lines.number) {
    seer_error_append(why, "%sline %" PRIu64, separator, reader->lines.number);
    separator = ", ";
  }
  if (reader->record) {
    seer_error_append(why, "%srecord %" PRIu64, separator, reader->record);
    separator = ", ";
  }
  if (column)
    seer_error_append(why, "%scolumn %s", separator, column);
}

seer_status seer_bad_row(seer_reader *reader, seer_error *error, const char *column,
                         const char *cause, ...) {
  seer_error why;
  char text[sizeof why.message];
  va_list arguments;
  va_start(arguments, cause);
  (void)vsnprintf(text, sizeof text, cause, arguments);
  va_end(arguments);
  name_place(reader, column, &why);
  seer_error_append(&why, ": %s", text);
  return seer_skip_or_fail(reader, &why, error);
}

/* Standard input may be a regular file that is already partly read. */
static bool is_whole_file(const seer_input *input) {
  struct stat facts;
  if (input->descriptor < 0 || fstat(input->descriptor, &facts) != 0 || !S_ISREG(facts.st_mode))
    return false;
  return lseek(input->descriptor, 0, SEEK_CUR) == (off_t)input->size;
}

seer_status seer_reader_seekable(seer_reader *reader, int *descriptor, seer_error *error) {
  seer_input *input = reader->input;
  *descriptor = input->descriptor;
  if (is_whole_file(input))
    return SEER_OK;
  /* The copy has no allowance of memory, so its first byte puts it on disk. */
  while (input->size > 0) {
    SEER_TRY(seer_scratch_write(&reader->copy, input->offset, input->bytes, input->size, error));
    seer_input_consume(input, input->size);
    SEER_TRY(seer_input_fill(input, 1, error));
  }
  *descriptor = reader->copy.descriptor;
  return SEER_OK;
}

void seer_note_ignored(seer_reader *reader, seer_text name) {
  enum { MOST_SHOWN = 8 };
  seer_reading *reading = reader->reading;
  if (name.size == 0)
    return;
  const size_t place = reading->ignored_count++;
  if (place == 0)
    seer_error_set(&reading->ignored, "'%.*s'", seer_text_shown(name), name.at);
  else if (place < MOST_SHOWN)
    seer_error_append(&reading->ignored, ", '%.*s'", seer_text_shown(name), name.at);
  else if (place == MOST_SHOWN)
    seer_error_append(&reading->ignored, " and more");
}
