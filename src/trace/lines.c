#include "trace/lines.h"

#include <inttypes.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define NO_BREAK_SPACE "\xc2\xa0"

/* The offset of the first line end or other control character from `at` on, or the window's size.
 */
static size_t find_control(const seer_input *input, size_t at) {
#ifdef __SSE2__
  for (; at + sizeof(__m128i) <= input->size; at += sizeof(__m128i)) {
    const __m128i bytes = _mm_loadu_si128((const void *)(input->bytes + at));
    const __m128i controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(' ' - 1)), bytes);
    const __m128i tabs = _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\t'));
    const int found = _mm_movemask_epi8(_mm_andnot_si128(tabs, controls));
    if (found)
      return at + (size_t)__builtin_ctz((unsigned)found);
  }
#endif
  while (at < input->size && (SEER_LIKELY(input->bytes[at] >= ' ') || input->bytes[at] == '\t'))
    at++;
  return at;
}

/* Widens the window until it holds the line, its end, and the byte after that. */
static seer_status measure_line(const seer_lines *lines, size_t *length, seer_error *error) {
  seer_input *input = lines->input;
  for (*length = 0;;) {
    *length = find_control(input, *length);
    if (*length > SEER_MAX_LINE)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: line %" PRIu64 ": longer than %d bytes",
                       input->origin, lines->number + 1, SEER_MAX_LINE);
    if (*length + 1 < input->size || input->at_end)
      return SEER_OK;
    SEER_TRY(seer_input_fill(input, input->size + 1, error));
  }
}

seer_status seer_lines_next(seer_lines *lines, seer_text *line, seer_error *error) {
  seer_input *input = lines->input;
  size_t length = 0;
  SEER_TRY(measure_line(lines, &length, error));
  *line = (seer_text){input->size ? (const char *)input->bytes : NULL, length};
  if (!line->at)
    return SEER_OK;
  lines->number++;
  if (length < input->size) {
    const uint8_t end = input->bytes[length++];
    if (end != '\n' && end != '\r')
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: line %" PRIu64
                       ": byte 0x%02x is not text; the file is corrupt or binary",
                       input->origin, lines->number, end);
    length += end == '\r' && length < input->size && input->bytes[length] == '\n';
  }
  seer_input_consume(input, length);
  /* On any line, because files that were joined keep their marks. */
  if (seer_text_starts_with(*line, SEER_BYTE_ORDER_MARK))
    *line = seer_text_after(*line, SEER_BYTE_ORDER_MARK_SIZE);
  return SEER_OK;
}

static bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

seer_text seer_text_trim(seer_text text) {
  while (text.size > 0) {
    if (is_blank(text.at[0]))
      text = (seer_text){text.at + 1, text.size - 1};
    else if (is_blank(text.at[text.size - 1]))
      text.size--;
    else if (text.size >= 2 && memcmp(text.at, NO_BREAK_SPACE, 2) == 0)
      text = (seer_text){text.at + 2, text.size - 2};
    else if (text.size >= 2 && memcmp(text.at + text.size - 2, NO_BREAK_SPACE, 2) == 0)
      text.size -= 2;
    else
      break;
  }
  return text;
}

bool seer_text_starts_with(seer_text text, const char *prefix) {
  return text.size >= strlen(prefix) && memcmp(text.at, prefix, strlen(prefix)) == 0;
}

bool seer_text_is(seer_text text, const char *word) {
  size_t i = 0;
  while (i < text.size && word[i] && seer_lower(text.at[i]) == word[i])
    i++;
  return i == text.size && !word[i];
}

int seer_text_shown(seer_text text) {
  enum { MOST_SHOWN = 80 };
  size_t size = SEER_MIN(text.size, MOST_SHOWN);
  while (size > 0 && size < text.size && seer_continues_character(text.at[size]))
    size--;
  return (int)size;
}
