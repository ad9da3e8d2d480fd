/* The frame of a self-contained page, and text within it. A failed write shows in ferror(out). */
#ifndef SEER_REPORT_HTML_PAGE_H
#define SEER_REPORT_HTML_PAGE_H

#include "base/units.h"
#include "report/text.h"

#include <stdbool.h>
#include <stdio.h>

#define SEER_PAGE_NOTE "<p class=\"note\">Note: "

/* Set the first three fields, and the rest to zero. */
typedef struct seer_page {
  FILE *out;
  char *const *words; /* the command line after the program's name; ends with NULL */
  char *notes;        /* lines that a reader must see before any result, or NULL */
  bool is_short_of_memory;
  seer_paragraph prose;
  size_t most_switches; /* under any one chart */
} seer_page;

/* Writes the title, and under it each line of `notes`, which it frees. */
void seer_page_begin(seer_page *page, const char *title);

/* Safe in an element or a quoted attribute, whatever its bytes. */
void seer_page_text(seer_page *page, const char *text);

/* The same between two pieces of markup. */
void seer_page_element(seer_page *page, const char *opening, const char *text, const char *closing);

/* A stream for plain text, such as the terminal's sentences. One of the next two ends it. */
FILE *seer_page_prose(seer_page *page);

/* Writes the text as an element, unless it is empty. */
void seer_page_end_prose(seer_page *page, const char *opening, const char *closing);

/* Leaves the text for free() to release. NULL if out of memory. */
char *seer_page_take_prose(seer_page *page);

/* A table opens with its first column's heading, and a row with its first cell. */
void seer_page_table(seer_page *page, const char *heading);
void seer_page_column(seer_page *page, const char *heading);
void seer_page_row(seer_page *page, const char *name, bool is_best);
void seer_page_cell(seer_page *page, const char *text);
void seer_page_percent_cell(seer_page *page, double share);
void seer_page_end_table(seer_page *page);

/* A change in misses: "8.0% fewer", "1.2% more" or "same". */
seer_figure seer_format_change(double percent);

/* Writes the command, and fails if any part of the page lacked memory. */
seer_status seer_page_end(seer_page *page, seer_error *error);

#endif
