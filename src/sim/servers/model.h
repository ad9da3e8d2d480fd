/* Models of real servers. Unlike a policy, each is charged for its own overhead, and its capacity
 * is the setting that an operator gives that server, in bytes. An object's size is that of its key
 * and its value together. */
#ifndef SEER_SIM_SERVERS_MODEL_H
#define SEER_SIM_SERVERS_MODEL_H

#include "sim/job.h"

/* `replay` names an object by this and its id. A model assumes keys of that length. */
#define SEER_REPLAY_PREFIX "cacheseer:"

typedef struct seer_server_model {
  seer_about about;
  /* Optional: refuses a config for what its texts name. */
  seer_status (*check)(const void *config, seer_error *error);
  /* The least that the server starts with. `create` refuses less, and says so. */
  uint64_t (*least_capacity)(const void *config);
  seer_status (*create)(const void *config, uint64_t capacity, uint64_t seed, seer_job **job,
                        seer_error *error);
  /* The most bytes that the job's cache has taken, which a server may let pass its setting. */
  uint64_t (*memory_taken)(const seer_job *job);
} seer_server_model;

const seer_registry *seer_server_models(void);

/* Builds a config, for free() to release. */
seer_status seer_server_model_configure(const seer_server_model *model, const seer_spec *spec,
                                        void **config, seer_error *error);

#endif
