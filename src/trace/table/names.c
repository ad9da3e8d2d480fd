#include "trace/table/names.h"

#include "trace/batch.h"

#include <string.h>

typedef struct unit {
  const char *names;
  uint64_t value;
} unit;

#define SECOND ((uint64_t)SEER_NANOS_PER_SECOND)

static const unit durations[] = {
    {"ns|nsec|nanos|nanoseconds", 1},
    {"us|\xc2\xb5s|\xce\xbcs|usec|micros|microseconds", 1000},
    {"ms|msec|millis|milliseconds", 1000000},
    {"s|sec|secs|seconds", SECOND},
    {"min|mins|minutes", 60 * SECOND},
    {"h|hours", 3600 * SECOND},
    {"days", 86400 * SECOND},
    {NULL, 0},
};

static const unit sizes[] = {
    {"b|byte|bytes", 1}, {"sectors|sector|lba|lbn", 512},
    {"kb|kib", 1 << 10}, {"mb|mib", 1 << 20},
    {"gb|gib", 1 << 30}, {NULL, 0},
};

static const struct {
  const char *name;
  uint32_t column;
  const unit *units;
  const char *sure, *possible;
} roles[SEER_ROLE_COUNT] = {
    {"key", 0, NULL,
     "key|keys|id|obj_id|object_id|cache_key|key_id|key_hash|hashed_key|item_id|url|uri|request_"
     "uri",
     "path|file|filename|object|obj|item|hash|page|page_id|block_id"},
    {"size", SEER_COLUMN_SIZE, sizes, "size|bytes|obj_size|object_size|item_size|file_size",
     "length|len|value_size|response_size|content_length|bytes_sent|body_bytes_sent"},
    {"time", SEER_COLUMN_TIME, durations,
     "time|timestamp|@timestamp|ts|datetime|clock_time|unix_time|epoch", "date"},
    {"op", SEER_COLUMN_OP, NULL, "op|operation|op_type|op_name|opcode|rwbs",
     "method|request_method|http_method|command|cmd|action|type|rw"},
    {"ttl", SEER_COLUMN_TTL, durations, "ttl|time_to_live", "max_age"},
    {"cost", SEER_COLUMN_COST, durations, "cost|miss_cost", "latency|response_time"},
    {"next_access", SEER_COLUMN_NEXT_ACCESS, NULL, "next_access|next_access_vtime", ""},
    {"offset", 0, sizes, "offset|byte_offset|file_offset|io_offset", ""},
    {"volume", 0, NULL, "volume|volume_id|device|device_id|disk|disk_id|disk_number|lun", ""},
    {"method", 0, NULL, "", ""},
    {"status", 0, NULL, "", ""},
    {"host", 0, NULL, "", ""},
    {"query", 0, NULL, "", ""},
    {"date", 0, NULL, "", ""},
};

static bool is_filler(char c) {
  return c && strchr(" \t\n_-.()[]#", c);
}

/* If `text` starts with the name at `name`, takes it. */
static bool take_name(seer_text *text, const char *name) {
  size_t taken = 0;
  for (; *name && *name != '|'; name++) {
    if (is_filler(*name))
      continue;
    while (taken < text->size && is_filler(text->at[taken]))
      taken++;
    if (taken == text->size || seer_lower(text->at[taken++]) != seer_lower(*name))
      return false;
  }
  if (taken == 0)
    return false;
  while (taken < text->size && is_filler(text->at[taken]))
    taken++;
  *text = seer_text_after(*text, taken);
  return true;
}

static const char *next_name(const char *names) {
  const char *bar = strchr(names, '|');
  return bar ? bar + 1 : NULL;
}

bool seer_name_is_among(seer_text name, const char *names) {
  for (; names; names = next_name(names)) {
    seer_text rest = seer_text_trim(name);
    if (take_name(&rest, names) && rest.size == 0)
      return true;
  }
  return false;
}

uint64_t seer_unit_of(seer_role role, seer_text word) {
  for (const unit *each = roles[role].units; each && each->names; each++)
    if (seer_name_is_among(word, each->names))
      return each->value;
  return 0;
}

/* One of `names`, and then perhaps a unit: size_kb, "Size in KB", "time (UTC)". */
static bool fits(seer_text name, seer_role role, const char *names, uint64_t *unit_named) {
  for (; names; names = next_name(names)) {
    seer_text rest = name;
    if (!take_name(&rest, names))
      continue;
    /* The s of `times` and `costs` is no unit. */
    const bool is_plural = seer_text_is(rest, "s") && !is_filler(rest.at[-1]);
    if (rest.size == 0 || is_plural || (role == SEER_ROLE_TIME && seer_name_is_among(rest, "utc")))
      return true;
    (void)take_name(&rest, "in");
    if ((*unit_named = seer_unit_of(role, rest)))
      return true;
  }
  return false;
}

seer_text seer_without_legend(seer_text name) {
  size_t size = 0;
  while (size < name.size && name.at[size] != '[' && name.at[size] != '(')
    size++;
  const seer_text rest = seer_text_after(name, size);
  const bool has_codes = memchr(rest.at, ':', rest.size) || memchr(rest.at, '=', rest.size);
  return has_codes ? (seer_text){name.at, size} : name;
}

seer_meaning seer_meaning_of(seer_text name) {
  name = seer_text_trim(seer_without_legend(name));
  for (seer_role role = 0; role < SEER_ROLE_COUNT; role++) {
    uint64_t unit_named = 0;
    if (fits(name, role, roles[role].sure, &unit_named))
      return (seer_meaning){role, 2, unit_named};
    if (fits(name, role, roles[role].possible, &unit_named))
      return (seer_meaning){role, 1, unit_named};
  }
  return (seer_meaning){SEER_ROLE_COUNT, 0, 0};
}

uint64_t seer_unit_named(seer_role role, seer_text name) {
  const seer_meaning meaning = seer_meaning_of(name);
  if (meaning.role == role)
    return meaning.unit;
  size_t start = name.size;
  while (start > 0 && !strchr(" _-.([", name.at[start - 1]))
    start--;
  return seer_unit_of(role, seer_text_after(name, start));
}

bool seer_may_number_rows(seer_text name) {
  return seer_name_is_among(name, "id");
}

const char *seer_role_name(seer_role role) {
  return roles[role].name;
}

uint32_t seer_role_column(seer_role role) {
  return roles[role].column;
}
