#include "remote/bucket.h"

#include "base/os_error.h"
#include "remote/aws.h"
#include "remote/folder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A page has at most 1,000 keys. */
enum { LARGEST_PAGE = 16 << 20 };

#define KEPT_NAME ".listing-1"

/* Returns the byte that the entity at *at stands for, and moves past it. */
static char take_entity(const char **at) {
  static const char *const names[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
  for (size_t i = 0; i < SEER_COUNT_OF(names); i++)
    if (strncmp(*at, names[i], strlen(names[i])) == 0) {
      *at += strlen(names[i]);
      return "&<>\"'"[i];
    }
  if ((*at)[1] != '#')
    return *(*at)++;
  char *end = NULL;
  const bool is_hex = (*at)[2] == 'x';
  const long code = strtol(*at + 2 + is_hex, &end, is_hex ? 16 : 10);
  *at = end + (*end == ';');
  return (char)(code > 0 && code < 128 ? code : '?');
}

/* Copies the text of the first element that opens with `tag`, and returns its end or NULL. */
static const char *take_element(const char *xml, const char *tag, char *text, size_t size) {
  const char *at = strstr(xml, tag);
  size_t length = 0;
  for (at = at ? at + strlen(tag) : NULL; at && *at && *at != '<' && length + 1 < size;)
    text[length++] = (char)(*at == '&' ? take_entity(&at) : *at++);
  text[length] = '\0';
  return at;
}

/* Leaves in `token` what asks for the next page, or "". A key with a line break cannot be named. */
static bool take_page(char *xml, FILE *out, char token[SEER_KEY_SIZE]) {
  char word[SEER_WORD_SIZE];
  (void)take_element(xml, "<NextContinuationToken>", token, SEER_KEY_SIZE);
  (void)take_element(xml, "<IsTruncated>", word, sizeof word);
  const bool has_more = strcmp(word, "true") == 0;
  if (!strstr(xml, "</ListBucketResult>") || (has_more && !token[0]))
    return false;
  token[has_more ? strlen(token) : 0] = '\0';
  for (char *item = xml, *end;
       (item = strstr(item, "<Contents>")) && (end = strstr(item, "</Contents>")); item = end + 1) {
    char key[SEER_KEY_SIZE];
    *end = '\0';
    (void)take_element(item, "<Size>", word, sizeof word);
    if (take_element(item, "<Key>", key, sizeof key) && !strchr(key, '\n'))
      fprintf(out, "%llu %s\n", strtoull(word, NULL, 10), key);
  }
  return true;
}

/* NULL if it cannot be read. */
static char *read_all(int descriptor) {
  const off_t size = lseek(descriptor, 0, SEEK_END);
  char *text = size >= 0 ? calloc((size_t)size + 1, 1) : NULL;
  if (text && pread(descriptor, text, (size_t)size, 0) == size)
    return text;
  free(text);
  return NULL;
}

/* The parameters are in order of name, as a signature needs them. */
static void ask_for_page(seer_fetch *fetch, const seer_remote *prefix, const char *token) {
  char *query = fetch->address.url;
  (void)snprintf(query, SEER_URL_SIZE, "%s", *token ? "?continuation-token=" : "");
  seer_append_encoded(query, token, false);
  (void)snprintf(query + strlen(query), SEER_URL_SIZE - strlen(query),
                 "%clist-type=2&prefix=", *token ? '&' : '?');
  seer_append_encoded(query, prefix->key, false);
  fetch->address.key[0] = '\0';
  fetch->have = 0;
  fetch->edition = (seer_edition){.size = -1};
  fetch->is_whole = false;
}

static seer_status list_pages(seer_fetch *fetch, const seer_remote *prefix, FILE *out,
                              seer_error *error) {
  char token[SEER_KEY_SIZE] = "";
  do {
    char before[SEER_KEY_SIZE];
    memcpy(before, token, sizeof before);
    ask_for_page(fetch, prefix, token);
    SEER_TRY(seer_fetch_until(fetch, UINT64_MAX, error));
    char *xml = fetch->have < LARGEST_PAGE ? read_all(fetch->descriptor) : NULL;
    const bool is_page =
        xml && take_page(xml, out, token) && (!token[0] || strcmp(token, before) != 0);
    free(xml);
    if (!is_page)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: the server's answer is not a listing of a bucket",
                       prefix->shown);
  } while (token[0]);
  return SEER_OK;
}

static seer_status list_afresh(seer_fetch *fetch, const seer_remote *prefix, char **lines,
                               seer_error *error) {
  FILE *page = tmpfile();
  if (!page)
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot make a temporary file: %s", prefix->shown,
                     seer_os_error_of(errno).text);
  size_t size = 0;
  FILE *out = open_memstream(lines, &size);
  fetch->descriptor = fileno(page);
  seer_status status = out ? list_pages(fetch, prefix, out, error) : SEER_OK;
  if (!out || (fclose(out) != 0 && status == SEER_OK))
    status = SEER_OUT_OF_MEMORY(error);
  (void)fclose(page);
  return status;
}

seer_status seer_bucket_list(const seer_remote *prefix, char **lines, seer_error *error) {
  seer_place folder;
  *lines = NULL;
  SEER_TRY(seer_download_folder(prefix, &folder, error));
  FILE *kept = fopen(seer_place_in(&folder, KEPT_NAME).path, "re");
  seer_fetch fetch = {.address = *prefix, .has_fallback = kept != NULL};
  const seer_status status = list_afresh(&fetch, prefix, lines, error);
  if (status == SEER_OK) {
    (void)seer_place_write(&folder, KEPT_NAME, *lines, NULL); /* only working offline needs it */
  } else {
    free(*lines);
    *lines = kept && fetch.is_unreachable ? read_all(fileno(kept)) : NULL;
  }
  if (kept)
    (void)fclose(kept);
  return *lines ? SEER_OK : status;
}
