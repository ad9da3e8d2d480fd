/* From a JSON value to a field of a request, by the rules for a table's cell. */
#ifndef SEER_TRACE_JSON_VALUES_H
#define SEER_TRACE_JSON_VALUES_H

#include "trace/json/stream.h"
#include "trace/table/names.h"
#include "trace/table/value.h"

/* The field that plays a role. */
typedef struct seer_json_binding {
  const char *name;    /* as for seer_json_field; NULL if there is none */
  uint64_t unit;       /* of a size, TTL or cost, in bytes or nanoseconds; 0 means the usual one */
  seer_clock clock;    /* of a time */
  bool may_be_missing; /* a size or cost, whatever the op; it is then 0 */
  const seer_op_names *op_names; /* of an op, as for seer_read_op */
} seer_json_binding;

/* Absent, null, or as in seer_is_missing. */
bool seer_json_is_missing(const json_t *value);

/* Sets the role's field of `row` from `value`, which is NULL if absent. Returns NULL, or why it
 * refuses. */
const char *seer_json_read(const json_t *value, seer_role role, seer_json_binding *binding,
                           seer_row *row);

/* As seer_bad_row, quoting the value. */
seer_status seer_json_bad_value(seer_reader *reader, const char *name, const json_t *value,
                                const char *cause, seer_error *error);

#endif
