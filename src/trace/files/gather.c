/* Turns the paths that a user gives, local or remote, into one trace. */
#include "remote/listing.h"
#include "trace/files/list.h"
#include "trace/files/merge.h"

#include <stdlib.h>
#include <string.h>

static seer_status open_listed(const seer_listing *listing, const char *first, size_t named,
                               const seer_open_options *options, seer_source **source,
                               seer_error *error) {
  if (listing->count == 1 && !seer_is_folder(listing->items->path))
    return seer_trace_open_file(listing->items->path, options, source, error);
  char title[SEER_URL_SIZE];
  seer_hide_secrets(first, title);
  const char **paths = calloc(listing->count + 1, sizeof *paths);
  if (!paths)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < listing->count; i++)
    paths[i] = listing->items[i].path;
  const seer_status status = seer_trace_merge(
      paths, listing->count, seer_is_remote(first) ? title : first, named, options, source, error);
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
    status = open_listed(&listing, paths[0], count, options, source, error);
  seer_listing_free(&listing);
  for (size_t i = 0; i < count && status == SEER_OK; i++)
    credit((*source)->reading, paths[i]);
  return status;
}
