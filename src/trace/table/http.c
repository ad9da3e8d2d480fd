#include "trace/table/http.h"

#include "trace/table/value.h"

static bool is_letter(char c) {
  return seer_lower(c) >= 'a' && seer_lower(c) <= 'z';
}

bool seer_is_http_method(seer_text text) {
  static const char *const methods[] = {"get",     "head",  "post",    "put",   "delete",  "patch",
                                        "options", "trace", "connect", "purge", "propfind"};
  for (size_t i = 0; i < SEER_COUNT_OF(methods); i++)
    if (seer_text_is(text, methods[i]))
      return true;
  return false;
}

seer_text seer_without_scheme(seer_text url) {
  size_t size = 0;
  while (size < url.size && is_letter(url.at[size]))
    size++;
  const seer_text rest = seer_text_after(url, size);
  return size > 0 && seer_text_starts_with(rest, "://") ? seer_text_after(rest, 3) : url;
}

bool seer_is_url(seer_text text) {
  return seer_text_starts_with(text, "/") || seer_without_scheme(text).size < text.size;
}

static bool is_made_of(seer_text text, const char *characters, bool or_letters) {
  for (size_t i = 0; i < text.size; i++) {
    const char c = text.at[i];
    if (!seer_is_digit(c) && !(or_letters && is_letter(c)) && !(c && strchr(characters, c)))
      return false;
  }
  return text.size > 0;
}

static size_t count_of(seer_text text, char c) {
  size_t count = 0;
  for (size_t i = 0; i < text.size; i++)
    count += text.at[i] == c;
  return count;
}

bool seer_is_host(seer_text text) {
  return is_made_of(text, ".-_:[]", true);
}

bool seer_is_address(seer_text text) {
  return (is_made_of(text, ".:", false) && count_of(text, '.') == 3) ||
         (is_made_of(text, ".:[]abcdefABCDEF", false) && count_of(text, ':') > 1);
}

bool seer_is_domain(seer_text text) {
  const char *colon = memchr(text.at, ':', text.size);
  if (colon) {
    const size_t size = (size_t)(colon - text.at);
    if (!is_made_of(seer_text_after(text, size + 1), "", false))
      return false;
    text.size = size;
  }
  size_t top = text.size;
  while (top > 0 && is_letter(text.at[top - 1]))
    top--;
  return seer_text_is(text, "localhost") ||
         (seer_is_host(text) && top > 1 && top + 1 < text.size && text.at[top - 1] == '.');
}

bool seer_split_request_line(seer_text line, seer_text *method, seer_text *url) {
  enum { LONGEST_PROTOCOL = sizeof " HTTP/1.1" - 1 };
  size_t size = 0;
  while (size < line.size && line.at[size] >= 'A' && line.at[size] <= 'Z')
    size++;
  if (size == 0 || size + 1 >= line.size || line.at[size] != ' ')
    return false;
  *method = (seer_text){line.at, size};
  *url = seer_text_after(line, size + 1);
  for (size_t back = SEER_MIN(LONGEST_PROTOCOL, url->size); back > sizeof " HTTP"; back--)
    if (memcmp(url->at + url->size - back, " HTTP/", sizeof " HTTP") == 0) {
      url->size -= back;
      break;
    }
  return url->size > 0;
}

uint32_t seer_http_status(seer_text text) {
  const char *at = text.at;
  if (text.size == 3 && seer_is_digit(at[0]) && seer_is_digit(at[1]) && seer_is_digit(at[2]))
    return (uint32_t)(100 * (at[0] - '0') + 10 * (at[1] - '0') + at[2] - '0');
  /* A data frame may have turned 200 into 200.0. */
  uint64_t status = 0;
  return seer_read_integer(text, SEER_MARK_POINT, &status) || status >= SEER_HTTP_STATUSES
             ? 0
             : (uint32_t)status;
}

static bool add_statuses(seer_text item, bool *counts) {
  uint32_t first = seer_http_status(item);
  uint32_t end = first + 1;
  if (seer_text_is(item, "all")) {
    first = 0;
    end = SEER_HTTP_STATUSES;
  } else if (item.size > 0 && item.at[0] >= '1' && item.at[0] <= '5' &&
             seer_text_is(seer_text_after(item, 1), "xx")) {
    first = 100 * (uint32_t)(item.at[0] - '0');
    end = first + 100;
  } else if (first < 100) {
    return false;
  }
  while (first < end)
    counts[first++] = true;
  return true;
}

seer_status seer_parse_statuses(const char *list, bool counts[SEER_HTTP_STATUSES],
                                seer_error *error) {
  for (list = list ? list : SEER_USUAL_STATUSES; list;) {
    const size_t size = strcspn(list, ",");
    const seer_text item = seer_text_trim((seer_text){list, size});
    if (!add_statuses(item, counts))
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--status: '%.*s' is not like 200, 3xx or all",
                       seer_text_shown(item), item.at);
    list = list[size] ? list + size + 1 : NULL;
  }
  return SEER_OK;
}
