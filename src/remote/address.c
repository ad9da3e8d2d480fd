#include "remote/address.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool starts_with(const char *text, const char *start) {
  return strncasecmp(text, start, strlen(start)) == 0;
}

static bool is_url(const char *text) {
  return starts_with(text, "http://") || starts_with(text, "https://");
}

bool seer_is_remote(const char *path) {
  return is_url(path) || starts_with(path, "s3://") || starts_with(path, "dataset:");
}

/* What follows a colon but is no port is a password, and may hold a raw slash or question mark. */
static const char *host_of(const char *authority) {
  const char *end = authority + strcspn(authority, "/?");
  const char *host = authority;
  for (const char *at = authority; at < end; at++)
    host = *at == '@' ? at + 1 : host;
  const char *colon = host + strcspn(host, ":[");
  const bool is_password =
      colon < end && *colon == ':' && !strchr("/?#", colon[1 + strspn(colon + 1, "0123456789")]);
  const char *sign = is_password ? strchr(end, '@') : NULL;
  return sign ? sign + 1 : host;
}

void seer_hide_secrets(const char *text, char shown[SEER_URL_SIZE]) {
  const char *start = text;
  while (*start && !is_url(start) && !starts_with(start, "s3://"))
    start++;
  if (!*start) {
    (void)snprintf(shown, SEER_URL_SIZE, "%s", text);
    return;
  }
  const char *authority = strstr(start, "//") + 2;
  const char *host = host_of(authority);
  const size_t rest = is_url(start) ? strcspn(host, "?#") : strlen(host);
  (void)snprintf(shown, SEER_URL_SIZE, "%.*s%.*s", (int)(authority - text), text, (int)rest, host);
}

/* Wherever the message has the first `kept` bytes of `text`, it loses as much of the rest as
 * follows.
 */
static void cut_after(char *message, const char *text, size_t kept, size_t length) {
  for (char *at = message; *at; at++) {
    size_t same = 0;
    while (same < length && at[same] == text[same])
      same++;
    const bool is_quoted = same == length || !at[same] || strchr("'.", at[same]);
    if (same > kept && is_quoted)
      memmove(at + kept, at + same, strlen(at + same) + 1);
  }
}

/* A message may quote a word from its middle on, so this works back from the @ before the host. */
static void cut_before_host(char *message, const char *user, const char *host) {
  for (char *end = strchr(message, '@'); end && host > user; end = strchr(end, '@')) {
    ptrdiff_t same = 0;
    for (end++; same < end - message && same < host - user && end[-1 - same] == host[-1 - same];)
      same++;
    if (same > 1) {
      memmove(end - same, end, strlen(end) + 1);
      end -= same;
    }
  }
}

void seer_scrub_secrets(seer_error *error, const char *word) {
  const char *slashes = strstr(word, "://");
  if (!slashes)
    return;
  const char *host = host_of(slashes + strlen("://"));
  const char *query = strchr(host, '?');
  if (query && strchr(query, '='))
    cut_after(error->message, query - 1, 1, strlen(query - 1));
  cut_after(error->message, slashes, strlen("://"), (size_t)(host - slashes));
  cut_before_host(error->message, slashes + strlen("://"), host);
}

static seer_status set_key(seer_remote *address, const char *folder, const char *rest,
                           seer_error *error) {
  if (snprintf(address->key, SEER_KEY_SIZE, "%s%s", folder, rest) >= SEER_KEY_SIZE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%.80s...: the key is too long", address->shown);
  return SEER_OK;
}

/* `rest` follows the scheme, and its first `length` bytes name a bucket or a data set. */
static seer_status parse_in_bucket(const char *rest, size_t length, bool is_dataset,
                                   seer_remote *address, seer_error *error) {
  static const char *const allowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";
  if (length == 0 || length >= SEER_WORD_SIZE || strspn(rest, allowed) != length)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s: expected %s", address->shown,
                     is_dataset ? "dataset:NAME/FILE, such as dataset:msr/hm_0"
                                : "s3://BUCKET/KEY");
  memcpy(address->bucket, rest, length);
  rest += length + (rest[length] == '/');
  if (!is_dataset)
    return set_key(address, "", rest, error);
  SEER_TRY(seer_dataset_find(address->bucket, &address->dataset, error));
  (void)snprintf(address->bucket, sizeof address->bucket, SEER_DATASET_BUCKET);
  return set_key(address, address->dataset->folder, rest, error);
}

seer_status seer_remote_parse(const char *path, seer_remote *address, seer_error *error) {
  memset(address, 0, sizeof *address);
  seer_hide_secrets(path, address->shown);
  if (strlen(path) >= SEER_URL_SIZE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%.80s...: the address is too long", address->shown);
  if (is_url(path)) {
    (void)snprintf(address->url, sizeof address->url, "%s", path);
    return SEER_OK;
  }
  const bool is_dataset = starts_with(path, "dataset:");
  const char *rest = path + strlen(is_dataset ? "dataset:" : "s3://");
  return parse_in_bucket(rest, strcspn(rest, "/"), is_dataset, address, error);
}
