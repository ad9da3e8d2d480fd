/* Splitting text into lines, for every text format. */
#ifndef SEER_TRACE_LINES_H
#define SEER_TRACE_LINES_H

#include "base/characters.h"
#include "trace/input.h"

#include <string.h>

enum { SEER_MAX_LINE = 1 << 20 };

/* Not terminated. */
typedef struct seer_text {
  const char *at;
  size_t size;
} seer_text;

typedef struct seer_lines {
  seer_input *input;
  uint64_t number; /* of the line last returned, from 1 */
} seer_lines;

/* Yields the next line without its LF, CRLF or CR and without a byte-order mark. It is valid until
 * the next call, and its `at` is NULL at the end. Control characters other than tabs are errors. */
seer_status seer_lines_next(seer_lines *lines, seer_text *line, seer_error *error);

/* Drops spaces, tabs and no-break spaces from both ends. */
seer_text seer_text_trim(seer_text text);

bool seer_text_starts_with(seer_text text, const char *prefix);

/* Equality with a lower-case word, without regard to case. */
bool seer_text_is(seer_text text, const char *word);

static inline seer_text seer_text_of(const char *string) {
  return (seer_text){string, strlen(string)};
}

static inline seer_text seer_text_after(seer_text text, size_t count) {
  return (seer_text){text.at + count, text.size - count};
}

/* For "%.*s" in a message: enough of the text to recognise it, in whole characters. */
int seer_text_shown(seer_text text);

#endif
