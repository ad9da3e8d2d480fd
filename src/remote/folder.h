/* The user's cache of downloads. Each address has a folder in it, named by a hash:
 *
 *   cacheseer/downloads-1/HASH/NAME    the object, once it is whole
 *                              .part   its start, until then
 *                              .about  three lines: the size, the tag and the address as shown
 *                              .lock   held while any of those changes */
#ifndef SEER_REMOTE_FOLDER_H
#define SEER_REMOTE_FOLDER_H

#include "remote/fetch.h"

#include <limits.h>

typedef struct seer_place {
  char path[PATH_MAX];
} seer_place;

seer_status seer_downloads_root(seer_place *root, seer_error *error);

/* Makes the address's folder if need be. */
seer_status seer_download_folder(const seer_remote *address, seer_place *folder, seer_error *error);

/* The path is empty if it would be too long. */
seer_place seer_place_in(const seer_place *folder, const char *name);

/* Waits for the folder's lock, which ends when *lock is closed. */
seer_status seer_download_lock(const seer_place *folder, int *lock, seer_error *error);

/* False if there is no whole .about. `shown` may be NULL. */
bool seer_about_file_read(const seer_place *folder, seer_edition *edition,
                          char shown[SEER_URL_SIZE]);

/* Writes a file in one step. */
seer_status seer_place_write(const seer_place *folder, const char *name, const char *text,
                             seer_error *error);

typedef struct seer_download {
  char shown[SEER_URL_SIZE];
  uint64_t bytes;
  bool is_whole;
} seer_download;

/* Shows `look` each download. With `clears` it also removes them, but for those that are under way.
 */
seer_status seer_downloads_walk(bool clears, void (*look)(void *context, const seer_download *),
                                void *context, seer_error *error);

#endif
