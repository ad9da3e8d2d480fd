/* ASCII and UTF-8, without the locale that <ctype.h> depends on. */
#ifndef SEER_BASE_CHARACTERS_H
#define SEER_BASE_CHARACTERS_H

#include <stdbool.h>

#define SEER_BYTE_ORDER_MARK "\xef\xbb\xbf"
enum { SEER_BYTE_ORDER_MARK_SIZE = sizeof SEER_BYTE_ORDER_MARK - 1 };

static inline bool seer_is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline char seer_lower(char c) {
  return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

/* Whether the byte is in a UTF-8 character, but not its first. */
static inline bool seer_continues_character(char c) {
  return ((unsigned char)c & 0xc0) == 0x80;
}

#endif
