/* Redis's GET, MGET, SET and DEL in RESP2, which a connection speaks without any handshake. */
#include "client/protocol.h"

static char *put_header(char *out, const char *type, uint64_t size) {
  return seer_put_text(seer_put_number(seer_put_text(out, type), size), "\r\n");
}

static char *put_bulk(char *out, seer_slice string) {
  return seer_put_text(seer_put_slice(put_header(out, "$", string.size), string), "\r\n");
}

static char *put_command(char *out, const char *name, uint32_t arguments) {
  return put_bulk(put_header(out, "*", 1 + arguments), seer_slice_of(name));
}

static char *write_get(char *out, seer_slice key, uint32_t index, uint32_t count) {
  if (index == 0)
    out = put_command(out, count == 1 ? "GET" : "MGET", count);
  return put_bulk(out, key);
}

static char *begin_set(char *out, seer_slice key, uint64_t size, uint32_t ttl) {
  return put_header(put_bulk(put_command(out, "SET", ttl > 0 ? 4 : 2), key), "$", size);
}

static char *end_set(char *out, uint32_t ttl) {
  out = seer_put_text(out, "\r\n");
  if (ttl == 0)
    return out;
  char digits[SEER_UINT64_DIGITS];
  const seer_slice seconds = {digits, (size_t)(seer_put_number(digits, ttl) - digits)};
  return put_bulk(put_bulk(out, seer_slice_of("EX")), seconds);
}

static char *write_delete(char *out, seer_slice key) {
  return put_bulk(put_command(out, "DEL", 1), key);
}

static seer_reply parse_header(seer_reply_kind kind, seer_slice digits) {
  uint64_t size = 0;
  const bool is_valid = seer_slice_is_number(digits, &size);
  return (seer_reply){.kind = is_valid ? kind : SEER_REPLY_UNKNOWN, .size = size};
}

static seer_reply_kind kind_of(seer_slice line) {
  if (seer_slice_is(line, "+OK"))
    return SEER_REPLY_STORED;
  if (seer_slice_is(line, ":0") || seer_slice_is(line, ":1"))
    return SEER_REPLY_DELETED;
  if (seer_take_text(&line, "-ERR Protocol error"))
    return SEER_REPLY_PROTOCOL_ERROR;
  return seer_take_text(&line, "-") ? SEER_REPLY_ERROR : SEER_REPLY_UNKNOWN;
}

static seer_reply parse(seer_slice line) {
  if (seer_slice_is(line, "$-1"))
    return (seer_reply){.kind = SEER_REPLY_NIL};
  if (seer_take_text(&line, "$"))
    return parse_header(SEER_REPLY_VALUE, line);
  if (seer_take_text(&line, "*"))
    return parse_header(SEER_REPLY_ARRAY, line);
  return (seer_reply){.kind = kind_of(line)};
}

const seer_protocol seer_protocol_redis = {.name = "redis",
                                           .write_get = write_get,
                                           .begin_set = begin_set,
                                           .end_set = end_set,
                                           .write_delete = write_delete,
                                           .parse = parse};
