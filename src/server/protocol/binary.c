/* The binary protocol. A packet is a header, then extras, a key and a value.
 *
 *   | magic | opcode | key size | extras size | type | status | body size | opaque | CAS |
 *       1       1         2            1         1       2         4          4       8
 */
#include "server/protocol/items.h"
#include "server/protocol/stats.h"

enum { HEADER_SIZE = 24, REQUEST_MAGIC = 0x80, RESPONSE_MAGIC = 0x81 };

typedef enum status {
  OK = 0,
  NOT_FOUND = 1,
  EXISTS = 2,
  TOO_LARGE = 3,
  INVALID = 4,
  NOT_STORED = 5,
  NOT_A_NUMBER = 6,
  FORBIDDEN = 0x20,
  UNKNOWN = 0x81,
  NO_MEMORY = 0x82
} status;

typedef struct packet packet;

enum {
  QUIET = 1, /* a get says nothing of a miss, and any other command nothing of success */
  RETURNS_KEY = 2,
  RETURNS_VALUE = 4,
  NEEDS_KEY = 8,
  MAY_HAVE_KEY = 16,
  MAY_HAVE_VALUE = 32,
  MAY_LACK_EXTRAS = 64
};

typedef struct command {
  void (*serve)(const packet *request);
  uint8_t extras_size;
  uint8_t traits;
  seer_update_kind kind;
} command;

struct packet {
  seer_session *session;
  const command *command;
  const unsigned char *header, *extras;
  size_t extras_size;
  seer_word key, value;
  uint64_t cas;
};

static uint64_t read_number(const unsigned char *bytes, size_t size) {
  uint64_t number = 0;
  for (size_t i = 0; i < size; i++)
    number = number << 8 | bytes[i];
  return number;
}

static void send_number(seer_output *output, uint64_t number, size_t size) {
  unsigned char bytes[sizeof number];
  for (size_t i = size; i-- > 0; number >>= 8)
    bytes[i] = (unsigned char)number;
  seer_output_bytes(output, bytes, size);
}

typedef struct response {
  status status;
  size_t extras_size, key_size, value_size;
  uint64_t cas;
} response;

static void send_header(const packet *request, response reply) {
  seer_output *output = request->session->output;
  send_number(output, RESPONSE_MAGIC << 8 | request->header[1], 2);
  send_number(output, reply.key_size << 32 | reply.extras_size << 24 | reply.status, 6);
  send_number(output, reply.extras_size + reply.key_size + reply.value_size, 4);
  seer_output_bytes(output, request->header + 12, 4);
  send_number(output, seer_item_cas_for(request->session, reply.cas), 8);
}

static const char *message_for(status code) {
  switch (code) {
  case NOT_FOUND:
    return "Not found";
  case EXISTS:
    return "Data exists for key.";
  case TOO_LARGE:
    return "Too large.";
  case INVALID:
    return "Invalid arguments";
  case NOT_STORED:
    return "Not stored.";
  case NOT_A_NUMBER:
    return "Non-numeric server-side value for incr or decr";
  case FORBIDDEN:
    return "Auth failure.";
  case UNKNOWN:
    return "Unknown command";
  default:
    return "Out of memory";
  }
}

static void send_error(const packet *request, status code) {
  send_header(request, (response){.status = code, .value_size = strlen(message_for(code))});
  seer_output_text(request->session->output, message_for(code));
}

static bool has(const packet *request, uint8_t trait) {
  return (request->command->traits & trait) != 0;
}

static void send_status(const packet *request, seer_item_status outcome, uint64_t cas) {
  static const status codes[] = {
      [SEER_ITEM_NOT_STORED] = NOT_STORED, [SEER_ITEM_EXISTS] = EXISTS,
      [SEER_ITEM_NOT_FOUND] = NOT_FOUND,   [SEER_ITEM_NOT_A_NUMBER] = NOT_A_NUMBER,
      [SEER_ITEM_TOO_LARGE] = TOO_LARGE,   [SEER_ITEM_NO_MEMORY] = NO_MEMORY};
  if (outcome != SEER_ITEM_DONE)
    send_error(request, codes[outcome]);
  else if (!has(request, QUIET))
    send_header(request, (response){.cas = cas});
}

static void get(const packet *request) {
  seer_output *output = request->session->output;
  const size_t key_size = has(request, RETURNS_KEY) ? request->key.size : 0;
  seer_update update = {.kind = request->command->kind,
                        .wants = seer_item_want_cas(request->session)};
  seer_update_result result;
  seer_item_set_expiry(&update, (int64_t)read_number(request->extras, request->extras_size));
  if (seer_item_fetch(request->session, request->key, update, &result)) {
    const size_t value_size = has(request, RETURNS_VALUE) ? result.size : 0;
    send_header(request, (response){OK, 4, key_size, value_size, result.version});
    send_number(output, result.flags, 4);
    seer_output_bytes(output, request->key.text, key_size);
    if (value_size > 0)
      seer_output_value(output, result.value);
    else
      seer_value_release(result.value);
  } else if (!has(request, QUIET) && key_size > 0) {
    send_header(request, (response){.status = NOT_FOUND, .key_size = key_size});
    seer_output_bytes(output, request->key.text, key_size);
  } else if (!has(request, QUIET)) {
    send_error(request, NOT_FOUND);
  }
}

/* With a CAS value, an add or a replace is a set. */
static seer_update update_for(const packet *request) {
  const seer_update_kind kind = request->command->kind;
  seer_update update = {.kind = request->cas && kind < SEER_UPDATE_APPEND ? SEER_UPDATE_SET : kind,
                        .value = request->value.text,
                        .value_size = request->value.size,
                        .if_version = request->cas,
                        .wants = has(request, QUIET) ? 0 : seer_item_want_cas(request->session)};
  if (request->extras_size > 0) {
    update.flags = (uint32_t)read_number(request->extras, 4);
    seer_item_set_expiry(&update, (int64_t)read_number(request->extras + 4, 4));
  }
  return update;
}

static void store(const packet *request) {
  const seer_update update = update_for(request);
  seer_update_result result;
  seer_item_status outcome =
      seer_item_store(request->session, request->key, update, false, &result);
  if (outcome == SEER_ITEM_NOT_STORED && update.kind < SEER_UPDATE_APPEND)
    outcome = update.kind == SEER_UPDATE_ADD ? SEER_ITEM_EXISTS : SEER_ITEM_NOT_FOUND;
  send_status(request, outcome, result.version);
}

static void delete_item(const packet *request) {
  send_status(request, seer_item_delete(request->session, request->key, request->cas), 0);
}

static void calculate(const packet *request) {
  const uint64_t exptime = read_number(request->extras + 16, 4);
  const seer_arithmetic arithmetic = {.decrements = request->command->kind == SEER_UPDATE_DECREMENT,
                                      .amount = read_number(request->extras, 8),
                                      .version = request->cas,
                                      .creates = exptime != UINT32_MAX,
                                      .initial = read_number(request->extras + 8, 8),
                                      .initial_exptime = (int64_t)exptime};
  seer_update_result result;
  bool was_created = false;
  const seer_item_status outcome =
      seer_item_calculate(request->session, request->key, &arithmetic, &result, &was_created);
  if (outcome != SEER_ITEM_DONE || has(request, QUIET)) {
    send_status(request, outcome, 0);
    return;
  }
  send_header(request, (response){.value_size = 8, .cas = result.version});
  send_number(request->session->output, result.number, 8);
}

static void no_op(const packet *request) {
  send_status(request, SEER_ITEM_DONE, 0);
}

static void quit(const packet *request) {
  no_op(request);
  request->session->is_over = true;
}

static void flush(const packet *request) {
  if (seer_item_flush(request->session,
                      (int64_t)read_number(request->extras, request->extras_size)))
    no_op(request);
  else
    send_error(request, FORBIDDEN);
}

static void send_stat(void *request, const char *name, const char *value) {
  seer_output *output = ((const packet *)request)->session->output;
  send_header(request, (response){.key_size = strlen(name), .value_size = strlen(value)});
  seer_output_text(output, name);
  seer_output_text(output, value);
}

static void version(const packet *request) {
  send_stat((void *)request, "", SEER_SERVER_VERSION);
}

static void stats(const packet *request) {
  seer_server *server = request->session->server;
  const seer_word group = request->key;
  bool is_known = seer_word_is(group, "detail on") || seer_word_is(group, "detail off") ||
                  seer_word_is(group, "detail dump");
  if (seer_word_is(group, "reset")) {
    seer_stats_reset(server);
    is_known = true;
  }
  if (is_known || seer_stats_list(server, group, (seer_stat_sink){send_stat, (void *)request}))
    no_op(request);
  else
    send_error(request, NOT_FOUND);
}

enum { GETS = NEEDS_KEY | RETURNS_VALUE, STORES = NEEDS_KEY | MAY_HAVE_VALUE };

/* By opcode. */
static const command COMMANDS[] = {
    [0x00] = {get, 0, GETS, SEER_UPDATE_READ},
    [0x09] = {get, 0, GETS | QUIET, SEER_UPDATE_READ},
    [0x0c] = {get, 0, GETS | RETURNS_KEY, SEER_UPDATE_READ},
    [0x0d] = {get, 0, GETS | RETURNS_KEY | QUIET, SEER_UPDATE_READ},
    [0x1c] = {get, 4, NEEDS_KEY, SEER_UPDATE_TOUCH},
    [0x1d] = {get, 4, GETS, SEER_UPDATE_TOUCH},
    [0x1e] = {get, 4, GETS | QUIET, SEER_UPDATE_TOUCH},
    [0x23] = {get, 4, GETS | RETURNS_KEY, SEER_UPDATE_TOUCH},
    [0x24] = {get, 4, GETS | RETURNS_KEY | QUIET, SEER_UPDATE_TOUCH},
    [0x01] = {store, 8, STORES, SEER_UPDATE_SET},
    [0x11] = {store, 8, STORES | QUIET, SEER_UPDATE_SET},
    [0x02] = {store, 8, STORES, SEER_UPDATE_ADD},
    [0x12] = {store, 8, STORES | QUIET, SEER_UPDATE_ADD},
    [0x03] = {store, 8, STORES, SEER_UPDATE_REPLACE},
    [0x13] = {store, 8, STORES | QUIET, SEER_UPDATE_REPLACE},
    [0x0e] = {store, 0, STORES, SEER_UPDATE_APPEND},
    [0x19] = {store, 0, STORES | QUIET, SEER_UPDATE_APPEND},
    [0x0f] = {store, 0, STORES, SEER_UPDATE_PREPEND},
    [0x1a] = {store, 0, STORES | QUIET, SEER_UPDATE_PREPEND},
    [0x04] = {.serve = delete_item, .traits = NEEDS_KEY},
    [0x14] = {.serve = delete_item, .traits = NEEDS_KEY | QUIET},
    [0x05] = {calculate, 20, NEEDS_KEY, SEER_UPDATE_INCREMENT},
    [0x15] = {calculate, 20, NEEDS_KEY | QUIET, SEER_UPDATE_INCREMENT},
    [0x06] = {calculate, 20, NEEDS_KEY, SEER_UPDATE_DECREMENT},
    [0x16] = {calculate, 20, NEEDS_KEY | QUIET, SEER_UPDATE_DECREMENT},
    [0x07] = {.serve = quit},
    [0x17] = {.serve = quit, .traits = QUIET},
    [0x08] = {.serve = flush, .extras_size = 4, .traits = MAY_LACK_EXTRAS},
    [0x18] = {.serve = flush, .extras_size = 4, .traits = MAY_LACK_EXTRAS | QUIET},
    [0x0a] = {.serve = no_op},
    [0x0b] = {.serve = version},
    [0x10] = {.serve = stats, .traits = MAY_HAVE_KEY}};

static bool is_well_formed(const packet *request) {
  return (request->extras_size == request->command->extras_size ||
          (request->extras_size == 0 && has(request, MAY_LACK_EXTRAS))) &&
         (request->key.size > 0 ? has(request, NEEDS_KEY | MAY_HAVE_KEY)
                                : !has(request, NEEDS_KEY)) &&
         (request->value.size == 0 || has(request, MAY_HAVE_VALUE));
}

/* After a packet that is malformed, nothing that follows can be trusted. */
static size_t hang_up(const packet *request, status code) {
  send_error(request, code);
  request->session->is_over = true;
  return HEADER_SIZE;
}

/* Answers at once, and passes over the rest of the packet as it comes. */
static size_t refuse(const packet *request, status code, size_t body_size) {
  send_error(request, code);
  request->session->skip = body_size;
  return HEADER_SIZE;
}

static bool has_arrived(seer_session *session, size_t size, size_t wanted) {
  session->wanted = wanted;
  return size >= wanted;
}

size_t seer_binary_serve(seer_session *session, const char *input, size_t size) {
  const unsigned char *header = (const unsigned char *)input;
  if (!has_arrived(session, size, HEADER_SIZE))
    return 0;
  if (header[0] != REQUEST_MAGIC) {
    session->is_over = true;
    return 0;
  }
  const size_t body_size = read_number(header + 8, 4);
  packet request = {.session = session,
                    .header = header,
                    .extras = header + HEADER_SIZE,
                    .extras_size = header[4],
                    .key.size = read_number(header + 2, 2),
                    .cas = read_number(header + 16, 8)};
  const size_t before_value = request.extras_size + request.key.size;
  if (before_value > body_size)
    return hang_up(&request, UNKNOWN);
  if (request.key.size > SEER_LONGEST_KEY)
    return hang_up(&request, INVALID);
  if (header[1] >= SEER_COUNT_OF(COMMANDS) || !COMMANDS[header[1]].serve)
    return refuse(&request, UNKNOWN, body_size);
  request.command = &COMMANDS[header[1]];
  request.value.size = body_size - before_value;
  if (!is_well_formed(&request))
    return hang_up(&request, INVALID);
  if (!has_arrived(session, size, HEADER_SIZE + before_value))
    return 0;
  request.key.text = input + HEADER_SIZE + request.extras_size;
  request.value.text = request.key.text + request.key.size;
  if (has(&request, MAY_HAVE_VALUE)) {
    const seer_update update = update_for(&request);
    if (!seer_item_admits(session, request.key, &update, request.command->kind == SEER_UPDATE_SET))
      return refuse(&request, TOO_LARGE, body_size);
  }
  if (!has_arrived(session, size, HEADER_SIZE + body_size))
    return 0;
  if (has(&request, RETURNS_VALUE) && seer_item_is_put_off(session, request.key))
    return 0;
  request.command->serve(&request);
  return HEADER_SIZE + body_size;
}
