/* Replies that wait to be sent: bytes, with longer values among them by reference. */
#ifndef SEER_SERVER_PROTOCOL_OUTPUT_H
#define SEER_SERVER_PROTOCOL_OUTPUT_H

#include <cacheseer/cache.h>

#include <assert.h>
#include <string.h>
#include <sys/uio.h>

enum {
  /* Output is full once it has this many bytes of its own, or of values. One more reply, which is
   * never longer than SEER_LONGEST_REPLY but for a value, still fits. */
  SEER_FULL_OUTPUT = 32 << 10,
  SEER_FULL_OF_VALUES = 128 << 10,
  SEER_FULL_WHEN_FRUGAL = 8 << 10, /* in place of either */
  SEER_LONGEST_REPLY = 8 << 10,
  SEER_OUTPUT_BYTES = SEER_FULL_OUTPUT + SEER_LONGEST_REPLY,
  SEER_LONGEST_COPIED_VALUE = 2 << 10,
  SEER_MOST_OUTPUT_VALUES = 32,
  SEER_MOST_OUTPUT_PIECES = 2 * SEER_MOST_OUTPUT_VALUES + 1
};

typedef struct seer_output {
  size_t length;
  size_t value_count, value_bytes;
  size_t full_length, full_value_bytes;
  size_t sent; /* of the bytes and the values together */
  struct {
    seer_value *value;
    size_t at; /* the place in `bytes` that it goes before */
  } values[SEER_MOST_OUTPUT_VALUES];
  char bytes[]; /* SEER_OUTPUT_BYTES, but just `length` in a copy */
} seer_output;

/* Both return NULL when out of memory. The copy takes over the values and empties `output`. */
seer_output *seer_output_create(void);
seer_output *seer_output_take_copy(seer_output *output);

/* A frugal output is full so soon that a socket with room takes all of it. */
static inline void seer_output_set_frugal(seer_output *output, bool is_frugal) {
  output->full_length = is_frugal ? SEER_FULL_WHEN_FRUGAL : SEER_FULL_OUTPUT;
  output->full_value_bytes = is_frugal ? SEER_FULL_WHEN_FRUGAL : SEER_FULL_OF_VALUES;
}

/* Releases the values. */
void seer_output_clear(seer_output *output);
void seer_output_destroy(seer_output *output); /* accepts NULL */

/* Lists what has not been sent, and returns how many pieces that is. */
size_t seer_output_pieces(const seer_output *output, struct iovec pieces[SEER_MOST_OUTPUT_PIECES]);

static inline size_t seer_output_size(const seer_output *output) {
  return output->length + output->value_bytes;
}

static inline bool seer_output_is_full(const seer_output *output) {
  return output->length >= output->full_length || output->value_bytes >= output->full_value_bytes ||
         output->value_count == SEER_MOST_OUTPUT_VALUES;
}

static inline void seer_output_bytes(seer_output *output, const void *bytes, size_t size) {
  assert(output->length + size <= SEER_OUTPUT_BYTES);
  if (size > 0)
    memcpy(output->bytes + output->length, bytes, size);
  output->length += size;
}

static inline void seer_output_text(seer_output *output, const char *text) {
  seer_output_bytes(output, text, strlen(text));
}

static inline void seer_output_line(seer_output *output, const char *text) {
  seer_output_text(output, text);
  seer_output_text(output, "\r\n");
}

/* Writes the text, and then the number in decimal. */
void seer_output_number(seer_output *output, const char *text, uint64_t number);

/* Takes over the hold. */
void seer_output_value(seer_output *output, seer_value *value);

#endif
