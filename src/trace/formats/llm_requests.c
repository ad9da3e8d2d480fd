/* Requests to an LLM server as token ids, or as the OpenAI-style bodies that a gateway logs. Each
 * prompt is cut into chained blocks. One reader takes both kinds, since a log may mix them. */
#include "trace/caution.h"
#include "trace/key.h"
#include "trace/prompts/clues.h"
#include "trace/prompts/tokens.h"
#include "trace/table/names.h"

#include <string.h>

enum { USUAL_BLOCK_TOKENS = 16, DEEPEST_NESTING = 3 };

/* Each list is in order of preference. A prompt is looked up when it arrives, so a start comes
 * before a time that may be that of the reply. */
static const char *const time_names[] = {
    "start_time|start_time_ms|arrival_time|received_at",
    "timestamp|@timestamp|timestamp_ms|timestamp_us|timestamp_ns|time|time_ms|ts|datetime",
    "created|created_at", NULL};
static const char *const output_names[] = {
    "completion_tokens|output_tokens|output_length|output_len|num_output_tokens|generated_tokens",
    NULL};
static const char *const output_id_names[] = {"output_token_ids|output_ids", NULL};
static const char *const prompt_names[] = {SEER_TOKEN_FIELDS, "messages", "prompt", NULL};
static const char *const input_names[] = {"input", NULL};
static const char *const model_names[] = {"model", NULL};
static const char *const salt_names[] = {"cache_salt", NULL};

#define REPLY_WRAPPERS SEER_REQUEST_WRAPPERS "|response|response_body|resp|result|usage"
#define NO_PROMPT                                                                                  \
  "with no prompt (in messages, prompt, prompt_token_ids, token_ids, input_ids, or input beside "  \
  "a model that is not for embeddings)"

typedef struct requests {
  seer_prompts prompts;
  seer_tokens tokens;
  uint64_t root; /* of the current record's chains */
} requests;

typedef struct field {
  const char *name; /* NULL if there is no such field */
  json_t *value, *owner;
} field;

static bool is_among(const char *name, const char *names) {
  return seer_name_is_among((seer_text){name, strlen(name)}, names);
}

/* The first field with one of the names and a value, here or else under one of the wrappers. */
static field find_among(json_t *object, const char *names, const char *wrappers, int depth) {
  const char *name = NULL;
  json_t *value = NULL;
  json_object_foreach(object, name, value) {
    if (!json_is_null(value) && is_among(name, names))
      return (field){name, value, object};
  }
  json_object_foreach(object, name, value) {
    if (depth == DEEPEST_NESTING || !json_is_object(value) || !is_among(name, wrappers))
      continue;
    const field found = find_among(value, names, wrappers, depth + 1);
    if (found.name)
      return found;
  }
  return (field){0};
}

static field find(json_t *record, const char *const *names, const char *wrappers) {
  field found = {0};
  for (; *names && !found.name; names++)
    found = find_among(record, *names, wrappers, 0);
  return found;
}

/* Replaces each body that was logged as a string of JSON with the object that it spells. A body
 * that is not JSON, as when the logger cut it short, is named in the result. */
static field unquote_bodies(json_t *object, int depth) {
  field broken = {0};
  for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
    const char *name = json_object_iter_key(at);
    const seer_text text = seer_json_scalar(json_object_iter_value(at));
    const bool is_quoted = text.size > 0 && text.at[0] == '{';
    if (depth == DEEPEST_NESTING || (text.at && !is_quoted) || !is_among(name, REPLY_WRAPPERS))
      continue;
    json_t *body = is_quoted ? seer_json_parse(text) : NULL;
    if (body)
      (void)json_object_iter_set_new(object, at, body);
    const field inner = is_quoted && !body ? (field){name, json_object_iter_value(at), object}
                                           : unquote_bodies(json_object_iter_value(at), depth + 1);
    broken = broken.name ? broken : inner;
  }
  return broken;
}

static bool read_token(const json_t *value, uint32_t *token) {
  const seer_text text = seer_json_scalar(value);
  uint64_t number = 0;
  const bool is_token =
      text.at && !seer_read_integer(text, SEER_MARK_POINT, &number) && number <= UINT32_MAX;
  *token = (uint32_t)number;
  return is_token;
}

static seer_status take_ids(requests *self, const char *name, const json_t *ids,
                            seer_error *error) {
  if (!json_is_array(ids))
    seer_prompts_refuse(&self->prompts, name, ids, "is not an array");
  for (size_t i = 0; i < json_array_size(ids); i++) {
    uint32_t token = 0;
    if (!read_token(json_array_get(ids, i), &token))
      seer_prompts_refuse(&self->prompts, name, json_array_get(ids, i), "is not a token id");
    seer_tokens_add_id(&self->tokens, token);
  }
  return seer_tokens_cut(&self->tokens, self->root, &self->prompts, error);
}

static seer_status cut_text(requests *self, seer_reader *reader, seer_error *error) {
  seer_caution(reader->reading, "sizes from text are estimates, at 4 bytes a token; log token ids "
                                "for exact ones");
  if (self->tokens.has_media)
    seer_caution(reader->reading, "each image, sound or file counts as only 2 tokens");
  return seer_tokens_cut(&self->tokens, self->root, &self->prompts, error);
}

static seer_status take_one(requests *self, seer_reader *reader, const char *name,
                            const json_t *prompt, bool may_be_text, seer_error *error) {
  if (!may_be_text || !json_is_string(prompt))
    return take_ids(self, name, prompt, error);
  seer_tokens_add_text(&self->tokens, seer_json_scalar(prompt));
  return cut_text(self, reader, error);
}

/* A request may hold a batch of prompts: an array of strings, or of arrays of ids. */
static seer_status take_prompts(requests *self, seer_reader *reader, field prompt,
                                seer_error *error) {
  const bool may_be_text = is_among(prompt.name, "prompt");
  const json_t *first = json_array_get(prompt.value, 0);
  uint32_t token = 0;
  if (!json_is_array(first) &&
      !(may_be_text && json_is_string(first) && !read_token(first, &token)))
    return take_one(self, reader, prompt.name, prompt.value, may_be_text, error);
  const size_t count = json_array_size(prompt.value);
  self->prompts.output_tokens = (uint32_t)(self->prompts.output_tokens / count);
  for (size_t i = 0; i < count; i++)
    SEER_TRY(
        take_one(self, reader, prompt.name, json_array_get(prompt.value, i), may_be_text, error));
  return SEER_OK;
}

static uint64_t id_of(field found) {
  return json_is_string(found.value) ? seer_key_id(seer_json_scalar(found.value)) : 0;
}

static void take_facts(requests *self, const seer_reader *reader, json_t *record) {
  seer_prompts *prompts = &self->prompts;
  if (reader->columns & SEER_COLUMN_TIME) {
    const field time = find(record, time_names, REPLY_WRAPPERS);
    const char *name = time.name ? time.name : "timestamp";
    prompts->clock.unit = seer_unit_named(SEER_ROLE_TIME, (seer_text){name, strlen(name)});
    seer_prompts_take_time(prompts, name, time.value);
  }
  const field output = find(record, output_names, REPLY_WRAPPERS);
  const json_t *ids =
      output.name ? output.value : find(record, output_id_names, REPLY_WRAPPERS).value;
  prompts->output_tokens = json_is_array(ids)
                               ? (uint32_t)json_array_size(ids)
                               : seer_prompts_take_count(prompts, output.name, output.value);
  self->root = seer_key_join(id_of(find(record, model_names, SEER_REQUEST_WRAPPERS)),
                             id_of(find(record, salt_names, SEER_REQUEST_WRAPPERS)));
}

/* Requests for embeddings have an `input` too: a text, or an array of texts or of ids. */
static bool is_responses_input(json_t *record, field input) {
  if (!json_is_string(input.value) && !json_is_object(json_array_get(input.value, 0)))
    return false;
  const seer_text model = seer_json_scalar(find(record, model_names, SEER_REQUEST_WRAPPERS).value);
  return json_is_string(json_object_get(input.owner, "instructions")) ||
         (model.at && !seer_is_embedding_model(model));
}

static field find_prompt(json_t *record) {
  if (json_is_array(record))
    return (field){"token_ids", record, NULL};
  const field prompt = find(record, prompt_names, SEER_REQUEST_WRAPPERS);
  /* In the Responses API, `prompt` is an object that names a stored template. */
  if (prompt.name && !json_is_object(prompt.value))
    return prompt;
  const field input = find(record, input_names, SEER_REQUEST_WRAPPERS);
  return is_responses_input(record, input) ? input : prompt;
}

static seer_status take_chat(requests *self, seer_reader *reader, field chat, seer_error *error) {
  if (json_is_string(json_object_get(chat.owner, "previous_response_id")))
    seer_caution(reader->reading, "a request with previous_response_id counts without the earlier "
                                  "turns, which only the server has");
  seer_prompts_refuse(&self->prompts, chat.name, chat.value,
                      is_among(chat.name, "input")
                          ? seer_tokens_add_responses(&self->tokens, chat.owner)
                          : seer_tokens_add_chat(&self->tokens, chat.owner));
  return cut_text(self, reader, error);
}

static seer_status take_request(seer_prompts *prompts, seer_reader *reader, seer_error *error) {
  requests *self = (requests *)prompts;
  json_t *record = prompts->stream.record;
  const field broken = unquote_bodies(record, 0);
  const field prompt = find_prompt(record);
  if (!prompt.name && broken.name) {
    seer_prompts_refuse(prompts, broken.name, broken.value,
                        "is not valid JSON; it may be cut short");
    return SEER_OK;
  }
  if (prompt.name) {
    take_facts(self, reader, record);
    SEER_TRY(is_among(prompt.name, "messages|input") ? take_chat(self, reader, prompt, error)
                                                     : take_prompts(self, reader, prompt, error));
  }
  if (prompts->count == 0 && !prompts->faulty_field)
    seer_leave_out(reader, NO_PROMPT);
  return SEER_OK;
}

static bool look_for_time(void *context, json_t *record) {
  seer_reader *reader = context;
  (void)unquote_bodies(record, 0);
  if (!find_prompt(record).name)
    return false;
  const field time = find(record, time_names, REPLY_WRAPPERS);
  if (time.name && !(reader->columns & SEER_COLUMN_TIME)) {
    reader->columns |= SEER_COLUMN_TIME;
    seer_error_set(&reader->reading->fields, "blocks of %u tokens; time '%.40s'",
                   (unsigned)reader->block_tokens, time.name);
  }
  return true;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_prompts_start(reader, sizeof(requests), take_request, USUAL_BLOCK_TOKENS, error));
  seer_json_stream *stream = &((seer_prompts *)reader->state)->stream;
  stream->takes_arrays = true;
  if (seer_bare_array_depth(reader->input) == 1)
    stream->shape = SEER_JSON_LINES;
  seer_error_set(&reader->reading->fields, "blocks of %u tokens; no time",
                 (unsigned)reader->block_tokens);
  return seer_prompts_study(reader, look_for_time, reader, error);
}

static void stop(seer_reader *reader) {
  if (reader->state)
    seer_tokens_free(&((requests *)reader->state)->tokens);
  seer_prompts_stop(reader);
}

static seer_fit probe_ids(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_prompt_layout_of(head) == SEER_TOKEN_IDS ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_fit probe_openai(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_prompt_layout_of(head) == SEER_OPENAI_REQUESTS ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

const seer_format seer_format_token_ids = {
    .about = {.name = "token-ids",
              .summary = "LLM prompts as JSON Lines of token ids, cut into blocks"},
    SEER_PROMPT_FORMAT(probe_ids, start, stop)};

const seer_format seer_format_openai = {
    .about = {.name = "openai",
              .summary = "A log of OpenAI-style messages or prompt requests, cut into blocks"},
    SEER_PROMPT_FORMAT(probe_openai, start, stop)};
