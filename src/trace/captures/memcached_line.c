#include "trace/captures/memcached_line.h"

#include "trace/captures/text.h"
#include "trace/key.h"

/* Memcached allows 250 bytes. */
enum { LONGEST_KEY = 1024, MICROS_PER_SECOND = 1000000 };

const char *seer_watch_field_name(seer_watch_field field) {
  static const char *const names[] = {"ts",  "gid", "type", "key", "status",
                                      "cmd", "ttl", "cfd",  "size"};
  return names[field];
}

bool seer_watch_split(seer_text text, seer_watch_line *line) {
  *line = (seer_watch_line){0};
  for (seer_text word; (word = seer_take_word(&text)).size > 0;) {
    const char *equals = memchr(word.at, '=', word.size);
    const seer_text name = {word.at, equals ? (size_t)(equals - word.at) : 0};
    for (seer_watch_field field = 0; field < SEER_WATCH_FIELDS; field++)
      if (seer_text_is(name, seer_watch_field_name(field))) {
        line->fields[field] = seer_text_after(word, name.size + 1);
        break;
      }
  }
  const seer_text *fields = line->fields;
  return fields[SEER_WATCH_TS].at && fields[SEER_WATCH_GID].at && fields[SEER_WATCH_TYPE].at;
}

/* What follows the point is a count of microseconds without leading zeros: 1.5 is 1.000005. */
static bool parse_time(seer_text text, int64_t *time) {
  uint64_t seconds = 0;
  uint64_t micros = 0;
  if (!seer_take_digits(&text, &seconds) || seconds > UINT32_MAX || !seer_take_prefix(&text, ".") ||
      !seer_is_whole_number(text, &micros) || micros >= MICROS_PER_SECOND)
    return false;
  *time = (int64_t)(seconds * MICROS_PER_SECOND + micros) * 1000;
  return true;
}

static bool parse_key(seer_text text, seer_watch_line *line) {
  char key[LONGEST_KEY];
  size_t size = 0;
  for (size_t at = 0; at < text.size; at++) {
    int byte = (unsigned char)text.at[at];
    if (byte == '%') {
      byte = at + 2 < text.size ? seer_hex_byte(text.at[at + 1], text.at[at + 2]) : -1;
      at += 2;
    }
    if (byte < 0 || size == sizeof key)
      return false;
    key[size++] = (char)byte;
  }
  if (size == 0)
    return false;
  line->id = seer_key_id((seer_text){key, size});
  line->key_size = size;
  return true;
}

/* A TTL that has already run out is printed as an unsigned number, so it wraps round. */
static bool parse_ttl(seer_text text, seer_watch_line *line) {
  const bool is_negative = seer_take_prefix(&text, "-");
  uint64_t ttl = 0;
  if (!seer_is_whole_number(text, &ttl))
    return false;
  line->has_expired = is_negative || ttl > INT32_MAX;
  line->ttl = line->has_expired ? 0 : (uint32_t)ttl;
  return true;
}

seer_watch_field seer_watch_parse(seer_watch_line *line) {
  const seer_text *fields = line->fields;
  if (!parse_time(fields[SEER_WATCH_TS], &line->time))
    return SEER_WATCH_TS;
  if (!parse_key(fields[SEER_WATCH_KEY], line))
    return SEER_WATCH_KEY;
  if (fields[SEER_WATCH_TTL].at && !parse_ttl(fields[SEER_WATCH_TTL], line))
    return SEER_WATCH_TTL;
  if (fields[SEER_WATCH_SIZE].at &&
      (!seer_is_whole_number(fields[SEER_WATCH_SIZE], &line->value_size) ||
       line->value_size > UINT32_MAX))
    return SEER_WATCH_SIZE;
  line->connection = fields[SEER_WATCH_CFD].at ? seer_key_id(fields[SEER_WATCH_CFD]) : 0;
  return SEER_WATCH_FIELDS;
}
