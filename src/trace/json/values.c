#include "trace/json/values.h"

#define MARK SEER_MARK_POINT

static const char *read_size(seer_text text, uint64_t unit, uint64_t *size) {
  return unit > 1 ? seer_read_scaled(text, MARK, unit, size) : seer_read_integer(text, MARK, size);
}

static const char *read_cost(seer_text text, uint64_t unit, float *cost) {
  double value = 0;
  const char *cause = seer_read_real(text, MARK, &value);
  return cause ? cause : seer_scale_cost(value, unit, cost);
}

bool seer_json_is_missing(const json_t *value) {
  const seer_text text = seer_json_scalar(value);
  return text.at ? seer_is_missing(text) : !value || json_is_null(value);
}

const char *seer_json_read(const json_t *value, seer_role role, seer_json_binding *binding,
                           seer_row *row) {
  const seer_text text = seer_json_scalar(value);
  if (!text.at && value && !json_is_null(value))
    return "is not a number or a string";
  const bool is_optional = role == SEER_ROLE_OP || role == SEER_ROLE_TTL || binding->may_be_missing;
  const bool is_missing = is_optional && seer_json_is_missing(value);
  if (!text.at && !is_optional)
    return "is missing";
  switch (role) {
  case SEER_ROLE_SIZE:
    row->size = 0;
    return is_missing ? NULL : read_size(text, binding->unit, &row->size);
  case SEER_ROLE_TIME:
    return seer_read_time(text, MARK, &binding->clock, &row->time);
  case SEER_ROLE_OP:
    row->op = SEER_OP_NONE;
    return is_missing ? NULL : seer_read_op(text, binding->op_names, &row->op);
  case SEER_ROLE_TTL:
    row->ttl = 0;
    return is_missing ? NULL : seer_read_ttl(text, MARK, binding->unit, &row->ttl);
  case SEER_ROLE_COST:
    row->cost = 0;
    return is_missing ? NULL : read_cost(text, binding->unit, &row->cost);
  default:
    return seer_read_key(text, &row->id);
  }
}

seer_status seer_json_bad_value(seer_reader *reader, const char *name, const json_t *value,
                                const char *cause, seer_error *error) {
  const seer_text text = seer_json_scalar(value);
  if (!text.at)
    return seer_bad_row(reader, error, name, "the value %s", cause);
  return seer_bad_row(reader, error, name, "'%.*s' %s", seer_text_shown(text), text.at, cause);
}
