#include "cli/html.h"

#include <stdlib.h>
#include <string.h>

static char *const *command_words;

void cli_html_set_words(char *const *words) {
  command_words = words;
}

seer_status cli_html_check(const cli_html *html, const char *trace, seer_error *error) {
  seer_error cause;
  if (html->path && trace && cli_refuse_as_output(html->path, trace, &cause) != SEER_OK)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--html: %s", cause.message);
  return SEER_OK;
}

seer_status cli_html_open(cli_html *html, cli_input *input, seer_error *error) {
  if (!html->path)
    return SEER_OK;
  if (input) {
    for (size_t i = 0; i < input->paths.count; i++)
      SEER_TRY(cli_html_check(html, input->paths.items[i], error));
    input->output = html->path;
  }
  SEER_TRY(seer_output_open(&html->output, html->path, error));
  html->page = (seer_page){.out = html->output.stream, .words = command_words};
  return SEER_OK;
}

void cli_html_set_notes(cli_html *html, const cli_replay_notes *notes) {
  FILE *lines = seer_page_prose(&html->page);
  seer_note_format(lines, "", notes->source);
  seer_note_ignored_columns(lines, "", notes->source);
  seer_note_reading(lines, "", notes->source);
  cli_note_replay(lines, "", notes);
  html->page.notes = seer_page_take_prose(&html->page);
}

seer_status cli_html_close(cli_html *html, seer_status status, seer_error *error) {
  if (html->path && status == SEER_OK)
    status = seer_output_commit(&html->output, error);
  seer_output_close(&html->output);
  free(html->page.notes);
  return status;
}

static seer_status set_path(const char *text, void *field, seer_error *error) {
  if (!*text || strcmp(text, "-") == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give a file's name; stdout has the results");
  return cli_set_once(text, field, error);
}

static const cli_option options[] = {
    {0, "--html", "FILE", set_path, offsetof(cli_html, path),
     "Also write a report with charts, as one page that works offline"},
};

const cli_group cli_html_group = CLI_GROUP("Report", options);
