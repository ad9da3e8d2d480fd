/* Turns the paths that a user gives, local or remote, into one trace. */
#include "remote/downloads.h"
#include "remote/listing.h"
#include "trace/files/list.h"
#include "trace/files/merge.h"

#include <stdlib.h>
#include <string.h>

/* A merge opens its files many times, so it reads the copies. */
static seer_status replace_by_copy(seer_listed_object *object, seer_fetch_progress progress,
                                   seer_error *error) {
  seer_place copy;
  SEER_TRY(seer_download_whole(object->path, progress, &copy, error));
  free(object->path);
  object->path = strdup(copy.path);
  if (!object->path)
    return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}

static seer_status open_listed(seer_listing *listing, const seer_open_options *options,
                               seer_source **source, seer_error *error) {
  if (listing->count == 1 && !seer_is_folder(listing->items->path))
    return seer_trace_open_file(listing->items->path, options, source, error);
  for (size_t i = 0; i < listing->count; i++)
    if (seer_is_remote(listing->items[i].path))
      SEER_TRY(replace_by_copy(&listing->items[i],
                               options ? options->download : (seer_fetch_progress){0}, error));
  const char **paths = calloc(listing->count + 1, sizeof *paths);
  if (!paths)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < listing->count; i++)
    paths[i] = listing->items[i].path;
  const seer_status status = seer_trace_merge(paths, listing->count, options, source, error);
  free((void *)paths);
  return status;
}

static void credit(seer_reading *reading, const char *path) {
  seer_remote address;
  if (seer_is_remote(path) && seer_remote_parse(path, &address, NULL) == SEER_OK && address.dataset)
    reading->dataset = address.dataset;
}

seer_status seer_trace_open_all(const char *const *paths, size_t count,
                                const seer_open_options *options, seer_source **source,
                                seer_error *error) {
  *source = NULL;
  seer_listing listing = {0};
  seer_status status = SEER_OK;
  for (size_t i = 0; i < count && status == SEER_OK; i++)
    status = seer_listing_add(&listing, paths[i], error);
  if (status == SEER_OK)
    status = open_listed(&listing, options, source, error);
  seer_listing_free(&listing);
  for (size_t i = 0; i < count && status == SEER_OK; i++)
    credit((*source)->reading, paths[i]);
  return status;
}
