#include "trace/codec.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAGIC_SIZE = 16, MAX_LAYERS = 4, LONGEST_STEP = 1 << 30 };

extern const seer_codec seer_codec_zstd, seer_codec_gzip, seer_codec_xz, seer_codec_bzip2,
    seer_codec_lz4;
static const seer_codec *const codecs[] = {&seer_codec_zstd, &seer_codec_gzip, &seer_codec_xz,
                                           &seer_codec_bzip2, &seer_codec_lz4};

typedef struct unpacker {
  const seer_codec *codec;
  void *context;
  bool is_in_member;
} unpacker;

static seer_status explain(const seer_codec *codec, const seer_input *packed, seer_status status,
                           const char *fault, seer_error *error) {
  if (status == SEER_NO_MEMORY)
    return SEER_FAIL(error, status, "%s: out of memory for the %s window", packed->origin,
                     codec->name);
  return SEER_FAIL(error, status, "%s: at or after byte %" PRIu64 ": corrupt %s data (%s)",
                   packed->origin, packed->offset, codec->name, fault);
}

/* Enters the next member, unless the stream ends here. */
static seer_status find_member(unpacker *self, seer_input *packed, seer_error *error) {
  SEER_TRY(seer_input_fill(packed, MAGIC_SIZE, error));
  self->is_in_member = packed->size > 0;
  if (self->is_in_member && !self->codec->matches(packed->bytes, packed->size))
    return explain(self->codec, packed, SEER_BAD_DATA, "other bytes follow its end", error);
  return SEER_OK;
}

static seer_status unpack(seer_input *input, uint8_t *out, size_t room, size_t *count,
                          seer_error *error) {
  unpacker *self = input->state;
  seer_input *packed = input->inner;
  for (*count = 0; *count == 0;) {
    SEER_TRY(self->is_in_member ? seer_input_fill(packed, 1, error)
                                : find_member(self, packed, error));
    if (!self->is_in_member)
      break;
    seer_codec_step step = {.in = packed->bytes,
                            .in_size = SEER_MIN(packed->size, LONGEST_STEP),
                            .room = SEER_MIN(room, LONGEST_STEP)};
    step.out = out;
    const seer_status status = self->codec->step(self->context, &step);
    if (status != SEER_OK)
      return explain(self->codec, packed, status, step.fault, error);
    seer_input_consume(packed, step.taken);
    self->is_in_member = !step.ends_member;
    *count = step.made;
    if (step.in_size == 0 && step.made == 0 && self->is_in_member)
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: byte %" PRIu64 ": truncated in the middle of its last %s %s",
                       packed->origin, packed->offset, self->codec->name, self->codec->member);
  }
  return SEER_OK;
}

static void close_unpacker(void *state) {
  unpacker *self = state;
  self->codec->destroy(self->context);
  free(self);
}

static seer_status push(const seer_codec *codec, seer_input **input, seer_error *error) {
  static const seer_decoder decoder = {unpack, close_unpacker};
  unpacker *self = malloc(sizeof *self);
  if (self)
    *self = (unpacker){.codec = codec, .context = codec->create()};
  if (!self || !self->context) {
    free(self);
    return SEER_OUT_OF_MEMORY(error);
  }
  SEER_TRY(seer_input_push(input, &decoder, self, error));
  (*input)->compression = codec->name;
  return SEER_OK;
}

static const seer_codec *find_codec(const seer_input *input) {
  for (size_t i = 0; i < SEER_COUNT_OF(codecs) && input->size > 0; i++)
    if (codecs[i]->matches(input->bytes, input->size))
      return codecs[i];
  return NULL;
}

seer_status seer_input_decompress(seer_input **input, seer_error *error) {
  for (int layers = 0;; layers++) {
    SEER_TRY(seer_input_fill(*input, MAGIC_SIZE, error));
    const seer_codec *codec = find_codec(*input);
    if (!codec)
      return SEER_OK;
    if (layers == MAX_LAYERS)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: compressed more than %d times over",
                       (*input)->origin, MAX_LAYERS);
    SEER_TRY(push(codec, input, error));
  }
}
