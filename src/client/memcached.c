/* Memcached's classic text commands. Unlike the meta commands, every proxy passes them on. */
#include "base/compiler.h"
#include "client/protocol.h"

#include <time.h>

enum { LONGEST_RELATIVE_TTL = 30 * 24 * 60 * 60 };

/* Memcached takes a number above 30 days for a Unix time, and reads it into 32 signed bits. */
static uint64_t exptime_of(uint32_t ttl) {
  if (ttl <= LONGEST_RELATIVE_TTL)
    return ttl;
  const uint64_t deadline = (uint64_t)time(NULL) + ttl;
  return SEER_MIN(deadline, INT32_MAX);
}

static char *write_get(char *out, seer_slice key, uint32_t index, uint32_t count) {
  if (index == 0)
    out = seer_put_text(out, "get");
  out = seer_put_slice(seer_put_text(out, " "), key);
  return index + 1 == count ? seer_put_text(out, "\r\n") : out;
}

static char *begin_set(char *out, seer_slice key, uint64_t size, uint32_t ttl) {
  out = seer_put_slice(seer_put_text(out, "set "), key);
  out = seer_put_number(seer_put_text(out, " 0 "), exptime_of(ttl));
  out = seer_put_number(seer_put_text(out, " "), size);
  return seer_put_text(out, "\r\n");
}

static char *end_set(char *out, uint32_t ttl) {
  (void)ttl;
  return seer_put_text(out, "\r\n");
}

static char *write_delete(char *out, seer_slice key) {
  return seer_put_text(seer_put_slice(seer_put_text(out, "delete "), key), "\r\n");
}

/* `rest` should be "KEY FLAGS SIZE". */
static seer_reply parse_value(seer_slice rest) {
  seer_reply reply = {.kind = SEER_REPLY_UNKNOWN};
  const char *space = memchr(rest.data, ' ', rest.size);
  if (!space)
    return reply;
  reply.key = (seer_slice){rest.data, (size_t)(space - rest.data)};
  rest = (seer_slice){space + 1, rest.size - reply.key.size - 1};
  uint64_t flags = 0;
  if (seer_take_number(&rest, &flags) && seer_take_text(&rest, " ") &&
      seer_slice_is_number(rest, &reply.size))
    reply.kind = SEER_REPLY_VALUE;
  return reply;
}

static seer_reply_kind kind_of(seer_slice line) {
  if (seer_slice_is(line, "END"))
    return SEER_REPLY_END;
  if (seer_slice_is(line, "STORED"))
    return SEER_REPLY_STORED;
  if (seer_slice_is(line, "DELETED") || seer_slice_is(line, "NOT_FOUND"))
    return SEER_REPLY_DELETED;
  if (seer_slice_is(line, "NOT_STORED") || seer_take_text(&line, "SERVER_ERROR"))
    return SEER_REPLY_ERROR;
  if (seer_take_text(&line, "CLIENT_ERROR") || seer_take_text(&line, "ERROR"))
    return SEER_REPLY_PROTOCOL_ERROR;
  return SEER_REPLY_UNKNOWN;
}

static seer_reply parse(seer_slice line) {
  return seer_take_text(&line, "VALUE ") ? parse_value(line) : (seer_reply){.kind = kind_of(line)};
}

const seer_protocol seer_protocol_memcached = {.name = "memcached",
                                               .names_keys = true,
                                               .write_get = write_get,
                                               .begin_set = begin_set,
                                               .end_set = end_set,
                                               .write_delete = write_delete,
                                               .parse = parse};
