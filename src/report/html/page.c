#include "report/html/page.h"

#include "remote/address.h"
#include "report/figures.h"
#include "report/html/assets.h"

#include <cacheseer/version.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OPEN_NOTES = 7 };

static bool is_control(char c) {
  return (unsigned char)c < ' ' || c == 0x7f;
}

static void write_byte(FILE *out, char c) {
  if (is_control(c))
    fputc('?', out);
  else if (strchr("<>&\"'", c))
    fprintf(out, "&#%d;", c);
  else
    fputc(c, out);
}

void seer_page_text(seer_page *page, const char *text) {
  char *valid = seer_text_to_utf8(text);
  page->is_short_of_memory |= !valid;
  for (const char *c = valid; c && *c; c++)
    write_byte(page->out, *c);
  free(valid);
}

void seer_page_element(seer_page *page, const char *opening, const char *text,
                       const char *closing) {
  fputs(opening, page->out);
  seer_page_text(page, text);
  fputs(closing, page->out);
}

/* Without memory the text goes out as it is, which is safe because such a page is never kept. */
FILE *seer_page_prose(seer_page *page) {
  if (seer_paragraph_begin(&page->prose))
    return page->prose.stream;
  page->prose = (seer_paragraph){0};
  page->is_short_of_memory = true;
  return page->out;
}

char *seer_page_take_prose(seer_page *page) {
  char *text = page->prose.stream ? seer_paragraph_take(&page->prose) : NULL;
  page->is_short_of_memory |= !text;
  return text;
}

void seer_page_end_prose(seer_page *page, const char *opening, const char *closing) {
  char *text = seer_page_take_prose(page);
  if (text && *text)
    seer_page_element(page, opening, text, closing);
  free(text);
}

/* A large sweep has notes on every trace. They scroll in a box, or they would bury the results. */
static void write_notes(seer_page *page) {
  size_t count = 0;
  for (const char *c = page->notes; c && *c; c++)
    count += *c == '\n';
  if (count > MOST_OPEN_NOTES)
    fprintf(page->out, "<p>%zu notes:</p><div class=\"notes\" tabindex=\"0\">\n", count);
  char *rest = NULL;
  for (char *line = page->notes ? strtok_r(page->notes, "\n", &rest) : NULL; line;
       line = strtok_r(NULL, "\n", &rest))
    seer_page_element(page, SEER_PAGE_NOTE, line, "</p>\n");
  fputs(count > MOST_OPEN_NOTES ? "</div>\n" : "", page->out);
  free(page->notes);
  page->notes = NULL;
}

void seer_page_begin(seer_page *page, const char *title) {
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
        "base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; "
        "script-src '" SEER_SCRIPT_HASH "'\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>",
        page->out);
  seer_page_text(page, title);
  fprintf(page->out, " - cacheseer</title>\n<style>%s</style></head><body>\n<h1>", seer_page_style);
  seer_page_text(page, title);
  fputs("</h1>\n", page->out);
  write_notes(page);
}

void seer_page_table(seer_page *page, const char *heading) {
  seer_page_element(page, "<div class=\"table\" tabindex=\"0\"><table><tr><th><div>", heading,
                    "</div></th>");
}

void seer_page_column(seer_page *page, const char *heading) {
  seer_page_element(page, "<th>", heading, "</th>");
}

void seer_page_row(seer_page *page, const char *name, bool is_best) {
  fputs(is_best ? "</tr>\n<tr class=\"best\">" : "</tr>\n<tr>", page->out);
  seer_page_element(page, "<td><div>", name, "</div></td>");
}

void seer_page_cell(seer_page *page, const char *text) {
  seer_page_element(page, "<td>", text, "</td>");
}

void seer_page_percent_cell(seer_page *page, double share) {
  fprintf(page->out, "<td>%s%%</td>", seer_format_fixed(100 * share, 2).text);
}

seer_figure seer_format_change(double percent) {
  seer_figure figure = {"same"};
  if (percent != 0)
    snprintf(figure.text, sizeof figure.text, "%.20s %s", seer_format_percent(percent).text,
             percent < 0 ? "fewer" : "more");
  return figure;
}

void seer_page_end_table(seer_page *page) {
  fputs("</tr></table></div>\n", page->out);
}

static bool is_printable(seer_page *page, const char *word) {
  char *valid = seer_text_to_utf8(word);
  page->is_short_of_memory |= !valid;
  bool printable = valid && strcmp(valid, word) == 0;
  free(valid);
  for (; *word; word++)
    printable = printable && !is_control(*word);
  return printable;
}

/* So that a shell reads it back as the same word. */
static void write_word(seer_page *page, const char *word) {
  static const char plain[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@_";
  if (*word && !word[strspn(word, plain)]) {
    fputs(word, page->out);
    return;
  }
  const bool printable = is_printable(page, word);
  fputs(printable ? "'" : "$'", page->out);
  for (; *word; word++) {
    if (!printable && !strchr(plain, *word))
      fprintf(page->out, "\\%03o", (unsigned)(unsigned char)*word);
    else if (*word == '\'')
      fputs("'\\''", page->out);
    else
      write_byte(page->out, *word);
  }
  fputc('\'', page->out);
}

/* These rules tie each switch to its line, so that the switches need no script. */
static void write_switch_rules(const seer_page *page) {
  fputs("<style>", page->out);
  for (size_t i = 0; i < page->most_switches; i++)
    fprintf(page->out,
            "figure:has([value='%zu']) [data-series='%zu']{display:none}"
            "figure:has([value='%zu']:checked) [data-series='%zu']{display:inline}\n",
            i, i, i, i);
  fputs("</style>\n", page->out);
}

seer_status seer_page_end(seer_page *page, seer_error *error) {
  write_switch_rules(page);
  fputs("<h2>Command</h2>\n<pre id=\"command\">cacheseer", page->out);
  for (char *const *word = page->words; *word; word++) {
    fputc(' ', page->out);
    char shown[SEER_URL_SIZE];
    seer_hide_secrets(*word, shown);
    write_word(page, strstr(*word, "://") ? shown : *word);
  }
  fprintf(page->out,
          "</pre>\n<p>Made by cacheseer " CACHESEER_VERSION ".</p>\n"
          "<div id=\"tip\" hidden></div><div id=\"cursor\" hidden></div>\n"
          "<script>%s</script>\n</body></html>\n",
          seer_page_script);
  if (page->is_short_of_memory)
    return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}
