/* The gradient of a dense network's error. Parameters are laid out as in seer_network. */
#ifndef SEER_TRAIN_BACKPROP_H
#define SEER_TRAIN_BACKPROP_H

#include "model/predictor.h"

size_t seer_backprop_fan_in(const seer_network *shape, uint32_t layer);

/* Returns half the squared error on one row of standardised inputs, and adds its gradient to
 * `gradient`. Of `shape` it reads only the layers' widths. */
double seer_backprop(const seer_network *shape, const double *parameters,
                     const float inputs[SEER_PREDICTOR_INPUTS], double target, double *gradient);

#endif
