#include "report/html/page.h"

#include "report/figures.h"
#include "report/text.h"

#include <cacheseer/version.h>
#include <stdlib.h>
#include <string.h>

/* Shows the values of the point nearest to the pointer. The browser runs it only if SCRIPT_HASH is
 * its SHA-256; after a change, `make test-report` fails with the new one. */
static const char script[] =
    "const tip=document.getElementById('tip');let lit;"
    "function show(e){lit?.classList.remove('lit');lit=null;let least=40;"
    "for(const dot of e.target.closest('svg')?.querySelectorAll('circle')??[]){"
    "const b=dot.getBoundingClientRect();"
    "const d=Math.hypot(b.x+b.width/2-e.clientX,b.y+b.height/2-e.clientY);"
    "if(d<least){least=d;lit=dot}}"
    "tip.hidden=!lit;if(!lit)return;lit.classList.add('lit');"
    "tip.textContent=lit.parentNode.dataset.name+'\\n'+lit.dataset.tip;"
    "const room=document.documentElement.clientWidth-tip.offsetWidth-4;"
    "tip.style.left=Math.max(0,Math.min(e.clientX+12,room))+'px';"
    "tip.style.top=Math.max(0,e.clientY-tip.offsetHeight-12)+'px'}"
    "document.addEventListener('pointermove',show);"
    "document.addEventListener('pointerdown',show);";
#define SCRIPT_HASH "sha256-+Xxf4on0kw9GCvc1xUeqlQpMnz3K2BGtzNW5qi4Bn0o="

static const char style[] =
    ":root{color-scheme:light dark;--ink:#1f2328;--paper:#fff;--rule:#d8dde3;--wash:#f1f5f9}"
    "@media(prefers-color-scheme:dark){"
    ":root{--ink:#e6edf3;--paper:#0d1117;--rule:#30363d;--wash:#1a212b}}"
    "body{font:16px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);"
    "max-width:68rem;margin:auto;padding:1rem}"
    "h1,p,li,pre{overflow-wrap:anywhere}h1{margin:1rem 0}h2{margin:2rem 0 .5rem}"
    "#conclusion{background:var(--wash);border-left:4px solid #0072b2;padding:.1rem 1rem}"
    "#conclusion p{font-size:1.15rem;font-weight:600}#conclusion ul{padding-left:1rem}"
    ".charts{display:grid;gap:1rem;grid-template-columns:repeat(auto-fit,minmax(min(20rem,100%),"
    "1fr))}svg{width:100%;max-width:44rem;height:auto}circle.lit{r:5px}"
    "@media(max-width:30rem){body svg{font-size:15px}}"
    ".table{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums}"
    "td,th{padding:.25rem .75rem;text-align:right;white-space:nowrap;"
    "border-bottom:1px solid var(--rule)}td:first-child,th:first-child{text-align:left}"
    ".note{margin:.25rem 0;font-size:.9rem;overflow-wrap:anywhere}"
    ".best{font-weight:700;background:var(--wash)}"
    "pre{white-space:pre-wrap;background:var(--wash);padding:1rem}"
    "#tip{position:fixed;pointer-events:none;white-space:pre;font-size:.85rem;"
    "background:var(--ink);color:var(--paper);padding:.3rem .6rem;border-radius:4px}";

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

static void write_notes(seer_page *page) {
  char *rest = NULL;
  for (char *line = page->notes ? strtok_r(page->notes, "\n", &rest) : NULL; line;
       line = strtok_r(NULL, "\n", &rest)) {
    fputs("<p class=\"note\">Note: ", page->out);
    seer_page_text(page, line);
    fputs("</p>\n", page->out);
  }
  free(page->notes);
  page->notes = NULL;
}

void seer_page_begin(seer_page *page, const char *title) {
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
        "base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; "
        "script-src '" SCRIPT_HASH "'\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>",
        page->out);
  seer_page_text(page, title);
  fprintf(page->out, " - cacheseer</title>\n<style>%s</style></head><body>\n<h1>", style);
  seer_page_text(page, title);
  fputs("</h1>\n", page->out);
  write_notes(page);
}

void seer_page_match(FILE *out, uint64_t capacity, uint64_t needed, bool is_in_bytes) {
  const double more = 100 * ((double)needed / (double)capacity - 1);
  fprintf(out, " To match it, LRU would need about %s%% more memory (%s).",
          seer_format_trimmed(more, more < 10 ? 1 : 0).text,
          seer_format_capacity(needed, is_in_bytes).text);
}

static void write_cells(seer_page *page, const char *tag, const char *const *cells) {
  for (; *cells; cells++) {
    fprintf(page->out, "<%s>", tag);
    seer_page_text(page, *cells);
    fprintf(page->out, "</%s>", tag);
  }
  fputs("</tr>\n", page->out);
}

void seer_page_table(seer_page *page, const char *const *headings) {
  fputs("<div class=\"table\"><table><tr>", page->out);
  write_cells(page, "th", headings);
}

void seer_page_row(seer_page *page, const char *const *cells, bool is_best) {
  fputs(is_best ? "<tr class=\"best\">" : "<tr>", page->out);
  write_cells(page, "td", cells);
}

void seer_page_end_table(seer_page *page) {
  fputs("</table></div>\n", page->out);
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

seer_status seer_page_end(seer_page *page, seer_error *error) {
  fputs("<h2>Command</h2>\n<pre id=\"command\">cacheseer", page->out);
  for (char *const *word = page->words; *word; word++) {
    fputc(' ', page->out);
    write_word(page, *word);
  }
  fprintf(page->out,
          "</pre>\n<p>Made by cacheseer " CACHESEER_VERSION ".</p>\n"
          "<div id=\"tip\" hidden></div>\n<script>%s</script>\n</body></html>\n",
          script);
  if (page->is_short_of_memory)
    return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}
