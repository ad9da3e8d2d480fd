/* The roles in a log of HTTP requests. A field needs both a name and values that suit. */
#include "trace/table/casting.h"
#include "trace/table/web_names.h"

/* The first outweighs any difference between names, and the second a step or two between them. */
enum { DECISIVE = 1000, BODY_BONUS = 48 };

static const seer_field *field_of(const seer_casting *state, seer_role role) {
  return seer_has_role(state->cast, role) ? &state->schema->fields[state->cast->fields[role]]
                                          : NULL;
}

static bool has_urls(const seer_casting *state) {
  const seer_field *key = field_of(state, SEER_ROLE_KEY);
  return key && seer_most_look(key, SEER_LOOKS_URL);
}

/* Of nginx's $uri and $request_uri, only the second has the query. */
int seer_claim_url(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  const int rank =
      SEER_MAX(seer_web_rank(role, field->name), seer_most_look(field, SEER_LOOKS_REQUEST_LINE));
  if (rank == 0 || !seer_most_look(field, SEER_LOOKS_URL))
    return 0;
  return rank + DECISIVE * seer_some_look(field, SEER_LOOKS_QUERIED);
}

/* A column called `op` holds ops, even if they are spelled like methods. */
static int claim_method(const seer_casting *state, seer_role role, const seer_field *field) {
  const int rank = seer_web_rank(role, field->name);
  if (seer_most_look(field, SEER_LOOKS_REQUEST_LINE))
    return 1;
  const bool has_other_ops = field->looks[SEER_LOOKS_OP] > field->looks[SEER_LOOKS_METHOD];
  if (!seer_most_look(field, SEER_LOOKS_METHOD) || has_other_ops)
    return 0;
  const seer_meaning meaning = seer_meaning_of(field->name);
  const bool is_op = meaning.role == SEER_ROLE_OP && meaning.rank > 1;
  return rank > 0 ? 2 + rank : !is_op && has_urls(state) ? 2 : 0;
}

/* Numbers of three digits may be anything, so a vague name needs more evidence. */
static int claim_status(const seer_casting *state, seer_role role, const seer_field *field) {
  const int rank = seer_web_rank(role, field->name);
  if (!seer_most_look(field, SEER_LOOKS_STATUS))
    return 0;
  const bool has_success = seer_some_look(field, SEER_LOOKS_SUCCESS);
  if (seer_name_has_word(field->name, "status statuscode"))
    return has_success || has_urls(state) ? rank : 0;
  if (!has_urls(state) || !has_success || !seer_all_look(field, SEER_LOOKS_STATUS))
    return 0;
  const bool is_unclaimed = seer_meaning_of(field->name).rank == 0 &&
                            seer_web_rank(SEER_ROLE_SIZE, field->name) == 0 &&
                            !seer_name_has_word(field->name, "upstream origin backend");
  return SEER_MAX(rank, is_unclaimed && seer_most_look(field, SEER_LOOKS_SUCCESS));
}

static bool has_field(const seer_schema *schema, const char *names) {
  for (size_t i = 0; i < schema->count; i++)
    if (seer_name_is_among(schema->fields[i].name, names))
      return true;
  return false;
}

/* Fluentd calls the client's address `host`, and Logstash and Vector their own machine. */
static int claim_host(const seer_casting *state, seer_role role, const seer_field *field) {
  if (field->name.size == 0)
    return seer_all_look(field, SEER_LOOKS_DOMAIN);
  const bool is_other =
      seer_name_is_among(field->name, "host") &&
      (seer_most_look(field, SEER_LOOKS_ADDRESS) ||
       has_field(state->schema, "@version|source_type") ||
       (has_field(state->schema, "@timestamp") && has_field(state->schema, "verb")));
  return seer_most_look(field, SEER_LOOKS_HOST) && !is_other ? seer_web_rank(role, field->name) : 0;
}

/* The first rows may all lack a query. */
static int claim_query(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  return field->rows > 0 ? seer_web_rank(role, field->name) : 0;
}

static int claim_size(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  const int rank = field->rows > 0 ? seer_web_rank(role, field->name) : 0;
  if (rank == 0 || field->values == 0)
    return rank > 0;
  /* A response's Content-Length leaves the headers out, but one that is chunked has none. */
  const bool is_body = seer_name_has_word(field->name, "content") &&
                       seer_name_has_word(field->name, "sc response resp res sent") &&
                       seer_name_has_word(field->name, "len length") &&
                       3 * field->blanks < field->values;
  return seer_most_look(field, SEER_LOOKS_NUMBER) ? rank + is_body * BODY_BONUS : 0;
}

/* Only the values tell a time from the many durations that are called `time` too. */
static int claim_time(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  return seer_most_look(field, SEER_LOOKS_MOMENT) ? seer_web_rank(role, field->name) : 0;
}

/* A name such as `cache_key` outranks a URL that is not called one, and rivals one that is. */
static int claim_other_key(const seer_casting *state, seer_role role, const seer_field *field) {
  (void)state;
  const seer_meaning meaning = seer_meaning_of(field->name);
  return !field->is_nested && meaning.role == role && meaning.rank > 1 &&
         !seer_may_number_rows(field->name) && seer_web_rank(role, field->name) == 0;
}

static seer_status refuse_rival_key(const seer_casting *state, size_t url, seer_error *error) {
  size_t *key = &state->cast->fields[SEER_ROLE_KEY];
  *key = SEER_ABSENT;
  SEER_TRY(seer_cast_best(state, SEER_ROLE_KEY, claim_other_key, error));
  if (*key != SEER_ABSENT && seer_meaning_of(state->schema->fields[url].name).rank > 1)
    return seer_refuse_two(state, SEER_ROLE_KEY, SEER_MIN(*key, url), SEER_MAX(*key, url), error);
  *key = *key == SEER_ABSENT ? url : *key;
  return SEER_OK;
}

static bool is_web(const seer_casting *state) {
  const seer_field *key = field_of(state, SEER_ROLE_KEY);
  for (seer_role role = SEER_ROLE_METHOD; role <= SEER_ROLE_QUERY; role++)
    if (seer_is_chosen(&state->choices->roles[role]))
      return true;
  return seer_has_role(state->cast, SEER_ROLE_STATUS) ||
         (key && seer_most_look(key, SEER_LOOKS_REQUEST_LINE)) ||
         (has_urls(state) && seer_has_role(state->cast, SEER_ROLE_METHOD));
}

/* An application may log, beside each op on its cache, the HTTP request that it was serving. */
static bool is_context(const seer_casting *state, const seer_cast *chosen) {
  return !has_urls(state) && seer_has_role(state->cast, SEER_ROLE_METHOD) &&
         !seer_has_role(chosen, SEER_ROLE_METHOD) && !seer_has_role(chosen, SEER_ROLE_STATUS) &&
         (seer_has_role(chosen, SEER_ROLE_OP) ||
          has_field(state->schema, "op|operation|cmd|command"));
}

static seer_status cast_url_parts(const seer_casting *state, seer_error *error) {
  if (!has_urls(state) || state->cast->key_part_count > 1)
    return SEER_OK;
  SEER_TRY(seer_cast_best(state, SEER_ROLE_QUERY, claim_query, error));
  return seer_cast_best(state, SEER_ROLE_HOST, claim_host, NULL);
}

seer_status seer_cast_web(const seer_casting *state, seer_error *error) {
  seer_cast *cast = state->cast;
  const seer_cast before = *cast;
  if (state->choices->is_block_io)
    return SEER_OK;
  SEER_TRY(seer_cast_best(state, SEER_ROLE_KEY, seer_claim_url, NULL));
  if (!seer_op_names_any(&state->choices->ops))
    SEER_TRY(seer_cast_best(state, SEER_ROLE_METHOD, claim_method, NULL));
  SEER_TRY(seer_cast_best(state, SEER_ROLE_STATUS, claim_status, error));
  SEER_TRY(cast_url_parts(state, error));
  cast->is_web = is_web(state);
  const bool has_url_parts =
      seer_has_role(cast, SEER_ROLE_HOST) || seer_has_role(cast, SEER_ROLE_QUERY);
  if (!cast->is_web && !has_url_parts) {
    *cast = before;
    return SEER_OK;
  }
  if (cast->fields[SEER_ROLE_KEY] != before.fields[SEER_ROLE_KEY])
    SEER_TRY(refuse_rival_key(state, cast->fields[SEER_ROLE_KEY], error));
  if (is_context(state, &before)) {
    *cast = before;
    return SEER_OK;
  }
  for (seer_role role = SEER_ROLE_HOST; role <= SEER_ROLE_QUERY && !has_urls(state); role++)
    cast->fields[role] = before.fields[role];
  if (!cast->is_web) {
    cast->fields[SEER_ROLE_METHOD] = SEER_ABSENT;
    return SEER_OK;
  }
  SEER_TRY(seer_cast_best(state, SEER_ROLE_SIZE, claim_size, error));
  return seer_cast_best(state, SEER_ROLE_TIME, claim_time, NULL);
}
