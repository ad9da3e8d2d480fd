/* An object on a server, as a file in the cache of downloads or as a stream of its first bytes. */
#ifndef SEER_REMOTE_DOWNLOADS_H
#define SEER_REMOTE_DOWNLOADS_H

#include "remote/folder.h"

typedef struct seer_copy_file {
  seer_place place;
  bool is_unchecked; /* the server could not be reached */
} seer_copy_file;

#define SEER_UNCHECKED_CAUTION                                                                     \
  "the server cannot be reached, so this is an earlier download, which may be out of date"

/* Gives the path of a whole copy that is up to date, or of the last one if the server cannot be
 * reached. `path` must name one object. */
seer_status seer_download_whole(const char *path, seer_fetch_progress progress,
                                seer_copy_file *copy, seer_error *error);

/* The same if there is a copy already. Otherwise *stream is set, for seer_stream_close. */
seer_status seer_download_lazily(const char *path, seer_copy_file *copy, seer_fetch **stream,
                                 seer_error *error);

/* Reads like pread, and fetches more when it must. *count is 0 only at the end. */
seer_status seer_stream_read(seer_fetch *stream, uint64_t offset, uint8_t *out, size_t room,
                             size_t *count, seer_error *error);
void seer_stream_close(seer_fetch *stream);

/* The edition that a read would get. It is all zeros if that cannot be found. */
seer_edition seer_download_edition(const char *path);

#endif
