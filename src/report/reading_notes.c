#include "report/reading_notes.h"

#include "base/units.h"
#include "report/text.h"
#include "trace/filter.h"

static void write_line(FILE *out, const char *opening, const char *text) {
  if (!text || !*text)
    return;
  fputs(opening, out);
  seer_text_write(out, text);
  fputc('\n', out);
}

void seer_note_format(FILE *out, const char *opening, const seer_source *source) {
  if (!source->reading)
    return;
  fputs(opening, out);
  seer_text_write(out, source->origin);
  fprintf(out, ": format %s", source->format);
  if (source->reading->compression)
    fprintf(out, ", compressed with %s", source->reading->compression);
  fputc('\n', out);
}

void seer_note_ignored_columns(FILE *out, const char *opening, const seer_source *source) {
  const seer_reading *reading = source->reading;
  if (!reading || reading->ignored_count == 0)
    return;
  fprintf(out, "%signoring the column%s ", opening, reading->ignored_count > 1 ? "s" : "");
  seer_text_write(out, reading->ignored.message);
  fputc('\n', out);
}

static void note_bad_rows(FILE *out, const char *opening, const seer_source *source) {
  const uint64_t count = seer_source_bad_rows(source);
  if (count == 0)
    return;
  fprintf(out, "%sskipped %s bad %s: ", opening, seer_format_count(count).text,
          count == 1 ? "row" : "rows; the first");
  seer_text_write(out, source->reading->first_bad_row.message);
  fputc('\n', out);
}

/* Which line of a key list was taken for a header, and how to keep it. */
static void note_header_guess(FILE *out, const char *opening, const seer_source *source) {
  if (!source->header_guess || !*source->header_guess)
    return;
  fputs(opening, out);
  seer_text_write(out, source->header_guess);
  fprintf(out, "; to keep it as a key, pass %s\n",
          source->reading ? "--columns header=no,separator=none"
                          : "columns=\"header=no,separator=none\" to the workload");
}

static void note_order(FILE *out, const char *opening, const seer_source *source) {
  const seer_file_notes *files = &source->reading->files;
  if (files->count < 2)
    return;
  seer_error line;
  seer_error_set(&line, "read %s files as one trace, ", seer_format_count(files->count).text);
  if (files->are_merged)
    seer_error_append(&line, "merged by time where they overlap");
  else
    seer_error_append(&line, "%s, from %s to %s",
                      source->columns & SEER_COLUMN_TIME ? "oldest first" : "one after another",
                      files->first, files->last);
  write_line(out, opening, line.message);
}

static void note_empty_files(FILE *out, const char *opening, const seer_file_notes *files) {
  if (files->empty_count == 0)
    return;
  fprintf(out, "%sskipped %s %s", opening, seer_format_count(files->empty_count).text,
          files->empty_count == 1 ? "file with no requests: " : "files with no requests, such as ");
  write_line(out, "", files->first_empty);
}

static void note_left_out(FILE *out, const char *opening, const seer_reading *reading) {
  seer_error reasons = {0};
  const uint64_t rows = seer_left_out_describe(reading, &reasons);
  if (rows == 0)
    return;
  fprintf(out, "%sleft out %s row%s: ", opening, seer_format_count(rows).text,
          rows == 1 ? "" : "s");
  write_line(out, "", reasons.message);
}

void seer_note_reading(FILE *out, const char *opening, const seer_source *source) {
  const seer_reading *reading = source->reading;
  note_header_guess(out, opening, source); /* a workload may read a key list too */
  if (source->has_flattened_prompts)
    write_line(out, opening, SEER_FLAT_CAUTION);
  if (!reading)
    return;
  write_line(out, opening, reading->fields.message);
  note_order(out, opening, source);
  note_empty_files(out, opening, &reading->files);
  note_left_out(out, opening, reading);
  note_bad_rows(out, opening, source);
  write_line(out, opening, reading->caution.message);
  write_line(out, opening, reading->files.caution.message);
  if (reading->dataset)
    fprintf(out, "%sthe data set %s is under %s; cite %s\n", opening, reading->dataset->about.name,
            reading->dataset->terms, reading->dataset->citation);
}

void seer_note_keys(FILE *out, const char *opening, const seer_source *source) {
  write_line(out, opening, source->key_warning);
}
