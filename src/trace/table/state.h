/* A table being read: its layout, bound to the fields of one file. For this directory and for a
 * format that builds its layout from the file. */
#ifndef SEER_TRACE_TABLE_STATE_H
#define SEER_TRACE_TABLE_STATE_H

#include "trace/table/fields.h"
#include "trace/table/schema.h"
#include "trace/table/table.h"

enum { SEER_KNOWN_OP_BITS = 8 };

/* The empty text of a field that a row does not have at all, or has as null. */
extern const char seer_absent_value[SEER_FIELD_SLACK];

/* Where a column of the layout is in this file. */
typedef struct seer_binding {
  size_t field;
  size_t column;
  seer_cell_type type;
  uint64_t unit;        /* times plain digits, if they are from `least` to `most` */
  uint64_t least, most; /* other values take the slow way */
  seer_clock clock;
  /* The last date that was parsed. A busy log repeats each for many rows. */
  char last_text[40];
  size_t last_size;
  int64_t last_time;
} seer_binding;

struct seer_table {
  const seer_table_layout *layout;
  const char *origin;
  seer_fields fields;
  size_t width;      /* fields in a row */
  size_t wide_field; /* the one that holds separators, or SEER_ABSENT */
  seer_mark mark;
  seer_binding bindings[SEER_MAX_LAYOUT_COLUMNS];
  size_t binding_count;
  seer_cell cells[SEER_MAX_LAYOUT_COLUMNS];
  bool skips_header;             /* where it recurs */
  bool is_ruled;                 /* its header is underlined, as by a database client */
  bool hides_header_key;         /* a row's key is not one field, so any row may be the header */
  const seer_schema *names;      /* where fields go by name and not by number; else NULL */
  uint64_t record;               /* for messages, as in seer_reader */
  uint64_t header;               /* a hash of its fields */
  uint64_t header_key;           /* the id of the key column's name */
  const seer_op_names *op_names; /* as for seer_read_op */
  /* Spellings of ops that were met, by hash. */
  uint64_t known_op_words[1 << SEER_KNOWN_OP_BITS];
  uint8_t known_ops[1 << SEER_KNOWN_OP_BITS];
};

/* `size` is that of a struct that starts with the table; the rest is zeroed. Failure or not, the
 * caller frees *table. */
seer_status seer_table_create(size_t size, const char *origin, seer_table **table,
                              seer_error *error);
void seer_table_free(seer_table *table);

/* `fields` has for each column of the layout its field, or SEER_ABSENT. */
void seer_table_bind(seer_table *table, const seer_table_layout *layout, const size_t *fields,
                     size_t width);

/* The SEER_COLUMN_* bits that the bound columns give. */
uint32_t seer_table_gives(const seer_table *table);

/* Takes the current row as the header. */
void seer_table_note_header(seer_table *table);

/* Turns the current row into a request, or says why not. `error` may be NULL. */
seer_status seer_table_parse(seer_table *table, seer_table_row *row, seer_error *error);

/* Emits the current row, skips it or fails, as seer_table_read does with each. */
seer_status seer_table_take(seer_reader *reader, seer_batch *batch, seer_error *error);

#endif
