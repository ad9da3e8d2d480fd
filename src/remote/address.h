/* Traces that lie on a server: http(s)://..., s3://bucket/key and dataset:NAME/FILE.
 *
 *   listing.c    turns a pattern or a short name into the addresses of objects
 *   downloads.c  keeps whole copies in the user's cache folder
 *   fetch.c      brings an object's bytes into a file, with retries and resumption
 *   http.c       makes one request through libcurl, and aws.c says how for S3
 *
 * An address may hold secrets, so only its `shown` form ever goes into a message or a file. */
#ifndef SEER_REMOTE_ADDRESS_H
#define SEER_REMOTE_ADDRESS_H

#include "remote/datasets.h"

#include <stdbool.h>

enum { SEER_URL_SIZE = 8192, SEER_KEY_SIZE = 1025, SEER_WORD_SIZE = 128 };

typedef struct seer_remote {
  char shown[SEER_URL_SIZE];
  char url[SEER_URL_SIZE]; /* for S3, this is the query alone */
  /* The bucket is empty unless it is on S3. */
  char bucket[SEER_WORD_SIZE], key[SEER_KEY_SIZE];
  char region[SEER_WORD_SIZE];    /* empty until the server has named it */
  const seer_public_set *dataset; /* or NULL */
} seer_remote;

bool seer_is_remote(const char *path);

/* Copies any text, but for a URL in it leaves out the user, the password and the query. */
void seer_hide_secrets(const char *text, char shown[SEER_URL_SIZE]);

/* Cuts the secrets of `word` out of a message that quotes it, whole or in part. The word need only
 * look like a URL, as it may have been mistyped or misplaced. */
void seer_scrub_secrets(seer_error *error, const char *word);

/* The path must be remote. A data set's FILE is taken as it stands, below its folder. */
seer_status seer_remote_parse(const char *path, seer_remote *address, seer_error *error);

#endif
