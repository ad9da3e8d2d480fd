#include "trace/json/objects.h"

#include "trace/emit.h"

#include <stdlib.h>

uint32_t seer_json_objects_columns(const seer_json_objects *objects) {
  uint32_t columns = 0;
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    columns |= objects->bindings[role].name ? seer_role_column((seer_role)role) : 0;
  return columns;
}

static seer_status emit_record(seer_reader *reader, seer_batch *batch, seer_error *error) {
  static const seer_role order[SEER_JSON_ROLES] = {SEER_ROLE_KEY,  SEER_ROLE_OP,  SEER_ROLE_SIZE,
                                                   SEER_ROLE_TIME, SEER_ROLE_TTL, SEER_ROLE_COST};
  seer_json_objects *objects = reader->state;
  seer_row row = {0};
  for (size_t i = 0; i < SEER_COUNT_OF(order); i++) {
    seer_json_binding *binding = &objects->bindings[order[i]];
    if (!binding->name)
      continue;
    const json_t *value = seer_json_field(objects->stream.record, binding->name);
    const char *cause = seer_json_read(value, order[i], binding, &row);
    if (cause)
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
