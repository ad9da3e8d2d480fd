/* The values that are not numbers: keys, and words for nothing. */
#include "trace/key.h"
#include "trace/table/value.h"

#include <string.h>

bool seer_is_missing(seer_text text) {
  static const char *const words[] = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"};
  text = seer_text_trim(text);
  for (size_t i = 0; i < SEER_COUNT_OF(words); i++)
    if (seer_text_is(text, words[i]))
      return true;
  return false;
}

bool seer_is_rule(seer_text line) {
  size_t strokes = 0;
  for (size_t i = 0; i < line.size; i++) {
    if (!strchr("-=+|:,; \t", line.at[i]))
      return false;
    strokes += line.at[i] == '-' || line.at[i] == '=';
  }
  return strokes >= 3;
}

bool seer_is_row_count(seer_text line) {
  const size_t start = seer_text_starts_with(line, "(");
  size_t end = start;
  while (end < line.size && seer_is_digit(line.at[end]))
    end++;
  const seer_text rest = seer_text_after(line, end);
  if (start)
    return end > start && seer_text_starts_with(rest, " row") && rest.at[rest.size - 1] == ')';
  return end > 0 && (seer_text_starts_with(rest, " rows in set") ||
                     seer_text_starts_with(rest, " row in set"));
}

/* 1.23E+18: an exponent of 11 or more, where spreadsheets start to round, and too few digits. */
static bool is_rounded(seer_text text) {
  enum { SUFFIX = sizeof "E+18" - 1, LEAST_EXPONENT = 11 };
  if (SEER_LIKELY(text.size <= SUFFIX || text.at[text.size - 3] != '+') || !seer_is_number(text))
    return false;
  seer_decimal number;
  return !seer_read_decimal(text, SEER_MARK_POINT, &number) && number.exponent > 0 &&
         number.count + number.exponent > LEAST_EXPONENT;
}

const char *seer_read_key(seer_text text, uint64_t *id) {
  if (text.size == 0)
    return "is empty";
  if (is_rounded(text))
    return "has lost digits, as in a spreadsheet, so that distinct keys would merge; export the "
           "column as text";
  *id = seer_key_id(text);
  return NULL;
}
