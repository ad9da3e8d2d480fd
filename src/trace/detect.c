/* Choosing a format from a file's content. */
#include "trace/codec.h"
#include "trace/encoding.h"
#include "trace/format.h"
#include "trace/json/stream.h"
#include "trace/open.h"
#include "trace/table/choices.h"

enum { MOST_MESSAGE_LINES = 2, SHORTEST_UNENDED_MESSAGE = 8 };

extern const seer_format seer_format_csv, seer_format_access_log, seer_format_jsonl;

/* No outcome depends on the order in which the formats are asked. */
typedef struct contest {
  const seer_registry *formats;
  const seer_format *named_for;
  const seer_format *best, *tied; /* the first two by name, of those that fit best */
  bool is_named_best;             /* the one that the file is named for is among those */
  seer_fit fit;
  const seer_format *doubter;
  seer_error doubt;
} contest;

#define MAGIC(offset, text) (offset), (text), sizeof(text) - 1

/* Well-known kinds of file that we cannot read. */
static const struct {
  size_t offset;
  const char *magic;
  size_t size;
  const char *cause;
} foreign[] = {
    {MAGIC(0, "\002\041L\030"),
     "in lz4's legacy format, which has no end mark; pipe it through lz4 -dc"},
    {MAGIC(0, "PK\003\004"), "a zip archive or a spreadsheet; extract the trace from it"},
    {MAGIC(0, "7z\274\257"), "a 7z archive; extract the trace from it"},
    {MAGIC(257, "ustar\0"), "a tar archive; extract the trace from it"},
    {MAGIC(257, "ustar  \0"), "a tar archive; extract the trace from it"},
    {MAGIC(0, "version https://git-lfs"), "a Git LFS pointer; fetch the trace with git lfs pull"},
    {MAGIC(0, "<!DOCTYPE "), "a web page, not a trace"},
    {MAGIC(0, "<!doctype "), "a web page, not a trace"},
    {MAGIC(0, "<html"), "a web page, not a trace"},
    {MAGIC(0, "<?xml "), "XML, not a trace"},
};

static seer_status refuse_foreign(const seer_input *input, seer_error *error) {
  for (size_t i = 0; i < SEER_COUNT_OF(foreign); i++)
    if (input->size >= foreign[i].offset + foreign[i].size &&
        memcmp(input->bytes + foreign[i].offset, foreign[i].magic, foreign[i].size) == 0)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: the file is %s", input->origin, foreign[i].cause);
  return SEER_OK;
}

/* The same bytes however the stream arrived, so that a pipe and a file are judged alike. */
static seer_input head_of(const seer_input *input, bool is_text) {
  return seer_input_head(input, SEER_HEAD_SIZE, is_text);
}

static bool starts_with_line(const seer_input *input) {
  seer_input head = head_of(input, false);
  seer_text line;
  return seer_lines_next(&(seer_lines){.input = &head}, &line, NULL) == SEER_OK &&
         head.offset > line.size;
}

/* Whether the whole file is a line or two of text, of which *first is the first. */
static bool is_message(const seer_input *input, seer_text *first) {
  seer_input head = head_of(input, false);
  seer_lines lines = {.input = &head};
  size_t count = 0;
  for (seer_text line; head.size > 0;) {
    if (seer_lines_next(&lines, &line, NULL) != SEER_OK)
      return false;
    if (!line.at)
      break;
    line = seer_text_trim(line);
    if (line.size > 0 && count++ == 0)
      *first = line;
  }
  /* The first few bytes of a binary record may pass for text. */
  return count > 0 && count <= MOST_MESSAGE_LINES && input->size < SEER_HEAD_SIZE &&
         (input->size >= SHORTEST_UNENDED_MESSAGE || starts_with_line(input));
}

/* A server's error message, saved under the trace's name, would pass for a list of keys. */
static seer_status refuse_failed_download(const seer_input *input, seer_name_hints hints,
                                          seer_error *error) {
  const bool should_be_binary =
      (hints.format && !hints.format->is_text) || (hints.is_packed && !input->decoder);
  seer_text first = {0};
  if (!should_be_binary || !is_message(input, &first))
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: named as a binary file, but holds only the text '%.*s', like a failed "
                   "download; fetch it again, or pass --format txt to read it as keys",
                   input->origin, seer_text_shown(first), first.at);
}

static bool is_before(const seer_format *format, const seer_format *other) {
  return !other || strcmp(format->about.name, other->about.name) < 0;
}

static void enter(contest *state, const seer_format *format, seer_fit fit) {
  if (fit == SEER_FIT_NONE || fit < state->fit)
    return;
  if (fit > state->fit) {
    state->best = state->tied = NULL;
    state->is_named_best = false;
    state->fit = fit;
  }
  state->is_named_best |= format == state->named_for;
  if (is_before(format, state->best)) {
    state->tied = state->best;
    state->best = format;
  } else if (is_before(format, state->tied)) {
    state->tied = format;
  }
}

/* What a table needs from the user is the most useful thing to say. */
static void keep_doubt(contest *state, const seer_format *format, const seer_error *doubt) {
  if (!doubt->message[0] || state->doubter == &seer_format_csv)
    return;
  if (format == &seer_format_csv || is_before(format, state->doubter)) {
    state->doubter = format;
    state->doubt = *doubt;
  }
}

static seer_status probe_all(contest *state, seer_input *input, bool is_text, seer_error *error) {
  SEER_TRY(seer_input_fill(input, SEER_HEAD_SIZE, error));
  for (size_t i = 0; i < state->formats->count; i++) {
    const seer_format *format = (const seer_format *)state->formats->entries[i];
    if (format->is_text == is_text) {
      seer_input head = head_of(input, is_text);
      seer_error doubt = {""};
      enter(state, format, format->probe(&head, &doubt));
      keep_doubt(state, format, &doubt);
    }
  }
  return SEER_OK;
}

static seer_status refuse_unknown(const char *origin, seer_error *error) {
  const seer_registry *formats = seer_formats();
  seer_error_set(error, "%s: byte 0: the file is corrupt or in none of the known formats", origin);
  for (size_t i = 0; i < formats->count; i++)
    seer_error_append(error, "%s%s", i ? ", " : ": ", formats->entries[i]->name);
  return SEER_BAD_DATA;
}

/* The options may say what kind of text it is. Only a table has numbered columns. */
static const seer_format *implied_format(const contest *state, const seer_input *input,
                                         seer_name_hints hints) {
  if (hints.has_log_format)
    return &seer_format_access_log;
  if (!hints.columns)
    return NULL;
  /* Whoever names the fields of a log wants its rows as requests, even if they hold prompts. */
  if (state->best && state->best->takes & SEER_TAKES_TOKENS)
    return seer_json_starts(input) ? &seer_format_jsonl : &seer_format_csv;
  const bool is_json = state->fit == SEER_FIT_GENERIC && state->best != &seer_format_csv;
  const bool is_table =
      state->fit < SEER_FIT_LOG || (!is_json && seer_numbers_columns(hints.columns));
  return is_table ? &seer_format_csv : NULL;
}

static seer_status decide(const contest *state, const seer_input *input, const seer_format **format,
                          seer_error *error) {
  if (state->tied && !state->is_named_best)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: both %s and %s fit; choose one with --format",
                     input->origin, state->best->about.name, state->tied->about.name);
  *format = state->is_named_best ? state->named_for : state->best;
  if (*format)
    return SEER_OK;
  if (state->doubt.message[0])
    return SEER_FAIL(error, SEER_BAD_DATA, "%s", state->doubt.message);
  return refuse_unknown(input->origin, error);
}

seer_status seer_format_detect(seer_input **input, seer_name_hints hints,
                               const seer_format **format, seer_error *error) {
  SEER_TRY(seer_input_decompress(input, error));
  if ((*input)->size == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the trace is empty", (*input)->origin);
  /* Binary formats go first: a record may happen to start like a magic number or a mark. */
  contest state = {.formats = hints.formats ? hints.formats : seer_formats(),
                   .named_for = hints.format};
  SEER_TRY(probe_all(&state, *input, false, error));
  if (state.fit != SEER_FIT_EXACT)
    SEER_TRY(refuse_foreign(*input, error));
  if (*format && (*format)->is_text)
    SEER_TRY(seer_input_decode_text(input, error));
  if (*format)
    return seer_input_fill(*input, SEER_HEAD_SIZE, error);
  if (state.fit != SEER_FIT_EXACT)
    SEER_TRY(refuse_failed_download(*input, hints, error));
  if (state.fit == SEER_FIT_NONE) {
    /* A binary reader checks every record, so it can say what is wrong with a file named for it. */
    if (hints.format && !hints.format->is_text && !starts_with_line(*input)) {
      *format = hints.format;
      return SEER_OK;
    }
    SEER_TRY(seer_input_decode_text(input, error));
    SEER_TRY(probe_all(&state, *input, true, error));
    if ((*format = implied_format(&state, *input, hints)))
      return SEER_OK;
  }
  return decide(&state, *input, format, error);
}
