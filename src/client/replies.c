/* The receiving half of an exchange. Each function that takes a reply returns false if the protocol
 * does not allow it at that point. */
#include "client/exchange.h"

#include <stdio.h>

enum { LONGEST_LINE = 4096, LONGEST_QUOTE = 80 };

static void settle(seer_exchange *exchange, seer_client_outcome outcome) {
  exchange->requests[exchange->next_reply++].outcome = (uint8_t)outcome;
  exchange->is_answered = exchange->next_reply == exchange->count;
}

static void settle_the_rest(seer_exchange *exchange, seer_client_outcome outcome) {
  for (uint32_t i = 0; i < exchange->count; i++)
    if (exchange->requests[i].outcome == SEER_OUTCOME_PENDING)
      exchange->requests[i].outcome = (uint8_t)outcome;
  exchange->is_answered = true;
}

/* A server answers in the order of the keys, so the search is short. It goes all the way round
 * because a proxy that gathers values from several servers may not keep that order. */
static seer_client_request *find_request(seer_exchange *exchange, seer_slice key) {
  uint64_t id = 0;
  if (!seer_take_slice(&key, exchange->prefix) || !seer_slice_is_number(key, &id))
    return NULL;
  for (uint32_t tried = 0; tried < exchange->count; tried++) {
    seer_client_request *request = &exchange->requests[exchange->next_reply];
    if (++exchange->next_reply == exchange->count)
      exchange->next_reply = 0;
    if (request->id == id && request->outcome == SEER_OUTCOME_PENDING)
      return request;
  }
  return NULL;
}

static bool begin_value(seer_exchange *exchange, seer_client_request *request, uint64_t size) {
  if (!request)
    return false;
  exchange->reading = request;
  exchange->incoming = seer_value_of(request->id, size);
  exchange->is_incoming_right = size > 0; /* We never store an empty value. */
  return true;
}

static void end_value(seer_exchange *exchange) {
  const seer_client_outcome outcome =
      exchange->is_incoming_right ? SEER_OUTCOME_HIT : SEER_OUTCOME_WRONG_VALUE;
  if (exchange->protocol->names_keys)
    exchange->reading->outcome = (uint8_t)outcome;
  else
    settle(exchange, outcome);
  exchange->reading = NULL;
}

static bool take_reply_by_key(seer_exchange *exchange, const seer_reply *reply) {
  if (reply->kind == SEER_REPLY_VALUE)
    return begin_value(exchange, find_request(exchange, reply->key), reply->size);
  if (reply->kind != SEER_REPLY_END)
    return false;
  settle_the_rest(exchange, SEER_OUTCOME_MISS);
  return true;
}

static bool take_reply_by_position(seer_exchange *exchange, const seer_reply *reply) {
  if (exchange->count > 1 && !exchange->is_in_array) {
    exchange->is_in_array = true;
    return reply->kind == SEER_REPLY_ARRAY && reply->size == exchange->count;
  }
  if (reply->kind == SEER_REPLY_VALUE)
    return begin_value(exchange, &exchange->requests[exchange->next_reply], reply->size);
  if (reply->kind != SEER_REPLY_NIL)
    return false;
  settle(exchange, SEER_OUTCOME_MISS);
  return true;
}

static void take_error(seer_exchange *exchange, seer_reply_kind kind, seer_slice line) {
  if (!exchange->complaint[0])
    (void)snprintf(exchange->complaint, sizeof exchange->complaint, "%.*s", (int)line.size,
                   line.data);
  /* An error that answers no command is a server's last word, as when it has too many clients. */
  if (kind == SEER_REPLY_PROTOCOL_ERROR || exchange->is_answered)
    exchange->is_out_of_step = true;
  else if (exchange->action == SEER_READ && !exchange->is_in_array)
    settle_the_rest(exchange, SEER_OUTCOME_FAILED);
  else
    settle(exchange, SEER_OUTCOME_FAILED);
}

static bool take_line(seer_exchange *exchange, seer_slice line) {
  const seer_reply reply = exchange->protocol->parse(line);
  if (reply.kind == SEER_REPLY_ERROR || reply.kind == SEER_REPLY_PROTOCOL_ERROR) {
    take_error(exchange, reply.kind, line);
    return true;
  }
  if (exchange->is_answered)
    return false;
  if (exchange->action == SEER_READ)
    return exchange->protocol->names_keys ? take_reply_by_key(exchange, &reply)
                                          : take_reply_by_position(exchange, &reply);
  if (reply.kind != (exchange->action == SEER_WRITE ? SEER_REPLY_STORED : SEER_REPLY_DELETED))
    return false;
  settle(exchange, SEER_OUTCOME_DONE);
  return true;
}

static seer_status refuse(const seer_exchange *exchange, seer_slice line, seer_error *error) {
  static const char *const commands[] = {
      [SEER_READ] = "a get", [SEER_WRITE] = "a set", [SEER_DELETE] = "a delete"};
  return SEER_FAIL(error, SEER_BAD_DATA, "'%.*s' is not a %s reply to %s",
                   (int)SEER_MIN(line.size, LONGEST_QUOTE), line.data, exchange->protocol->name,
                   exchange->is_answered ? "anything that was sent" : commands[exchange->action]);
}

/* This function and the next leave `input` as it is if they need more of it. */
static seer_status read_line(seer_exchange *exchange, seer_slice *input, seer_error *error) {
  const char *end = memchr(input->data, '\n', SEER_MIN(input->size, LONGEST_LINE));
  if (!end)
    return input->size < LONGEST_LINE ? SEER_OK : refuse(exchange, *input, error);
  seer_slice line = {input->data, (size_t)(end - input->data)};
  *input = (seer_slice){end + 1, input->size - line.size - 1};
  if (line.size > 0 && end[-1] == '\r')
    line.size--;
  return take_line(exchange, line) ? SEER_OK : refuse(exchange, line, error);
}

static seer_status read_value(seer_exchange *exchange, seer_slice *input, seer_error *error) {
  const uint64_t left = seer_value_left(&exchange->incoming);
  const size_t count = (size_t)SEER_MIN(left, input->size);
  if (!seer_value_matches(&exchange->incoming, input->data, count))
    exchange->is_incoming_right = false;
  *input = (seer_slice){input->data + count, input->size - count};
  if (input->size < strlen("\r\n"))
    return SEER_OK;
  if (!seer_take_text(input, "\r\n"))
    return SEER_FAIL(error, SEER_BAD_DATA, "a value does not end where its length says");
  end_value(exchange);
  return SEER_OK;
}

seer_status seer_exchange_read(seer_exchange *exchange, seer_slice *input, seer_error *error) {
  size_t before = 0;
  while (input->size > 0 && input->size != before && !exchange->is_out_of_step) {
    before = input->size;
    SEER_TRY(exchange->reading ? read_value(exchange, input, error)
                               : read_line(exchange, input, error));
  }
  return SEER_OK;
}
