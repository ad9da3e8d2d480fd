/* Delimited text. A format describes its columns and turns their values into a request; this layer
 * finds the dialect and the header, parses the values and reports bad rows. */
#ifndef SEER_TRACE_TABLE_TABLE_H
#define SEER_TRACE_TABLE_TABLE_H

#include "trace/format.h"
#include "trace/table/value.h"

enum { SEER_MAX_LAYOUT_COLUMNS = 24 };

/* Each names the member of seer_cell that it sets. */
typedef enum seer_cell_type {
  SEER_CELL_TEXT,    /* none: any text, even empty. Also for columns that are not used. */
  SEER_CELL_KEY,     /* id */
  SEER_CELL_INTEGER, /* integer */
  SEER_CELL_SIGNED,  /* signed_integer */
  SEER_CELL_REAL,    /* real */
  SEER_CELL_TIME,    /* time */
  SEER_CELL_DATE,    /* none: the day of a time in another column, which a `screen` joins to it */
  SEER_CELL_OP       /* op */
} seer_cell_type;

typedef struct seer_table_column {
  const char *names; /* as for seer_name_is_among: "op_time|time" */
  seer_cell_type type;
  uint32_t gives;        /* SEER_COLUMN_* bits that the trace has if it has this column */
  uint64_t unit;         /* a time's, as in seer_clock; an integer is multiplied by it unless 0 */
  bool is_optional;      /* a header may lack it */
  bool may_be_empty;     /* see seer_is_missing */
  bool may_be_ignored;   /* by --columns NAME=none, which a message then suggests */
  bool holds_separators; /* unquoted, so that a row is split from both ends */
} seer_table_column;

typedef struct seer_cell {
  seer_text text;
  bool is_empty; /* or its column is absent; then the value is 0 */
  union {
    uint64_t id;
    uint64_t integer;
    int64_t signed_integer;
    double real;
    int64_t time; /* nanoseconds */
    uint8_t op;
  };
} seer_cell;

/* What a row asks for. It starts zeroed, but for `span` and `repeats`, which are 1. */
typedef struct seer_table_row {
  seer_row request;
  uint64_t repeats; /* 0 drops the row */
  uint64_t span;    /* as for seer_emit_run */
  uint64_t offset;  /* as for seer_emit_io, in a layout that `is_block_io` */
  int64_t next_access;
  const char *left_out; /* why a sound row is no request, as for seer_leave_out; or NULL */
} seer_table_row;

typedef struct seer_table seer_table;

typedef struct seer_table_layout {
  const seer_table_column *columns;
  size_t column_count;
  /* A file may have no header, and then has all the columns in this order. It is recognised by
   * most of its first rows being sound, so give unused columns their true types too. */
  bool is_positional;
  bool allows_more_columns; /* after those, in a file with no header */
  bool is_block_io;         /* request.id is a volume; the format sets SEER_TAKES_BLOCK_SIZE */
  /* Optional: sees the cells' texts before they are parsed, and may change them. Returns why the
   * row is left out, or NULL. */
  const char *(*screen)(seer_table *table, seer_cell *cells);
  /* Optional: returns why a row that does not parse is left out rather than bad, or NULL. */
  const char *(*excuse)(const seer_table *table);
  /* `cells` is in the order of `columns`. It refuses a row with seer_table_refuse. */
  seer_status (*convert)(seer_table *table, const seer_cell *cells, seer_table_row *row,
                         seer_error *error);
} seer_table_layout;

#define SEER_TABLE_COLUMNS(array) .columns = (array), .column_count = SEER_COUNT_OF(array)

/* Fails with "FILE: line 7, column 3 (size): 'VALUE' CAUSE". `column` indexes the layout's. */
seer_status seer_table_refuse(const seer_table *table, size_t column, const char *cause,
                              seer_error *error);

/* A format may have several layouts, of which the first that fits is used. */
seer_fit seer_table_probe(const seer_table_layout *layouts, size_t count, seer_input *head,
                          seer_error *doubt);
seer_status seer_table_start(const seer_table_layout *layouts, size_t count, seer_reader *reader,
                             seer_error *error);
seer_status seer_table_read(seer_reader *reader, seer_batch *batch, seer_error *error);
void seer_table_stop(seer_reader *reader);

/* Defines the format `symbol` from an array of layouts and further members of seer_format. */
#define SEER_TABLE_FORMAT(symbol, layouts, ...)                                                    \
  SEER_STRICT_TABLE_FORMAT(symbol, layouts, layouts, __VA_ARGS__)

/* The same for a format that looks like other tables, and so is detected by `stricter` layouts. */
#define SEER_STRICT_TABLE_FORMAT(symbol, layouts, stricter, ...)                                   \
  static seer_fit symbol##_probe(seer_input *head, seer_error *doubt) {                            \
    return seer_table_probe(stricter, SEER_COUNT_OF(stricter), head, doubt);                       \
  }                                                                                                \
  static seer_status symbol##_start(seer_reader *reader, seer_error *error) {                      \
    return seer_table_start(layouts, SEER_COUNT_OF(layouts), reader, error);                       \
  }                                                                                                \
  const seer_format symbol = {.is_text = true,                                                     \
                              .probe = symbol##_probe,                                             \
                              .start = symbol##_start,                                             \
                              .stop = seer_table_stop,                                             \
                              .read = seer_table_read,                                             \
                              __VA_ARGS__}

#endif
