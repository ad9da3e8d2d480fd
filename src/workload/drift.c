/* Workloads whose popular keys change little by little. */
#include "workload/generator.h"
#include "workload/zipf.h"

/* zipfian-drift */

/* Setting up a sampler costs many draws, so the exponent moves in about this many steps. */
enum { DRIFT_STEPS = 4096 };

typedef struct drift_config {
  double start_exponent, end_exponent;
  uint64_t drift_over;
} drift_config;

typedef struct drift_state {
  seer_zipf zipf;
  uint64_t position, step_end;
} drift_state;

static const seer_param drift_params[] = {
    SEER_REAL(drift_config, start_exponent, "start-exponent", "0.8", 0, 64,
              "Zipf exponent of the first request"),
    SEER_REAL(drift_config, end_exponent, "end-exponent", "1.2", 0, 64,
              "Zipf exponent once the drift is over, and from then on"),
    SEER_INTEGER(drift_config, drift_over, "drift-over", "100000", 1, 1e15,
                 "Requests that the drift takes, at an even pace"),
};

static void begin_step(seer_generator *generator) {
  const drift_config *config = generator->config;
  drift_state *state = generator->state;
  const double done = (double)state->position / (double)config->drift_over;
  state->zipf = seer_zipf_make(generator->options.universe,
                               (1 - done) * config->start_exponent + done * config->end_exponent);
  const uint64_t step_end = state->position + config->drift_over / DRIFT_STEPS + 1;
  state->step_end =
      state->position == config->drift_over ? UINT64_MAX : SEER_MIN(step_end, config->drift_over);
}

static seer_status fill_drift(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                              seer_error *error) {
  (void)error;
  drift_state *state = generator->state;
  while (at < end) {
    if (state->position == state->step_end)
      begin_step(generator);
    const size_t count = (size_t)SEER_MIN(state->step_end - state->position, end - at);
    seer_zipf_fill(&state->zipf, &generator->random, batch->id + at, count);
    state->position += count;
    at += count;
  }
  return SEER_OK;
}

const seer_workload seer_workload_zipfian_drift = {
    .about = {.name = "zipfian-drift",
              .summary = "A power law whose skew slides from one value to another",
              .category = "temporal",
              .example = "zipfian-drift(start-exponent=1.2,end-exponent=0.6,drift-over=500000)",
              SEER_PARAMS(drift_params, drift_config)},
    .state_size = sizeof(drift_state),
    .fill = fill_drift,
};

/* working-set-churn */

typedef struct churn_config {
  uint64_t size;
  double rate;
} churn_config;

typedef struct churn_state {
  uint64_t oldest;
  double keys_owed; /* the fraction of a replacement that is carried over */
} churn_state;

static const seer_param churn_params[] = {
    SEER_INTEGER(churn_config, size, "working-set-size", "1000", 1, SEER_MAX_UNIVERSE,
                 "Keys in the working set, all equally likely; at most the universe is used"),
    SEER_PROBABILITY(churn_config, rate, "churn-rate", "0.001",
                     "Share of the set replaced after each request, so that a key stays for "
                     "1/churn-rate requests"),
};

static seer_status fill_churn(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                              seer_error *error) {
  (void)error;
  const churn_config *config = generator->config;
  churn_state *state = generator->state;
  const uint64_t universe = generator->options.universe;
  const uint64_t size = SEER_MIN(config->size, universe);
  for (; at < end; at++) {
    const uint64_t key = state->oldest + seer_random_below(&generator->random, size);
    batch->id[at] = key < universe ? key : key - universe;
    state->keys_owed += config->rate * (double)size;
    const int64_t replaced = (int64_t)state->keys_owed;
    state->keys_owed -= (double)replaced;
    state->oldest += (uint64_t)replaced;
    while (state->oldest >= universe)
      state->oldest -= universe;
  }
  return SEER_OK;
}

const seer_workload seer_workload_working_set_churn = {
    .about = {.name = "working-set-churn",
              .summary = "A working set that slides round the universe, its oldest keys giving way "
                         "to new ones",
              .category = "temporal",
              .example = "working-set-churn(working-set-size=5000,churn-rate=0.00001)",
              SEER_PARAMS(churn_params, churn_config)},
    .state_size = sizeof(churn_state),
    .fill = fill_churn,
};
