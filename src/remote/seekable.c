#define _GNU_SOURCE /* for fopencookie */

#include "remote/seekable.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum { PIECE = 1 << 20, MOST_PIECES = 1 << 26 };

/* The pieces lie at their own offsets in the stream's file, which has holes between them. */
typedef struct view {
  seer_fetch *stream;
  uint64_t size, position;
  bool has_piece[];
} view;

static seer_status fetch_piece(const view *self, uint64_t piece, seer_error *error) {
  const uint64_t end = SEER_MIN((piece + 1) * PIECE, self->size);
  if (end <= self->stream->have)
    return SEER_OK;
  seer_fetch part = *self->stream;
  part.have = piece * PIECE;
  return seer_fetch_until(&part, end, error);
}

static ssize_t read_view(void *cookie, char *out, size_t room) {
  view *self = cookie;
  if (self->position >= self->size)
    return 0;
  const uint64_t piece = self->position / PIECE;
  if (!self->has_piece[piece] && fetch_piece(self, piece, &self->stream->failure) != SEER_OK) {
    errno = EIO;
    return -1;
  }
  self->has_piece[piece] = true;
  const size_t count = (size_t)SEER_MIN(room, PIECE - self->position % PIECE);
  const ssize_t got = pread(self->stream->descriptor, out, count, (off_t)self->position);
  self->position += got > 0 ? (uint64_t)got : 0;
  return got;
}

static int seek_view(void *cookie, off64_t *offset, int whence) {
  view *self = cookie;
  const uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self->position : self->size;
  const uint64_t position = base + (uint64_t)*offset;
  if (position > INT64_MAX) {
    errno = EINVAL;
    return -1;
  }
  self->position = position;
  *offset = (off64_t)position;
  return 0;
}

static int close_view(void *cookie) {
  free(cookie);
  return 0;
}

FILE *seer_stream_seekable(seer_fetch *stream) {
  if (!stream->has_ranges || stream->edition.size < 0 || stream->edition.size / PIECE > MOST_PIECES)
    return NULL;
  const uint64_t size = (uint64_t)stream->edition.size;
  view *self = calloc(1, sizeof *self + (size_t)(size / PIECE + 1) * sizeof(bool));
  if (!self)
    return NULL;
  self->stream = stream;
  self->size = size;
  FILE *file =
      fopencookie(self, "r", (cookie_io_functions_t){read_view, NULL, seek_view, close_view});
  if (!file)
    free(self);
  return file;
}
