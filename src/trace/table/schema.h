/* The fields of a user's own table or log: their names, and what their first values look like.
 * Roles are cast from this, so a CSV's columns and a JSON log's fields mean the same. */
#ifndef SEER_TRACE_TABLE_SCHEMA_H
#define SEER_TRACE_TABLE_SCHEMA_H

#include "trace/table/value.h"

#define SEER_ABSENT SIZE_MAX

/* What a value may be. One value may have several looks. */
typedef enum seer_look {
  SEER_LOOKS_NUMBER,
  SEER_LOOKS_FRACTION,
  SEER_LOOKS_RISING, /* a number that is not below the one before */
  SEER_LOOKS_HIGHER, /* a number that is above it */
  SEER_LOOKS_SPACED, /* it holds a space */
  SEER_LOOKS_OP,     /* as for seer_is_telling_op */
  SEER_LOOKS_METHOD,
  SEER_LOOKS_STATUS,
  SEER_LOOKS_SUCCESS, /* the status 200 */
  SEER_LOOKS_URL,     /* a path, an absolute URL, or a request line that holds one */
  SEER_LOOKS_REQUEST_LINE,
  SEER_LOOKS_QUERIED,   /* a URL with a query */
  SEER_LOOKS_CUT_QUERY, /* a URL that ends with its question mark */
  SEER_LOOKS_HOST,
  SEER_LOOKS_DOMAIN,
  SEER_LOOKS_ADDRESS, /* a host in the form of an IP address */
  SEER_LOOKS_TIME,    /* anything that a column of times may hold */
  SEER_LOOKS_MOMENT,  /* a date with a time of day, or a Unix time of our era */
  SEER_LOOKS_DATE,
  SEER_LOOKS_TIME_OF_DAY,
  SEER_LOOK_COUNT
} seer_look;

typedef struct seer_field {
  seer_text name;       /* terminated; empty in a table without a header */
  char *copy;           /* that `name` points to */
  bool may_hold_ops;    /* by its name */
  bool is_request_path; /* by its name, even if its values have no slash in front */
  bool is_nested;       /* the name is a path through objects, such as req.url */
  uint32_t rows;        /* that have the field, even as null */
  uint32_t values;      /* that are not empty, up to as many as are looked at */
  uint32_t blanks;      /* that are empty, among the same rows */
  uint32_t looks[SEER_LOOK_COUNT];
  double last_number;
  char sample[48]; /* the start of its first value */
} seer_field;

/* Valid when zeroed, with an `origin`. */
typedef struct seer_schema {
  const char *origin;
  uint64_t line;   /* of a table's header or first row; 0 where fields have no numbers */
  bool has_header; /* of a table */
  bool may_grow;   /* rows that were not studied may have other fields */
  const seer_op_names *op_names;
  seer_field *fields;
  size_t count, room;
} seer_schema;

seer_status seer_schema_add(seer_schema *schema, seer_text name, seer_error *error);
void seer_schema_observe(seer_schema *schema, size_t index, seer_text value);

/* Drops the fields, and leaves the schema valid. */
void seer_schema_clear(seer_schema *schema);

/* Appends "; the columns are 1 'sku' ('A-17'), 2 'price' ('9.5')". */
void seer_schema_list(const seer_schema *schema, seer_error *error);

/* Appends "'url'", or "column 3" for a field without a name. */
void seer_schema_name(const seer_schema *schema, size_t field, seer_error *text);

static inline bool seer_some_look(const seer_field *field, seer_look look) {
  return field->looks[look] > 0;
}

static inline bool seer_most_look(const seer_field *field, seer_look look) {
  return 2 * field->looks[look] > field->values;
}

/* A log has its share of junk, so a tenth may differ. */
static inline bool seer_all_look(const seer_field *field, seer_look look) {
  return field->values > 0 && field->looks[look] >= field->values - field->values / 10;
}

#endif
