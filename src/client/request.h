/* A request of the trace, as it will be sent to a server. */
#ifndef SEER_CLIENT_REQUEST_H
#define SEER_CLIENT_REQUEST_H

#include "base/request.h"

typedef enum seer_client_outcome {
  SEER_OUTCOME_PENDING,
  SEER_OUTCOME_HIT,
  SEER_OUTCOME_WRONG_VALUE,
  SEER_OUTCOME_MISS,
  SEER_OUTCOME_DONE, /* stored or deleted */
  SEER_OUTCOME_FAILED
} seer_client_outcome;

typedef struct seer_client_request {
  uint64_t id;
  uint64_t size;
  int64_t due;     /* the intended time of sending, on the monotonic clock */
  uint32_t ttl;    /* seconds on the server's clock; 0 means none */
  uint8_t op;      /* seer_op */
  uint8_t action;  /* seer_action */
  uint8_t outcome; /* seer_client_outcome */
} seer_client_request;

#endif
