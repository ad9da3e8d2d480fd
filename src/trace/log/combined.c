/* Recognises the common and combined formats among whatever a server or a log shipper puts round
 * them. Their core is a time in brackets, and then a quoted request line, a status and a size. The
 * only other field that matters is the host, which is known by its look. */
#include "trace/key.h"
#include "trace/log/logfile.h"
#include "trace/log/template.h"

#include <stdio.h>

enum { MOST_TOKENS = 48, LINES_JUDGED = 32, LONGEST = 512, URLS_KEPT = 256 };

typedef struct token {
  seer_text label; /* the `name=` that it may start with */
  seer_text value;
  char opening; /* a quote, a bracket, or 0 */
} token;

typedef struct parsed_line {
  token tokens[MOST_TOKENS];
  size_t count;
  size_t size;                /* the place of the size */
  size_t time, request, host; /* `count` for a host that is not there */
} parsed_line;

static token take_token(seer_text *line) {
  token next = {.label = {line->at, 0}};
  size_t size = 0;
  while (size < line->size && (seer_lower(line->at[size]) >= 'a' || line->at[size] == '_') &&
         seer_lower(line->at[size]) <= 'z')
    size++;
  if (size > 0 && size < line->size && line->at[size] == '=')
    next.label.size = size + 1;
  seer_text rest = seer_text_after(*line, next.label.size);
  if (seer_text_starts_with(rest, "\"") || seer_text_starts_with(rest, "["))
    next.opening = rest.at[0];
  const char closing = (char)(next.opening == '[' ? ']' : next.opening ? '"' : ' ');
  rest = seer_text_after(rest, next.opening != 0);
  for (size = 0; size < rest.size && rest.at[size] != closing; size++)
    size += closing == '"' && rest.at[size] == '\\' && size + 1 < rest.size;
  next.value = (seer_text){rest.at, size};
  *line = seer_text_trim(seer_text_after(rest, SEER_MIN(size + 1, rest.size)));
  return next;
}

static bool is_time(const token *each) {
  return each->opening == '[' && memchr(each->value.at, ':', each->value.size) &&
         !seer_read_time(each->value, SEER_MARK_POINT, &(seer_clock){0}, &(int64_t){0});
}

static bool has_status_and_size(const token *after) {
  const uint32_t status = seer_http_status(after[0].value);
  uint64_t size = 0;
  return status >= 100 && after[0].label.size == 0 && after[1].label.size == 0 &&
         (seer_text_is(after[1].value, "-") ||
          (!memchr(after[1].value.at, '.', after[1].value.size) &&
           !seer_read_integer(after[1].value, SEER_MARK_POINT, &size)));
}

static bool is_labelled_host(const token *each) {
  return seer_name_is_among((seer_text){each->label.at, each->label.size - 1},
                            "host|vhost|http_host|server_name");
}

/* Syslog has the name of its own machine after its time. */
static bool is_stamp(const token *each) {
  return !each->opening && each->value.size >= sizeof "09:30:00" - 1 &&
         seer_is_digit(each->value.at[0]) && memchr(each->value.at, ':', each->value.size) &&
         !memchr(each->value.at, '/', each->value.size) &&
         (each->value.size == sizeof "09:30:00" - 1 || !seer_is_address(each->value));
}

/* After the request, that is more likely an upstream server. */
static bool has_odd_port(seer_text host) {
  const char *colon = memchr(host.at, ':', host.size);
  const seer_text port = seer_text_after(host, colon ? (size_t)(colon - host.at) : host.size);
  return colon && !seer_text_is(port, ":80") && !seer_text_is(port, ":443");
}

/* The three tokens before the time are the client, which may go by a name, its identity and its
 * user, which may be a name such as j.doe. */
static bool is_host_at(const parsed_line *line, size_t place) {
  const token *each = &line->tokens[place];
  if (each->label.size > 0)
    return is_labelled_host(each);
  if (place + 4 == line->time && seer_is_host(each->value) && !seer_is_address(each->value) &&
      memchr(each->value.at, ':', each->value.size) &&
      seer_is_digit(each->value.at[each->value.size - 1]) && !seer_is_digit(each->value.at[0]))
    return true;
  if (place > 0 && place < line->time && is_stamp(&each[-1]))
    return false;
  if (place > line->request && has_odd_port(each->value))
    return false;
  if (place + 3 == line->time && !seer_is_address(each[1].value))
    return false;
  if (place + 1 == line->time && (place < 3 || !seer_text_is(each[-2].value, "-")))
    return false;
  return (place > 0 || line->time > 2) && seer_is_domain(each->value);
}

/* Syslog puts the name of its own machine before a tag that ends with a colon. */
static size_t find_host(const parsed_line *line) {
  size_t place = line->time;
  while (place > 0 &&
         !(line->tokens[place - 1].value.size > 0 &&
           line->tokens[place - 1].value.at[line->tokens[place - 1].value.size - 1] == ':'))
    place--;
  while (place < line->count && !is_host_at(line, place))
    place++;
  return place;
}

static bool parse_line(seer_text text, parsed_line *line) {
  for (line->count = 0; text.size > 0 && line->count < MOST_TOKENS;)
    line->tokens[line->count++] = take_token(&text);
  line->time = 0;
  while (line->time < line->count && !is_time(&line->tokens[line->time]))
    line->time++;
  seer_text method;
  line->request = line->time + 1;
  while (line->request < line->count &&
         !(line->tokens[line->request].opening == '"' &&
           seer_split_request_line(line->tokens[line->request].value, &method, &(seer_text){0})))
    line->request++;
  if (line->request + 2 >= line->count || !has_status_and_size(&line->tokens[line->request + 1]))
    return false;
  line->size = line->request + 2;
  line->host = find_host(line);
  return true;
}

static const char *name_at(const parsed_line *line, size_t place) {
  if (place == line->time)
    return "time_local";
  if (place == line->request)
    return "request";
  if (place == line->request + 1)
    return "status";
  if (place == line->size)
    return "body_bytes_sent";
  return place == line->host ? "host" : "_";
}

/* Words before a bracket need no count, as the bracket shows their end. That leaves room for lists
 * of addresses and for a user's name with spaces. */
static bool is_covered_by_next(const parsed_line *line, size_t place) {
  const token *each = &line->tokens[place];
  return place + 1 < line->time && (line->host < place || line->host > line->time) &&
         each[0].opening != '[' && each[1].opening != '[';
}

static void write_template(const parsed_line *line, char *out) {
  const size_t last = SEER_MAX(line->size, line->host < line->count ? line->host : 0);
  out[0] = '\0';
  for (size_t i = 0; i <= last; i++) {
    if (is_covered_by_next(line, i))
      continue;
    const token *each = &line->tokens[i];
    const bool is_wildcard = i + 1 == line->time && i != line->host && each->opening != '[';
    const char opening = (char)(is_wildcard ? 0 : each->opening);
    const size_t used = strlen(out);
    (void)snprintf(out + used, LONGEST - used, "%s%.*s%s$%s%s", used ? " " : "",
                   is_wildcard ? 0 : (int)each->label.size, each->label.at,
                   opening == '[' ? "["
                   : opening      ? "\""
                                  : "",
                   name_at(line, i),
                   opening == '[' ? "]"
                   : opening      ? "\""
                                  : "");
  }
}

/* Envoy has a dash for its flags where the size would be, even in a response with a body. */
static int size_evidence(const parsed_line *line) {
  const token *status = &line->tokens[line->request + 1];
  return seer_http_status(status[0].value) != 200 ? 0 : seer_text_is(status[1].value, "-") ? -1 : 4;
}

/* What one of the numbers after the status does over the responses of 200. */
typedef struct candidate {
  uint64_t by_url[URLS_KEPT];
  uint64_t least, most;
  size_t repeats, changes;
} candidate;

/* An object keeps its size, and objects differ widely. A duration or a request's length does not.
 */
static bool acts_as_size(const candidate *number) {
  return number->repeats > 4 && 4 * number->changes < number->repeats &&
         number->most / 4 > number->least;
}

static void observe(candidate *number, size_t place, bool is_repeat, uint64_t value) {
  number->repeats += is_repeat;
  number->changes += is_repeat && number->by_url[place] != value;
  number->by_url[place] = value;
  number->least = SEER_MIN(number->least, value);
  number->most = SEER_MAX(number->most, value);
}

/* Whether two whole numbers follow the status, and it is the second that is the size. */
static bool is_size_second(seer_input head) {
  candidate numbers[2] = {{.least = UINT64_MAX}, {.least = UINT64_MAX}};
  uint64_t urls[URLS_KEPT] = {0};
  seer_lines lines = {.input = &head};
  parsed_line line;
  for (seer_text text; seer_next_sample(&lines, &text);) {
    if (!parse_line(text, &line) || line.size + 1 == line.count)
      continue;
    const token *request = &line.tokens[line.request];
    uint64_t values[2];
    if (!seer_text_starts_with(request->value, "GET ") || !seer_text_is(request[1].value, "200") ||
        seer_read_integer(request[2].value, SEER_MARK_POINT, &values[0]) ||
        seer_read_integer(request[3].value, SEER_MARK_POINT, &values[1]))
      continue;
    const uint64_t host = line.host < line.count ? seer_key_id(line.tokens[line.host].value) : 0;
    const uint64_t url = seer_key_join(host, seer_key_id(request->value));
    for (size_t i = 0; i < 2; i++)
      observe(&numbers[i], url % URLS_KEPT, urls[url % URLS_KEPT] == url, values[i]);
    urls[url % URLS_KEPT] = url;
  }
  return !acts_as_size(&numbers[0]) && acts_as_size(&numbers[1]);
}

bool seer_infer_template(seer_input head, char out[SEER_LONGEST_TEMPLATE]) {
  char templates[LINES_JUDGED][LONGEST];
  const bool skips_number = is_size_second(head);
  seer_lines lines = {.input = &head};
  size_t count = 0;
  size_t most = 0;
  int evidence = 0;
  for (seer_text text; count < LINES_JUDGED && seer_next_sample(&lines, &text);) {
    parsed_line line;
    if (!parse_line(text, &line))
      continue;
    line.size += skips_number && line.size + 1 < line.count;
    evidence += size_evidence(&line);
    write_template(&line, templates[count]);
    size_t same = 0;
    for (size_t i = 0; i <= count; i++)
      same += strcmp(templates[i], templates[count]) == 0;
    if (same > most)
      memcpy(out, templates[count], strlen(templates[count]) + 1);
    most = SEER_MAX(most, same);
    count++;
  }
  return count > 0 && evidence >= 0;
}
