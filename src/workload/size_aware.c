/* Objects that differ in size or in what a miss costs. Both belong to the key, and never change. */
#include "workload/child.h"
#include "workload/system.h"

/* variable-size and cost-benefit */

typedef struct label_config {
  const seer_spec *access;
  seer_law law;
} label_config;

typedef struct label_state {
  seer_child *access;
  uint64_t salt;
  uint32_t column; /* the one that the law fills */
} label_state;

static const seer_param size_params[] = {
    SEER_WORKLOAD(label_config, access, "access", "zipfian(exponent=1.0)", "Chooses the keys"),
    SEER_DISTRIBUTION(label_config, law, "size-distribution", "pareto(min=100,shape=1.5)",
                      "Bytes of each key"),
};

static const seer_param cost_params[] = {
    SEER_WORKLOAD(label_config, access, "access", "zipfian(exponent=1.0)",
                  "Chooses the keys; nest variable-size here for sizes too"),
    SEER_DISTRIBUTION(label_config, law, "cost-distribution", "exponential(mean=10.0)",
                      "Cost of a miss on each key"),
};

static seer_status start_label(seer_generator *generator, uint32_t column, seer_error *error) {
  const label_config *config = generator->config;
  label_state *state = generator->state;
  state->salt = seer_random_next(&generator->random);
  state->column = column;
  generator->columns |= column;
  return seer_child_open(generator, config->access, generator->options.universe, &state->access,
                         error);
}

static seer_status start_sizes(seer_generator *generator, seer_error *error) {
  return start_label(generator, SEER_COLUMN_SIZE, error);
}

static seer_status start_costs(seer_generator *generator, seer_error *error) {
  return start_label(generator, SEER_COLUMN_COST, error);
}

static seer_status fill_label(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                              seer_error *error) {
  const label_config *config = generator->config;
  label_state *state = generator->state;
  for (; at < end; at++) {
    seer_draft row;
    SEER_TRY(seer_child_next(state->access, &row, error));
    const double value = seer_law_of_key(&config->law, state->salt, row.id);
    if (state->column == SEER_COLUMN_SIZE)
      row.size = seer_as_size(value);
    else
      row.cost = seer_as_cost(value);
    seer_generator_put(generator, batch, at, &row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_variable_size = {
    .about =
        {.name = "variable-size",
         .summary = "Gives each key of another workload a size, unrelated to its popularity",
         .category = "size-aware",
         .example =
             "variable-size(access=zipfian(exponent=0.8),size-distribution=lognormal(median=4096))",
         SEER_PARAMS(size_params, label_config)},
    .state_size = sizeof(label_state),
    .start = start_sizes,
    .fill = fill_label,
};

const seer_workload seer_workload_cost_benefit = {
    .about = {.name = "cost-benefit",
              .summary =
                  "Gives each key of another workload a cost to fetch, unrelated to its popularity",
              .category = "size-aware",
              .example =
                  "cost-benefit(access=variable-size,cost-distribution=choice(values=[1,100]))",
              SEER_PARAMS(cost_params, label_config)},
    .state_size = sizeof(label_state),
    .start = start_costs,
    .fill = fill_label,
};

/* small-hot-large-cold */

typedef struct split_config {
  uint64_t small_size, large_size;
  double small_fraction, small_access_prob;
} split_config;

typedef struct split_state {
  uint64_t small_keys, large_keys;
} split_state;

static const seer_param split_params[] = {
    SEER_SIZE(split_config, small_size, "small-size", "1000", 1, UINT32_MAX,
              "Bytes of a small object"),
    SEER_SIZE(split_config, large_size, "large-size", "100000", 1, UINT32_MAX,
              "Bytes of a large object"),
    SEER_PROBABILITY(split_config, small_fraction, "small-fraction", "0.1",
                     "Share of the universe that is small: the lowest keys"),
    SEER_PROBABILITY(split_config, small_access_prob, "small-access-prob", "0.9",
                     "Share of the requests that are for small objects, if there are both kinds"),
};

static seer_status start_split(seer_generator *generator, seer_error *error) {
  (void)error;
  const split_config *config = generator->config;
  split_state *state = generator->state;
  state->small_keys =
      config->small_fraction > 0 ? seer_keys_in(generator, config->small_fraction) : 0;
  state->large_keys = generator->options.universe - state->small_keys;
  generator->columns = SEER_COLUMN_SIZE;
  return SEER_OK;
}

static seer_status fill_split(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                              seer_error *error) {
  (void)error;
  const split_config *config = generator->config;
  const split_state *state = generator->state;
  seer_random *random = &generator->random;
  for (; at < end; at++) {
    const bool is_small =
        state->large_keys == 0 ||
        (state->small_keys > 0 && seer_random_chance(random, config->small_access_prob));
    batch->id[at] = is_small ? seer_random_below(random, state->small_keys)
                             : state->small_keys + seer_random_below(random, state->large_keys);
    batch->size[at] = is_small ? config->small_size : config->large_size;
  }
  return SEER_OK;
}

const seer_workload seer_workload_small_hot_large_cold = {
    .about = {.name = "small-hot-large-cold",
              .summary =
                  "A few small objects take most requests, and many large ones share the rest",
              .category = "size-aware",
              .example = "small-hot-large-cold(small-size=4K,large-size=1M)",
              SEER_PARAMS(split_params, split_config)},
    .state_size = sizeof(split_state),
    .start = start_split,
    .fill = fill_split,
};
