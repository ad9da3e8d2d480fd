#define _GNU_SOURCE /* for mkostemp */

#include "remote/downloads.h"

#include "base/os_error.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_NAME = 200, FIRST_RANGE = 1 << 20, LARGEST_RANGE = 64 << 20 };

typedef struct entry {
  seer_fetch fetch;
  seer_place folder, copy;
} entry;

/* The name keeps its extensions, which hint at the format. Whatever a server has chosen, it is one
 * part of a path and not hidden. */
static seer_place place_of_copy(const entry *self) {
  const char *shown = self->fetch.address.shown;
  const char *slash = strrchr(shown, '/');
  const char *base = slash && slash[1] ? slash + 1 : "trace";
  char name[LONGEST_NAME + 1];
  (void)snprintf(name, sizeof name, "%s",
                 base + (strlen(base) > LONGEST_NAME ? strlen(base) - LONGEST_NAME : 0));
  for (char *at = name; *at; at++)
    if ((unsigned char)*at < ' ' || (at == name && *at == '.'))
      *at = '_';
  return seer_place_in(&self->folder, name);
}

static seer_status prepare(entry *self, const char *path, seer_error *error) {
  memset(self, 0, sizeof *self);
  self->fetch.descriptor = -1;
  self->fetch.edition.size = -1;
  SEER_TRY(seer_remote_parse(path, &self->fetch.address, error));
  SEER_TRY(seer_download_folder(&self->fetch.address, &self->folder, error));
  self->copy = place_of_copy(self);
  return SEER_OK;
}

static bool has_copy(const entry *self, seer_edition *edition) {
  struct stat facts;
  return stat(self->copy.path, &facts) == 0 && seer_about_file_read(&self->folder, edition, NULL) &&
         (edition->size < 0 || edition->size == facts.st_size);
}

/* Without a tag, a copy may be stale for all we know, and serves only offline. */
static seer_status check_copy(entry *self, bool *is_usable, seer_error *error) {
  seer_edition kept;
  seer_edition present;
  *is_usable = false;
  if (!has_copy(self, &kept))
    return SEER_OK;
  self->fetch.has_fallback = true;
  const seer_status status = seer_fetch_probe(&self->fetch, &present, error);
  self->fetch.has_fallback = false;
  *is_usable =
      status == SEER_OK ? seer_is_same_edition(&kept, &present) : self->fetch.is_unreachable;
  return *is_usable ? SEER_OK : status;
}

/* One .about serves the copy and the part, so the old copy must go before it gets a new tag.
 * Without one the copy stays, as every reader fetches anew while others may be about to open it. */
static seer_status record_edition(seer_fetch *fetch, seer_error *error) {
  const entry *self = (entry *)fetch;
  char text[2 * SEER_URL_SIZE];
  (void)snprintf(text, sizeof text, "%" PRId64 "\n%s\n%s\n", fetch->edition.size,
                 fetch->edition.tag, fetch->address.shown);
  if (fetch->edition.tag[0])
    (void)unlink(self->copy.path);
  return seer_place_write(&self->folder, ".about", text, error);
}

static seer_status cannot_write(const seer_place *place, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot write: %s", place->path,
                   seer_os_error_of(errno).text);
}

static seer_status complete_part(entry *self, const seer_place *part, seer_error *error) {
  seer_fetch *fetch = &self->fetch;
  struct stat facts;
  if (fetch->descriptor < 0 || fstat(fetch->descriptor, &facts) != 0)
    return cannot_write(part, error);
  /* Leaving out the last byte means that a part which has them all is still checked. */
  if (facts.st_size > 0 && seer_about_file_read(&self->folder, &fetch->edition, NULL))
    fetch->have = (uint64_t)facts.st_size - 1;
  else
    fetch->edition = (seer_edition){.size = -1};
  fetch->on_edition = record_edition;
  SEER_TRY(seer_fetch_until(fetch, UINT64_MAX, error));
  if (fsync(fetch->descriptor) != 0 || rename(part->path, self->copy.path) != 0)
    return cannot_write(part, error);
  return SEER_OK;
}

static seer_status refresh(entry *self, seer_error *error) {
  bool is_usable = false;
  SEER_TRY(check_copy(self, &is_usable, error));
  if (is_usable)
    return SEER_OK;
  const seer_place part = seer_place_in(&self->folder, ".part");
  self->fetch.descriptor = open(part.path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  const seer_status status = complete_part(self, &part, error);
  if (self->fetch.descriptor >= 0)
    (void)close(self->fetch.descriptor);
  return status;
}

seer_status seer_download_whole(const char *path, seer_fetch_progress progress,
                                seer_copy_file *copy, seer_error *error) {
  entry self;
  int lock = -1;
  SEER_TRY(prepare(&self, path, error));
  SEER_TRY(seer_download_lock(&self.folder, &lock, error));
  self.fetch.progress = progress;
  const seer_status status = refresh(&self, error);
  (void)close(lock);
  *copy = (seer_copy_file){self.copy, self.fetch.is_unreachable};
  return status;
}

/* The stream's file has no name, so it needs no lock and leaves nothing behind. */
seer_status seer_download_lazily(const char *path, seer_copy_file *copy, seer_fetch **stream,
                                 seer_error *error) {
  entry self;
  bool is_usable = false;
  *stream = NULL;
  SEER_TRY(prepare(&self, path, error));
  SEER_TRY(check_copy(&self, &is_usable, error));
  *copy = (seer_copy_file){self.copy, self.fetch.is_unreachable};
  if (is_usable)
    return SEER_OK;
  seer_place start = seer_place_in(&self.folder, ".start-XXXXXX");
  if ((self.fetch.descriptor = mkostemp(start.path, O_CLOEXEC)) < 0)
    return cannot_write(&start, error);
  (void)unlink(start.path);
  if (!(*stream = malloc(sizeof **stream))) {
    (void)close(self.fetch.descriptor);
    return SEER_OUT_OF_MEMORY(error);
  }
  **stream = self.fetch;
  return SEER_OK;
}

/* Each range is as long as all before it, so that a long read takes few requests. */
seer_status seer_stream_read(seer_fetch *stream, uint64_t offset, uint8_t *out, size_t room,
                             size_t *count, seer_error *error) {
  const uint64_t range = SEER_MIN(SEER_MAX(offset, FIRST_RANGE), LARGEST_RANGE);
  if (offset >= stream->have)
    SEER_TRY(seer_fetch_until(stream, offset + range, error));
  stream->is_being_read = true;
  const ssize_t got = pread(stream->descriptor, out, room, (off_t)offset);
  *count = got > 0 ? (size_t)got : 0;
  if (got < 0)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot read the download: %s",
                     stream->address.shown, seer_os_error_of(errno).text);
  return SEER_OK;
}

void seer_stream_close(seer_fetch *stream) {
  if (stream)
    (void)close(stream->descriptor);
  free(stream);
}

seer_edition seer_download_edition(const char *path) {
  entry self;
  seer_edition kept = {0};
  seer_edition present = {0};
  if (prepare(&self, path, NULL) != SEER_OK)
    return present;
  self.fetch.has_fallback = has_copy(&self, &kept);
  if (seer_fetch_probe(&self.fetch, &present, NULL) == SEER_OK)
    return present;
  return self.fetch.has_fallback ? kept : present;
}
