/* What the jobs of all models share. A store applies the replay rules, so a model adds only what
 * its server does otherwise: what fits, what leaves, and what happens as time passes. */
#ifndef SEER_SIM_SERVERS_MODEL_JOB_H
#define SEER_SIM_SERVERS_MODEL_JOB_H

#include "sim/servers/model.h"
#include "sim/servers/sizing.h"

/* The first member of each model's config. */
typedef struct seer_model_config {
  seer_sizing_config sizing;
  double rate, start;
} seer_model_config;

#define SEER_RATE_PARAM                                                                            \
  SEER_REAL(seer_model_config, rate, "rate", "0", 0, 1e9,                                          \
            "Requests a second, in place of the trace's times; 0 takes those, or 10,000 if it "    \
            "has none")

/* Half a minute is the best guess at how far off Redis's next minute is. */
#define SEER_START_PARAM                                                                           \
  SEER_REAL(seer_model_config, start, "start", "30", 0, 60,                                        \
            "With a rate: the seconds past the minute at the first request")

typedef struct seer_model_request {
  seer_access access; /* its size is that of the key and the value */
  uint32_t ttl;
  uint8_t op;
} seer_model_request;

typedef struct seer_model_job seer_model_job;

typedef struct seer_model_kind {
  const seer_server_model *model;
  size_t job_size;
  /* Sets up a job that is zeroed but for its first member, and creates its store. */
  seer_status (*init)(seer_model_job *job, const void *config, uint64_t capacity, uint64_t seed,
                      seer_error *error);
  /* Follows `init` even on failure, once the store is gone. */
  void (*release)(seer_model_job *job);
  /* Handles a request, as a rule by way of seer_model_apply. */
  void (*serve)(seer_model_job *job, seer_model_request request);
} seer_model_kind;

/* The first member of each model's state. */
struct seer_model_job {
  seer_job job;
  const seer_model_kind *kind;
  seer_store *store;
  seer_sizing sizing;
  seer_random random;
  double rate, start;
  uint64_t requests; /* so far, with those of the warm-up */
  uint64_t second;   /* on the server's clock, which never steps back */
  uint64_t most_memory;
  bool has_seen_sizes;
};

seer_status seer_model_job_create(const seer_model_kind *kind, const void *config,
                                  uint64_t capacity, uint64_t seed, seer_job **job,
                                  seer_error *error);

/* Gives the job a store without a limit, whose callbacks are passed the job. `callbacks` must start
 * with SEER_MODEL_CALLBACKS. */
seer_status seer_model_open_store(seer_model_job *job, const seer_eviction *callbacks,
                                  seer_error *error);
void *seer_model_as_policy(const void *job, seer_residents *residents, uint64_t seed);
void seer_model_keep_policy(void *job);
#define SEER_MODEL_CALLBACKS .create = seer_model_as_policy, .destroy = seer_model_keep_policy

/* Replays a request on the store. */
void seer_model_apply(seer_model_job *job, seer_model_request request);

static inline void seer_model_note_memory(seer_model_job *job, uint64_t bytes) {
  job->most_memory = SEER_MAX(job->most_memory, bytes);
}

uint64_t seer_model_memory_taken(const seer_job *job);

#endif
