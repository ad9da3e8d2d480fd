#include "trace/prompts/tokens.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

void seer_tokens_free(seer_tokens *tokens) {
  free(tokens->bytes);
  *tokens = (seer_tokens){0};
}

void seer_tokens_add_text(seer_tokens *tokens, seer_text text) {
  if (text.size == 0 || tokens->is_out_of_memory)
    return;
  if (tokens->size + text.size > tokens->room) {
    tokens->room = 2 * (tokens->size + text.size);
    tokens->is_out_of_memory = !SEER_RESIZE(tokens->bytes, tokens->room);
    if (tokens->is_out_of_memory)
      return;
  }
  memcpy(tokens->bytes + tokens->size, text.at, text.size);
  tokens->size += text.size;
}

void seer_tokens_add_id(seer_tokens *tokens, uint32_t id) {
  const uint8_t bytes[SEER_TOKEN_BYTES] = {(uint8_t)id, (uint8_t)(id >> 8), (uint8_t)(id >> 16),
                                           (uint8_t)(id >> 24)};
  seer_tokens_add_text(tokens, (seer_text){(const char *)bytes, sizeof bytes});
}

static void add_string(seer_tokens *tokens, const json_t *value) {
  seer_tokens_add_text(tokens, seer_json_scalar(value));
}

static void end_line(seer_tokens *tokens) {
  seer_tokens_add_text(tokens, (seer_text){"\n", 1});
}

static int add_dumped(const char *bytes, size_t size, void *tokens) {
  seer_tokens_add_text(tokens, (seer_text){bytes, size});
  return 0;
}

/* Clients move a mark for caching from turn to turn, and the model never sees it. */
static void add_json(seer_tokens *tokens, json_t *value) {
  (void)json_object_del(value, "cache_control");
  if (json_is_object(value) || json_is_array(value))
    tokens->is_out_of_memory |= json_dump_callback(value, add_dumped, tokens, JSON_COMPACT) != 0;
  else
    add_string(tokens, value);
}

static void add_each(seer_tokens *tokens, const json_t *array) {
  for (size_t i = 0; i < json_array_size(array); i++)
    add_json(tokens, json_array_get(array, i));
}

/* The size of an image in base64 says nothing of its tokens, so a digest stands for it. */
static void add_media(seer_tokens *tokens, json_t *part) {
  const size_t start = tokens->size;
  add_json(tokens, part);
  if (tokens->is_out_of_memory)
    return;
  const uint64_t digest = XXH3_64bits(tokens->bytes + start, tokens->size - start);
  tokens->size = start;
  seer_tokens_add_id(tokens, (uint32_t)digest);
  seer_tokens_add_id(tokens, (uint32_t)(digest >> 32));
  tokens->has_media = true;
}

static bool is_media(const json_t *part) {
  static const char *const kinds[] = {"image", "audio", "video", "file", "document"};
  const char *type = json_string_value(json_object_get(part, "type"));
  for (size_t i = 0; type && i < SEER_COUNT_OF(kinds); i++)
    if (strstr(type, kinds[i]))
      return true;
  return false;
}

/* Parts of text give the same tokens as one string. A tool's result has content of its own. */
static void add_content(seer_tokens *tokens, json_t *content) {
  json_t *text = json_object_get(content, "text");
  json_t *inner = text ? text : json_object_get(content, "content");
  if (json_is_array(content))
    for (size_t i = 0; i < json_array_size(content); i++)
      add_content(tokens, json_array_get(content, i));
  else if (inner)
    add_content(tokens, inner);
  else if (is_media(content))
    add_media(tokens, content);
  else
    add_json(tokens, content);
}

/* Templates show the model a call's name and arguments, and seldom its id. */
static void add_call(seer_tokens *tokens, const json_t *call) {
  const json_t *function = json_object_get(call, "function");
  add_string(tokens, json_object_get(function ? function : call, "name"));
  add_json(tokens, json_object_get(function ? function : call, "arguments"));
}

static void add_message(seer_tokens *tokens, const json_t *message) {
  add_string(tokens, json_object_get(message, "role"));
  add_string(tokens, json_object_get(message, "name"));
  end_line(tokens);
  add_content(tokens, json_object_get(message, "content"));
  /* In the Responses API a call and its result are items of their own. */
  add_json(tokens, json_object_get(message, "arguments"));
  add_content(tokens, json_object_get(message, "output"));
  add_call(tokens, json_object_get(message, "function_call"));
  const json_t *calls = json_object_get(message, "tool_calls");
  for (size_t i = 0; i < json_array_size(calls); i++)
    add_call(tokens, json_array_get(calls, i));
  end_line(tokens);
}

static const char *add_messages(seer_tokens *tokens, const json_t *messages) {
  for (size_t i = 0; i < json_array_size(messages); i++) {
    if (!json_is_object(json_array_get(messages, i)))
      return "holds a message that is not an object";
    add_message(tokens, json_array_get(messages, i));
  }
  return NULL;
}

/* As the message that a server makes of it, so that both APIs give the same blocks. */
static void add_text_as(seer_tokens *tokens, const char *role, const json_t *text) {
  if (json_string_length(text) == 0)
    return;
  seer_tokens_add_text(tokens, (seer_text){role, strlen(role)});
  end_line(tokens);
  add_string(tokens, text);
  end_line(tokens);
}

const char *seer_tokens_add_responses(seer_tokens *tokens, const json_t *request) {
  const json_t *input = json_object_get(request, "input");
  add_each(tokens, json_object_get(request, "tools"));
  add_text_as(tokens, "system", json_object_get(request, "instructions"));
  add_text_as(tokens, "user", input);
  return add_messages(tokens, input);
}

const char *seer_tokens_add_chat(seer_tokens *tokens, const json_t *request) {
  const json_t *messages = json_object_get(request, "messages");
  if (!json_is_array(messages))
    return "is not an array";
  add_each(tokens, json_object_get(request, "tools"));
  add_each(tokens, json_object_get(request, "functions"));
  add_content(tokens, json_object_get(request, "system"));
  return add_messages(tokens, messages);
}

seer_status seer_tokens_cut(seer_tokens *tokens, uint64_t root, seer_prompts *prompts,
                            seer_error *error) {
  const size_t size = tokens->size;
  tokens->size = 0;
  if (tokens->is_out_of_memory)
    return SEER_OUT_OF_MEMORY(error);
  if (size == 0)
    return SEER_OK;
  const size_t whole = (size_t)prompts->block_tokens * SEER_TOKEN_BYTES;
  const size_t count = (size - 1) / whole + 1;
  const size_t last_tokens = (size - 1) % whole / SEER_TOKEN_BYTES + 1;
  uint64_t *ids = NULL;
  SEER_TRY(seer_prompts_add(prompts, count, (uint32_t)last_tokens, &ids, error));
  for (size_t i = 0; i < count; i++)
    ids[i] = XXH3_64bits_withSeed(tokens->bytes + i * whole, SEER_MIN(whole, size - i * whole),
                                  i > 0 ? ids[i - 1] : root);
  return SEER_OK;
}
