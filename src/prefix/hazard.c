#include "prefix/hazard.h"

#include "base/compiler.h"

#include <string.h>

/* The bins reach from half a second to most of a day. */
#define FIRST_END 0.5F
#define GROWTH 1.35F
#define FIRST_LOG_ODDS (-3.0F)

/* An error in one bin moves that bin's weights, its neighbours' by less and less, and all a little.
 * The bias moves faster, so that features learn only what sets turns apart. */
#define OWN_RATE 0.01F
#define NEIGHBOUR_SHARE 0.5F
#define COMMON_RATE 0.004F
#define BIAS_FACTOR 3.0F

void seer_hazard_init(seer_hazard *model) {
  memset(model, 0, sizeof *model);
  for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++) {
    model->ends[bin] = bin ? model->ends[bin - 1] * GROWTH : FIRST_END;
    model->bias[bin] = FIRST_LOG_ODDS;
  }
}

uint32_t seer_hazard_bin(const seer_hazard *model, double age) {
  uint32_t bin = 0;
  for (uint32_t i = 0; i + 1 < SEER_AGE_BINS; i++)
    bin += (float)age >= model->ends[i];
  return bin;
}

/* The odds are a power that is near the exponential, and the same on every processor. */
SEER_INLINE float chance_of(float log_odds) {
  float odds = 1 + SEER_MIN(SEER_MAX(log_odds, -12.0F), 8.0F) / 32;
  for (int i = 0; i < 5; i++)
    odds *= odds;
  return odds / (1 + odds);
}

static void predict(const seer_hazard *restrict model, seer_turn_features features,
                    float *restrict hazards) {
  memcpy(hazards, model->bias, sizeof model->bias);
  for (uint32_t i = 0; i < SEER_TURN_FEATURES; i++) {
    const float *low = model->weights[i][features.at[i] / 16];
    const float *high = model->weights[i][features.at[i] / 16 + 1];
    const float share = (float)(features.at[i] % 16) / 16;
    for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++)
      hazards[bin] += low[bin] + share * (high[bin] - low[bin]);
  }
  for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++)
    hazards[bin] = chance_of(hazards[bin]);
}

/* What holds for one age mostly holds for its neighbours, and in part for all. */
static void spread(const float *errors, float *steps) {
  float sum = 0;
  float up = 0;
  float down = 0;
  for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++) {
    sum += errors[bin];
    steps[bin] = up = NEIGHBOUR_SHARE * up + errors[bin];
  }
  for (uint32_t bin = SEER_AGE_BINS; bin-- > 0;) {
    steps[bin] = OWN_RATE * (steps[bin] + down) + COMMON_RATE * sum;
    down = NEIGHBOUR_SHARE * (down + errors[bin]);
  }
}

void seer_hazard_learn(seer_hazard *model, seer_turn_features features, uint32_t last,
                       bool was_followed) {
  float errors[SEER_AGE_BINS];
  float steps[SEER_AGE_BINS];
  predict(model, features, errors);
  for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++)
    errors[bin] = bin < last + was_followed ? (float)(bin == last) - errors[bin] : 0;
  spread(errors, steps);
  for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++)
    model->bias[bin] += OWN_RATE * errors[bin] + BIAS_FACTOR * steps[bin];
  for (uint32_t i = 0; i < SEER_TURN_FEATURES; i++) {
    float *low = model->weights[i][features.at[i] / 16];
    float *high = model->weights[i][features.at[i] / 16 + 1];
    const float share = (float)(features.at[i] % 16) / 16;
    for (uint32_t bin = 0; bin < SEER_AGE_BINS; bin++) {
      low[bin] += (1 - share) * steps[bin];
      high[bin] += share * steps[bin];
    }
  }
}

float seer_hazard_index(const seer_hazard *model, seer_turn_features features, uint32_t first) {
  float hazards[SEER_AGE_BINS];
  predict(model, features, hazards);
  float alive = 1;
  float hits = 0;
  float seconds = 0;
  float best = 0;
  for (uint32_t bin = first; bin < SEER_AGE_BINS; bin++) {
    const float width = model->ends[bin] - (bin ? model->ends[bin - 1] : 0);
    const float ahead = bin == first ? 0.5F : 1; /* on average, half of its own bin is left */
    hits += alive * hazards[bin] * ahead;
    seconds += alive * (1 - hazards[bin] / 2) * width * ahead;
    alive *= 1 - hazards[bin];
    best = SEER_MAX(best, hits / seconds);
  }
  return best;
}
