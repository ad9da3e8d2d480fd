/* What the user is told about the roles that were found in their own table or log. */
#include "trace/caution.h"
#include "trace/table/own.h"

static void name_role(const seer_own_table *own, const char *opening, seer_role role,
                      seer_error *text) {
  if (!seer_has_role(&own->cast, role))
    return;
  seer_error_append(text, "%s", opening);
  seer_schema_name(&own->schema, own->cast.fields[role], text);
}

static void describe_key(const seer_own_table *own, seer_text sample, seer_error *text) {
  name_role(own, "key ", SEER_ROLE_KEY, text);
  for (size_t i = 1; i < own->cast.key_part_count; i++) {
    seer_error_append(text, " + ");
    seer_schema_name(&own->schema, own->cast.key_parts[i], text);
  }
  name_role(own, " + ", SEER_ROLE_HOST, text);
  if (!own->options->ignore_query)
    name_role(own, " + ", SEER_ROLE_QUERY, text);
  char shown[96] = "";
  for (int i = 0; i < seer_text_shown(sample); i++)
    shown[i] = (char)((unsigned char)sample.at[i] < ' ' ? ' ' : sample.at[i]);
  if (shown[0])
    seer_error_append(text, ", such as '%s'", shown);
  name_role(own, text->message[0] ? "; offset " : "offset ", SEER_ROLE_OFFSET, text);
  name_role(own, "; volume ", SEER_ROLE_VOLUME, text);
}

static void describe_reads(const seer_own_table *own, seer_error *text) {
  const bool has_method = own->web.is_key_a_line || seer_has_role(&own->cast, SEER_ROLE_METHOD);
  if (!has_method && !own->web.has_status)
    return;
  seer_error_append(text, "; a read is %s", has_method ? "a GET" : "any request");
  name_role(own, " in ", SEER_ROLE_METHOD, text);
  if (!own->web.has_status) {
    seer_error_append(text, ", as there is no status");
    return;
  }
  seer_error_append(text, " with %s",
                    own->options->statuses ? own->options->statuses : SEER_USUAL_STATUSES);
  name_role(own, " in ", SEER_ROLE_STATUS, text);
}

void seer_own_describe(const seer_own_table *own, seer_text sample_key, seer_reading *reading) {
  seer_error *text = &reading->fields;
  text->message[0] = '\0';
  describe_key(own, sample_key, text);
  for (seer_role role = SEER_ROLE_SIZE; role < SEER_ROLE_NEXT_ACCESS; role++) {
    const bool is_expected = role < SEER_ROLE_OP || (role == SEER_ROLE_OP && !own->cast.is_web);
    if (seer_has_role(&own->cast, role)) {
      seer_error_append(text, "; %s", seer_role_name(role));
      name_role(own, " ", role, text);
    } else if (is_expected) {
      seer_error_append(text, "; no %s", seer_role_name(role));
    }
    if (role == SEER_ROLE_TIME)
      name_role(own, " on ", SEER_ROLE_DATE, text);
  }
  if (own->cast.is_web)
    describe_reads(own, text);
  if (own->inferred_format)
    seer_error_append(text, "; lines are read as '%s'", own->inferred_format);
}

/* Whether a role's field is this one, or lies inside it. */
static bool is_used(const seer_own_table *own, size_t field) {
  const seer_text name = own->schema.fields[field].name;
  for (size_t i = field + 1; i < own->schema.count && own->schema.line == 0; i++) {
    const seer_field *inner = &own->schema.fields[i];
    if (inner->is_nested && seer_is_cast(&own->cast, i) &&
        seer_text_starts_with(inner->name, name.at) && inner->name.at[name.size] == '.')
      return true;
  }
  return seer_is_cast(&own->cast, field);
}

static void caution_on_cut_queries(const seer_own_table *own, seer_reading *reading) {
  if (!own->cast.is_web || own->options->ignore_query)
    return;
  const seer_field *key = &own->schema.fields[own->cast.fields[SEER_ROLE_KEY]];
  if (seer_some_look(key, SEER_LOOKS_CUT_QUERY) && !seer_some_look(key, SEER_LOOKS_QUERIED))
    seer_caution(reading,
                 "the log cuts its URLs at the question mark, as Squid does under "
                 "strip_query_terms, so objects that differ only in their query count as one");
}

static void caution_on_unread_ops(const seer_own_table *own, seer_reading *reading) {
  if (seer_has_role(&own->cast, SEER_ROLE_OP) || own->choices.roles[SEER_ROLE_OP].is_ignored ||
      own->cast.is_web)
    return;
  size_t i = 0;
  while (i < own->schema.count &&
         (seer_is_cast(&own->cast, i) || !seer_most_look(&own->schema.fields[i], SEER_LOOKS_OP)))
    i++;
  if (i == own->schema.count)
    return;
  seer_error text = {"every row counts as a read, although "};
  seer_schema_name(&own->schema, i, &text);
  seer_error_append(&text, " seems to hold ops; if so, add op=");
  if (own->schema.line)
    seer_error_append(&text, "%zu to --columns", i + 1);
  else
    seer_error_append(&text, "%.80s to --columns", own->schema.fields[i].name.at);
  seer_caution(reading, text.message);
}

seer_status seer_own_announce(seer_own_table *own, seer_reader *reader, seer_error *error) {
  const seer_cast *cast = &own->cast;
  SEER_TRY(seer_choices_check_ops(&own->choices, seer_has_role(cast, SEER_ROLE_OP),
                                  own->schema.origin, error));
  if (reader->options->block_size && !seer_has_role(cast, SEER_ROLE_SIZE))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s: --block-size needs sizes; say which column has them with --columns "
                     "size=NUMBER",
                     own->schema.origin);
  for (size_t i = 0; i < own->schema.count; i++)
    if (!own->schema.fields[i].is_nested && !is_used(own, i))
      seer_note_ignored(reader, own->schema.fields[i].name);
  reader->columns |= seer_table_gives(&own->table);
  reader->has_unknown_sizes = cast->is_web && seer_has_role(cast, SEER_ROLE_SIZE);
  caution_on_cut_queries(own, reader->reading);
  caution_on_unread_ops(own, reader->reading);
  seer_own_describe(own, seer_text_of(""), reader->reading);
  own->reading = reader->reading;
  return SEER_OK;
}
