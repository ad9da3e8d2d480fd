/* Predicts when a conversation goes on. Age is cut into bins that widen geometrically, and the
 * hazard of a bin is the chance that the next turn comes in it, given that it has not come before.
 *
 * The model is additive in the log odds: each feature has a row of weights, one for each bin, at
 * each of a few knots, and a value between two knots mixes their rows. */
#ifndef SEER_PREFIX_HAZARD_H
#define SEER_PREFIX_HAZARD_H

#include <stdbool.h>
#include <stdint.h>

enum { SEER_AGE_BINS = 40, SEER_KNOTS = 16 };

typedef enum seer_turn_feature {
  SEER_TURN_NUMBER,
  SEER_TURN_LENGTH,
  SEER_TURN_NEW_TOKENS,
  SEER_TURN_OUTPUT,
  SEER_TURN_LAST_GAP,
  SEER_TURN_USUAL_GAP,
  SEER_TURN_ASKED,
  SEER_TURN_SHARED,
  SEER_TURN_FEATURES
} seer_turn_feature;

/* Each value is a place among the knots, in sixteenths. */
typedef struct seer_turn_features {
  uint8_t at[SEER_TURN_FEATURES];
} seer_turn_features;

typedef struct seer_hazard {
  float ends[SEER_AGE_BINS]; /* seconds */
  float bias[SEER_AGE_BINS];
  float weights[SEER_TURN_FEATURES][SEER_KNOTS + 1][SEER_AGE_BINS];
} seer_hazard;

/* Until it has learned, hazard falls with age, and so it evicts as LRU does. */
void seer_hazard_init(seer_hazard *model);

uint32_t seer_hazard_bin(const seer_hazard *model, double age);

/* One step of gradient descent on a turn that was followed in bin `last`, or else has lived to its
 * start. */
void seer_hazard_learn(seer_hazard *model, seer_turn_features features, uint32_t last,
                       bool was_followed);

/* The Gittins index of a turn that has reached bin `first`: the most hits for each second in the
 * cache that any choice of how long to keep it gives. */
float seer_hazard_index(const seer_hazard *model, seer_turn_features features, uint32_t first);

#endif
