/* Where a request to S3 goes, and whose name it is signed in. */
#ifndef SEER_REMOTE_AWS_H
#define SEER_REMOTE_AWS_H

#include "remote/address.h"

typedef struct seer_credentials {
  char id[SEER_WORD_SIZE], secret[SEER_WORD_SIZE], token[SEER_URL_SIZE / 2];
} seer_credentials;

/* The value of the first of two environment variables that is not empty, or NULL. */
const char *seer_either_variable(const char *first, const char *second);

/* From the environment, or else the shared credentials file. False if neither has any. */
bool seer_credentials_find(seer_credentials *credentials);

/* The server that the user has named in place of AWS, or NULL. */
const char *seer_aws_endpoint(void);

const char *seer_aws_region(const seer_remote *address);

/* Appends `text` in percent-encoding, as far as it fits. */
void seer_append_encoded(char url[SEER_URL_SIZE], const char *text, bool keeps_slashes);

void seer_aws_url(const seer_remote *address, char url[SEER_URL_SIZE]);

#endif
