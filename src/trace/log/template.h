/* The layout of a log's lines, in the notation of nginx's log_format:
 *
 *   $remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent
 *
 * A value ends where the text after its variable begins. A space stands for a run of them, `$_` is
 * a value without a name, and a line may go on after the template's end. */
#ifndef SEER_TRACE_LOG_TEMPLATE_H
#define SEER_TRACE_LOG_TEMPLATE_H

#include "trace/lines.h"

enum { SEER_MOST_VARIABLES = 128, SEER_LONGEST_TEMPLATE = 4096 };

typedef struct seer_variable {
  seer_text name;
  seer_text after; /* the text up to the next variable, without the quotes of either */
  bool is_quoted;  /* then a backslash escapes a quote, and a bare dash may stand for the whole */
  bool runs_to_quote; /* it has no name and a quoted value follows, so it may be several words */
  uint8_t spaces;     /* that its value holds, as a request line holds two */
} seer_variable;

/* It points into itself, so it must not be copied. */
typedef struct seer_template {
  char text[SEER_LONGEST_TEMPLATE];
  seer_text before; /* the text up to the first variable */
  seer_variable variables[SEER_MOST_VARIABLES];
  size_t count;
} seer_template;

/* Takes what --log-format does: nginx's notation or Apache's, a whole directive of either, or the
 * name of a standard format. */
seer_status seer_template_parse(const char *format, seer_template *layout, seer_error *error);

/* Sets `values`, and returns how many variables the line has matched: `count` if it is sound. */
size_t seer_template_match(const seer_template *layout, seer_text line, seer_text *values);

/* notation.c: rewrites any of those as a plain string in nginx's notation. */
seer_status seer_plain_template(const char *format, char out[SEER_LONGEST_TEMPLATE],
                                seer_error *error);

/* combined.c: finds the template that most of the lines have, if they are in the common or the
 * combined format with any prefix and suffix. */
bool seer_infer_template(seer_input head, char out[SEER_LONGEST_TEMPLATE]);

#endif
