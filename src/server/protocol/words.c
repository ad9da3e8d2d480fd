#include "server/protocol/words.h"

#include "base/characters.h"

static const char BASE64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

seer_word seer_word_take(seer_word *rest) {
  const char *end = rest->text + rest->size;
  const char *start = rest->text;
  while (start < end && *start == ' ')
    start++;
  const char *space = memchr(start, ' ', (size_t)(end - start));
  rest->text = space ? space : end;
  rest->size = (size_t)(end - rest->text);
  return (seer_word){start, (size_t)(rest->text - start)};
}

void seer_words_split(seer_word line, seer_words *words) {
  words->count = 0;
  while (words->count < SEER_MOST_WORDS &&
         (words->at[words->count] = seer_word_take(&line)).size > 0)
    words->count++;
}

static bool is_space(char character) {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

static bool read_number(seer_word word, uint64_t *magnitude, bool *is_negative) {
  const char *at = word.text;
  const char *end = at + word.size;
  while (at < end && is_space(*at))
    at++;
  *is_negative = at < end && *at == '-';
  at += at < end && (*at == '-' || *at == '+');
  const char *first = at;
  for (*magnitude = 0; at < end && seer_is_digit(*at); at++)
    if (__builtin_mul_overflow(*magnitude, 10, magnitude) ||
        __builtin_add_overflow(*magnitude, *at - '0', magnitude))
      return false;
  return at > first && (at == end || *at == '\0' || is_space(*at));
}

bool seer_word_to_unsigned(seer_word word, uint64_t *number) {
  bool is_negative = false;
  return read_number(word, number, &is_negative) && !(is_negative && *number > 0);
}

bool seer_word_to_uint32(seer_word word, uint32_t *number) {
  uint64_t wide = 0;
  const bool is_number = seer_word_to_unsigned(word, &wide);
  *number = (uint32_t)wide;
  return is_number;
}

bool seer_word_to_int32(seer_word word, int32_t *number) {
  uint64_t magnitude = 0;
  bool is_negative = false;
  if (!read_number(word, &magnitude, &is_negative) || magnitude > (uint64_t)INT64_MAX + is_negative)
    return false;
  *number = (int32_t)(uint32_t)(is_negative ? -magnitude : magnitude);
  return true;
}

size_t seer_base64_decode(seer_word word, char key[SEER_LONGEST_KEY]) {
  if (word.size % 4 != 0 || word.size > SEER_LONGEST_KEY)
    return 0;
  size_t digits = word.size;
  while (digits > 0 && word.size - digits < 2 && word.text[digits - 1] == '=')
    digits--;
  size_t size = 0;
  uint32_t bits = 0;
  for (size_t i = 0; i < digits; i++) {
    const char *digit = memchr(BASE64, word.text[i], sizeof BASE64 - 1);
    if (!digit)
      return 0;
    bits = bits << 6 | (uint32_t)(digit - BASE64);
    if (i % 4 > 0)
      key[size++] = (char)(bits >> (6 - 2 * (i % 4)));
  }
  return size;
}

size_t seer_base64_encode(seer_word key, char text[SEER_LONGEST_BASE64_KEY]) {
  size_t size = 0;
  for (size_t first = 0; first < key.size; first += 3) {
    uint32_t bits = 0;
    for (size_t i = first; i < first + 3; i++)
      bits = bits << 8 | (i < key.size ? (unsigned char)key.text[i] : 0U);
    for (size_t i = 0; i < 4; i++)
      text[size++] = (char)(first + i <= key.size ? BASE64[bits >> (18 - 6 * i) & 63] : '=');
  }
  return size;
}
