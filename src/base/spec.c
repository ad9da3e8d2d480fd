#include "base/spec.h"

#include "base/array.h"
#include "base/characters.h"
#include "base/spec_file.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"
#define PUNCTUATION "()[],="

enum { QUOTED_AROUND = 60 }; /* bytes of a long spec shown on each side of the place */

/* The text that was given, or one that it names. */
typedef struct document {
  struct document *next;
  seer_spec_file file;
  char *words; /* every word, with its terminator */
} document;

typedef struct parsed {
  seer_spec root;
  document given; /* and after it, the files */
  size_t files, file_bytes;
} parsed;

typedef struct parser {
  parsed *result;
  const struct parser *outer; /* of the text that named this file */
  const seer_spec_file *file;
  const char *text;
  size_t at;
  char *next_word;
  int depth;
  seer_error *error;
} parser;

#define FAIL_AT(in, offset, ...)                                                                   \
  SEER_FAIL_AT((in)->error,                                                                        \
               &((seer_spec){.source = (in)->text, .file = (in)->file->path, .start = (offset)}),  \
               __VA_ARGS__)

typedef seer_status (*item_parser)(parser *in, seer_spec *item);

void seer_spec_point_at(const seer_spec *spec, seer_error *error) {
  const char *source = spec->source;
  const size_t offset = spec->start;
  size_t line = 1;
  size_t character = 1;
  for (size_t i = 0; i < offset; i++) {
    const bool ends_line = spec->file && source[i] == '\n';
    line += ends_line;
    character = ends_line ? 1 : character + !seer_continues_character(source[i]);
  }
  if (spec->file) {
    seer_error_set(error, "%s:%zu:%zu: ", spec->file, line, character);
    return;
  }
  size_t from = offset > QUOTED_AROUND ? offset - QUOTED_AROUND : 0;
  size_t to = offset + strnlen(source + offset, QUOTED_AROUND);
  while (from < offset && seer_continues_character(source[from]))
    from++;
  while (to > offset && seer_continues_character(source[to]))
    to--;
  seer_error_set(error, "in '%s%.*s%s' at character %zu: ", from ? "..." : "", (int)(to - from),
                 source + from, source[to] ? "..." : "", character);
}

static char peek(parser *in) {
  for (;;) {
    in->at += strspn(in->text + in->at, BLANKS);
    if (in->text[in->at] != '#' || !in->file->path)
      return in->text[in->at];
    in->at += strcspn(in->text + in->at, "\r\n");
  }
}

static bool take(parser *in, char wanted) {
  if (peek(in) != wanted)
    return false;
  in->at++;
  return true;
}

static seer_status expected(parser *in, const char *what) {
  const bool at_end = peek(in) == '\0';
  return FAIL_AT(in, in->at, "expected %s%s", what, at_end ? ", but the text ends" : "");
}

static seer_status copy_quoted(parser *in) {
  const size_t start = in->at;
  const char quote = in->text[in->at++];
  for (;;) {
    const char c = in->text[in->at];
    if (c == '\0')
      return FAIL_AT(in, start, "this quote is never closed");
    in->at++;
    if (c == quote) {
      if (in->text[in->at] != quote)
        return SEER_OK;
      in->at++;
    }
    *in->next_word++ = c;
  }
}

static seer_status parse_word(parser *in, const char *what, const char **word) {
  *word = in->next_word;
  const char first = peek(in);
  if (first == '"' || first == '\'') {
    SEER_TRY(copy_quoted(in));
  } else {
    const size_t length =
        strcspn(in->text + in->at, in->file->path ? BLANKS PUNCTUATION "#" : BLANKS PUNCTUATION);
    if (length == 0)
      return expected(in, what);
    memcpy(in->next_word, in->text + in->at, length);
    in->next_word += length;
    in->at += length;
  }
  *in->next_word++ = '\0';
  return SEER_OK;
}

/* An item is counted before it is parsed, so that a failure frees what it holds. */
static seer_status parse_items(parser *in, seer_spec *parent, item_parser parse_item) {
  size_t room = 0;
  do {
    if (parent->count == room) {
      room = SEER_MAX(2 * room, 4);
      if (!SEER_RESIZE(parent->items, room))
        return SEER_OUT_OF_MEMORY(in->error);
    }
    seer_spec *item = &parent->items[parent->count++];
    *item = (seer_spec){0};
    SEER_TRY(parse_item(in, item));
  } while (take(in, ','));
  return SEER_OK;
}

/* Parses what follows an opening bracket, up to and including `closer`. */
static seer_status parse_enclosed(parser *in, seer_spec *parent, item_parser parse_item,
                                  char closer) {
  if (++in->depth > SEER_SPEC_MAX_DEPTH)
    return FAIL_AT(in, in->at - 1, "nested more than %d deep", SEER_SPEC_MAX_DEPTH);
  if (!take(in, closer)) {
    SEER_TRY(parse_items(in, parent, parse_item));
    if (!take(in, closer))
      return expected(in, closer == ')' ? "',' or ')'" : "',' or ']'");
  }
  in->depth--;
  parent->end = in->at;
  return SEER_OK;
}

static seer_status parse_argument(parser *in, seer_spec *argument);

static seer_status parse_document(parser *in, document *text, seer_spec *root, bool is_list);

static seer_status read_file(parser *in, size_t start, document **text) {
  const char *name = NULL;
  SEER_TRY(parse_word(in, "a file's name", &name));
  parsed *result = in->result;
  if (++result->files > SEER_SPEC_MAX_FILES)
    return FAIL_AT(in, start, "a spec may read at most %d files", SEER_SPEC_MAX_FILES);
  *text = calloc(1, sizeof **text);
  if (!*text)
    return SEER_OUT_OF_MEMORY(in->error);
  (*text)->next = result->given.next;
  result->given.next = *text;
  seer_error cause;
  const seer_status status = seer_spec_file_read(
      name, in->file->path, SEER_SPEC_MAX_FILE_BYTES - result->file_bytes, &(*text)->file, &cause);
  if (status != SEER_OK)
    (void)FAIL_AT(in, start, "%s", cause.message);
  result->file_bytes += (*text)->file.size;
  return status;
}

/* The only item of a list takes the list's place. */
static void unwrap(seer_spec *list) {
  seer_spec *items = list->items;
  items->key = list->key;
  items->key_start = list->key_start;
  *list = *items;
  free(items);
}

static seer_status parse_file(parser *in, seer_spec *value) {
  if (in->depth == SEER_SPEC_MAX_DEPTH)
    return FAIL_AT(in, value->start, "nested more than %d deep", SEER_SPEC_MAX_DEPTH);
  document *text = NULL;
  SEER_TRY(read_file(in, value->start, &text));
  for (const parser *open = in; open->outer; open = open->outer)
    if (open->file->device == text->file.device && open->file->inode == text->file.inode)
      return FAIL_AT(in, value->start, "%s includes itself", text->file.path);
  parser inner = {.result = in->result, .outer = in, .depth = in->depth + 1, .error = in->error};
  SEER_TRY(parse_document(&inner, text, value, true));
  if (value->count == 1)
    unwrap(value);
  return SEER_OK;
}

static void begin_value(parser *in, seer_spec *value) {
  (void)peek(in);
  value->source = in->text;
  value->file = in->file->path;
  value->start = in->at;
}

static seer_status parse_value(parser *in, seer_spec *value) {
  begin_value(in, value);
  if (take(in, '@'))
    return parse_file(in, value);
  if (take(in, '['))
    return parse_enclosed(in, value, parse_value, ']');
  SEER_TRY(parse_word(in, "a name or a value", &value->word));
  value->end = in->at;
  return take(in, '(') ? parse_enclosed(in, value, parse_argument, ')') : SEER_OK;
}

static seer_status parse_argument(parser *in, seer_spec *argument) {
  (void)peek(in);
  argument->key_start = in->at;
  SEER_TRY(parse_word(in, "a parameter's name", &argument->key));
  if (!take(in, '='))
    return expected(in, "'=' (parameters are written name=value)");
  return parse_value(in, argument);
}

static seer_status parse_document(parser *in, document *text, seer_spec *root, bool is_list) {
  /* A word takes at least one byte of the text and adds one terminator. */
  in->next_word = text->words = malloc(2 * text->file.size + 1);
  if (!text->words)
    return SEER_OUT_OF_MEMORY(in->error);
  in->file = &text->file;
  in->text = text->file.text;
  if (is_list) {
    begin_value(in, root);
    SEER_TRY(parse_items(in, root, parse_value));
    root->end = in->at;
  } else {
    SEER_TRY(parse_value(in, root));
  }
  if (peek(in) == '=')
    return FAIL_AT(in, in->at, "parameters go in brackets: name(parameter=value)");
  return peek(in) == '\0' ? SEER_OK : expected(in, is_list ? "',' or the end" : "the end");
}

static seer_status parse(const char *text, bool is_list, seer_spec **spec, seer_error *error) {
  *spec = NULL;
  parsed *result = calloc(1, sizeof *result);
  if (!result)
    return SEER_OUT_OF_MEMORY(error);
  result->given.file = (seer_spec_file){.text = strdup(text), .size = strlen(text)};
  if (!result->given.file.text) {
    free(result);
    return SEER_OUT_OF_MEMORY(error);
  }
  parser in = {.result = result, .error = error};
  const seer_status status = parse_document(&in, &result->given, &result->root, is_list);
  if (status == SEER_OK)
    *spec = &result->root;
  else
    seer_spec_free(&result->root);
  return status;
}

seer_status seer_spec_parse(const char *text, seer_spec **spec, seer_error *error) {
  return parse(text, false, spec, error);
}

seer_status seer_spec_parse_list(const char *text, seer_spec **list, seer_error *error) {
  return parse(text, true, list, error);
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than SEER_SPEC_MAX_DEPTH */
static void free_items(seer_spec *spec) {
  for (size_t i = 0; i < spec->count; i++)
    free_items(&spec->items[i]);
  free(spec->items);
}

static void free_document(document *text) {
  free(text->file.path);
  free(text->file.text);
  free(text->words);
}

void seer_spec_free(seer_spec *spec) {
  if (!spec)
    return;
  free_items(spec);
  document *given = &((parsed *)spec)->given;
  while (given->next) {
    document *file = given->next;
    given->next = file->next;
    free_document(file);
    free(file);
  }
  free_document(given);
  free(spec);
}

static void write_word(FILE *out, const char *word) {
  if (*word && !strpbrk(word, BLANKS PUNCTUATION "#@'\"")) {
    fputs(word, out);
    return;
  }
  fputc('\'', out);
  for (; *word; word++)
    fprintf(out, "%c%s", *word, *word == '\'' ? "'" : "");
  fputc('\'', out);
}

void seer_spec_write_items(FILE *out, const seer_spec *spec) {
  if (spec->word && spec->count == 0)
    return;
  fputc(spec->word ? '(' : '[', out);
  for (size_t i = 0; i < spec->count; i++) {
    const seer_spec *item = &spec->items[i];
    fprintf(out, "%s%s%s", i ? "," : "", item->key ? item->key : "", item->key ? "=" : "");
    if (item->word)
      write_word(out, item->word);
    seer_spec_write_items(out, item);
  }
  fputc(spec->word ? ')' : ']', out);
}
