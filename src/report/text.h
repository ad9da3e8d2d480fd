/* Writing text that may come from anywhere. In all that is written here, control characters become
 * '?' and bytes that are not UTF-8 become U+FFFD. A failed write shows in ferror(out). */
#ifndef SEER_REPORT_TEXT_H
#define SEER_REPORT_TEXT_H

#include <stdbool.h>
#include <stdio.h>

enum { SEER_LINE_WIDTH = 80 };

void seer_text_write(FILE *out, const char *text);

/* The columns that `text` takes on a terminal, erring on the wide side. */
size_t seer_text_width(const char *text);

/* Continues a line from `column`, breaks at spaces, indents further lines, and ends the last. */
void seer_text_wrap(FILE *out, const char *text, size_t column, size_t indent);

/* A term, and its wrapped description from `column` on. */
void seer_text_define(FILE *out, size_t indent, const char *term, size_t column,
                      const char *description);

/* A row's mark and name, padded to `width`. A wider name gets lines of its own. */
void seer_text_write_name(FILE *out, const char *mark, const char *name, size_t width,
                          size_t indent);

/* One CSV cell, which a spreadsheet will not take for a formula. */
void seer_text_write_csv(FILE *out, const char *text);

/* A copy that is valid UTF-8 but keeps its control characters, or NULL if out of memory. */
char *seer_text_to_utf8(const char *text);

/* Collects what is printed to `stream`, so that it can be wrapped as a whole. */
typedef struct seer_paragraph {
  FILE *stream;
  char *text;
  size_t size;
} seer_paragraph;

/* Both return false when out of memory. Ending writes the text, from the start of a line. */
bool seer_paragraph_begin(seer_paragraph *paragraph);
bool seer_paragraph_end(seer_paragraph *paragraph, FILE *out, size_t indent);

/* Ends it without writing, and leaves `text` for free() to release: NULL if out of memory. */
char *seer_paragraph_take(seer_paragraph *paragraph);

#endif
