/* Finding a table in the first bytes of a file: its separator, its header and its first row. */
#ifndef SEER_TRACE_TABLE_SHAPE_H
#define SEER_TRACE_TABLE_SHAPE_H

#include "trace/table/state.h"

/* In order of preference. */
#define SEER_SEPARATORS "\t;,|\n "

enum { SEER_ROWS_JUDGED = 32, SEER_MOST_TITLE_ROWS = 32 };

typedef struct seer_shape {
  char separator;
  uint64_t line; /* of the header, or of the first row if there is none */
  bool has_header;
  bool has_row_names; /* a first column, which counts in `width` but is not in the header */
  bool has_units_row; /* under the header */
  size_t width;
  size_t names;       /* that the header was known by */
  size_t rows, sound; /* of those judged */
} seer_shape;

/* A walk over the head that leaves it as it is. It must not be copied. */
typedef struct seer_walk {
  seer_input input;
  seer_lines lines;
  seer_fields *fields;
} seer_walk;

/* The first bytes of a reader's input, as `probe` saw them. */
seer_status seer_shape_head(seer_reader *reader, seer_input *head, seer_error *error);

/* Starts a walk whose first step is to shape->line. */
void seer_walk_start(seer_walk *walk, const seer_input *head, const seer_shape *shape,
                     seer_fields *fields);
/* The same, for the rows below the header. */
void seer_walk_rows(seer_walk *walk, const seer_input *head, const seer_shape *shape,
                    seer_fields *fields);
/* False at the end, or at damage, which is left for the reader to report. */
bool seer_walk_next(seer_walk *walk);

/* Takes the next line if it is a rule, and returns its length, or else 0. */
size_t seer_skip_rule(seer_lines *lines);

size_t seer_count_numbers(const seer_fields *fields);

/* How many names in a row are those of a header. */
typedef size_t seer_name_counter(const void *context, const seer_fields *fields);

/* Finds the row and the separator, among `separators`, that give the most names. Sound rows are
 * those as wide as the header. With no header, `names` is 0. */
seer_shape seer_find_header(const seer_input *head, const char *separators, seer_fields *fields,
                            seer_name_counter *count_names, const void *context);

/* The line of the first row that is not a title above rows of shape->width fields. */
uint64_t seer_skip_titles(const seer_input *head, const seer_shape *shape, seer_fields *fields);

/* The commonest number of fields with this separator. */
size_t seer_usual_width(const seer_input *head, char separator, seer_fields *fields);

/* Learns from up to `most` rows the decimal mark, unless it is set, and the order of dates. */
void seer_table_study(seer_table *table, const seer_input *head, const seer_shape *shape,
                      size_t most);

/* Counts the rows that the bound table can parse. It must be bound again afterwards. */
void seer_table_judge(seer_table *table, const seer_input *head, seer_shape *shape);

/* Moves the reader to the first row of a bound and studied table. */
seer_status seer_table_enter(seer_table *table, seer_reader *reader, const seer_shape *shape,
                             seer_error *error);

#endif
