/* The words of a command line, and the numbers and keys in them. */
#ifndef SEER_SERVER_PROTOCOL_WORDS_H
#define SEER_SERVER_PROTOCOL_WORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { SEER_LONGEST_KEY = 250, SEER_MOST_WORDS = 24, SEER_LONGEST_BASE64_KEY = 336 };

typedef struct seer_word {
  const char *text; /* not ended by a NUL */
  size_t size;
} seer_word;

typedef struct seer_words {
  seer_word at[SEER_MOST_WORDS];
  size_t count; /* a line with more words counts as having just so many */
} seer_words;

static inline bool seer_word_is(seer_word word, const char *text) {
  return word.size == strlen(text) && memcmp(word.text, text, word.size) == 0;
}

/* Takes the next word off the front of `rest`. Its size is 0 if there is none. */
seer_word seer_word_take(seer_word *rest);
void seer_words_split(seer_word line, seer_words *words);

/* These accept what memcached does: white space and a sign first, and after the digits nothing, or
 * white space and then anything. The 32-bit ones drop the higher bits of a 64-bit number. */
bool seer_word_to_unsigned(seer_word word, uint64_t *number);
bool seer_word_to_uint32(seer_word word, uint32_t *number);
bool seer_word_to_int32(seer_word word, int32_t *number);

/* Each returns the size of what it wrote, which is never 0 on success. */
size_t seer_base64_decode(seer_word word, char key[SEER_LONGEST_KEY]);
size_t seer_base64_encode(seer_word key, char text[SEER_LONGEST_BASE64_KEY]);

#endif
