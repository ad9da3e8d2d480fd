/* Runs of Zipfian look-ups alternate with scans of consecutive keys from a random start. */
#include "workload/generator.h"
#include "workload/zipf.h"

typedef struct scan_config {
  double scan_fraction;
  uint64_t scan_length;
  double point_exponent;
} scan_config;

typedef struct scan_state {
  seer_zipf zipf;
  uint64_t lookups_left, scan_left; /* in this cycle */
  uint64_t scan_key;
  double lookups_owed; /* the fraction carried over, which keeps the long-run share exact */
} scan_state;

static const seer_param params[] = {
    SEER_PROBABILITY(scan_config, scan_fraction, "scan-fraction", "0.2",
                     "Share of the requests that belong to scans"),
    SEER_INTEGER(scan_config, scan_length, "scan-length", "1000", 1, SEER_MAX_UNIVERSE,
                 "Keys in each scan"),
    SEER_REAL(scan_config, point_exponent, "point-exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of the look-ups between scans"),
};

static seer_status start(seer_generator *generator, seer_error *error) {
  (void)error;
  const scan_config *config = generator->config;
  scan_state *state = generator->state;
  state->zipf = seer_zipf_make(generator->options.universe, config->point_exponent);
  return SEER_OK;
}

static void plan_cycle(seer_generator *generator) {
  const scan_config *config = generator->config;
  scan_state *state = generator->state;
  const double length = (double)config->scan_length;
  const double cycle = config->scan_fraction > 0 ? length / config->scan_fraction : DBL_MAX;
  const double owed = SEER_MIN(state->lookups_owed + (cycle - length), 0x1p63);
  state->lookups_left = (uint64_t)owed;
  state->lookups_owed = owed - (double)state->lookups_left;
  state->scan_left = config->scan_length;
  state->scan_key = seer_random_below(&generator->random, generator->options.universe);
}

static seer_status fill(seer_generator *generator, seer_batch *batch, size_t row, size_t end,
                        seer_error *error) {
  (void)error;
  scan_state *state = generator->state;
  while (row < end) {
    if (state->scan_left == 0)
      plan_cycle(generator);
    const size_t lookups = (size_t)SEER_MIN(state->lookups_left, end - row);
    seer_zipf_fill(&state->zipf, &generator->random, batch->id + row, lookups);
    state->lookups_left -= lookups;
    for (row += lookups; row < end && state->scan_left > 0; row++, state->scan_left--) {
      batch->id[row] = state->scan_key++;
      if (state->scan_key == generator->options.universe)
        state->scan_key = 0;
    }
  }
  return SEER_OK;
}

const seer_workload seer_workload_scan_resistance = {
    .about = {.name = "scan-resistance",
              .summary = "Zipfian look-ups interrupted by periodic sequential scans",
              .category = "composite",
              .example = "scan-resistance(scan-fraction=0.5,scan-length=5000)",
              SEER_PARAMS(params, scan_config)},
    .state_size = sizeof(scan_state),
    .start = start,
    .fill = fill,
};
