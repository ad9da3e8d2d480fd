#include "trace/prompts/clues.h"

#include "base/characters.h"
#include "trace/json/stream.h"
#include "trace/table/names.h"

#include <string.h>
#include <strings.h>

enum { RECORDS_TO_PROBE = 4 };

/* Unlike `id` or `url`, which any gateway logs, these say that the log is a cache's own. */
#define CACHE_KEYS "key|keys|obj_id|object_id|cache_key|key_id|key_hash|hashed_key|item_id"

typedef struct clues {
  bool has_hash_ids, has_timestamp, has_chat_id;
  bool has_tokens, has_messages, has_prompt, has_model;
  bool has_input, has_input_messages, has_instructions, has_embedding_model, has_responses_url;
  bool has_cache_key, has_other_key;
  bool is_cut_short;
} clues;

typedef struct scan {
  clues found;
  int depth;         /* of objects */
  int request_depth; /* that of the innermost open object that may be the request */
  bool is_in_messages, is_in_input;
  size_t records;
} scan;

static seer_text skip_blanks(seer_text text) {
  while (text.size > 0 && text.at[0] && strchr(" \t\r\n", text.at[0]))
    text = seer_text_after(text, 1);
  return text;
}

/* Moves past `c` and the blanks after it, if it is there. */
static bool take(seer_text *text, char c) {
  if (text->size == 0 || text->at[0] != c)
    return false;
  *text = skip_blanks(seer_text_after(*text, 1));
  return true;
}

/* The inside of the string that starts `text`, which may be cut short. */
static seer_text string_at(seer_text text) {
  size_t end = 1;
  while (end < text.size && text.at[end] != '"')
    end += text.at[end] == '\\' ? 2 : 1;
  return (seer_text){text.at + 1, SEER_MIN(end, text.size) - 1};
}

/* What follows the first `word`. Its `at` is NULL if there is none. */
static seer_text text_after_word(seer_text text, const char *word) {
  for (; text.size >= strlen(word); text = seer_text_after(text, 1))
    if (memcmp(text.at, word, strlen(word)) == 0)
      return seer_text_after(text, strlen(word));
  return (seer_text){0};
}

static bool contains(seer_text text, const char *word) {
  return text_after_word(text, word).at != NULL;
}

bool seer_is_embedding_model(seer_text name) {
  static const char word[] = "embed";
  for (; name.size >= strlen(word); name = seer_text_after(name, 1))
    if (strncasecmp(name.at, word, strlen(word)) == 0)
      return true;
  return false;
}

static bool is_named(seer_text name, const char *word) {
  return name.size == strlen(word) && contains(name, word);
}

static bool starts_numbers(seer_text value) {
  if (!take(&value, '['))
    return false;
  (void)take(&value, '[');
  return value.size > 0 && seer_is_digit(value.at[0]);
}

static void see_top_field(clues *found, seer_text name) {
  const seer_meaning meaning = seer_meaning_of(name);
  found->has_hash_ids |= is_named(name, "hash_ids");
  found->has_timestamp |= is_named(name, "timestamp");
  found->has_chat_id |= is_named(name, "chat_id") || is_named(name, "parent_chat_id");
  found->has_cache_key |= seer_name_is_among(name, CACHE_KEYS);
  found->has_other_key |= meaning.role == SEER_ROLE_KEY && meaning.rank > 0;
}

/* Many gateways log a request's body as a string of JSON. */
static void see_quoted_request(clues *found, seer_text body) {
  found->has_messages |= contains(body, "\\\"messages\\\"") && contains(body, "\\\"role\\\"");
  found->has_prompt |= contains(body, "\\\"prompt\\\"");
  found->has_input |= contains(body, "\\\"input\\\"");
  found->has_input_messages |= found->has_input && contains(body, "\\\"role\\\"");
  found->has_instructions |= contains(body, "\\\"instructions\\\"");
  seer_text model = text_after_word(body, "\\\"model\\\"");
  if (!model.at)
    return;
  const char *end = memchr(model.at, ',', model.size);
  model.size = end ? (size_t)(end - model.at) : model.size;
  found->has_model = true;
  found->has_embedding_model |= seer_is_embedding_model(model);
}

static void see_responses_field(scan *self, seer_text name, seer_text value) {
  clues *found = &self->found;
  self->is_in_input = is_named(name, "input") && value.at[0] == '[';
  if (value.at[0] != '"')
    return;
  found->has_input |= is_named(name, "input");
  found->has_instructions |= is_named(name, "instructions");
  found->has_embedding_model |=
      is_named(name, "model") && seer_is_embedding_model(string_at(value));
  found->has_responses_url |= is_named(name, "url") && contains(string_at(value), "/v1/responses");
}

static void see_request_field(scan *self, seer_text name, seer_text value) {
  clues *found = &self->found;
  const char first = value.at[0];
  const bool is_prompt = is_named(name, "prompt");
  self->is_in_messages = is_named(name, "messages") && first == '[';
  see_responses_field(self, name, value);
  found->has_model |= is_named(name, "model");
  found->has_prompt |= is_prompt && (first == '"' || first == '[');
  found->has_tokens |=
      (is_prompt || seer_name_is_among(name, SEER_TOKEN_FIELDS)) && starts_numbers(value);
  if (!seer_name_is_among(name, SEER_REQUEST_WRAPPERS))
    return;
  self->request_depth += first == '{';
  if (first == '"')
    see_quoted_request(found, string_at(value));
}

static void see_field(scan *self, seer_text name, seer_text value) {
  if (self->depth == 1)
    see_top_field(&self->found, name);
  if (self->depth == self->request_depth)
    see_request_field(self, name, value);
  else if (self->is_in_messages)
    self->found.has_messages |= is_named(name, "role");
  else if (self->is_in_input)
    self->found.has_input_messages |= is_named(name, "role") || is_named(name, "call_id");
  else /* An agent's tools or system prompt may fill the window before its messages begin. */
    self->found.has_messages |=
        self->found.has_model && (is_named(name, "input_schema") || is_named(name, "function"));
}

static seer_text pass_string(scan *self, seer_text text) {
  const seer_text string = string_at(text);
  text = skip_blanks(seer_text_after(text, SEER_MIN(string.size + 2, text.size)));
  if (take(&text, ':') && text.size > 0)
    see_field(self, string, text);
  return text;
}

/* Moves *rest past the next records. */
static clues gather(seer_text *rest, size_t records) {
  scan self = {.request_depth = 1};
  seer_text text = *rest;
  while (text.size > 0 && self.records < records) {
    const char c = text.at[0];
    text = c == '"' && self.depth > 0 ? pass_string(&self, text) : seer_text_after(text, 1);
    self.depth += c == '{';
    if (c == '}' && self.depth > 0) {
      self.records += --self.depth == 0;
      self.request_depth = SEER_MAX(SEER_MIN(self.request_depth, self.depth), 1);
    }
  }
  *rest = text;
  self.found.is_cut_short = self.depth > 0;
  return self.found;
}

static seer_text text_of(const seer_input *head) {
  const seer_text text = {(const char *)head->bytes, head->size};
  const bool has_mark = text.size >= SEER_BYTE_ORDER_MARK_SIZE &&
                        memcmp(text.at, SEER_BYTE_ORDER_MARK, SEER_BYTE_ORDER_MARK_SIZE) == 0;
  return skip_blanks(seer_text_after(text, has_mark ? SEER_BYTE_ORDER_MARK_SIZE : 0));
}

int seer_bare_array_depth(const seer_input *head) {
  seer_text text = text_of(head);
  if (!starts_numbers(text))
    return 0;
  (void)take(&text, '[');
  const int depth = 1 + take(&text, '[');
  for (size_t i = 0; i < text.size && text.at[i] != '\n' && text.at[i] != '\r'; i++)
    if (!text.at[i] || !strchr(depth == 1 ? "0123456789, \t]" : "0123456789, \t][", text.at[i]))
      return 0;
  return depth;
}

/* A user's own log that names its keys stays a log of those, whatever else it holds. Only a chat
 * request with a model is sure enough to outweigh that. */
static seer_prompt_layout decide(clues found) {
  if (found.has_hash_ids && (found.has_timestamp || !found.has_other_key))
    return found.has_chat_id ? SEER_BAILIAN : SEER_MOONCAKE;
  if (found.has_cache_key && !(found.has_messages && found.has_model))
    return SEER_NO_PROMPTS;
  if (found.has_tokens)
    return SEER_TOKEN_IDS;
  if (found.has_messages || (found.has_prompt && (found.has_model || !found.has_other_key)))
    return SEER_OPENAI_REQUESTS;
  return SEER_NO_PROMPTS;
}

/* Any model's log may have a `model` and an `input`, so beside a key it takes more than those. */
static bool is_responses_request(clues found) {
  if (!found.has_model || (found.has_embedding_model && !found.has_instructions))
    return false;
  const bool is_sure = found.has_instructions || found.has_responses_url;
  return found.has_input_messages ||
         (found.has_input && !found.has_cache_key && (is_sure || !found.has_other_key));
}

/* One record among many is weak evidence, so text needs a model beside it. */
static seer_prompt_layout decide_alone(clues record) {
  if (is_responses_request(record))
    return SEER_OPENAI_REQUESTS;
  record.has_hash_ids = false; /* those formats allow no other lines */
  return record.has_tokens || record.has_model ? decide(record) : SEER_NO_PROMPTS;
}

/* A server's log may open with lines of other kinds. But if most of the lines so far have a key,
 * it is a trace of those, and a stray prompt does not change that. */
static seer_prompt_layout search(seer_text text, bool has_cache_key) {
  for (size_t seen = 0, keyed = 0; text.size > 0; seen++) {
    clues record = gather(&text, 1);
    const bool has_key = record.has_cache_key || record.has_other_key;
    has_cache_key |= record.has_cache_key;
    record.has_cache_key = has_cache_key;
    /* An agent's instructions may fill the window before its input begins. */
    record.has_input |= seen == 0 && record.is_cut_short && record.has_instructions;
    const seer_prompt_layout layout = decide_alone(record);
    if (layout != SEER_NO_PROMPTS)
      return seen < RECORDS_TO_PROBE || 2 * keyed < seen ? layout : SEER_NO_PROMPTS;
    keyed += has_key;
  }
  return SEER_NO_PROMPTS;
}

static seer_prompt_layout layout_of_records(seer_text text) {
  seer_text rest = text;
  const clues first = gather(&rest, RECORDS_TO_PROBE);
  const seer_prompt_layout layout = decide(first);
  return layout != SEER_NO_PROMPTS ? layout : search(text, first.has_cache_key);
}

seer_prompt_layout seer_prompt_layout_of(const seer_input *head) {
  if (seer_json_starts(head))
    return layout_of_records(text_of(head));
  return seer_bare_array_depth(head) > 0 ? SEER_TOKEN_IDS : SEER_NO_PROMPTS;
}
