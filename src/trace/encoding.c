#include "trace/encoding.h"

#include "base/characters.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { WIDE_MARK = 0xfeff, LONGEST_CHARACTER = 4, UNITS_SAMPLED = 256, BYTES_JUDGED = 4096 };

typedef struct encoding {
  const char *name;
  size_t width;
  bool is_big_endian;
} encoding;

/* UTF-32LE comes first because its mark starts with that of UTF-16LE. */
static const encoding encodings[] = {
    {"UTF-32LE", 4, false}, {"UTF-32BE", 4, true}, {"UTF-16LE", 2, false}, {"UTF-16BE", 2, true}};

typedef struct converter {
  iconv_t handle;
  bool is_open;
  const char *name;
  enum { UNDECIDED, UTF_8, CODE_PAGE } narrow; /* for text that is not wide */
} converter;

static uint32_t unit_at(const encoding *wide, const uint8_t *bytes, size_t index) {
  uint32_t unit = 0;
  for (size_t i = 0; i < wide->width; i++)
    unit = unit << 8 | bytes[index * wide->width + (wide->is_big_endian ? i : wide->width - 1 - i)];
  return unit;
}

/* Without a mark, the sign is lines of mostly ASCII and no control character. */
static bool is_encoded_in(const encoding *wide, const seer_input *input) {
  const size_t units = SEER_MIN(input->size / wide->width, UNITS_SAMPLED);
  if (units > 0 && unit_at(wide, input->bytes, 0) == WIDE_MARK)
    return true;
  size_t ascii = 0;
  bool has_line = false;
  for (size_t i = 0; i < units; i++) {
    const uint32_t unit = unit_at(wide, input->bytes, i);
    if (unit == '\n' || unit == '\r')
      has_line = true;
    else if (unit < ' ' && unit != '\t')
      return false;
    ascii += unit < 0x80;
  }
  return 2 * ascii > units && (has_line || units == UNITS_SAMPLED);
}

/* Only when it is needed: a small system may have no converters, and UTF-8 needs none. */
static seer_status open_converter(converter *state, const char *origin, seer_error *error) {
  if (state->is_open)
    return SEER_OK;
  state->handle = iconv_open("UTF-8", state->name);
  state->is_open = (intptr_t)state->handle != -1;
  if (state->is_open)
    return SEER_OK;
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: this system cannot convert %s; save it as UTF-8",
                   origin, state->name);
}

static seer_status decode(seer_input *input, uint8_t *out, size_t room, size_t *count,
                          seer_error *error) {
  converter *state = input->state;
  seer_input *wide = input->inner;
  SEER_TRY(open_converter(state, input->origin, error));
  SEER_TRY(seer_input_fill(wide, LONGEST_CHARACTER, error));
  char *from = (char *)wide->bytes;
  char *to = (char *)out;
  size_t unread = wide->size;
  size_t unused = room;
  const int cause = iconv(state->handle, &from, &unread, &to, &unused) == (size_t)-1 ? errno : 0;
  seer_input_consume(wide, wide->size - unread);
  *count = room - unused;
  if (*count > 0 || cause == 0)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA, "%s: byte %" PRIu64 ": %s %s character", wide->origin,
                   wide->offset, cause == EINVAL ? "truncated in the middle of a" : "invalid",
                   state->name);
}

static size_t count_ascii(const uint8_t *bytes, size_t size) {
  enum { STRIDE = 256 };
  size_t count = 0;
  for (; count + STRIDE <= size; count += STRIDE) {
    uint8_t any = 0;
    for (size_t i = 0; i < STRIDE; i++)
      any |= bytes[count + i];
    if (any >= 0x80)
      break;
  }
  while (count < size && bytes[count] < 0x80)
    count++;
  return count;
}

/* The length of the UTF-8 character beyond ASCII that starts here, or 0. */
static size_t measure_character(const uint8_t *bytes, size_t size) {
  const size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
  if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || length > size)
    return 0;
  for (size_t i = 1; i < length; i++)
    if (!seer_continues_character((char)bytes[i]))
      return 0;
  return length;
}

/* Code pages seldom form a UTF-8 character by chance. */
static bool is_utf_8(const seer_input *input) {
  if (input->size >= SEER_BYTE_ORDER_MARK_SIZE &&
      memcmp(input->bytes, SEER_BYTE_ORDER_MARK, SEER_BYTE_ORDER_MARK_SIZE) == 0)
    return true;
  size_t characters = 0;
  size_t strays = 0;
  for (size_t at = 0; at < SEER_MIN(input->size, BYTES_JUDGED);) {
    const size_t length = measure_character(input->bytes + at, input->size - at);
    characters += length > 0;
    strays += length == 0 && input->bytes[at] >= 0x80;
    at += SEER_MAX(length, 1);
  }
  return characters > strays;
}

/* The five bytes that Windows-1252 leaves undefined become the characters of the same number. */
static size_t convert_code_page(const converter *state, seer_input *narrow, uint8_t *out,
                                size_t room) {
  char *from = (char *)narrow->bytes;
  char *to = (char *)out;
  size_t unread = narrow->size;
  size_t unused = room;
  if (iconv(state->handle, &from, &unread, &to, &unused) == (size_t)-1 && unused == room) {
    out[0] = 0xc2;
    out[1] = narrow->bytes[0];
    unread--;
    unused -= 2;
  }
  seer_input_consume(narrow, narrow->size - unread);
  return room - unused;
}

/* The encoding is decided once, at the first byte beyond ASCII, however late that comes. */
static seer_status decode_narrow(seer_input *input, uint8_t *out, size_t room, size_t *count,
                                 seer_error *error) {
  converter *state = input->state;
  seer_input *narrow = input->inner;
  SEER_TRY(seer_input_fill(narrow, 1, error));
  *count = 0;
  if (narrow->size == 0)
    return SEER_OK;
  if (state->narrow == UNDECIDED && narrow->bytes[0] >= 0x80) {
    SEER_TRY(seer_input_fill(narrow, BYTES_JUDGED + LONGEST_CHARACTER, error));
    state->narrow = is_utf_8(narrow) ? UTF_8 : CODE_PAGE;
  }
  if (state->narrow == CODE_PAGE) {
    SEER_TRY(open_converter(state, input->origin, error));
    *count = convert_code_page(state, narrow, out, room);
    return SEER_OK;
  }
  *count = SEER_MIN(narrow->size, room);
  if (state->narrow == UNDECIDED)
    *count = count_ascii(narrow->bytes, *count);
  memcpy(out, narrow->bytes, *count);
  seer_input_consume(narrow, *count);
  return SEER_OK;
}

static void close_converter(void *state) {
  const converter *opened = state;
  if (opened->is_open)
    (void)iconv_close(opened->handle);
  free(state);
}

static seer_status push(seer_input **input, const seer_decoder *decoder, const char *name,
                        seer_error *error) {
  converter *state = malloc(sizeof *state);
  if (!state)
    return SEER_OUT_OF_MEMORY(error);
  *state = (converter){.name = name};
  return seer_input_push(input, decoder, state, error);
}

seer_status seer_input_decode_text(seer_input **input, seer_error *error) {
  static const seer_decoder wide = {.decode = decode, .close = close_converter};
  static const seer_decoder narrow = {.decode = decode_narrow, .close = close_converter};
  for (size_t i = 0; i < SEER_COUNT_OF(encodings); i++)
    if (is_encoded_in(&encodings[i], *input))
      return push(input, &wide, encodings[i].name, error);
  return push(input, &narrow, "WINDOWS-1252", error);
}
