#include "report/text.h"

#include "base/characters.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A character of the input, and the UTF-8 that stands for it. */
typedef struct character {
  uint32_t code;
  size_t consumed;
  const char *bytes;
  size_t length;
} character;

static character decode(const char *text) {
  static const character invalid = {0xfffd, 1, "\xef\xbf\xbd", 3};
  static const uint32_t least_code[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char lead = (unsigned char)*text;
  if (lead < 0x80)
    return (character){lead, 1, text, 1};
  if (seer_continues_character(*text) || lead > 0xf4)
    return invalid;
  const size_t length = 2 + (size_t)(lead >= 0xe0) + (size_t)(lead >= 0xf0);
  uint32_t code = lead & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if (!seer_continues_character(text[i]))
      return invalid;
    code = code << 6 | ((unsigned char)text[i] & 0x3fU);
  }
  if (code < least_code[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
    return invalid;
  return (character){code, length, text, length};
}

/* C0 and C1, and those that break a line or turn the direction of what follows. */
static bool is_control(uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

static character decode_printable(const char *text) {
  const character c = decode(text);
  return is_control(c.code) ? (character){'?', c.consumed, "?", 1} : c;
}

/* Every wide character lies at or above the Hangul Jamo block. */
static size_t columns_of(character c) {
  return c.code >= 0x1100 && c.code != 0xfffd ? 2 : 1;
}

static size_t width_until(const char *start, const char *end) {
  size_t width = 0;
  while (start < end) {
    const character c = decode_printable(start);
    width += columns_of(c);
    start += c.consumed;
  }
  return width;
}

size_t seer_text_width(const char *text) {
  return width_until(text, text + strlen(text));
}

void seer_text_write(FILE *out, const char *text) {
  while (*text) {
    const character c = decode_printable(text);
    fwrite(c.bytes, 1, c.length, out);
    text += c.consumed;
  }
}

static size_t break_line(FILE *out, size_t indent) {
  fprintf(out, "\n%*s", (int)indent, "");
  return indent;
}

/* Splits a word only if no line can hold it. Returns the column after it. */
static size_t write_word(FILE *out, const char *word, const char *end, size_t column,
                         size_t indent) {
  while (word < end) {
    const character c = decode_printable(word);
    if (column + columns_of(c) > SEER_LINE_WIDTH)
      column = break_line(out, indent);
    fwrite(c.bytes, 1, c.length, out);
    column += columns_of(c);
    word += c.consumed;
  }
  return column;
}

void seer_text_wrap(FILE *out, const char *text, size_t column, size_t indent) {
  while (*text) {
    const size_t spaces = strspn(text, " ");
    const char *word = text + spaces;
    text = word + strcspn(word, " ");
    if (spaces > 0 && column + spaces + width_until(word, text) > SEER_LINE_WIDTH) {
      column = break_line(out, indent);
    } else {
      fprintf(out, "%*s", (int)spaces, "");
      column += spaces;
    }
    column = write_word(out, word, text, column, indent);
  }
  fputc('\n', out);
}

void seer_text_define(FILE *out, size_t indent, const char *term, size_t column,
                      const char *description) {
  fprintf(out, "%*s", (int)indent, "");
  seer_text_write(out, term);
  const size_t end = indent + seer_text_width(term);
  if (end + 2 > column)
    break_line(out, column);
  else
    fprintf(out, "%*s", (int)(column - end), "");
  seer_text_wrap(out, description, column, column);
}

void seer_text_write_name(FILE *out, const char *mark, const char *name, size_t width,
                          size_t indent) {
  fputs(mark, out);
  size_t column = strlen(mark) + seer_text_width(name);
  if (column > width) {
    seer_text_wrap(out, name, strlen(mark), indent);
    column = 0;
  } else {
    seer_text_write(out, name);
  }
  fprintf(out, "%*s", (int)(width - column), "");
}

static bool starts_formula(const char *text) {
  const char first = text[strspn(text, " \"")];
  return first != '\0' && strchr("=+-@", first) != NULL;
}

void seer_text_write_csv(FILE *out, const char *text) {
  const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
  fprintf(out, "%s%s", quote, starts_formula(text) ? "'" : "");
  while (*text) {
    const character c = decode_printable(text);
    fwrite(c.bytes, 1, c.length, out);
    text += c.consumed;
    if (c.code == '"')
      fputc('"', out);
    /* A spreadsheet that splits at semicolons starts a cell here, whatever our quotes say. */
    if (c.code == ';' && starts_formula(text))
      fputc('\'', out);
  }
  fputs(quote, out);
}

char *seer_text_to_utf8(const char *text) {
  char *copy = malloc(3 * strlen(text) + 1);
  if (!copy)
    return NULL;
  size_t length = 0;
  while (*text) {
    const character c = decode(text);
    memcpy(copy + length, c.bytes, c.length);
    length += c.length;
    text += c.consumed;
  }
  copy[length] = '\0';
  return copy;
}

bool seer_paragraph_begin(seer_paragraph *paragraph) {
  *paragraph = (seer_paragraph){0};
  paragraph->stream = open_memstream(&paragraph->text, &paragraph->size);
  return paragraph->stream != NULL;
}

bool seer_paragraph_end(seer_paragraph *paragraph, FILE *out, size_t indent) {
  const bool was_written = !ferror(paragraph->stream);
  const bool is_whole = fclose(paragraph->stream) == 0 && was_written && paragraph->text;
  if (is_whole)
    seer_text_wrap(out, paragraph->text, 0, indent);
  free(paragraph->text);
  return is_whole;
}

char *seer_paragraph_take(seer_paragraph *paragraph) {
  const bool has_failed = ferror(paragraph->stream) != 0;
  if (fclose(paragraph->stream) == 0 && !has_failed)
    return paragraph->text;
  free(paragraph->text);
  return NULL;
}
