/* The sending half of an exchange. */
#include "client/exchange.h"

void seer_exchange_begin(seer_exchange *exchange, seer_action action, uint32_t count) {
  *exchange = (seer_exchange){.protocol = exchange->protocol,
                              .prefix = exchange->prefix,
                              .requests = exchange->requests,
                              .count = count,
                              .action = action,
                              .is_answered = count == 0};
  for (uint32_t i = 0; i < count; i++)
    exchange->requests[i].outcome = SEER_OUTCOME_PENDING;
}

/* Writes a request's command, or of a set only what comes before the value. */
static char *write_command(seer_exchange *exchange, char *out) {
  const seer_client_request *request = &exchange->requests[exchange->written];
  char text[SEER_LONGEST_KEY];
  const char *end = seer_put_number(seer_put_slice(text, exchange->prefix), request->id);
  const seer_slice key = {text, (size_t)(end - text)};
  if (exchange->action == SEER_WRITE) {
    exchange->outgoing = seer_value_of(request->id, request->size);
    return exchange->protocol->begin_set(out, key, request->size, request->ttl);
  }
  const uint32_t index = exchange->written++;
  return exchange->action == SEER_READ
             ? exchange->protocol->write_get(out, key, index, exchange->count)
             : exchange->protocol->write_delete(out, key);
}

/* Writes up to `room` bytes of the value, and after its last byte the end of the command. */
static char *write_value(seer_exchange *exchange, char *out, size_t room) {
  const uint64_t left = seer_value_left(&exchange->outgoing);
  const size_t count = (size_t)SEER_MIN(left, room);
  seer_value_write(&exchange->outgoing, out, count);
  if (count < left)
    return out + count;
  return exchange->protocol->end_set(out + count, exchange->requests[exchange->written++].ttl);
}

size_t seer_exchange_write(seer_exchange *exchange, char *out, size_t room) {
  size_t used = 0;
  while (exchange->written < exchange->count && room - used > SEER_COMMAND_ROOM) {
    const char *end = seer_value_left(&exchange->outgoing) > 0
                          ? write_value(exchange, out + used, room - used - SEER_COMMAND_ROOM)
                          : write_command(exchange, out + used);
    used = (size_t)(end - out);
  }
  return used;
}
