/* The frame of a self-contained page, and text within it. A failed write shows in ferror(out). */
#ifndef SEER_REPORT_HTML_PAGE_H
#define SEER_REPORT_HTML_PAGE_H

#include "base/units.h"

#include <stdbool.h>
#include <stdio.h>

/* Set the first three fields, and the rest to zero. */
typedef struct seer_page {
  FILE *out;
  char *const *words; /* the command line after the program's name; ends with NULL */
  char *notes;        /* lines that a reader must see before any result, or NULL */
  bool is_short_of_memory;
} seer_page;

/* Writes the title, and under it each line of `notes`, which it frees. */
void seer_page_begin(seer_page *page, const char *title);

/* Safe in an element or a quoted attribute, whatever its bytes. */
void seer_page_text(seer_page *page, const char *text);

/* The sentence that LRU needs a larger cache to do as well as a policy does with `capacity`. */
void seer_page_match(FILE *out, uint64_t capacity, uint64_t needed, bool is_in_bytes);

/* Opens a table. `headings` ends with NULL. */
void seer_page_table(seer_page *page, const char *const *headings);
void seer_page_row(seer_page *page, const char *const *cells, bool is_best);
void seer_page_end_table(seer_page *page);

/* Writes the command, and fails if any part of the page lacked memory. */
seer_status seer_page_end(seer_page *page, seer_error *error);

#endif
