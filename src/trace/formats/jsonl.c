/* A user's own JSON, with one request in each object. Fields are found as a table's columns are. */
#include "trace/format.h"
#include "trace/json/objects.h"
#include "trace/table/choices.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
  RECORDS_STUDIED = 1000,
  BYTES_STUDIED = 2 * SEER_MAX_JSON_RECORD,
  MOST_NAMES = 4096,
  SURE = 2
};

typedef struct jsonl {
  seer_json_objects objects;
  json_t *names; /* of the fields met so far; true once a value has suited the name */
  seer_choices choices;
  char *wished[SEER_JSON_ROLES]; /* the field that --columns names, or NULL */
  bool is_met[SEER_JSON_ROLES];  /* the wished field, in the records studied */
  size_t studied;
} jsonl;

static seer_meaning meaning_of(const char *name) {
  const seer_meaning meaning = seer_meaning_of(seer_text_of(name));
  return (int)meaning.role < SEER_JSON_ROLES ? meaning : (seer_meaning){0};
}

static seer_json_binding binding_of(const char *name, seer_role role) {
  const uint64_t unit = seer_unit_named(role, seer_text_of(name));
  return (seer_json_binding){.name = name, .unit = unit, .clock.unit = unit};
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_json_starts(head) ? SEER_FIT_GENERIC : SEER_FIT_NONE;
}

static seer_status take_wishes(jsonl *self, const seer_open_options *options, seer_error *error) {
  SEER_TRY(seer_choices_parse(options, &self->choices, error));
  const seer_choices *choices = &self->choices;
  if (choices->header || choices->separator || choices->mark || choices->is_block_io ||
      seer_is_chosen(&choices->roles[SEER_ROLE_NEXT_ACCESS]))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "--columns: header, separator, decimal, next_access, offset and volume do not "
                     "apply to JSON");
  for (int role = 0; role < SEER_JSON_ROLES; role++) {
    const seer_choice *choice = &choices->roles[role];
    if (choice->position)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "--columns: JSON fields go by name, not by number");
    if (choice->name.size == 0)
      continue;
    self->wished[role] = strndup(choice->name.at, choice->name.size);
    if (!self->wished[role])
      return SEER_OUT_OF_MEMORY(error);
    self->objects.bindings[role] = binding_of(self->wished[role], (seer_role)role);
  }
  return SEER_OK;
}

static bool is_settled(const jsonl *self, seer_role role) {
  return self->wished[role] || self->choices.roles[role].is_ignored;
}

static void apply_choices(jsonl *self) {
  for (int role = 0; role < SEER_JSON_ROLES; role++) {
    seer_json_binding *binding = &self->objects.bindings[role];
    if (self->choices.roles[role].unit)
      binding->unit = binding->clock.unit = self->choices.roles[role].unit;
    binding->clock.order = self->choices.order;
    binding->op_names = &self->choices.ops;
  }
}

static bool suits_name(const jsonl *self, const char *name, const json_t *value) {
  const seer_meaning meaning = meaning_of(name);
  if (meaning.role == SEER_ROLE_OP) {
    const seer_text text = seer_json_scalar(value);
    return text.at && seer_is_telling_op(text, &self->choices.ops);
  }
  seer_json_binding binding = binding_of(name, meaning.role);
  return meaning.rank > 0 && !json_is_null(value) &&
         !seer_json_read(value, meaning.role, &binding, &(seer_row){0});
}

static seer_status study(void *context, json_t *record) {
  jsonl *self = context;
  self->studied++;
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    self->is_met[role] |=
        self->wished[role] && seer_json_field(record, self->objects.bindings[role].name);
  const char *name = NULL;
  json_t *value = NULL;
  json_object_foreach(record, name, value) {
    const bool suits =
        json_is_true(json_object_get(self->names, name)) || suits_name(self, name, value);
    if (json_object_set_new(self->names, name, json_boolean(suits)) != 0)
      return SEER_NO_MEMORY;
  }
  return SEER_OK;
}

static bool is_wished_field(const jsonl *self, const char *name) {
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    if (self->wished[role] && strcmp(self->objects.bindings[role].name, name) == 0)
      return true;
  return false;
}

static const char *find_possible_key(const jsonl *self) {
  const char *name = NULL;
  json_t *suits = NULL;
  json_object_foreach(self->names, name, suits) {
    const seer_meaning meaning = meaning_of(name);
    if (meaning.role == SEER_ROLE_KEY && meaning.rank < SURE && json_is_true(suits) &&
        !is_wished_field(self, name))
      return name;
  }
  return NULL;
}

/* A name that may mean the role, as `type` may mean an op, does so only if some value agrees. */
static seer_status choose_field(jsonl *self, seer_role role, const char *origin,
                                seer_error *error) {
  seer_json_binding *binding = &self->objects.bindings[role];
  const char *rival = NULL;
  int best = 0;
  const char *name = NULL;
  json_t *suits = NULL;
  json_object_foreach(self->names, name, suits) {
    const seer_meaning meaning = meaning_of(name);
    if (meaning.rank == 0 || meaning.role != role || meaning.rank < best ||
        (meaning.rank < SURE && json_is_false(suits)) || is_wished_field(self, name))
      continue;
    rival = meaning.rank == best ? binding->name : NULL;
    best = meaning.rank;
    *binding = binding_of(name, role);
  }
  if (!rival && best == SURE && seer_may_number_rows(seer_text_of(binding->name)))
    rival = find_possible_key(self);
  if (!rival)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: both '%s' and '%s' could be the %s; choose with --columns %s=FIELD", origin,
                   rival, binding->name, seer_role_name(role), seer_role_name(role));
}

static seer_status list_fields(const jsonl *self, seer_error *error) {
  const char *separator = "; the fields are ";
  for (void *at = json_object_iter(self->names); at; at = json_object_iter_next(self->names, at)) {
    seer_error_append(error, "%s'%s'", separator, json_object_iter_key(at));
    separator = ", ";
  }
  return SEER_BAD_DATA;
}

/* A field that was not met is a slip, unless it has the role's usual name: then it may be rare. */
static seer_status confirm_wish(jsonl *self, seer_role role, const char *origin,
                                seer_error *error) {
  seer_json_binding *binding = &self->objects.bindings[role];
  if (self->is_met[role])
    return SEER_OK;
  for (void *at = json_object_iter(self->names); at; at = json_object_iter_next(self->names, at))
    if (seer_name_is_among(seer_text_of(json_object_iter_key(at)), binding->name)) {
      binding->name = json_object_iter_key(at);
      return SEER_OK;
    }
  const seer_meaning meaning = meaning_of(binding->name);
  if (meaning.rank == SURE && meaning.role == role && self->studied == RECORDS_STUDIED)
    return SEER_OK;
  seer_error_set(error, "%s: --columns: the first records have no field '%s'", origin,
                 binding->name);
  return list_fields(self, error);
}

static seer_status bind_fields(jsonl *self, const char *origin, seer_error *error) {
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    if (self->wished[role])
      SEER_TRY(confirm_wish(self, (seer_role)role, origin, error));
  for (int role = 0; role < SEER_JSON_ROLES; role++)
    if (!is_settled(self, (seer_role)role))
      SEER_TRY(choose_field(self, (seer_role)role, origin, error));
  if (self->objects.bindings[SEER_ROLE_KEY].name)
    return seer_choices_check_ops(&self->choices, self->objects.bindings[SEER_ROLE_OP].name != NULL,
                                  origin, error);
  seer_error_set(error, "%s: no field is named like a key; choose one with --columns key=FIELD",
                 origin);
  return list_fields(self, error);
}

/* The columns are fixed by now, and reading on without a late field would be a misreading. */
static seer_status refuse_late_fields(seer_reader *reader, seer_error *error) {
  jsonl *self = reader->state;
  json_t *record = self->objects.stream.record;
  for (void *at = json_object_iter(record); at; at = json_object_iter_next(record, at)) {
    const char *name = json_object_iter_key(at);
    if (json_object_get(self->names, name) || is_wished_field(self, name))
      continue;
    const seer_meaning meaning = meaning_of(name);
    if (meaning.rank == SURE && !is_settled(self, meaning.role))
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: line %" PRIu64 ": the field '%s' is not in the first records; say "
                       "which is the %s, as in --columns %s=%s",
                       reader->input->origin, reader->lines.number, name,
                       seer_role_name(meaning.role), seer_role_name(meaning.role), name);
    if (json_object_size(self->names) < MOST_NAMES &&
        json_object_set_new(self->names, name, json_true()) != 0)
      return SEER_OUT_OF_MEMORY(error);
  }
  return SEER_OK;
}

/* Whether a role's field is this one, or lies inside it. */
static bool is_used(const jsonl *self, const char *name) {
  const size_t size = strlen(name);
  for (int role = 0; role < SEER_JSON_ROLES; role++) {
    const char *used = self->objects.bindings[role].name;
    if (used && strncmp(used, name, size) == 0 && (!used[size] || used[size] == '.'))
      return true;
  }
  return false;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  jsonl *self = reader->state = calloc(1, sizeof *self);
  if (self)
    self->names = json_object();
  if (!self || !self->names)
    return SEER_OUT_OF_MEMORY(error);
  SEER_TRY(take_wishes(self, reader->options, error));
  SEER_TRY(seer_input_fill(reader->input, BYTES_STUDIED, error));
  seer_input head = *reader->input;
  head.size = SEER_MIN(head.size, BYTES_STUDIED);
  if (seer_json_peek(&head, RECORDS_STUDIED, study, self) != SEER_OK)
    return SEER_OUT_OF_MEMORY(error);
  /* With no sound record to study, reading names what is wrong. */
  if (self->studied > 0)
    SEER_TRY(bind_fields(self, head.origin, error));
  else if (!self->wished[SEER_ROLE_KEY])
    self->objects.bindings[SEER_ROLE_KEY].name = "key";
  for (void *at = json_object_iter(self->names); at; at = json_object_iter_next(self->names, at))
    if (!is_used(self, json_object_iter_key(at)))
      seer_note_ignored(reader, seer_text_of(json_object_iter_key(at)));
  apply_choices(self);
  self->objects.check = refuse_late_fields;
  reader->columns = seer_json_objects_columns(&self->objects);
  return SEER_OK;
}

static void stop(seer_reader *reader) {
  jsonl *self = reader->state;
  if (self) {
    json_decref(self->names);
    for (int role = 0; role < SEER_JSON_ROLES; role++)
      free(self->wished[role]);
  }
  seer_json_objects_stop(reader);
}

const seer_format seer_format_jsonl = {
    .about = {.name = "jsonl",
              .alias = "json",
              .summary = "JSON Lines or an array of objects, with fields found by name"},
    .extension = ".jsonl",
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = seer_json_objects_read,
};
