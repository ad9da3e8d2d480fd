#include "train/backprop.h"

#include <string.h>

size_t seer_backprop_fan_in(const seer_network *shape, uint32_t layer) {
  return layer == 0 ? SEER_PREDICTOR_INPUTS : shape->widths[layer - 1];
}

static size_t layer_size(const seer_network *shape, uint32_t layer) {
  return (seer_backprop_fan_in(shape, layer) + 1) * shape->widths[layer];
}

static void forward(const double *weights, size_t fan_in, size_t units, bool has_relu,
                    const double *in, double *out) {
  for (size_t unit = 0; unit < units; unit++) {
    double sum = weights[units * fan_in + unit];
    for (size_t i = 0; i < fan_in; i++)
      sum += weights[unit * fan_in + i] * in[i];
    out[unit] = has_relu && sum < 0 ? 0 : sum;
  }
}

/* `slopes` are the error's by this layer's sums, and become those by the previous layer's. */
static void backward(const double *restrict weights, size_t fan_in, size_t units,
                     const double *restrict in, double *restrict slopes,
                     double *restrict gradient) {
  double earlier[SEER_NETWORK_MAX_WIDTH];
  memset(earlier, 0, fan_in * sizeof *earlier);
  for (size_t unit = 0; unit < units; unit++) {
    const double slope = slopes[unit];
    if (slope == 0)
      continue;
    gradient[units * fan_in + unit] += slope;
    for (size_t i = 0; i < fan_in; i++) {
      gradient[unit * fan_in + i] += slope * in[i];
      earlier[i] += slope * weights[unit * fan_in + i];
    }
  }
  for (size_t i = 0; i < fan_in; i++)
    slopes[i] = in[i] > 0 ? earlier[i] : 0;
}

double seer_backprop(const seer_network *shape, const double *parameters,
                     const float inputs[SEER_PREDICTOR_INPUTS], double target, double *gradient) {
  double values[SEER_NETWORK_MAX_LAYERS + 1][SEER_NETWORK_MAX_WIDTH];
  for (size_t i = 0; i < SEER_PREDICTOR_INPUTS; i++)
    values[0][i] = inputs[i];
  size_t at = 0;
  for (uint32_t layer = 0; layer < shape->layer_count; layer++) {
    forward(parameters + at, seer_backprop_fan_in(shape, layer), shape->widths[layer],
            layer + 1 < shape->layer_count, values[layer], values[layer + 1]);
    at += layer_size(shape, layer);
  }
  const double miss = values[shape->layer_count][0] - target;
  double slopes[SEER_NETWORK_MAX_WIDTH] = {miss};
  for (uint32_t layer = shape->layer_count; layer-- > 0;) {
    at -= layer_size(shape, layer);
    backward(parameters + at, seer_backprop_fan_in(shape, layer), shape->widths[layer],
             values[layer], slopes, gradient + at);
  }
  return miss * miss / 2;
}
