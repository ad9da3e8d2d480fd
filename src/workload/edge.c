/* Degenerate workloads, for the extremes of a policy's behaviour. */
#include "workload/child.h"
#include "workload/keys.h"
#include "workload/law.h"

typedef struct single_config {
  uint64_t key;
} single_config;

static const seer_param single_key_params[] = {
    SEER_INTEGER(single_config, key, "key", "0", 0, SEER_MAX_UNIVERSE - 1, "The key"),
};

static seer_status start_single(seer_generator *generator, seer_error *error) {
  single_config *config = generator->config;
  return seer_fit_universe(generator, "key", &config->key, 1, error);
}

static uint64_t next_single(seer_generator *generator) {
  const single_config *config = generator->config;
  return config->key;
}

SEER_FILL_KEYS(fill_single, next_single)

const seer_workload seer_workload_single_key = {
    .about = {.name = "single-key",
              .summary = "One key for ever, so that every request but the first hits",
              .category = "edge",
              .example = "single-key(key=42)",
              SEER_PARAMS(single_key_params, single_config)},
    .start = start_single,
    .fill = fill_single,
};

/* A random start keeps two of these in one mixture from meeting. Keys stay below 2^53, which
 * programs that hold numbers as doubles can still tell apart. */
static seer_status start_unique(seer_generator *generator, seer_error *error) {
  (void)error;
  uint64_t *next = generator->state;
  *next = 2 * SEER_MAX_UNIVERSE + seer_random_below(&generator->random, UINT64_C(1) << 52);
  return SEER_OK;
}

static uint64_t next_unique(seer_generator *generator) {
  uint64_t *next = generator->state;
  return (*next)++;
}

SEER_FILL_KEYS(fill_unique, next_unique)

const seer_workload seer_workload_all_unique = {
    .about = {.name = "all-unique",
              .summary =
                  "No key comes twice: they count up from a random point beyond any universe",
              .category = "edge",
              .example = "all-unique"},
    .state_size = sizeof(uint64_t),
    .start = start_unique,
    .fill = fill_unique,
};

typedef struct pair_config {
  uint64_t key_a, key_b;
  double prob_a;
} pair_config;

static const seer_param two_keys_params[] = {
    SEER_INTEGER(pair_config, key_a, "key-a", "0", 0, SEER_MAX_UNIVERSE - 1, "One key"),
    SEER_INTEGER(pair_config, key_b, "key-b", "1", 0, SEER_MAX_UNIVERSE - 1, "The other"),
    SEER_PROBABILITY(pair_config, prob_a, "prob-a", "0.5", "Chance that a request is for key-a"),
};

static const char *check_two_keys(const void *fields) {
  const pair_config *config = fields;
  return config->key_a == config->key_b ? "key-a and key-b must differ" : NULL;
}

static seer_status start_pair(seer_generator *generator, seer_error *error) {
  pair_config *config = generator->config;
  SEER_TRY(seer_fit_universe(generator, "key-a", &config->key_a, 1, error));
  return seer_fit_universe(generator, "key-b", &config->key_b, 1, error);
}

static uint64_t next_of_pair(seer_generator *generator) {
  const pair_config *config = generator->config;
  return seer_random_chance(&generator->random, config->prob_a) ? config->key_a : config->key_b;
}

SEER_FILL_KEYS(fill_pair, next_of_pair)

const seer_workload seer_workload_two_keys = {
    .about = {.name = "two-keys",
              .summary = "Each request tosses a coin between two keys",
              .category = "edge",
              .example = "two-keys(prob-a=0.9)",
              .check = check_two_keys,
              SEER_PARAMS(two_keys_params, pair_config)},
    .start = start_pair,
    .fill = fill_pair,
};

typedef struct burst_config {
  uint64_t burst_size;
  const seer_spec *key_selection;
} burst_config;

typedef struct burst_state {
  seer_child *selection;
  seer_draft request;
  uint64_t left;
} burst_state;

static const seer_param repeated_burst_params[] = {
    SEER_INTEGER(burst_config, burst_size, "burst-size", "100", 1, DBL_MAX,
                 "Times that each request is made"),
    SEER_WORKLOAD(burst_config, key_selection, "key-selection", "uniform",
                  "The workload whose requests are repeated"),
};

static seer_status start_burst(seer_generator *generator, seer_error *error) {
  const burst_config *config = generator->config;
  burst_state *state = generator->state;
  return seer_child_open(generator, config->key_selection, generator->options.universe,
                         &state->selection, error);
}

static seer_status fill_burst(seer_generator *generator, seer_batch *batch, size_t row, size_t end,
                              seer_error *error) {
  const burst_config *config = generator->config;
  burst_state *state = generator->state;
  for (; row < end; row++, state->left--) {
    if (state->left == 0) {
      SEER_TRY(seer_child_next(state->selection, &state->request, error));
      state->left = config->burst_size;
    }
    seer_generator_put(generator, batch, row, &state->request);
  }
  return SEER_OK;
}

const seer_workload seer_workload_repeated_burst = {
    .about = {.name = "repeated-burst",
              .summary = "Each request of another workload, made many times in a row",
              .category = "edge",
              .example = "repeated-burst(burst-size=5,key-selection=zipfian)",
              SEER_PARAMS(repeated_burst_params, burst_config)},
    .state_size = sizeof(burst_state),
    .start = start_burst,
    .fill = fill_burst,
};
