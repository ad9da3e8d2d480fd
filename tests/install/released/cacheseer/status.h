/* How every cacheseer call reports failure. The library never prints, exits or aborts. */
#ifndef CACHESEER_STATUS_H
#define CACHESEER_STATUS_H

/* Later releases may add kinds of failure. */
typedef enum seer_status {
  SEER_OK = 0,
  SEER_BAD_ARGUMENT = 1, /* the caller asked for something invalid */
  SEER_BAD_DATA = 2,     /* an input is malformed, truncated or empty */
  SEER_IO_ERROR = 3,
  SEER_NO_MEMORY = 4
} seer_status;

enum { SEER_MESSAGE_SIZE = 2048 };

/* Filled in by a call that fails: one line that names the place and the cause. */
typedef struct seer_error {
  char message[SEER_MESSAGE_SIZE];
} seer_error;

#endif
