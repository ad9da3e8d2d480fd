/* The option --html, which writes a page beside a command's usual output. */
#ifndef SEER_CLI_HTML_H
#define SEER_CLI_HTML_H

#include "cli/input.h"
#include "cli/replay_notes.h"
#include "report/html/page.h"
#include "trace/output.h"

typedef struct cli_html {
  const char *path; /* NULL if no page is wanted */
  seer_output output;
  seer_page page;
} cli_html;

extern const cli_group cli_html_group;

/* Keeps the command line, without the program's name, for pages to show. */
void cli_html_set_words(char *const *words);

/* Refuses a page that would replace the trace. */
seer_status cli_html_check(const cli_html *html, const char *trace, seer_error *error);

/* Opens the page, if one is wanted, so that a bad path fails before the work. `input` may be NULL.
 * Failure or not, cli_html_close follows. */
seer_status cli_html_open(cli_html *html, cli_input *input, seer_error *error);

/* Gives the page, before it is written, the notes that stderr gets. */
void cli_html_set_notes(cli_html *html, const cli_replay_notes *notes);

/* Puts the page in place if `status` is SEER_OK, and discards it if not. */
seer_status cli_html_close(cli_html *html, seer_status status, seer_error *error);

#endif
