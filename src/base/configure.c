/* Turns a spec into a config struct. The struct and all that it points to share one block, which is
 * filled again at twice the size whenever it proves too small. */
#include "base/about.h"

#include "base/decimal.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

typedef struct block {
  char *bytes;
  size_t used, size;
  bool is_full;
  seer_error *error;
} block;

typedef SEER_LIST_OF(void) any_list;

static seer_status reserve(block *out, size_t size, void *pointer_address) {
  const size_t start = (out->used + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
  out->is_full = start + size > out->size;
  if (out->is_full)
    return SEER_NO_MEMORY;
  const char *reserved = out->bytes + start;
  memcpy(pointer_address, &reserved, sizeof reserved);
  out->used = start + size;
  return SEER_OK;
}

static seer_status keep_text(block *out, const char **text) {
  if (!*text)
    return SEER_OK;
  const size_t size = strlen(*text) + 1;
  char *copy = NULL;
  SEER_TRY(reserve(out, size, &copy));
  *text = memcpy(copy, *text, size);
  return SEER_OK;
}

/* Moves what `spec` points to into the block. `source` is its text, in lasting storage. */
static seer_status keep_spec(block *out, seer_spec *spec, const char *source) {
  spec->source = source;
  SEER_TRY(keep_text(out, &spec->word));
  SEER_TRY(keep_text(out, &spec->key));
  const seer_spec *items = spec->items;
  SEER_TRY(reserve(out, spec->count * sizeof *items, &spec->items));
  for (size_t i = 0; i < spec->count; i++) {
    spec->items[i] = items[i];
    SEER_TRY(keep_spec(out, &spec->items[i], source));
  }
  return SEER_OK;
}

static seer_status parse_default(block *out, const seer_param *param, const seer_spec **value) {
  seer_spec *kept = NULL;
  SEER_TRY(reserve(out, sizeof *kept, &kept));
  seer_spec *parsed = NULL;
  SEER_TRY(seer_spec_parse(param->fallback, &parsed, out->error));
  *kept = *parsed;
  *value = kept;
  const seer_status status = keep_spec(out, kept, param->fallback);
  seer_spec_free(parsed);
  return status;
}

static seer_status set_plain(block *out, const seer_param *param, const seer_spec *value,
                             char *field) {
  if (!value->word || value->count > 0)
    return SEER_FAIL_AT(out->error, value, "%s takes one plain value%s", param->name,
                        param->type == SEER_PARAM_TEXT ? "; put it in quotes" : "");
  if (param->type == SEER_PARAM_TEXT) {
    const char *text = value->word;
    SEER_TRY(keep_text(out, &text));
    memcpy(field, &text, sizeof text);
    return SEER_OK;
  }
  seer_param here = *param;
  here.offset = 0;
  seer_error cause;
  if (seer_param_set(&here, value->word, field, &cause) != SEER_OK)
    return SEER_FAIL_AT(out->error, value, "%s", cause.message);
  return SEER_OK;
}

static seer_status fill(block *out, const seer_about *about, const seer_spec *spec, char *config);

static seer_status find_kind(block *out, const seer_param *param, const seer_spec *value,
                             uint32_t *kind) {
  if (!value->word)
    return SEER_FAIL_AT(out->error, value, "expected a value such as %s(...), not a list",
                        param->kinds[0]->name);
  seer_registry kinds = {param->type == SEER_PARAM_RECORD ? "kind" : "distribution", param->kinds,
                         0};
  while (param->kinds[kinds.count])
    kinds.count++;
  const seer_about *about = NULL;
  seer_error cause;
  if (seer_registry_find(&kinds, value->word, &about, &cause) != SEER_OK)
    return SEER_FAIL_AT(out->error, value, "%s", cause.message);
  for (*kind = 0; param->kinds[*kind] != about;)
    ++*kind;
  return SEER_OK;
}

static seer_status set_record(block *out, const seer_param *param, const seer_spec *value,
                              char *field) {
  seer_param_record record = {.spec = value};
  const bool is_number = param->type == SEER_PARAM_DISTRIBUTION && value->word &&
                         seer_decimal_scan(value->word, &(seer_decimal){0});
  if (!is_number)
    SEER_TRY(find_kind(out, param, value, &record.kind));
  const seer_about *about = param->kinds[record.kind];
  char *fields = NULL;
  SEER_TRY(reserve(out, about->config_size, &fields));
  record.fields = fields;
  memcpy(field, &record, sizeof record);
  if (is_number)
    return set_plain(out, about->params, value, fields + about->params->offset);
  return fill(out, about, value, fields);
}

static seer_status set_one(block *out, const seer_param *param, const seer_spec *value,
                           char *field) {
  if (param->kinds)
    return set_record(out, param, value, field);
  if (param->type != SEER_PARAM_WORKLOAD)
    return set_plain(out, param, value, field);
  if (!value->word)
    return SEER_FAIL_AT(out->error, value, "expected a workload, not a list");
  memcpy(field, &value, sizeof(const seer_spec *));
  return SEER_OK;
}

static size_t item_size(const seer_param *param) {
  if (param->kinds)
    return sizeof(seer_param_record);
  return param->type == SEER_PARAM_WORKLOAD ? sizeof(const seer_spec *) : sizeof(double);
}

static seer_status check_list(block *out, const seer_param *param, const seer_spec *value) {
  if (value->word)
    return SEER_FAIL_AT(out->error, value, "%s takes %s", param->name,
                        param->shape == SEER_SHAPE_LIST ? "a list, written [a,b,...]"
                                                        : "a matrix, written [[a,b],[c,d]]");
  if (value->count == 0 && !(param->fallback && strcmp(param->fallback, "[]") == 0))
    return SEER_FAIL_AT(out->error, value, "%s needs at least one value", param->name);
  return SEER_OK;
}

static seer_status set_items(block *out, const seer_param *param, const seer_spec *list,
                             char *items) {
  for (size_t i = 0; i < list->count; i++)
    SEER_TRY(set_one(out, param, &list->items[i], items + i * item_size(param)));
  return SEER_OK;
}

static seer_status set_list(block *out, const seer_param *param, const seer_spec *value,
                            char *field) {
  SEER_TRY(check_list(out, param, value));
  char *items = NULL;
  SEER_TRY(reserve(out, value->count * item_size(param), &items));
  memcpy(field, &(any_list){items, value->count}, sizeof(any_list));
  return set_items(out, param, value, items);
}

static seer_status set_matrix(block *out, const seer_param *param, const seer_spec *value,
                              char *field) {
  SEER_TRY(check_list(out, param, value));
  const size_t columns = value->count > 0 ? value->items[0].count : 0;
  for (size_t i = 0; i < value->count; i++) {
    const seer_spec *row = &value->items[i];
    SEER_TRY(check_list(out, param, row));
    if (row->count != columns || columns == 0)
      return SEER_FAIL_AT(out->error, row, "the rows of %s must have one length, above 0",
                          param->name);
  }
  double *cells = NULL;
  SEER_TRY(reserve(out, value->count * columns * sizeof *cells, &cells));
  memcpy(field, &(seer_matrix){cells, value->count, columns}, sizeof(seer_matrix));
  for (size_t i = 0; i < value->count; i++)
    SEER_TRY(set_items(out, param, &value->items[i], (char *)(cells + i * columns)));
  return SEER_OK;
}

static seer_status set_field(block *out, const seer_param *param, const seer_spec *value,
                             char *field) {
  if (param->shape == SEER_SHAPE_MATRIX)
    return set_matrix(out, param, value, field);
  if (param->shape == SEER_SHAPE_LIST)
    return set_list(out, param, value, field);
  return set_one(out, param, value, field);
}

const seer_spec *seer_spec_place(const seer_spec *spec, const char *name) {
  for (size_t i = 0; i < spec->count; i++)
    if (seer_names_match(spec->items[i].key, name))
      return &spec->items[i];
  return spec;
}

static seer_status check_argument(const seer_about *about, const seer_spec *spec,
                                  const seer_spec *argument, seer_error *error) {
  const seer_name_list names = seer_about_param_names(about);
  seer_spec key = *spec;
  key.start = argument->key_start;
  if (names.count == 0)
    return SEER_FAIL_AT(error, &key, "%s has no parameters", about->name);
  if (seer_names_position(&names, argument->key) == names.count) {
    (void)SEER_FAIL_AT(error, &key, "%s has no parameter '%.80s'", about->name, argument->key);
    seer_names_suggest(&names, argument->key, error);
    return SEER_BAD_ARGUMENT;
  }
  if (seer_spec_place(spec, argument->key) != argument)
    return SEER_FAIL_AT(error, &key, "%s is given twice", argument->key);
  return SEER_OK;
}

static seer_status fill(block *out, const seer_about *about, const seer_spec *spec, char *config) {
  if (!spec->word)
    return SEER_FAIL_AT(out->error, spec, "expected a name, not a list");
  for (size_t i = 0; i < spec->count; i++)
    SEER_TRY(check_argument(about, spec, &spec->items[i], out->error));
  for (size_t i = 0; i < about->param_count; i++) {
    const seer_param *param = &about->params[i];
    const seer_spec *value = seer_spec_place(spec, param->name);
    if (value == spec && !param->fallback)
      return SEER_FAIL_AT(out->error, spec, "%s needs the parameter %s (%s)", about->name,
                          param->name, param->summary);
    if (value == spec)
      SEER_TRY(parse_default(out, param, &value));
    SEER_TRY(set_field(out, param, value, config + param->offset));
  }
  const char *complaint = about->check ? about->check(config) : NULL;
  return complaint ? SEER_FAIL_AT(out->error, spec, "%s", complaint) : SEER_OK;
}

seer_status seer_about_configure(const seer_about *about, const seer_spec *spec, void **config,
                                 seer_error *error) {
  *config = NULL;
  for (size_t size = about->config_size + 1024;; size *= 2) {
    block out = {
        .bytes = calloc(1, size), .used = about->config_size, .size = size, .error = error};
    if (!out.bytes)
      return SEER_OUT_OF_MEMORY(error);
    const seer_status status = fill(&out, about, spec, out.bytes);
    if (status == SEER_OK) {
      *config = out.bytes;
      return SEER_OK;
    }
    free(out.bytes);
    if (!out.is_full)
      return status;
  }
}
