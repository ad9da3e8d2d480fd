/* One GET through libcurl, which is loaded at the first. */
#ifndef SEER_REMOTE_HTTP_H
#define SEER_REMOTE_HTTP_H

#include "remote/address.h"

#include <stdint.h>

typedef struct seer_response {
  long status;
  char etag[SEER_WORD_SIZE], modified[SEER_WORD_SIZE], region[SEER_WORD_SIZE];
  char location[SEER_URL_SIZE];
  int64_t first; /* the offset of the body in the object */
  int64_t size;  /* of the whole object, or -1 */
} seer_response;

typedef struct seer_get {
  const char *range; /* "100-" or "100-199", or NULL */
  /* Takes the body of a 200 or a 206. It is called at least once, if only with no bytes, and ends
   * the transfer by returning false. */
  bool (*take)(void *context, const seer_response *response, const char *bytes, size_t size);
  void *context;
} seer_get;

typedef enum seer_outcome {
  SEER_GOT_ALL,
  SEER_STOPPED,      /* by `take` */
  SEER_OUT_OF_RANGE, /* the object ends before the range starts */
  SEER_UNREACHABLE,
  SEER_INTERRUPTED, /* this and the one before are worth another try */
  SEER_REFUSED
} seer_outcome;

/* It may learn the address's region. After a failure, `cause` says what it was but not where. */
seer_outcome seer_http_get(seer_remote *address, const seer_get *get, seer_error *cause);

#endif
