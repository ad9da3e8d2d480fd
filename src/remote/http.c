#include "remote/http.h"

#include "base/loader.h"
#include "base/stopwatch.h"
#include "base/units.h"
#include "remote/aws.h"

#include <curl/curl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { USUAL_STALL_SECONDS = 30, MOST_REDIRECTS = 10 };

#define SHA256_OF_NOTHING "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

typedef struct functions {
  CURLcode (*global_init)(long flags);
  CURL *(*easy_init)(void);
  CURLcode (*easy_setopt)(CURL *handle, CURLoption option, ...);
  CURLcode (*easy_perform)(CURL *handle);
  const char *(*easy_strerror)(CURLcode code);
  void (*easy_cleanup)(CURL *handle);
} functions;

static functions curl;
static seer_error load_failure;

static void load(void) {
#define SYMBOL(name)                                                                               \
  { "curl_" #name, offsetof(functions, name) }
  static const seer_symbol symbols[] = {SYMBOL(global_init),   SYMBOL(easy_init),
                                        SYMBOL(easy_setopt),   SYMBOL(easy_perform),
                                        SYMBOL(easy_strerror), SYMBOL(easy_cleanup)};
  static const seer_shared_library library = {.name = "libcurl",
                                              .variable = "CACHESEER_LIBCURL",
                                              .files = {"libcurl.so.4", "libcurl-gnutls.so.4"},
                                              .advice = "install libcurl4",
                                              .symbols = symbols,
                                              .symbol_count = SEER_COUNT_OF(symbols)};
  if (seer_shared_library_load(&library, &curl, &load_failure) == SEER_OK &&
      curl.global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
    seer_error_set(&load_failure, "cannot start libcurl");
}

typedef struct transfer {
  CURL *handle;
  const seer_get *get;
  seer_response response;
  bool has_begun, is_stopped;
  double heard_at; /* when the server last sent anything */
  /* libcurl keeps pointers to these. */
  char token_header[SEER_URL_SIZE], hash_header[SEER_WORD_SIZE];
  struct curl_slist headers[2];
} transfer;

static void copy_header(const char *line, const char *name, char *value, size_t size) {
  if (strncasecmp(line, name, strlen(name)) != 0)
    return;
  line += strlen(name);
  line += strspn(line, " \t");
  (void)snprintf(value, size, "%.*s", (int)strcspn(line, "\r\n"), line);
}

static void take_extent(const char *line, seer_response *response) {
  char length[SEER_WORD_SIZE] = "";
  char range[SEER_WORD_SIZE] = "";
  copy_header(line, "content-length:", length, sizeof length);
  copy_header(line, "content-range:", range, sizeof range);
  if (length[0] && response->status == 200)
    response->size = strtoll(length, NULL, 10);
  const char *slash = strchr(range, '/');
  if (slash && response->status == 206) {
    response->first = strtoll(range + strcspn(range, "0123456789"), NULL, 10);
    response->size = slash[1] == '*' ? -1 : strtoll(slash + 1, NULL, 10);
  }
}

/* A status line starts afresh, since a proxy and each redirect send headers too. */
static size_t on_header(const char *bytes, size_t one, size_t size, void *context) {
  transfer *self = context;
  seer_response *response = &self->response;
  self->heard_at = seer_seconds_on(CLOCK_MONOTONIC);
  char line[SEER_URL_SIZE];
  (void)snprintf(line, sizeof line, "%.*s", (int)SEER_MIN(size, sizeof line - 1), bytes);
  if (strncmp(line, "HTTP/", strlen("HTTP/")) == 0)
    *response = (seer_response){.status = strtol(line + strcspn(line, " "), NULL, 10), .size = -1};
  copy_header(line, "etag:", response->etag, sizeof response->etag);
  copy_header(line, "last-modified:", response->modified, sizeof response->modified);
  copy_header(line, "x-amz-bucket-region:", response->region, sizeof response->region);
  copy_header(line, "location:", response->location, sizeof response->location);
  take_extent(line, response);
  return one * size;
}

static bool has_object(const seer_response *response) {
  return response->status == 200 || response->status == 206;
}

static size_t on_body(const char *bytes, size_t one, size_t size, void *context) {
  transfer *self = context;
  if (!has_object(&self->response))
    return 0;
  self->has_begun = true;
  self->is_stopped = !self->get->take(self->get->context, &self->response, bytes, one * size);
  self->heard_at = seer_seconds_on(CLOCK_MONOTONIC);
  return self->is_stopped ? 0 : one * size;
}

static long stall_seconds(void) {
  const char *given = seer_either_variable("CACHESEER_STALL_SECONDS", NULL);
  uint64_t seconds = 0;
  const bool is_valid = given && seer_parse_count(given, &seconds, NULL) == SEER_OK && seconds > 0;
  return is_valid ? (long)SEER_MIN(seconds, 86400) : USUAL_STALL_SECONDS;
}

/* libcurl's own limit is on an average speed, and so ends a stall some seconds late. */
static int has_stalled(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent) {
  (void)to_get;
  (void)got;
  (void)to_send;
  (void)sent;
  const transfer *self = context;
  return seer_seconds_on(CLOCK_MONOTONIC) - self->heard_at > (double)stall_seconds();
}

/* The variable that names the authorities to trust, or that would. */
static const char *authorities_variable(void) {
  if (seer_either_variable("AWS_CA_BUNDLE", NULL))
    return "AWS_CA_BUNDLE";
  return seer_either_variable("CURL_CA_BUNDLE", NULL) ? "CURL_CA_BUNDLE" : "SSL_CERT_FILE";
}

#define SET(option, value) (curl.easy_setopt(self->handle, CURLOPT_##option, value) == CURLE_OK)

static bool set_basics(transfer *self, const char *url) {
  const char *authorities = seer_either_variable(authorities_variable(), NULL);
  return SET(URL, url) && SET(PROTOCOLS_STR, "http,https") &&
         SET(REDIR_PROTOCOLS_STR, "http,https") && SET(FOLLOWLOCATION, 1L) &&
         SET(MAXREDIRS, (long)MOST_REDIRECTS) && SET(NOSIGNAL, 1L) && SET(USERAGENT, "cacheseer") &&
         SET(RANGE, self->get->range) && SET(CONNECTTIMEOUT, stall_seconds()) &&
         SET(NOPROGRESS, 0L) && SET(XFERINFOFUNCTION, has_stalled) && SET(XFERINFODATA, self) &&
         SET(HEADERFUNCTION, on_header) && SET(HEADERDATA, self) && SET(WRITEFUNCTION, on_body) &&
         SET(WRITEDATA, self) && (!authorities || SET(CAINFO, authorities));
}

/* It follows no redirect, as libcurl would take the session token along to any host. */
static bool set_signature(transfer *self, const seer_remote *address) {
  seer_credentials credentials;
  if (!address->bucket[0] || address->dataset || !seer_credentials_find(&credentials))
    return true;
  char provider[2 * SEER_WORD_SIZE];
  (void)snprintf(provider, sizeof provider, "aws:amz:%.128s:s3", seer_aws_region(address));
  (void)snprintf(self->hash_header, SEER_WORD_SIZE, "x-amz-content-sha256: " SHA256_OF_NOTHING);
  (void)snprintf(self->token_header, SEER_URL_SIZE, "x-amz-security-token: %s", credentials.token);
  self->headers[0] =
      (struct curl_slist){self->hash_header, credentials.token[0] ? &self->headers[1] : NULL};
  self->headers[1] = (struct curl_slist){self->token_header, NULL};
  return SET(FOLLOWLOCATION, 0L) && SET(AWS_SIGV4, provider) && SET(USERNAME, credentials.id) &&
         SET(PASSWORD, credentials.secret) && SET(HTTPHEADER, self->headers);
}

static seer_outcome judge_status(long status, seer_error *cause) {
  const char *meaning = status == 401 || status == 403   ? ": access is denied"
                        : status == 404 || status == 410 ? ": there is no such file"
                                                         : "";
  seer_error_set(cause, "the server answered %ld%s", status, meaning);
  if (status == 416)
    return SEER_OUT_OF_RANGE;
  return status >= 500 || status == 408 || status == 429 ? SEER_INTERRUPTED : SEER_REFUSED;
}

/* libcurl's own details may quote the URL, so only its fixed texts are passed on. */
static seer_outcome judge_failure(CURLcode code, const transfer *self, seer_error *cause) {
  code = code == CURLE_ABORTED_BY_CALLBACK ? CURLE_OPERATION_TIMEDOUT : code;
  seer_error_set(cause, "%s", curl.easy_strerror(code));
  if (code == CURLE_PEER_FAILED_VERIFICATION)
    seer_error_set(cause, "the server's certificate is not trusted; name its authority's in %s",
                   authorities_variable());
  if (code == CURLE_URL_MALFORMAT)
    seer_error_set(cause,
                   "the URL is not valid; write a space as %%20, and an @ in a password as %%40");
  if (code == CURLE_UNSUPPORTED_PROTOCOL && self->response.location[0])
    seer_error_set(cause, "the server redirects to something other than http or https");
  if (code == CURLE_COULDNT_RESOLVE_HOST || code == CURLE_COULDNT_RESOLVE_PROXY ||
      code == CURLE_COULDNT_CONNECT ||
      (code == CURLE_OPERATION_TIMEDOUT && self->response.status == 0))
    return SEER_UNREACHABLE;
  const bool is_cut = code == CURLE_OPERATION_TIMEDOUT || code == CURLE_PARTIAL_FILE ||
                      code == CURLE_RECV_ERROR || code == CURLE_SEND_ERROR ||
                      code == CURLE_GOT_NOTHING || code == CURLE_SSL_CONNECT_ERROR ||
                      code == CURLE_HTTP2 || code == CURLE_HTTP2_STREAM;
  return is_cut ? SEER_INTERRUPTED : SEER_REFUSED;
}

static seer_outcome judge(CURLcode code, transfer *self, seer_error *cause) {
  if (code == CURLE_OK && !self->has_begun)
    (void)on_body("", 1, 0, self);
  if (self->is_stopped)
    return SEER_STOPPED;
  if (code != CURLE_OK && code != CURLE_WRITE_ERROR)
    return judge_failure(code, self, cause);
  return has_object(&self->response) ? SEER_GOT_ALL : judge_status(self->response.status, cause);
}

/* The request is signed only if `signer` is not NULL. */
static seer_outcome perform(transfer *self, const char *url, const seer_remote *signer,
                            seer_error *cause) {
  *self = (transfer){
      .handle = curl.easy_init(), .get = self->get, .heard_at = seer_seconds_on(CLOCK_MONOTONIC)};
  seer_outcome outcome = SEER_REFUSED;
  seer_error_set(cause, "libcurl refuses our options; it must be 7.85 or later");
  if (self->handle && set_basics(self, url) && (!signer || set_signature(self, signer)) &&
      SET(PATH_AS_IS, signer ? 1L : 0L))
    outcome = judge(curl.easy_perform(self->handle), self, cause);
  curl.easy_cleanup(self->handle);
  return outcome;
}

/* A region becomes part of a host's name. */
static bool learns_region(seer_remote *address, const char *region) {
  if (!*region || region[strspn(region, "abcdefghijklmnopqrstuvwxyz0123456789-")] ||
      strcmp(region, seer_aws_region(address)) == 0)
    return false;
  (void)snprintf(address->region, sizeof address->region, "%s", region);
  return true;
}

static void advise_on_s3(long status, const seer_remote *address, seer_error *cause) {
  seer_credentials credentials;
  if (status == 404 && !address->dataset)
    seer_error_append(cause, " or bucket; a prefix ends in /");
  if (status == 403 && !address->dataset && !seer_credentials_find(&credentials))
    seer_error_append(cause, "; the request was anonymous, as neither AWS_ACCESS_KEY_ID with "
                             "AWS_SECRET_ACCESS_KEY nor the profile's keys were found");
}

static seer_outcome get_from_s3(transfer *self, seer_remote *address, seer_error *cause) {
  char url[SEER_URL_SIZE];
  seer_aws_url(address, url);
  seer_outcome outcome = perform(self, url, address, cause);
  if (outcome == SEER_REFUSED && learns_region(address, self->response.region)) {
    seer_aws_url(address, url);
    outcome = perform(self, url, address, cause);
  }
  advise_on_s3(self->response.status, address, cause);
  if (outcome != SEER_REFUSED || self->response.status / 100 != 3 || !self->response.location[0])
    return outcome;
  memcpy(url, self->response.location, sizeof url);
  return perform(self, url, NULL, cause);
}

seer_outcome seer_http_get(seer_remote *address, const seer_get *get, seer_error *cause) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, load);
  *cause = load_failure;
  if (load_failure.message[0])
    return SEER_REFUSED;
  transfer self = {.get = get};
  return address->bucket[0] ? get_from_s3(&self, address, cause)
                            : perform(&self, address->url, NULL, cause);
}
