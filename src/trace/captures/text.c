#include "trace/captures/text.h"

/* A capture that was split or tailed may start in the middle of a line. */
enum { PROBED_LINES = 3 };

bool seer_take_prefix(seer_text *text, const char *prefix) {
  const bool is_there = seer_text_starts_with(*text, prefix);
  if (is_there)
    *text = seer_text_after(*text, strlen(prefix));
  return is_there;
}

bool seer_take_digits(seer_text *text, uint64_t *value) {
  size_t count = 0;
  for (*value = 0; count < text->size && seer_is_digit(text->at[count]); count++)
    if (__builtin_mul_overflow(*value, 10, value) ||
        __builtin_add_overflow(*value, text->at[count] - '0', value))
      return false;
  *text = seer_text_after(*text, count);
  return count > 0;
}

bool seer_take_seconds(seer_text *text, int64_t *time) {
  uint64_t seconds = 0;
  uint64_t fraction = 0;
  if (!seer_take_digits(text, &seconds) || seconds >= INT64_MAX / SEER_NANOS_PER_SECOND ||
      !seer_take_prefix(text, "."))
    return false;
  const size_t before = text->size;
  if (!seer_take_digits(text, &fraction) || before - text->size > 9)
    return false;
  for (size_t digits = before - text->size; digits < 9; digits++)
    fraction *= 10;
  *time = (int64_t)(seconds * SEER_NANOS_PER_SECOND + fraction);
  return true;
}

seer_text seer_take_word(seer_text *text) {
  size_t start = 0;
  while (start < text->size && (unsigned char)text->at[start] <= ' ')
    start++;
  size_t end = start;
  while (end < text->size && (unsigned char)text->at[end] > ' ')
    end++;
  const seer_text word = {text->at + start, end - start};
  *text = seer_text_after(*text, end);
  return word;
}

bool seer_is_whole_number(seer_text text, uint64_t *value) {
  return seer_take_digits(&text, value) && text.size == 0;
}

static int hex_digit(char digit) {
  const char letter = seer_lower(digit);
  if (seer_is_digit(letter))
    return letter - '0';
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

int seer_hex_byte(char high, char low) {
  return hex_digit(high) < 0 || hex_digit(low) < 0 ? -1 : hex_digit(high) * 16 + hex_digit(low);
}

bool seer_is_chatter(seer_text line) {
  static const char *const whole[] = {"", "ok", "+ok", "\"ok\"", "monitor", "quit", "^c", "^]"};
  static const char *const openings[] = {"Trying ",
                                         "Connected to ",
                                         "Escape character is ",
                                         "Connection closed",
                                         "Connection to ",
                                         "telnet> ",
                                         "watch ",
                                         "Error: Server closed",
                                         "Error: Connection reset",
                                         "Warning: Using a password",
                                         "nohup: "};
  line = seer_text_trim(line);
  for (size_t i = 0; i < SEER_COUNT_OF(whole); i++)
    if (seer_text_is(line, whole[i]))
      return true;
  for (size_t i = 0; i < SEER_COUNT_OF(openings); i++)
    if (line.at[0] == openings[i][0] && seer_text_starts_with(line, openings[i]))
      return true;
  return false;
}

seer_fit seer_capture_fit(seer_input *head, bool (*is_event)(seer_text line)) {
  seer_lines lines = {.input = head};
  seer_text line;
  for (int others = 0;
       others < PROBED_LINES && seer_lines_next(&lines, &line, NULL) == SEER_OK && line.at;) {
    if (is_event(seer_text_trim(line)))
      return SEER_FIT_EXACT;
    others += !seer_is_chatter(line);
  }
  return SEER_FIT_NONE;
}

seer_status seer_capture_next_line(seer_reader *reader, seer_text *line, bool *is_cut,
                                   seer_error *error) {
  do
    SEER_TRY(seer_lines_next(&reader->lines, line, error));
  while (line->at && seer_is_chatter(*line));
  *is_cut = line->at && line->at + line->size == (const char *)reader->input->bytes;
  if (line->at)
    *line = seer_text_trim(*line);
  return SEER_OK;
}
