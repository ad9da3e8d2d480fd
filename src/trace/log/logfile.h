/* A log whose fields go by name: JSON, logfmt, W3C, or lines that follow a template. A format only
 * splits a record into named values. This layer studies the first records, has their fields cast
 * in roles, and hands each record to the table layer as a row with a column for every name. */
#ifndef SEER_TRACE_LOG_LOGFILE_H
#define SEER_TRACE_LOG_LOGFILE_H

#include "trace/table/own.h"

/* Fields with further names are not read. */
enum { SEER_MOST_NAMES = 4096 };

typedef struct seer_logfile seer_logfile;

/* Puts the fields of the next record, or leaves *found false at the end. It reports the lines that
 * it cannot split with seer_bad_row. */
typedef seer_status seer_logfile_next(seer_logfile *file, seer_reader *reader, bool *found,
                                      seer_error *error);

struct seer_logfile {
  seer_own_table own;
  seer_logfile_next *next;
  char *line; /* see seer_logfile_copy */

  /* Not for formats. */
  seer_open_options no_options;
  size_t room;
  uint16_t index[2 * SEER_MOST_NAMES]; /* by the hash of a name: its field, from 1 */
  size_t indexed;
  size_t expected;                  /* records mostly keep their order of fields */
  uint16_t filled[SEER_MOST_NAMES]; /* the fields that the current record has */
  size_t filled_count;
  size_t checked; /* fields up to here were cast, or have been found not to matter */
  bool is_out_of_memory;
};

/* The text of an object, an array, true or false. */
extern const char seer_compound_value[SEER_FIELD_SLACK];

/* Sets reader->state to a struct of `size` bytes that starts with a seer_logfile. Failure or not,
 * seer_logfile_stop follows. */
seer_status seer_logfile_create(size_t size, seer_logfile_next *next, seer_reader *reader,
                                seer_error *error);

/* Fills the schema from the first records, and consumes nothing. A format whose `next` keeps any
 * state resets that afterwards. */
seer_status seer_logfile_study(seer_reader *reader, seer_error *error);
seer_status seer_logfile_study_head(seer_reader *reader, seer_input head, seer_error *error);

/* Casts the roles of a studied log. */
seer_status seer_logfile_bind(seer_reader *reader, seer_error *error);

/* The same for a published layout, whose columns have the fields' exact names. */
seer_status seer_logfile_bind_layout(seer_reader *reader, const seer_table_layout *layout,
                                     seer_error *error);

seer_status seer_logfile_read(seer_reader *reader, seer_batch *batch, seer_error *error);
void seer_logfile_stop(seer_reader *reader);

/* The field of this name, which is added if it is new. SEER_ABSENT if there is no room for it. */
size_t seer_logfile_field(seer_logfile *file, seer_text name);

/* Forgets the values that were put. */
void seer_logfile_clear(seer_logfile *file);

/* Returns false, and keeps the first value, if the record has the field already. The value needs
 * SEER_FIELD_SLACK readable bytes after it. */
static inline bool seer_logfile_put(seer_logfile *file, size_t field, seer_text value) {
  if (field == SEER_ABSENT)
    return true;
  seer_text *slot = &file->own.table.fields.at[field];
  if (slot->at != seer_absent_value)
    return false;
  *slot = value;
  file->filled[file->filled_count++] = (uint16_t)field;
  return true;
}

/* Copies `text` to file->line, where a format may change it. Zeros follow it there. */
seer_status seer_logfile_copy(seer_logfile *file, seer_text text, seer_error *error);

/* The next line that is not blank, with SEER_FIELD_SLACK after it. Its `at` is NULL at the end. */
seer_status seer_logfile_line(seer_logfile *file, seer_reader *reader, seer_text *line,
                              seer_error *error);

/* For a probe: the next line of the head that is neither blank nor a comment, if there is one. */
bool seer_next_sample(seer_lines *lines, seer_text *line);

#endif
