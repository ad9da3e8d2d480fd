/* The size of a value that is written a part at a time: a counter, a hash, a list or a set. It is
 * the sum of the parts that the capture shows, without Redis's own overhead. */
#ifndef SEER_TRACE_CAPTURES_REDIS_EDITS_H
#define SEER_TRACE_CAPTURES_REDIS_EDITS_H

#include "trace/captures/keyspace.h"
#include "trace/captures/redis_commands.h"

/* Changes the size in `key`, the state of the key `id`. Fields and members are entries of the
 * keyspace too, so that one that is written twice counts once. */
seer_status seer_redis_apply_edit(seer_recent_keys *keyspace, const seer_redis_line *line,
                                  const seer_redis_command *command, uint64_t id,
                                  seer_key_state *key, seer_error *error);

#endif
