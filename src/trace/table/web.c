#include "trace/table/web.h"

#include "trace/table/web_names.h"

enum { PARTIAL_CONTENT = 206, NOT_MODIFIED = 304 };

static bool holds_lines(const seer_schema *schema, const seer_cast *cast, seer_role role) {
  return seer_has_role(cast, role) &&
         seer_most_look(&schema->fields[cast->fields[role]], SEER_LOOKS_REQUEST_LINE);
}

seer_status seer_web_rules_init(seer_web_rules *rules, const seer_schema *schema,
                                const seer_cast *cast, const seer_open_options *options,
                                seer_error *error) {
  const size_t size = cast->fields[SEER_ROLE_SIZE];
  *rules = (seer_web_rules){.has_status = seer_has_role(cast, SEER_ROLE_STATUS),
                            .is_key_a_line = holds_lines(schema, cast, SEER_ROLE_KEY),
                            .is_method_a_line = holds_lines(schema, cast, SEER_ROLE_METHOD),
                            .is_size_whole = size != SEER_ABSENT &&
                                             seer_names_whole_size(schema->fields[size].name)};
  SEER_TRY(seer_parse_statuses(options->statuses, rules->counts, error));
  if (rules->has_status || !options->statuses)
    return SEER_OK;
  seer_error_set(error, "%s: --status needs statuses; say where they are with --columns status=%s",
                 schema->origin, schema->line ? "NUMBER" : "FIELD");
  seer_schema_list(schema, error);
  return SEER_BAD_ARGUMENT;
}

static bool is_blank(seer_text text) {
  return text.size == 0 || (text.size == 1 && text.at[0] == '-');
}

/* A table may have ops beside its statuses. What changes the cache counts if it succeeded. */
static bool is_change(const seer_op_names *names, seer_text text) {
  uint8_t op = SEER_OP_NONE;
  return text.size > 0 && !seer_read_op(text, names, &op) && seer_op_action(op) != SEER_READ;
}

const char *seer_web_screen(const seer_web_rules *rules, const seer_cast *cast,
                            const seer_op_names *op_names, seer_cell *cells) {
  seer_text *url = &cells[SEER_ROLE_KEY].text;
  seer_text method = {"GET", 3};
  if (rules->is_key_a_line ? !seer_split_request_line(*url, &method, url) : is_blank(*url))
    return "with no valid request";
  if (seer_has_role(cast, SEER_ROLE_METHOD))
    method = cells[SEER_ROLE_METHOD].text;
  if (rules->is_method_a_line && !seer_split_request_line(method, &method, &(seer_text){0}))
    return "with no valid request";
  const bool changes = is_change(op_names, cells[SEER_ROLE_OP].text);
  if (!changes && !seer_text_is(method, "get"))
    return "with a method other than GET";
  if (!rules->has_status)
    return NULL;
  const uint32_t status = seer_http_status(cells[SEER_ROLE_STATUS].text);
  if (changes ? status / 100 != 2 : !rules->counts[status])
    return status ? "with a status that does not count" : "with no valid status";
  if ((status == PARTIAL_CONTENT || status == NOT_MODIFIED) && !rules->is_size_whole)
    cells[SEER_ROLE_SIZE].text.size = 0;
  return NULL;
}

/* Names of hosts have no case, and the usual ports go without saying. */
static size_t write_host(seer_text host, char *out) {
  for (size_t i = 0; i < host.size; i++)
    out[i] = seer_lower(host.at[i]);
  if (host.size > 3 && memcmp(out + host.size - 3, ":80", 3) == 0)
    return host.size - 3;
  return host.size > 4 && memcmp(out + host.size - 4, ":443", 4) == 0 ? host.size - 4 : host.size;
}

size_t seer_write_url(seer_text host, seer_text url, seer_text query, char *out) {
  const seer_text rest = seer_without_scheme(url);
  if (rest.size < url.size) {
    const char *path = memchr(rest.at, '/', rest.size);
    host = (seer_text){rest.at, path ? (size_t)(path - rest.at) : 0};
    url = seer_text_after(rest, host.size);
  }
  size_t size = is_blank(host) ? 0 : write_host(host, out);
  if (size > 0 && !seer_text_starts_with(url, "/"))
    out[size++] = '/';
  memcpy(out + size, url.at, url.size);
  size += url.size;
  query = seer_text_after(query, seer_text_starts_with(query, "?"));
  if (is_blank(query) || memchr(url.at, '?', url.size))
    return size;
  out[size++] = '?';
  memcpy(out + size, query.at, query.size);
  return size + query.size;
}
