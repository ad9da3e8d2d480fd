#include "trace/log/template.h"

static bool is_in_name(char c) {
  return c == '_' || seer_is_digit(c) || (seer_lower(c) >= 'a' && seer_lower(c) <= 'z');
}

/* The length of "$name" or "${name}" at `at`, or 0 if no variable starts there. */
static size_t measure_variable(const char *at, seer_text *name) {
  if (*at != '$')
    return 0;
  const size_t braces = at[1] == '{';
  *name = (seer_text){at + 1 + braces, 0};
  while (is_in_name(name->at[name->size]))
    name->size++;
  return name->size == 0 || (braces && name->at[name->size] != '}') ? 0
                                                                    : 1 + name->size + 2 * braces;
}

static seer_text take_text(const char **at) {
  seer_text text = {*at, 0};
  while (text.at[text.size] && !measure_variable(text.at + text.size, &(seer_text){0}))
    text.size++;
  *at += text.size;
  return text;
}

static bool is_url_variable(seer_text name) {
  return seer_text_is(name, "uri") || seer_text_is(name, "request_uri") ||
         seer_text_is(name, "document_uri");
}

/* Nothing parts the values of $host$uri$is_args$args, so together they are one. */
static seer_variable take_variable(const char **at) {
  seer_variable variable = {0};
  *at += measure_variable(*at, &variable.name);
  const bool is_host = seer_text_is(variable.name, "host") ||
                       seer_text_is(variable.name, "http_host") ||
                       seer_text_is(variable.name, "server_name");
  seer_text next;
  for (size_t size = 0; (size = measure_variable(*at, &next)); *at += size) {
    if (is_url_variable(next))
      variable.name = is_host ? seer_text_of("host_and_uri") : next;
    else if (!is_url_variable(variable.name) && !seer_text_is(variable.name, "host_and_uri"))
      variable.name = seer_text_of("_");
  }
  variable.spaces = seer_text_is(variable.name, "request")      ? 2
                    : seer_text_is(variable.name, "time_local") ? 1
                                                                : 0;
  variable.after = take_text(at);
  return variable;
}

static void find_quotes(seer_template *layout) {
  for (size_t i = 0; i < layout->count; i++) {
    seer_variable *variable = &layout->variables[i];
    seer_text *before = i ? &layout->variables[i - 1].after : &layout->before;
    variable->is_quoted = before->size > 0 && before->at[before->size - 1] == '"' &&
                          seer_text_starts_with(variable->after, "\"");
    if (i > 0)
      variable[-1].runs_to_quote = variable->is_quoted && seer_text_is(variable[-1].name, "_");
    before->size -= variable->is_quoted;
    variable->after = seer_text_after(variable->after, variable->is_quoted);
  }
}

seer_status seer_template_parse(const char *format, seer_template *layout, seer_error *error) {
  SEER_TRY(seer_plain_template(format, layout->text, error));
  const char *at = layout->text;
  layout->before = take_text(&at);
  for (layout->count = 0; *at; layout->count++) {
    if (layout->count == SEER_MOST_VARIABLES)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--log-format: more than %d variables",
                       SEER_MOST_VARIABLES);
    layout->variables[layout->count] = take_variable(&at);
  }
  if (layout->count == 0)
    return SEER_FAIL(
        error, SEER_BAD_ARGUMENT,
        "--log-format: '%.80s' has no variable such as $request or %%r; put the format "
        "in single quotes, so that the shell leaves it alone",
        format);
  find_quotes(layout);
  return SEER_OK;
}

/* Where the line goes on after `text`, or NULL if it does not have that at `at`. */
static const char *skip_text(seer_text text, const char *at, const char *end) {
  for (size_t i = 0; i < text.size; i++) {
    if (at == end || *at++ != text.at[i])
      return NULL;
    if (text.at[i] != ' ')
      continue;
    while (at < end && *at == ' ')
      at++;
    while (i + 1 < text.size && text.at[i + 1] == ' ')
      i++;
  }
  return at;
}

static bool is_escaped(const char *start, const char *quote) {
  bool is_odd = false;
  for (; quote > start && quote[-1] == '\\'; quote--)
    is_odd = !is_odd;
  return is_odd;
}

static const char *match_quoted(const seer_variable *variable, const char *at, const char *end,
                                seer_text *value) {
  if (at == end || *at != '"') {
    *value = (seer_text){at, 1};
    return at < end && *at == '-' ? skip_text(variable->after, at + 1, end) : NULL;
  }
  const char *start = ++at;
  for (; (at = memchr(at, '"', (size_t)(end - at))); at++) {
    const char *next = is_escaped(start, at) ? NULL : skip_text(variable->after, at + 1, end);
    if (next) {
      *value = (seer_text){start, (size_t)(at - start)};
      return next;
    }
  }
  return NULL;
}

/* Lists of addresses have ", " within them, and those of upstream servers " : " too. */
static bool is_within_list(const char *start, const char *space, const char *end) {
  return (space > start &&
          (space[-1] == ',' || (space[-1] == ':' && space - start > 1 && space[-2] == ' '))) ||
         (end - space > 2 && space[1] == ':' && space[2] == ' ');
}

static const char *match_bare(const seer_variable *variable, const char *at, const char *end,
                              seer_text *value) {
  const char *const start = at;
  const char stop = (char)(variable->after.size ? variable->after.at[0] : ' ');
  size_t spaces = stop == ' ' ? variable->spaces : 0;
  for (; (at = memchr(at, stop, (size_t)(end - at))); at++) {
    if (spaces > 0 && !(at == start + 1 && *start == '-')) {
      spaces--;
      continue;
    }
    const char *next = skip_text(variable->after, at, end);
    const bool is_early = next && variable->runs_to_quote && next < end && *next != '"';
    if (next && !is_early && !(stop == ' ' && is_within_list(start, at, end))) {
      *value = (seer_text){start, (size_t)(at - start)};
      return next;
    }
  }
  *value = (seer_text){start, (size_t)(end - start)};
  return variable->after.size ? NULL : end;
}

size_t seer_template_match(const seer_template *layout, seer_text line, seer_text *values) {
  const char *const end = line.at + line.size;
  const char *at = skip_text(layout->before, line.at, end);
  size_t matched = 0;
  while (at && matched < layout->count) {
    const seer_variable *variable = &layout->variables[matched];
    at = variable->is_quoted ? match_quoted(variable, at, end, &values[matched])
                             : match_bare(variable, at, end, &values[matched]);
    matched += at != NULL;
  }
  return matched;
}
