/* A file of JSON objects, one at a time in bounded memory: JSON Lines, objects that are printed
 * over several lines, or the elements of an array. This layer finds where each ends; Jansson parses
 * it, unless the stream has a scanner of its own.
 *
 * Numbers come out as strings that hold their text. Jansson would refuse ids above 2^63 and round
 * times, and this way a value means what it would in a table. */
#ifndef SEER_TRACE_JSON_STREAM_H
#define SEER_TRACE_JSON_STREAM_H

#include "trace/reader.h"

#include <jansson.h>

enum { SEER_MAX_JSON_RECORD = SEER_MAX_LINE, SEER_MAX_JSON_DEPTH = 64 };

typedef enum seer_json_shape {
  SEER_JSON_UNSEEN,
  SEER_JSON_LINES,   /* a line end ends a record, so a broken one harms no other */
  SEER_JSON_PRINTED, /* the first line is a brace alone */
  SEER_JSON_ARRAYS
} seer_json_shape;

/* Of a scanner. Jansson has the last word on a doubtful record, and explains a broken one. */
typedef enum seer_json_verdict {
  SEER_JSON_SOUND,
  SEER_JSON_DOUBTFUL,
  SEER_JSON_BROKEN
} seer_json_verdict;

/* Valid when zeroed. */
typedef struct seer_json_stream {
  /* Optional: takes the text of each record, so that `record` is not needed. */
  seer_status (*scan)(void *context, seer_text record, seer_json_verdict *verdict,
                      seer_error *error);
  void *context;
  int longest;       /* record, in bytes; 0 means SEER_MAX_JSON_RECORD */
  bool takes_arrays; /* a record may be an array as well as an object */
  bool has_record;
  json_t *record; /* the current object */
  seer_json_shape shape;
  bool is_in_array;
  bool is_after_return;
  uint64_t line_ends;
  char *text; /* what Jansson reads */
  size_t room;
} seer_json_stream;

/* Moves to the next object, or clears `has_record` and `record` at the end. It keeps the reader's
 * place, and whatever is not an object is a bad row. */
seer_status seer_json_next(seer_json_stream *stream, seer_reader *reader, seer_error *error);
void seer_json_stream_free(seer_json_stream *stream);

/* One value, with its numbers as strings. NULL if the text is not JSON, or memory runs out. */
json_t *seer_json_parse(seer_text text);

/* Whether the window starts like an object with a field, or an array of them. */
bool seer_json_starts(const seer_input *input);

/* Whether one of the first few objects has both fields. */
bool seer_json_has_fields(const seer_input *input, const char *first, const char *second);

/* The text of a string or a number. Its `at` is NULL for anything else. */
static inline seer_text seer_json_scalar(const json_t *value) {
  return (seer_text){json_string_value(value), json_string_length(value)};
}

#endif
