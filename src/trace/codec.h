/* Compression, recognised by a stream's first bytes. Each codec is a file in codecs/ that wraps a
 * library's streaming call. Joining members and noticing a cut are done once, in codec.c. */
#ifndef SEER_TRACE_CODEC_H
#define SEER_TRACE_CODEC_H

#include "trace/input.h"

#include <string.h>

/* One call of a decompressor. Sizes fit in 31 bits. */
typedef struct seer_codec_step {
  const uint8_t *in;
  size_t in_size; /* 0 only at the end of the stream */
  uint8_t *out;
  size_t room;

  size_t taken, made;
  bool ends_member;  /* all of it is out, and its checksum holds */
  const char *fault; /* goes with SEER_BAD_DATA */
} seer_codec_step;

typedef struct seer_codec {
  const char *name;
  const char *member; /* its word for one of the parts that may be concatenated */
  /* Whether a member starts here. Sees 16 bytes or more, unless the stream is shorter, and at least
   * one. A stream that ends inside the magic number matches, or it would pass for text. */
  bool (*matches)(const uint8_t *bytes, size_t size);
  void *(*create)(void); /* NULL if out of memory */
  /* After the end of a member, the next call starts another. */
  seer_status (*step)(void *context, seer_codec_step *step);
  void (*destroy)(void *context);
} seer_codec;

/* Whether the bytes agree with `magic` as far as both go. */
static inline bool seer_magic_matches(const uint8_t *bytes, size_t size, const char *magic) {
  return memcmp(bytes, magic, SEER_MIN(size, strlen(magic))) == 0;
}

/* zstd and lz4 share these frames, which hold no data. */
static inline bool seer_is_skippable_frame(const uint8_t *bytes, size_t size) {
  return (bytes[0] & 0xf0) == 0x50 && seer_magic_matches(bytes + 1, size - 1, "\x2a\x4d\x18");
}

/* Pushes decoders until the content is not compressed. Failure or not, the caller closes *input. */
seer_status seer_input_decompress(seer_input **input, seer_error *error);

#endif
