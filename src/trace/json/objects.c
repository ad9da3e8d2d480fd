#include "trace/json/objects.h"

#include "trace/emit.h"

#include <stdlib.h>

uint32_t seer_json_objects_columns(const seer_json_objects *objects) {
  uint32_t columns = 0;
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    columns |= objects->bindings[role].name ? seer_role_column((seer_role)role) : 0;
  return columns;
}

static bool can_do_without(const seer_json_objects *objects, seer_role role, const seer_row *row) {
  if (role == SEER_ROLE_COST)
    return !seer_needs_cost(row->op, objects->bindings[SEER_ROLE_SIZE].name && row->size == 0);
  return role == SEER_ROLE_SIZE && !seer_needs_size(row->op);
}

static seer_status emit_record(seer_reader *reader, seer_batch *batch, seer_error *error) {
  /* The op says whether a size is needed, and both whether a cost is. */
  static const seer_role order[SEER_JSON_ROLES] = {SEER_ROLE_KEY,  SEER_ROLE_OP,  SEER_ROLE_SIZE,
                                                   SEER_ROLE_TIME, SEER_ROLE_TTL, SEER_ROLE_COST};
  seer_json_objects *objects = reader->state;
  seer_row row = {0};
  for (size_t i = 0; i < SEER_COUNT_OF(order); i++) {
    const seer_role role = order[i];
    seer_json_binding *binding = &objects->bindings[role];
    if (!binding->name)
      continue;
    const json_t *value = seer_json_field(objects->stream.record, binding->name);
    const char *cause = seer_json_read(value, role, binding, &row);
    if (cause && !(seer_json_is_missing(value) && can_do_without(objects, role, &row)))
      return seer_json_bad_value(reader, binding->name, value, cause, error);
  }
  seer_emit(batch, &row);
  return SEER_OK;
}

seer_status seer_json_objects_read(seer_reader *reader, seer_batch *batch, seer_error *error) {
  seer_json_objects *objects = reader->state;
  while (batch->count < batch->capacity) {
    SEER_TRY(seer_json_next(&objects->stream, reader, error));
    if (!objects->stream.record)
      break;
    if (objects->check)
      SEER_TRY(objects->check(reader, error));
    SEER_TRY(emit_record(reader, batch, error));
  }
  return SEER_OK;
}

void seer_json_objects_stop(seer_reader *reader) {
  seer_json_objects *objects = reader->state;
  if (objects)
    seer_json_stream_free(&objects->stream);
  free(objects);
}
