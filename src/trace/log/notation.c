/* The ways to write a log's format: as nginx's configuration does, as Apache's and varnishncsa's
 * do, or by name. */
#include "trace/log/template.h"

#define COMMON                                                                                     \
  "$remote_addr $ident $remote_user [$time_local] \"$request\" $status $body_bytes_sent"
#define COMBINED COMMON " \"$http_referer\" \"$http_user_agent\""

typedef struct writer {
  char *out;
  size_t size; /* may pass the room, which is then an error */
} writer;

static void put(writer *to, seer_text text) {
  if (to->size + text.size < SEER_LONGEST_TEMPLATE) {
    memcpy(to->out + to->size, text.at, text.size);
    to->out[to->size + text.size] = '\0';
  }
  to->size += text.size;
}

static void put_string(writer *to, const char *text) {
  put(to, seer_text_of(text));
}

/* Takes one character, or the escape that stands for one. */
static const char *put_character(writer *to, const char *at) {
  const bool is_escape = at[0] == '\\' && at[1] && strchr("\"'\\tn", at[1]);
  if (is_escape && at[1] == 't')
    put_string(to, "\t");
  else if (!is_escape || at[1] != 'n')
    put(to, (seer_text){at + is_escape, 1});
  return at + 1 + is_escape;
}

static const char *time_variable(seer_text argument) {
  if (argument.size == 0)
    return "[$time_local]";
  if (memchr(argument.at, ' ', argument.size))
    return "${time_local}";
  return seer_text_is(argument, "msec_frac") || seer_text_is(argument, "usec_frac") ? "${_}"
                                                                                    : "${time}";
}

static const char *variable_for(char letter, seer_text argument) {
  static const struct {
    char letter;
    const char *variable;
  } plain[] = {{'r', "${request}"},
               {'m', "${request_method}"},
               {'U', "${uri}"},
               {'q', "${args}"},
               {'s', "${status}"},
               {'b', "${body_bytes_sent}"},
               {'O', "${bytes_sent}"},
               {'B', "${body_bytes_sent}"},
               {'v', "${server_name}"},
               {'V', "${server_name}"},
               {'%', "%"}};
  if (letter == 't')
    return time_variable(argument);
  if (letter == 'i' && seer_text_is(argument, "host"))
    return "${http_host}";
  if (letter == 'o' && seer_text_is(argument, "content-length"))
    return "${sent_http_content_length}";
  for (size_t i = 0; i < SEER_COUNT_OF(plain); i++)
    if (plain[i].letter == letter)
      return plain[i].variable;
  return "${_}";
}

/* A directive is a percent sign, perhaps conditions and {an argument}, and a letter. */
static const char *put_directive(writer *to, const char *at) {
  static const char conditions[] = "<>!,0123456789";
  seer_text argument = {at, 0};
  at += 1 + strspn(at + 1, conditions);
  if (*at == '{' && strchr(at, '}')) {
    argument = (seer_text){at + 1, strcspn(at + 1, "}")};
    at += argument.size + 2;
  }
  at += strspn(at, conditions);
  if (*at == '^' && at[1] && at[2])
    at += 2;
  put_string(to, variable_for(*at, argument));
  return at + (*at != '\0');
}

static const char *put_until(writer *to, const char *at, char stop, bool is_apache) {
  while (*at && *at != stop)
    at = is_apache && *at == '%' ? put_directive(to, at) : put_character(to, at);
  return at;
}

/* The quoted strings of a directive make up its format, and its other words are names. */
static void put_quoted_strings(writer *to, const char *at, bool is_apache) {
  while (*(at += strcspn(at, "'\""))) {
    at = put_until(to, at + 1, *at, is_apache);
    at += *at != '\0';
  }
}

seer_status seer_plain_template(const char *format, char out[SEER_LONGEST_TEMPLATE],
                                seer_error *error) {
  writer to = {out, 0};
  const seer_text whole = seer_text_trim(seer_text_of(format));
  const bool is_apache = !strchr(format, '$');
  out[0] = '\0';
  if (seer_text_is(whole, "common"))
    put_string(&to, COMMON);
  else if (seer_text_is(whole, "combined"))
    put_string(&to, COMBINED);
  else if (seer_text_is(whole, "vhost_combined"))
    put_string(&to, "$host " COMBINED);
  else if (seer_text_starts_with(whole, "log_format ") ||
           seer_text_starts_with(whole, "LogFormat ") || seer_text_starts_with(whole, "'"))
    put_quoted_strings(&to, whole.at, is_apache);
  else
    (void)put_until(&to, whole.at, '\0', is_apache);
  if (to.size >= SEER_LONGEST_TEMPLATE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--log-format: longer than %d bytes",
                     SEER_LONGEST_TEMPLATE - 1);
  while (to.size > 0 && (out[to.size - 1] == ' ' || out[to.size - 1] == '\n'))
    out[--to.size] = '\0';
  return SEER_OK;
}
