/* The keys in a bucket, by S3's ListObjectsV2. */
#ifndef SEER_REMOTE_BUCKET_H
#define SEER_REMOTE_BUCKET_H

#include "remote/address.h"

/* Gives a line of "SIZE KEY" for each key that starts with the address's, for free() to release.
 * The answer is kept among the downloads, and serves when the server cannot be reached. */
seer_status seer_bucket_list(const seer_remote *prefix, char **lines, seer_error *error);

#endif
