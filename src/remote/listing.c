#include "remote/listing.h"

#include "base/array.h"
#include "remote/bucket.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static seer_status add(seer_listing *listing, const char *path, uint64_t size, seer_error *error) {
  char *copy = strdup(path);
  if (!copy || !SEER_RESIZE(listing->items, listing->count + 1)) {
    free(copy);
    return SEER_OUT_OF_MEMORY(error);
  }
  listing->items[listing->count++] = (seer_listed_object){copy, size};
  return SEER_OK;
}

static const char *base_of(const char *key) {
  const char *slash = strrchr(key, '/');
  return slash ? slash + 1 : key;
}

void seer_dataset_short_name(const seer_public_set *dataset, const char *key,
                             char name[SEER_KEY_SIZE]) {
  const char *base = base_of(key);
  if (dataset->file_stem && strncmp(base, dataset->file_stem, strlen(dataset->file_stem)) == 0)
    base += strlen(dataset->file_stem);
  (void)snprintf(name, SEER_KEY_SIZE, "%.*s", (int)strcspn(base, "."), base);
}

/* What the user wrote after the bucket or the data set. */
static const char *wanted_of(const seer_remote *address, const char *key) {
  return key + (address->dataset ? strlen(address->dataset->folder) : 0);
}

static bool is_prefix(const char *wanted) {
  return !*wanted || wanted[strlen(wanted) - 1] == '/';
}

/* As in a local folder, markers and hidden files are no traces. Nor are a data set's notes. */
static bool is_data(const seer_remote *address, const char *key) {
  const char *base = base_of(key);
  const bool is_note =
      strncmp(base, "README", strlen("README")) == 0 || fnmatch("*.md", base, 0) == 0;
  return *base && *base != '.' && *base != '_' && fnmatch("*.crc", base, 0) != 0 &&
         !(address->dataset && is_note);
}

static bool matches(const seer_remote *address, const char *key) {
  const char *wanted = wanted_of(address, address->key);
  const char *rest = wanted_of(address, key);
  if (is_prefix(wanted))
    return strncmp(rest, wanted, strlen(wanted)) == 0;
  if (!address->dataset)
    return fnmatch(wanted, rest, 0) == 0;
  char name[SEER_KEY_SIZE];
  char stem[SEER_KEY_SIZE];
  seer_dataset_short_name(address->dataset, key, name);
  (void)snprintf(stem, sizeof stem, "%.*s", (int)strcspn(base_of(key), "."), base_of(key));
  return fnmatch(wanted, rest, 0) == 0 || fnmatch(wanted, name, 0) == 0 ||
         fnmatch(wanted, stem, 0) == 0;
}

static seer_status add_matches(seer_listing *listing, const seer_remote *address,
                               const char *prefix, char *lines, seer_error *error) {
  char *rest = NULL;
  for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    char *key = NULL;
    const uint64_t size = strtoull(line, &key, 10);
    key += *key == ' ';
    if (strncmp(key, prefix, strlen(prefix)) != 0 || !is_data(address, key) ||
        !matches(address, key))
      continue;
    char path[SEER_URL_SIZE];
    (void)snprintf(path, sizeof path, address->dataset ? "dataset:%s/%s" : "s3://%s/%s",
                   address->dataset ? address->dataset->about.name : address->bucket,
                   wanted_of(address, key));
    SEER_TRY(add(listing, path, size, error));
  }
  return SEER_OK;
}

static seer_status judge_matches(const seer_remote *address, const seer_listed_object *first,
                                 size_t count, seer_error *error) {
  const char *wanted = wanted_of(address, address->key);
  if (count == 0 && address->dataset)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: there is no such file; see cacheseer list datasets %s", address->shown,
                     address->dataset->about.name);
  if (count == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: no key matches", address->shown);
  if (count > 1 && !is_prefix(wanted) && !strchr(wanted, '*'))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s: %zu files have that name; give one in full, such as %s", address->shown,
                     count, first->path);
  return SEER_OK;
}

seer_status seer_listing_add(seer_listing *listing, const char *path, seer_error *error) {
  if (!seer_is_remote(path))
    return add(listing, path, 0, error);
  seer_remote address;
  SEER_TRY(seer_remote_parse(path, &address, error));
  const char *wanted = wanted_of(&address, address.key);
  const bool is_short_name = address.dataset && !strpbrk(wanted, "./");
  if (!address.bucket[0] || (!is_prefix(wanted) && !strchr(wanted, '*') && !is_short_name))
    return add(listing, path, 0, error);
  seer_remote prefix = address;
  prefix.key[address.dataset ? strlen(address.dataset->folder) : strcspn(address.key, "*?[")] =
      '\0';
  char *lines = NULL;
  const size_t before = listing->count;
  SEER_TRY(seer_bucket_list(&prefix, &lines, error));
  const seer_status status = add_matches(listing, &address, prefix.key, lines, error);
  free(lines);
  SEER_TRY(status);
  return judge_matches(&address, listing->count > before ? &listing->items[before] : NULL,
                       listing->count - before, error);
}

void seer_listing_free(seer_listing *listing) {
  for (size_t i = 0; i < listing->count; i++)
    free(listing->items[i].path);
  free(listing->items);
  *listing = (seer_listing){0};
}
