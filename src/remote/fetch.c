#include "remote/fetch.h"

#include "base/os_error.h"
#include "base/units.h"
#include "remote/http.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

enum { TRIES = 5, FIRST_WAIT_MS = 250 };

/* One request's part in a fetch. */
typedef struct attempt {
  seer_fetch *fetch;
  uint64_t wanted;
  uint64_t offset; /* of the next byte of the body */
  bool has_begun;
  seer_status status; /* of a failure on our side, which `error` describes */
  seer_error *error;
} attempt;

bool seer_is_same_edition(const seer_edition *first, const seer_edition *second) {
  return first->tag[0] && strcmp(first->tag, second->tag) == 0 && first->size == second->size;
}

static seer_edition edition_of(const seer_response *response) {
  seer_edition edition = {.size = response->size};
  (void)snprintf(edition.tag, sizeof edition.tag, "%s",
                 response->etag[0] ? response->etag : response->modified);
  return edition;
}

static seer_status cannot_store(const seer_fetch *fetch, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot store the download: %s", fetch->address.shown,
                   seer_os_error_of(errno).text);
}

static seer_status check_space(const seer_fetch *fetch, uint64_t wanted, seer_error *error) {
  struct statvfs disk;
  if (fetch->edition.size < 0 || fstatvfs(fetch->descriptor, &disk) != 0)
    return SEER_OK;
  const uint64_t end = SEER_MIN(wanted, (uint64_t)fetch->edition.size);
  const uint64_t space = (uint64_t)disk.f_bavail * disk.f_frsize;
  if (end <= fetch->have || end - fetch->have <= space)
    return SEER_OK;
  return SEER_FAIL(error, SEER_IO_ERROR,
                   "%s: the download needs %s of space, and the disk has %s free; set "
                   "XDG_CACHE_HOME to a larger one, or use --limit",
                   fetch->address.shown, seer_format_bytes(end - fetch->have).text,
                   seer_format_bytes(space).text);
}

static seer_status start_again(seer_fetch *fetch, const seer_edition *edition, seer_error *error) {
  if (fetch->is_being_read)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: the file changed on the server while it was being read",
                     fetch->address.shown);
  if (ftruncate(fetch->descriptor, 0) != 0)
    return cannot_store(fetch, error);
  fetch->have = 0;
  fetch->edition = *edition;
  return fetch->on_edition ? fetch->on_edition(fetch, error) : SEER_OK;
}

/* Bytes that have been read cannot be taken back, so without tags their size must vouch for them.
 */
static seer_status begin(attempt *self, const seer_response *response) {
  seer_fetch *fetch = self->fetch;
  const seer_edition edition = edition_of(response);
  const bool seems_same =
      fetch->is_being_read && !edition.tag[0] && edition.size == fetch->edition.size;
  self->has_begun = true;
  fetch->has_ranges = response->status == 206;
  self->offset = (uint64_t)response->first;
  if (!seer_is_same_edition(&edition, &fetch->edition) && !seems_same)
    SEER_TRY(start_again(fetch, &edition, self->error));
  return check_space(fetch, self->wanted, self->error);
}

/* Passes over what the file has already, as a server may ignore the range. */
static seer_status store(attempt *self, const char *bytes, size_t size) {
  seer_fetch *fetch = self->fetch;
  const uint64_t end = self->offset + size;
  while (fetch->have < end) {
    const ssize_t written = pwrite(fetch->descriptor, bytes + (fetch->have - self->offset),
                                   (size_t)(end - fetch->have), (off_t)fetch->have);
    if (written < 0 && errno != EINTR)
      return cannot_store(fetch, self->error);
    fetch->have += written > 0 ? (uint64_t)written : 0;
  }
  self->offset = end;
  return SEER_OK;
}

static bool take(void *context, const seer_response *response, const char *bytes, size_t size) {
  attempt *self = context;
  seer_fetch *fetch = self->fetch;
  if (!self->has_begun)
    self->status = begin(self, response);
  if (self->status != SEER_OK || self->offset > fetch->have)
    return false;
  self->status = store(self, bytes, size);
  if (fetch->progress.report)
    fetch->progress.report(
        fetch->progress.context,
        fetch->edition.size > 0 ? (double)fetch->have / (double)fetch->edition.size : -1);
  return self->status == SEER_OK && (fetch->have < self->wanted || response->status == 206);
}

static seer_outcome try_once(attempt *self, seer_error *cause) {
  seer_fetch *fetch = self->fetch;
  const uint64_t first = fetch->edition.tag[0] || fetch->is_being_read ? fetch->have : 0;
  seer_figure range;
  (void)snprintf(range.text, sizeof range.text,
                 self->wanted == UINT64_MAX ? "%" PRIu64 "-" : "%" PRIu64 "-%" PRIu64, first,
                 self->wanted - 1);
  const bool is_ranged = first > 0 || self->wanted < UINT64_MAX;
  const seer_outcome outcome =
      seer_http_get(&fetch->address, &(seer_get){is_ranged ? range.text : NULL, take, self}, cause);
  if (outcome == SEER_OUT_OF_RANGE && fetch->edition.size < 0 && fetch->is_being_read) {
    fetch->is_whole = true;
  } else if (outcome == SEER_OUT_OF_RANGE) {
    self->status = start_again(fetch, &(seer_edition){.size = first == 0 ? 0 : -1}, self->error);
    fetch->is_whole = first == 0;
  } else if (outcome == SEER_GOT_ALL) {
    fetch->is_whole = fetch->edition.size < 0 ? !fetch->has_ranges && fetch->have < self->wanted
                                              : fetch->have == (uint64_t)fetch->edition.size;
  }
  if (outcome == SEER_GOT_ALL || outcome == SEER_STOPPED)
    seer_error_set(cause, "the server did not send the bytes that were asked for");
  return outcome;
}

/* Waits and returns true if the failure is worth another try. */
static bool backs_off(seer_fetch *fetch, seer_outcome outcome, int failures) {
  fetch->is_unreachable = outcome == SEER_UNREACHABLE;
  if (outcome == SEER_REFUSED || failures >= TRIES ||
      (fetch->is_unreachable && fetch->has_fallback))
    return false;
  const long milliseconds = failures > 0 ? (long)FIRST_WAIT_MS << (failures - 1) : 0;
  (void)nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
  return true;
}

static seer_status give_up(const seer_fetch *fetch, const seer_error *cause, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot download: %s", fetch->address.shown,
                   cause->message);
}

/* A try that gets further than any before is no failure. */
seer_status seer_fetch_until(seer_fetch *fetch, uint64_t wanted, seer_error *error) {
  uint64_t furthest = fetch->have;
  for (int failures = 0; !fetch->is_whole && fetch->have < wanted;) {
    attempt self = {.fetch = fetch, .wanted = wanted, .error = error};
    seer_error cause;
    const seer_outcome outcome = try_once(&self, &cause);
    SEER_TRY(self.status);
    fetch->is_unreachable = false;
    failures = fetch->have > furthest ? 0 : failures + 1;
    furthest = SEER_MAX(furthest, fetch->have);
    if (!fetch->is_whole && fetch->have < wanted && !backs_off(fetch, outcome, failures))
      return give_up(fetch, &cause, error);
  }
  return SEER_OK;
}

static bool take_edition(void *edition, const seer_response *response, const char *bytes,
                         size_t size) {
  (void)bytes;
  (void)size;
  *(seer_edition *)edition = edition_of(response);
  return false;
}

/* A signed URL allows a GET alone, so this asks for a byte rather than for the head. */
seer_status seer_fetch_probe(seer_fetch *fetch, seer_edition *edition, seer_error *error) {
  *edition = (seer_edition){0};
  for (int failures = 1;; failures++) {
    seer_error cause;
    const seer_outcome outcome =
        seer_http_get(&fetch->address, &(seer_get){"0-0", take_edition, edition}, &cause);
    fetch->is_unreachable = false;
    if (outcome == SEER_STOPPED || outcome == SEER_OUT_OF_RANGE)
      return SEER_OK;
    if (!backs_off(fetch, outcome, failures))
      return give_up(fetch, &cause, error);
  }
}
