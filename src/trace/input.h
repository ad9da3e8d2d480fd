/* A window on a stream of bytes. Inputs stack, each decoding the one beneath it:
 *
 *   format <- input (UTF-16) <- input (zstd) <- input (file descriptor) */
#ifndef SEER_TRACE_INPUT_H
#define SEER_TRACE_INPUT_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct seer_input seer_input;

/* The bottom of a stack may have one too, with no inner input: that is a source of bytes other than
 * a file. */
typedef struct seer_decoder {
  /* Writes up to `room` bytes, which is never under 4 KiB. Sets *count to 0 only at the end. */
  seer_status (*decode)(seer_input *input, uint8_t *out, size_t room, size_t *count,
                        seer_error *error);
  void (*close)(void *state);
} seer_decoder;

struct seer_input {
  const uint8_t *bytes; /* the window; it moves at each fill */
  size_t size;
  uint64_t offset; /* of bytes[0] in the stream */
  bool at_end;     /* nothing follows the window */
  const char *origin;

  const seer_decoder *decoder; /* NULL for the file itself */
  void *state;                 /* the decoder's */
  const char *compression;     /* the decoder's name, if it decompresses */
  seer_input *inner;
  int descriptor;
  uint8_t *buffer;
  size_t capacity;
};

/* Borrows `descriptor` and `origin`. */
seer_status seer_input_open(int descriptor, const char *origin, seer_input **input,
                            seer_error *error);

/* Borrows `bytes` and `origin`. */
seer_status seer_input_open_memory(const void *bytes, size_t size, const char *origin,
                                   seer_input **input, seer_error *error);

/* Puts a decoder on top of *input. Failure or not, it takes `state` and the caller closes *input.
 */
seer_status seer_input_push(seer_input **input, const seer_decoder *decoder, void *state,
                            seer_error *error);
void seer_input_close(seer_input *input);

/* Makes the window at least `wanted` bytes long, unless the stream ends first. */
seer_status seer_input_fill(seer_input *input, size_t wanted, seer_error *error);

static inline void seer_input_consume(seer_input *input, size_t count) {
  input->bytes += count;
  input->size -= count;
  input->offset += count;
}

/* A copy of the window that ends after `most` bytes or, if `is_text`, at the last line end before
 * that. It owns nothing. */
seer_input seer_input_head(const seer_input *input, size_t most, bool is_text);

/* How much of the file itself has been consumed. */
uint64_t seer_input_file_offset(const seer_input *input);

/* The name of the outermost compression, or NULL. */
const char *seer_input_compression(const seer_input *input);

#endif
