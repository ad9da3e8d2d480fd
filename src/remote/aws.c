#include "remote/aws.h"

#include "base/characters.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *seer_either_variable(const char *first, const char *second) {
  const char *value = getenv(first);
  if ((!value || !*value) && second)
    value = getenv(second);
  return value && *value ? value : NULL;
}

static char *trimmed(char *text) {
  size_t length = strlen(text);
  while (length > 0 && strchr(" \t\r\n", text[length - 1]))
    text[--length] = '\0';
  return text + strspn(text, " \t");
}

static void take_setting(char *line, seer_credentials *credentials) {
  char *equals = strchr(line, '=');
  if (!equals)
    return;
  *equals = '\0';
  const char *name = trimmed(line);
  const char *value = trimmed(equals + 1);
  if (strcmp(name, "aws_access_key_id") == 0)
    (void)snprintf(credentials->id, sizeof credentials->id, "%s", value);
  else if (strcmp(name, "aws_secret_access_key") == 0)
    (void)snprintf(credentials->secret, sizeof credentials->secret, "%s", value);
  else if (strcmp(name, "aws_session_token") == 0)
    (void)snprintf(credentials->token, sizeof credentials->token, "%s", value);
}

static void read_shared_file(seer_credentials *credentials) {
  const char *named = seer_either_variable("AWS_SHARED_CREDENTIALS_FILE", NULL);
  const char *home = seer_either_variable("HOME", NULL);
  const char *profile = seer_either_variable("AWS_PROFILE", NULL);
  char path[PATH_MAX];
  char heading[SEER_WORD_SIZE];
  (void)snprintf(path, sizeof path, "%s/.aws/credentials", home ? home : "");
  (void)snprintf(heading, sizeof heading, "[%s]", profile ? profile : "default");
  FILE *in = fopen(named ? named : path, "re");
  if (!in)
    return;
  char line[SEER_URL_SIZE];
  for (bool is_in_profile = false; fgets(line, sizeof line, in);) {
    const bool has_mark = strncmp(line, SEER_BYTE_ORDER_MARK, SEER_BYTE_ORDER_MARK_SIZE) == 0;
    char *text = trimmed(line + (has_mark ? SEER_BYTE_ORDER_MARK_SIZE : 0));
    if (*text == '[')
      is_in_profile = strcmp(text, heading) == 0;
    else if (is_in_profile)
      take_setting(text, credentials);
  }
  (void)fclose(in);
}

bool seer_credentials_find(seer_credentials *credentials) {
  const char *id = seer_either_variable("AWS_ACCESS_KEY_ID", NULL);
  const char *secret = seer_either_variable("AWS_SECRET_ACCESS_KEY", NULL);
  const char *token = seer_either_variable("AWS_SESSION_TOKEN", NULL);
  memset(credentials, 0, sizeof *credentials);
  if (id && secret) {
    (void)snprintf(credentials->id, sizeof credentials->id, "%s", id);
    (void)snprintf(credentials->secret, sizeof credentials->secret, "%s", secret);
    (void)snprintf(credentials->token, sizeof credentials->token, "%s", token ? token : "");
  } else {
    read_shared_file(credentials);
  }
  return credentials->id[0] && credentials->secret[0];
}

const char *seer_aws_endpoint(void) {
  return seer_either_variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL");
}

/* The user's own region says nothing of where the data sets lie. */
const char *seer_aws_region(const seer_remote *address) {
  const char *given = seer_either_variable("AWS_REGION", "AWS_DEFAULT_REGION");
  if (address->region[0])
    return address->region;
  return given && !address->dataset ? given : "us-east-1";
}

void seer_append_encoded(char url[SEER_URL_SIZE], const char *text, bool keeps_slashes) {
  static const char *const unreserved =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~";
  for (size_t length = strlen(url); *text && length + sizeof "%FF" < SEER_URL_SIZE; text++) {
    const bool is_plain = strchr(unreserved, *text) || (keeps_slashes && *text == '/');
    length += (size_t)snprintf(url + length, SEER_URL_SIZE - length, is_plain ? "%c" : "%%%02X",
                               (unsigned char)*text);
  }
}

/* A bucket with a dot in its name would not match the certificate as a host. */
void seer_aws_url(const seer_remote *address, char url[SEER_URL_SIZE]) {
  const char *endpoint = seer_aws_endpoint();
  const char *region = seer_aws_region(address);
  if (endpoint)
    (void)snprintf(url, SEER_URL_SIZE, "%.1000s%s%s", endpoint,
                   endpoint[strlen(endpoint) - 1] == '/' ? "" : "/", address->bucket);
  else if (strchr(address->bucket, '.'))
    (void)snprintf(url, SEER_URL_SIZE, "https://s3.%.100s.amazonaws.com/%s", region,
                   address->bucket);
  else
    (void)snprintf(url, SEER_URL_SIZE, "https://%s.s3.%.100s.amazonaws.com", address->bucket,
                   region);
  seer_append_encoded(url, "/", true);
  seer_append_encoded(url, address->key, true);
  const size_t length = strlen(url);
  (void)snprintf(url + length, SEER_URL_SIZE - length, "%s", address->url);
}
