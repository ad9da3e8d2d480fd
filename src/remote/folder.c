#define _GNU_SOURCE /* for flock */

#include "remote/folder.h"

#include "base/os_error.h"
#include "remote/aws.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static seer_status cannot(const char *verb, const char *path, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot %s: %s", path, verb,
                   seer_os_error_of(errno).text);
}

seer_place seer_place_in(const seer_place *folder, const char *name) {
  seer_place place;
  if (snprintf(place.path, sizeof place.path, "%s/%s", folder->path, name) >= PATH_MAX)
    place.path[0] = '\0';
  return place;
}

seer_status seer_downloads_root(seer_place *root, seer_error *error) {
  const char *cache = seer_either_variable("XDG_CACHE_HOME", NULL);
  const char *home = seer_either_variable("HOME", NULL);
  const bool has_cache = cache && cache[0] == '/';
  if ((!has_cache && !home) ||
      snprintf(root->path, PATH_MAX, "%s%s/cacheseer/downloads-1", has_cache ? cache : home,
               has_cache ? "" : "/.cache") >= PATH_MAX / 2)
    return SEER_FAIL(error, SEER_IO_ERROR,
                     "downloads need a folder; set XDG_CACHE_HOME to its full path");
  return SEER_OK;
}

static seer_status make_folders(seer_place folder, seer_error *error) {
  for (char *end = folder.path; end;) {
    end = strchr(end + 1, '/');
    if (end)
      *end = '\0';
    if (access(folder.path, F_OK) != 0 && mkdir(folder.path, 0700) != 0 && errno != EEXIST)
      return cannot("make the folder for downloads", folder.path, error);
    if (end)
      *end = '/';
  }
  return SEER_OK;
}

/* The region is left out of the hash, as it may be learned along the way. */
seer_status seer_download_folder(const seer_remote *address, seer_place *folder,
                                 seer_error *error) {
  const char *endpoint = seer_aws_endpoint();
  const char *parts[] = {address->url, address->bucket, address->key,
                         endpoint && address->bucket[0] ? endpoint : ""};
  uint64_t hash = 0;
  for (size_t i = 0; i < SEER_COUNT_OF(parts); i++)
    hash = XXH3_64bits_withSeed(parts[i], strlen(parts[i]) + 1, hash);
  char name[SEER_WORD_SIZE];
  (void)snprintf(name, sizeof name, "%016" PRIx64, hash);
  seer_place root;
  SEER_TRY(seer_downloads_root(&root, error));
  *folder = seer_place_in(&root, name);
  return make_folders(*folder, error);
}

seer_status seer_download_lock(const seer_place *folder, int *lock, seer_error *error) {
  const seer_place place = seer_place_in(folder, ".lock");
  *lock = open(place.path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  int result = *lock;
  while (*lock >= 0 && (result = flock(*lock, LOCK_EX)) != 0 && errno == EINTR)
    continue;
  if (result == 0)
    return SEER_OK;
  const seer_status status = cannot("lock", place.path, error);
  if (*lock >= 0)
    (void)close(*lock);
  return status;
}

static bool read_line(FILE *in, char *line, int size) {
  char *end = fgets(line, size, in) ? strchr(line, '\n') : NULL;
  if (end)
    *end = '\0';
  return end != NULL;
}

bool seer_about_file_read(const seer_place *folder, seer_edition *edition,
                          char shown[SEER_URL_SIZE]) {
  *edition = (seer_edition){.size = -1};
  FILE *in = fopen(seer_place_in(folder, ".about").path, "re");
  if (!in)
    return false;
  char size[SEER_WORD_SIZE];
  seer_edition found;
  const bool is_whole = read_line(in, size, sizeof size) &&
                        read_line(in, found.tag, sizeof found.tag) &&
                        (!shown || read_line(in, shown, SEER_URL_SIZE));
  (void)fclose(in);
  if (is_whole) {
    found.size = strtoll(size, NULL, 10);
    *edition = found;
  }
  return is_whole;
}

seer_status seer_place_write(const seer_place *folder, const char *name, const char *text,
                             seer_error *error) {
  seer_place draft = seer_place_in(folder, ".draft-XXXXXX");
  const int descriptor = mkostemp(draft.path, O_CLOEXEC);
  if (descriptor < 0)
    return cannot("write", draft.path, error);
  const bool is_written = dprintf(descriptor, "%s", text) >= 0;
  if (close(descriptor) == 0 && is_written &&
      rename(draft.path, seer_place_in(folder, name).path) == 0)
    return SEER_OK;
  const seer_status status = cannot("write", draft.path, error);
  (void)unlink(draft.path);
  return status;
}

/* The lock's file stays, or two processes could each lock one of their own. */
static void measure(const seer_place *folder, bool clears, seer_download *download) {
  DIR *files = opendir(folder->path);
  for (const struct dirent *file; files && (file = readdir(files));) {
    struct stat facts;
    const seer_place place = seer_place_in(folder, file->d_name);
    if (strcmp(file->d_name, ".lock") == 0 || lstat(place.path, &facts) != 0 ||
        !S_ISREG(facts.st_mode))
      continue;
    const bool is_object = file->d_name[0] != '.';
    download->is_whole |= is_object;
    download->bytes +=
        is_object || strcmp(file->d_name, ".part") == 0 ? (uint64_t)facts.st_size : 0;
    if (clears)
      (void)unlink(place.path);
  }
  if (files)
    (void)closedir(files);
}

static bool visit(const seer_place *folder, bool clears, seer_download *download) {
  *download = (seer_download){0};
  seer_edition edition;
  const int lock = clears ? open(seer_place_in(folder, ".lock").path, O_RDWR | O_CLOEXEC) : -1;
  const bool is_busy = lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0;
  const bool is_download = !is_busy && seer_about_file_read(folder, &edition, download->shown);
  if (!is_busy)
    measure(folder, clears, download);
  if (lock >= 0)
    (void)close(lock);
  return is_download;
}

static int is_hash(const struct dirent *entry) {
  return strlen(entry->d_name) == 16 && strspn(entry->d_name, "0123456789abcdef") == 16;
}

seer_status seer_downloads_walk(bool clears, void (*look)(void *context, const seer_download *),
                                void *context, seer_error *error) {
  seer_place root;
  SEER_TRY(seer_downloads_root(&root, error));
  struct dirent **entries = NULL;
  const int count = scandir(root.path, &entries, is_hash, alphasort);
  if (count < 0)
    return errno == ENOENT ? SEER_OK : cannot("read", root.path, error);
  for (int i = 0; i < count; i++) {
    const seer_place folder = seer_place_in(&root, entries[i]->d_name);
    seer_download download;
    if (visit(&folder, clears, &download))
      look(context, &download);
    free(entries[i]);
  }
  free((void *)entries);
  return SEER_OK;
}
