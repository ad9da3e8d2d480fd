/* Models of real servers. Unlike a policy, each is charged for its own overhead, and its capacity
 * is the setting that an operator gives that server, in bytes. An object's size is that of its key
 * and its value together. */
#ifndef SEER_SIM_SERVERS_MODEL_H
#define SEER_SIM_SERVERS_MODEL_H

#include "sim/job.h"

typedef struct seer_server_model {
  seer_about about;
  /* The least that the server starts with. `create` refuses less, and says so. */
  uint64_t (*least_capacity)(const void *config);
  seer_status (*create)(const void *config, uint64_t capacity, uint64_t seed, seer_job **job,
                        seer_error *error);
  /* The most bytes that the job's cache has taken, which a server may let pass its setting. */
  uint64_t (*memory_taken)(const seer_job *job);
} seer_server_model;

#endif
