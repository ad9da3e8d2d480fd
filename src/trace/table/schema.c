#include "trace/table/schema.h"

#include "base/array.h"
#include "trace/table/http.h"
#include "trace/table/web_names.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_SHOWN = 24, VALUES_OBSERVED = 100 };

#define YEAR_1990 (INT64_C(631152000) * SEER_NANOS_PER_SECOND)
#define YEAR_2100 (INT64_C(4102444800) * SEER_NANOS_PER_SECOND)

seer_status seer_schema_add(seer_schema *schema, seer_text name, seer_error *error) {
  if (schema->count == schema->room) {
    if (!SEER_RESIZE(schema->fields, 2 * schema->room + 16))
      return SEER_OUT_OF_MEMORY(error);
    schema->room = 2 * schema->room + 16;
  }
  char *copy = calloc(name.size + 1, 1);
  if (!copy)
    return SEER_OUT_OF_MEMORY(error);
  schema->fields[schema->count++] =
      (seer_field){.copy = copy,
                   .name = {memcpy(copy, name.at, name.size), name.size},
                   .is_request_path =
                       seer_name_has_word(name, "req request") && seer_name_has_word(name, "path"),
                   .may_hold_ops = seer_meaning_of(name).role == SEER_ROLE_OP};
  return SEER_OK;
}

void seer_schema_clear(seer_schema *schema) {
  for (size_t i = 0; i < schema->count; i++)
    free(schema->fields[i].copy);
  free(schema->fields);
  schema->fields = NULL;
  schema->count = schema->room = 0;
}

static void observe_number(seer_field *field, seer_text value) {
  uint32_t *looks = field->looks;
  double number = 0;
  looks[SEER_LOOKS_NUMBER]++;
  looks[SEER_LOOKS_TIME]++;
  if (seer_read_real(value, SEER_MARK_POINT, &number))
    return;
  looks[SEER_LOOKS_FRACTION] += memchr(value.at, '.', value.size) != NULL;
  looks[SEER_LOOKS_RISING] += number >= field->last_number;
  looks[SEER_LOOKS_HIGHER] += field->values > 1 && number > field->last_number;
  field->last_number = number;
  const uint32_t status = seer_http_status(value);
  looks[SEER_LOOKS_STATUS] += status >= 100 && status < 600;
  looks[SEER_LOOKS_SUCCESS] += status == 200;
  int64_t time = 0;
  looks[SEER_LOOKS_MOMENT] += number >= (double)YEAR_1990 / SEER_NANOS_PER_SECOND &&
                              !seer_read_time(value, SEER_MARK_POINT, &(seer_clock){0}, &time) &&
                              time >= YEAR_1990 && time < YEAR_2100;
}

static bool is_time(seer_text text) {
  return !seer_read_time(text, SEER_MARK_POINT, &(seer_clock){.order = SEER_DAY_FIRST},
                         &(int64_t){0}) ||
         !seer_read_time(text, SEER_MARK_POINT, &(seer_clock){.order = SEER_MONTH_FIRST},
                         &(int64_t){0});
}

static void observe_time(uint32_t *looks, seer_text value) {
  char dated[64];
  if (value.size >= sizeof dated - sizeof "2000-01-01 ")
    return;
  const bool has_colon = memchr(value.at, ':', value.size) != NULL;
  if (is_time(value)) {
    looks[SEER_LOOKS_TIME]++;
    looks[has_colon ? SEER_LOOKS_MOMENT : SEER_LOOKS_DATE]++;
  } else if (has_colon) {
    (void)snprintf(dated, sizeof dated, "2000-01-01 %.*s", (int)value.size, value.at);
    looks[SEER_LOOKS_TIME_OF_DAY] += is_time(seer_text_of(dated));
  }
}

static void observe_web(seer_field *field, seer_text value) {
  uint32_t *looks = field->looks;
  seer_text method;
  seer_text url = value;
  looks[SEER_LOOKS_METHOD] += seer_is_http_method(value);
  looks[SEER_LOOKS_HOST] += seer_is_host(value);
  looks[SEER_LOOKS_DOMAIN] += seer_is_domain(value);
  looks[SEER_LOOKS_ADDRESS] += seer_is_address(value);
  if (seer_split_request_line(value, &method, &url) && seer_is_http_method(method) &&
      seer_is_url(url))
    looks[SEER_LOOKS_REQUEST_LINE]++;
  else if (!seer_is_url(url = value) && !field->is_request_path)
    return;
  const char *mark = memchr(url.at, '?', url.size);
  looks[SEER_LOOKS_URL]++;
  if (mark)
    looks[mark + 1 == url.at + url.size ? SEER_LOOKS_CUT_QUERY : SEER_LOOKS_QUERIED]++;
}

static void keep_sample(seer_field *field, seer_text value) {
  size_t size = SEER_MIN(value.size, sizeof field->sample - 1);
  while (size > 0 && size < value.size && seer_continues_character(value.at[size]))
    size--;
  memcpy(field->sample, value.at, size);
  field->sample[size] = '\0';
}

void seer_schema_observe(seer_schema *schema, size_t index, seer_text value) {
  seer_field *field = &schema->fields[index];
  field->rows++;
  if (field->values == 0)
    keep_sample(field, value);
  if (seer_is_missing(value)) {
    field->blanks += field->values < VALUES_OBSERVED;
    return;
  }
  /* Enough is known by now, but a column such as `type` may show its first op late. */
  if (field->values == VALUES_OBSERVED) {
    if (field->may_hold_ops && !seer_some_look(field, SEER_LOOKS_OP))
      field->looks[SEER_LOOKS_OP] = seer_is_telling_op(value, schema->op_names);
    return;
  }
  field->values++;
  field->looks[SEER_LOOKS_OP] += seer_is_telling_op(value, schema->op_names);
  field->looks[SEER_LOOKS_SPACED] += memchr(value.at, ' ', value.size) != NULL;
  if (seer_is_number(value)) {
    observe_number(field, value);
  } else {
    observe_time(field->looks, value);
    observe_web(field, value);
  }
}

void seer_schema_name(const seer_schema *schema, size_t field, seer_error *text) {
  const seer_text name = schema->fields[field].name;
  if (name.size > 0 || schema->line == 0)
    seer_error_append(text, "'%.*s'", seer_text_shown(name), name.at);
  else
    seer_error_append(text, "column %zu", field + 1);
}

void seer_schema_list(const seer_schema *schema, seer_error *error) {
  const bool is_named = schema->line == 0 || schema->has_header;
  seer_error_append(error, "; the %s",
                    schema->line == 0 ? "fields are"
                    : is_named        ? "columns are"
                                      : "first row is");
  for (size_t i = 0; i < SEER_MIN(schema->count, MOST_SHOWN); i++) {
    const seer_field *field = &schema->fields[i];
    seer_error_append(error, "%s ", i ? "," : "");
    if (schema->line > 0)
      seer_error_append(error, "%zu ", i + 1);
    if (is_named)
      seer_error_append(error, "'%.*s'", seer_text_shown(field->name), field->name.at);
    if (!is_named || field->sample[0])
      seer_error_append(error, is_named ? " ('%s')" : "'%s'", field->sample);
  }
  if (schema->count > MOST_SHOWN)
    seer_error_append(error, " and %zu more", schema->count - MOST_SHOWN);
}
