/* The users and passwords of an authentication file, which has a line `user:password` for each. */
#ifndef SEER_SERVER_AUTH_H
#define SEER_SERVER_AUTH_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

enum { SEER_LONGEST_CREDENTIALS = 1024 };

/* Each is the user, a space and the password, as a client sends them, padded with zeros. */
typedef struct seer_account {
  char credentials[SEER_LONGEST_CREDENTIALS];
  size_t size;
} seer_account;

typedef struct seer_accounts {
  seer_account *each;
  size_t count; /* 0 if no authentication is needed */
} seer_accounts;

/* Failure or not, the caller frees `each`. A file without any account is an error. */
seer_status seer_accounts_read(const char *path, seer_accounts *accounts, seer_error *error);

/* Its time does not depend on how much of a password is right. */
bool seer_accounts_admit(const seer_accounts *accounts, const char *credentials, size_t size);

#endif
