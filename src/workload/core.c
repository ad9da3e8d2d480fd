/* The baseline workloads, apart from exponential and those with hot regions. */
#include "workload/keys.h"
#include "workload/law.h"
#include "workload/zipf.h"

SEER_FILL_KEYS(fill_uniform, seer_any_key)

const seer_workload seer_workload_uniform = {
    .about = {.name = "uniform",
              .summary = "Independent requests in which every key is equally likely",
              .category = "core",
              .example = "uniform"},
    .fill = fill_uniform,
};

static uint64_t next_scan(seer_generator *generator) {
  uint64_t *position = generator->state;
  if (*position == generator->options.universe)
    *position = 0;
  return (*position)++;
}

SEER_FILL_KEYS(fill_scan, next_scan)

const seer_workload seer_workload_scan = {
    .about = {.name = "scan",
              .summary = "The whole universe in order from key 0, over and over",
              .category = "core",
              .example = "scan"},
    .state_size = sizeof(uint64_t),
    .fill = fill_scan,
};

typedef struct zipfian_config {
  double exponent;
} zipfian_config;

static const seer_param zipfian_params[] = {
    SEER_REAL(zipfian_config, exponent, "exponent", "1.0", 0, DBL_MAX,
              "Skew: key k is requested in proportion to 1/(k+1)^exponent"),
};

static seer_status start_zipfian(seer_generator *generator, seer_error *error) {
  (void)error;
  const zipfian_config *config = generator->config;
  seer_zipf *zipf = generator->state;
  *zipf = seer_zipf_make(generator->options.universe, config->exponent);
  return SEER_OK;
}

static seer_status fill_zipfian(seer_generator *generator, seer_batch *batch, size_t row,
                                size_t end, seer_error *error) {
  (void)error;
  seer_zipf_fill(generator->state, &generator->random, batch->id + row, end - row);
  return SEER_OK;
}

const seer_workload seer_workload_zipfian = {
    .about = {.name = "zipfian",
              .summary = "Independent requests whose popularity follows a power law",
              .category = "core",
              .example = "zipfian(exponent=0.8)",
              SEER_PARAMS(zipfian_params, zipfian_config)},
    .state_size = sizeof(seer_zipf),
    .start = start_zipfian,
    .fill = fill_zipfian,
};

static const seer_param scrambled_zipfian_params[] = {
    SEER_REAL(zipfian_config, exponent, "exponent", "1.0", 0, DBL_MAX,
              "Skew: rank k is requested in proportion to 1/(k+1)^exponent"),
};

/* 64-bit FNV-1a of the eight bytes, the lowest first. */
static uint64_t fnv1a(uint64_t value) {
  uint64_t hash = UINT64_C(0xcbf29ce484222325);
  for (int shift = 0; shift < 64; shift += 8)
    hash = (hash ^ ((value >> shift) & 0xff)) * UINT64_C(0x100000001b3);
  return hash;
}

static seer_status fill_scrambled(seer_generator *generator, seer_batch *batch, size_t row,
                                  size_t end, seer_error *error) {
  (void)error;
  seer_zipf_fill(generator->state, &generator->random, batch->id + row, end - row);
  for (; row < end; row++)
    batch->id[row] = fnv1a(batch->id[row]) % generator->options.universe;
  return SEER_OK;
}

const seer_workload seer_workload_scrambled_zipfian = {
    .about =
        {.name = "scrambled-zipfian",
         .summary =
             "Zipfian ranks scattered over the universe by FNV-1a; ranks that collide share a key",
         .category = "core",
         .example = "scrambled-zipfian(exponent=0.99)",
         SEER_PARAMS(scrambled_zipfian_params, zipfian_config)},
    .state_size = sizeof(seer_zipf),
    .start = start_zipfian,
    .fill = fill_scrambled,
};

typedef struct latest_config {
  double exponent, insert_prob;
} latest_config;

typedef struct latest_state {
  seer_zipf ages;
  seer_random inserts; /* a stream of its own, so that ages can be drawn a batch at a time */
  uint64_t newest;
} latest_state;

static const seer_param latest_params[] = {
    SEER_REAL(latest_config, exponent, "exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of a key's age, counted in inserts"),
    SEER_PROBABILITY(latest_config, insert_prob, "insert-prob", "0.05",
                     "Chance that a request is for a new key, one above the newest"),
};

static seer_status start_latest(seer_generator *generator, seer_error *error) {
  (void)error;
  const latest_config *config = generator->config;
  latest_state *state = generator->state;
  state->ages = seer_zipf_make(generator->options.universe, config->exponent);
  state->inserts = seer_random_seeded(seer_random_next(&generator->random));
  state->newest = generator->options.universe - 1;
  return SEER_OK;
}

static seer_status fill_latest(seer_generator *generator, seer_batch *batch, size_t row, size_t end,
                               seer_error *error) {
  (void)error;
  const latest_config *config = generator->config;
  latest_state *state = generator->state;
  seer_zipf_fill(&state->ages, &generator->random, batch->id + row, end - row);
  for (; row < end; row++) {
    const bool inserts = seer_random_chance(&state->inserts, config->insert_prob);
    batch->id[row] = inserts ? ++state->newest : state->newest - batch->id[row];
  }
  return SEER_OK;
}

const seer_workload seer_workload_latest = {
    .about = {.name = "latest",
              .summary = "New keys keep arriving past the end of the universe, and the newest are "
                         "the most popular",
              .category = "core",
              .example = "latest(exponent=1.2,insert-prob=0.1)",
              SEER_PARAMS(latest_params, latest_config)},
    .state_size = sizeof(latest_state),
    .start = start_latest,
    .fill = fill_latest,
};
