/* Workloads in which a request is near the one before. */
#include "workload/keys.h"
#include "workload/law.h"

typedef struct cursor {
  uint64_t key;
  uint64_t left; /* requests still to come in this run */
} cursor;

typedef struct correlated_config {
  uint64_t stride, burst_len;
  double burst_prob;
} correlated_config;

static const seer_param correlated_params[] = {
    SEER_INTEGER(correlated_config, stride, "stride", "1", 1, SEER_MAX_UNIVERSE,
                 "Distance between the keys of a burst, which wraps round the universe"),
    SEER_INTEGER(correlated_config, burst_len, "burst-len", "8", 1, SEER_MAX_UNIVERSE,
                 "Requests in a burst, the first included"),
    SEER_PROBABILITY(correlated_config, burst_prob, "burst-prob", "0.3",
                     "Chance that a random request is the first of a burst"),
};

static uint64_t next_correlated(seer_generator *generator) {
  const correlated_config *config = generator->config;
  cursor *at = generator->state;
  if (at->left > 0) {
    at->left--;
    return at->key = (at->key + config->stride) % generator->options.universe;
  }
  if (seer_random_chance(&generator->random, config->burst_prob))
    at->left = config->burst_len - 1;
  return at->key = seer_any_key(generator);
}

SEER_FILL_KEYS(fill_correlated, next_correlated)

const seer_workload seer_workload_correlated = {
    .about = {.name = "correlated",
              .alias = "stride",
              .summary = "Random requests, some of which set off a burst of evenly spaced keys",
              .category = "spatial",
              .example = "correlated(stride=4,burst-len=16)",
              SEER_PARAMS(correlated_params, correlated_config)},
    .state_size = sizeof(cursor),
    .fill = fill_correlated,
};

typedef struct loop_config {
  uint64_t working_set_size;
} loop_config;

static const seer_param loop_params[] = {
    SEER_INTEGER(loop_config, working_set_size, "working-set-size", "1000", 1, SEER_MAX_UNIVERSE,
                 "Keys in the cycle; at most the universe"),
};

static seer_status start_loop(seer_generator *generator, seer_error *error) {
  loop_config *config = generator->config;
  return seer_fit_universe(generator, "working-set-size", &config->working_set_size, 0, error);
}

static uint64_t next_loop(seer_generator *generator) {
  const loop_config *config = generator->config;
  cursor *at = generator->state;
  if (at->key == config->working_set_size)
    at->key = 0;
  return at->key++;
}

SEER_FILL_KEYS(fill_loop, next_loop)

const seer_workload seer_workload_loop = {
    .about = {.name = "loop",
              .summary = "A working set of fixed size in order from key 0, over and over",
              .category = "spatial",
              .example = "loop(working-set-size=500)",
              SEER_PARAMS(loop_params, loop_config)},
    .state_size = sizeof(cursor),
    .start = start_loop,
    .fill = fill_loop,
};

typedef struct range_config {
  uint64_t burst_len;
} range_config;

static const seer_param range_scan_params[] = {
    SEER_INTEGER(range_config, burst_len, "burst-len", "100", 1, SEER_MAX_UNIVERSE,
                 "Keys in a range; the whole universe if that has fewer"),
};

static uint64_t next_in_range(seer_generator *generator) {
  const range_config *config = generator->config;
  cursor *at = generator->state;
  if (at->left == 0) {
    const uint64_t universe = generator->options.universe;
    at->left = SEER_MIN(config->burst_len, universe);
    at->key = seer_random_below(&generator->random, universe - at->left + 1);
  }
  at->left--;
  return at->key++;
}

SEER_FILL_KEYS(fill_range_scan, next_in_range)

const seer_workload seer_workload_range_scan = {
    .about = {.name = "range-scan",
              .summary = "Runs of consecutive keys, each at a random place inside the universe",
              .category = "spatial",
              .example = "range-scan(burst-len=20)",
              SEER_PARAMS(range_scan_params, range_config)},
    .state_size = sizeof(cursor),
    .fill = fill_range_scan,
};

static seer_status start_anywhere(seer_generator *generator, seer_error *error) {
  (void)error;
  cursor *at = generator->state;
  at->key = seer_any_key(generator);
  return SEER_OK;
}

/* Moves `distance` up or down, with even odds, on a ring of `ring` places. */
static uint64_t wander(seer_random *random, uint64_t place, uint64_t distance, uint64_t ring) {
  const uint64_t step = distance < ring ? distance : distance % ring;
  const uint64_t moved = place + (seer_random_below(random, 2) ? step : ring - step);
  return moved < ring ? moved : moved - ring;
}

typedef struct walk_config {
  uint64_t step_size;
  bool wrap;
} walk_config;

static const seer_param random_walk_params[] = {
    SEER_INTEGER(walk_config, step_size, "step-size", "10", 1, SEER_MAX_UNIVERSE,
                 "Longest step; every length from 1 up is equally likely"),
    SEER_BOOLEAN(walk_config, wrap, "wrap", "true",
                 "Whether the ends of the universe join; if not, the walk bounces off them"),
};

static uint64_t next_in_walk(seer_generator *generator) {
  const walk_config *config = generator->config;
  cursor *at = generator->state;
  const uint64_t universe = generator->options.universe;
  /* Bouncing is a walk round the universe and its mirror image. */
  const uint64_t ring = config->wrap ? universe : 2 * universe;
  const uint64_t distance = 1 + seer_random_below(&generator->random, config->step_size);
  const uint64_t place = wander(&generator->random, at->key, distance, ring);
  return at->key = place < universe ? place : ring - 1 - place;
}

SEER_FILL_KEYS(fill_random_walk, next_in_walk)

const seer_workload seer_workload_random_walk = {
    .about = {.name = "random-walk",
              .summary = "Each key is a short random step up or down from the last",
              .category = "spatial",
              .example = "random-walk(step-size=100,wrap=false)",
              SEER_PARAMS(random_walk_params, walk_config)},
    .state_size = sizeof(cursor),
    .start = start_anywhere,
    .fill = fill_random_walk,
};

typedef struct flight_config {
  double local_prob, jump_exponent;
  uint64_t step_size;
} flight_config;

static const seer_param levy_flight_params[] = {
    SEER_PROBABILITY(flight_config, local_prob, "local-prob", "0.9",
                     "Chance of a short step instead of a jump"),
    SEER_REAL(flight_config, jump_exponent, "jump-exponent", "1.5", 0.01, 100,
              "Tail of the jumps: one exceeds d keys with chance (step-size/d)^jump-exponent"),
    SEER_INTEGER(flight_config, step_size, "step-size", "10", 1, SEER_MAX_UNIVERSE,
                 "Longest short step; every jump is longer"),
};

static uint64_t flight_distance(seer_generator *generator) {
  const flight_config *config = generator->config;
  seer_random *random = &generator->random;
  if (seer_random_chance(random, config->local_prob))
    return 1 + seer_random_below(random, config->step_size);
  const double stretch = seer_exp(seer_random_exponential(random) / config->jump_exponent);
  const double distance = (double)config->step_size * stretch;
  /* A jump too long for a double to count in keys has gone round many times: it lands anywhere. */
  return distance < 0x1p50 ? 1 + (uint64_t)distance : seer_any_key(generator);
}

static uint64_t next_in_flight(seer_generator *generator) {
  cursor *at = generator->state;
  const uint64_t distance = flight_distance(generator);
  return at->key = wander(&generator->random, at->key, distance, generator->options.universe);
}

SEER_FILL_KEYS(fill_levy_flight, next_in_flight)

const seer_workload seer_workload_levy_flight = {
    .about = {.name = "levy-flight",
              .summary =
                  "A walk round the universe in which short steps mix with rare, very long jumps",
              .category = "spatial",
              .example = "levy-flight(local-prob=0.8,jump-exponent=1)",
              SEER_PARAMS(levy_flight_params, flight_config)},
    .state_size = sizeof(cursor),
    .start = start_anywhere,
    .fill = fill_levy_flight,
};
