#include "trace/captures/redis_edits.h"

#include "trace/key.h"
#include "trace/table/op.h"

enum { FIRST_PART = 2, NUMBER_SIZE = 8 };

/* Gives a field or a member its new size, which is 0 if it is removed. */
static seer_status resize_part(seer_recent_keys *keyspace, uint64_t id, seer_key_state *key,
                               const seer_redis_argument *name, uint64_t size, seer_error *error) {
  const uint64_t part = seer_key_join(seer_key_join(id, key->epoch), name->id);
  const uint64_t old_size = seer_keyspace_get(keyspace, part, 0).value_size;
  key->value_size += size - SEER_MIN(old_size, key->value_size);
  key->elements += size > 0;
  key->elements -= old_size > 0 && key->elements > 0;
  return seer_recent_keys_put(keyspace, part, &(seer_key_state){.value_size = size}, error);
}

static seer_status edit_parts(seer_recent_keys *keyspace, const seer_redis_line *line,
                              seer_redis_edit edit, uint64_t id, seer_key_state *key,
                              seer_error *error) {
  const seer_redis_argument *at = line->arguments + FIRST_PART;
  const seer_redis_argument *end = line->arguments + line->count;
  while (edit == SEER_EDIT_SCORES && at < end &&
         seer_is_among_words(seer_redis_text(at), "nx xx gt lt ch incr"))
    at++;
  const int step = edit == SEER_EDIT_FIELDS || edit == SEER_EDIT_SCORES ? 2 : 1;
  for (; end - at >= step; at += step) {
    const seer_redis_argument *name = edit == SEER_EDIT_SCORES ? at + 1 : at;
    const uint64_t size = edit == SEER_EDIT_REMOVE ? 0 : at[0].size + (step == 2 ? at[1].size : 0);
    SEER_TRY(resize_part(keyspace, id, key, name, size, error));
  }
  return SEER_OK;
}

/* The line does not say which elements go, so each is taken to be of the mean size. */
static void keep_elements(seer_key_state *key, uint64_t count) {
  if (count >= key->elements)
    return;
  key->value_size = (uint64_t)((seer_uint128)key->value_size * count / key->elements);
  key->elements = (uint32_t)count;
}

seer_status seer_redis_apply_edit(seer_recent_keys *keyspace, const seer_redis_line *line,
                                  const seer_redis_command *command, uint64_t id,
                                  seer_key_state *key, seer_error *error) {
  switch (command->edit) {
  case SEER_EDIT_IN_PLACE:
    key->value_size = key->value_size ? key->value_size : NUMBER_SIZE;
    return SEER_OK;
  case SEER_EDIT_PUSH:
    for (size_t at = FIRST_PART; at < line->count; at++, key->elements++)
      key->value_size += line->arguments[at].size;
    return SEER_OK;
  case SEER_EDIT_POP:
    keep_elements(key, key->elements - SEER_MIN(command->amount, key->elements));
    return SEER_OK;
  case SEER_EDIT_TRIM:
    keep_elements(key, command->amount);
    return SEER_OK;
  case SEER_EDIT_UNTOLD:
    return SEER_OK;
  default:
    return edit_parts(keyspace, line, command->edit, id, key, error);
  }
}
