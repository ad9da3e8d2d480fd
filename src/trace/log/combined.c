/* Recognises the common and combined formats among whatever a server or a log shipper puts round
 * them. Their core is a time in brackets, and then a quoted request line, a status and a size. The
 * only other field that matters is the host, which is known by its look. */
#include "trace/log/logfile.h"
#include "trace/log/template.h"

#include <stdio.h>

enum { MOST_TOKENS = 48, LINES_JUDGED = 32, LONGEST = 512 };

typedef struct token {
  seer_text label; /* the `name=` that it may start with */
  seer_text value;
  char opening; /* a quote, a bracket, or 0 */
} token;

typedef struct parsed_line {
  token tokens[MOST_TOKENS];
  size_t count;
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
  if (place == line->request + 2)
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
  const size_t last = SEER_MAX(line->request + 2, line->host < line->count ? line->host : 0);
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

bool seer_infer_template(seer_input head, char out[SEER_LONGEST_TEMPLATE]) {
  char templates[LINES_JUDGED][LONGEST];
  seer_lines lines = {.input = &head};
  size_t count = 0;
  size_t most = 0;
  int evidence = 0;
  for (seer_text text; count < LINES_JUDGED && seer_next_sample(&lines, &text);) {
    parsed_line line;
    if (!parse_line(text, &line))
      continue;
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
