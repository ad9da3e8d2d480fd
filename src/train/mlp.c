/* A small network, trained on one thread by Adam (Kingma and Ba, 2015) with a rate that falls
 * evenly to zero. It learns standardised labels, and the last layer is scaled back at the end. */
#include "train/fitter.h"

#include "base/portable_math.h"
#include "base/random.h"
#include "train/backprop.h"

#include <stdlib.h>

static const double first_decay = 0.9, second_decay = 0.999, epsilon = 1e-8;

typedef struct learner {
  seer_network network;
  const seer_rows *rows;
  float *inputs;   /* the rows, standardised */
  uint32_t *order; /* of the rows in this epoch */
  double label_mean, label_spread;
  size_t size; /* of each of the next five */
  double *parameters, *gradient, *first_moment, *second_moment;
  float *finished;
  double first_power, second_power; /* each decay to the number of steps */
  seer_random random;
} learner;

/* The mean and standard deviation of every `stride`th value that is present. A deviation too small
 * to divide by becomes 1. */
static void measure(const float *values, size_t count, size_t stride, double *mean,
                    double *spread) {
  double present = 0, squares = 0;
  *mean = 0;
  for (size_t i = 0; i < count; i++) {
    const double value = values[i * stride];
    if (isnan(value))
      continue;
    const double step = value - *mean;
    *mean += step / ++present;
    squares += step * (value - *mean);
  }
  *spread = squares > 1e-12 * present ? sqrt(squares / present) : 1;
}

/* Counts and distances span many orders of magnitude, so the network sees their logarithms. */
static void standardise(learner *l, unsigned feature) {
  const bool is_logged =
      feature != SEER_FEATURE_LOG_RECENCY && feature != SEER_FEATURE_LOG_FREQUENCY;
  const size_t end = l->rows->count * SEER_MODEL_FEATURES;
  for (size_t i = feature; i < end; i += SEER_MODEL_FEATURES) {
    const double x = l->rows->features[i];
    l->inputs[i] = (float)(is_logged && !isnan(x) ? copysign(seer_log1p(fabs(x)), x) : x);
  }
  double mean = 0, spread = 0;
  measure(l->inputs + feature, l->rows->count, SEER_MODEL_FEATURES, &mean, &spread);
  seer_network *network = &l->network;
  network->is_logged[feature] = is_logged;
  network->mean[feature] = (float)mean;
  network->scale[feature] = (float)(1 / spread);
  for (size_t i = feature; i < end; i += SEER_MODEL_FEATURES)
    l->inputs[i] =
        isnan(l->inputs[i]) ? 0 : (l->inputs[i] - network->mean[feature]) * network->scale[feature];
}

/* Uniform weights with the variance of He et al. (2015). Biases stay 0. */
static void draw_weights(learner *l) {
  double *weights = l->parameters;
  for (uint32_t layer = 0; layer < l->network.layer_count; layer++) {
    const size_t fan_in = seer_backprop_fan_in(&l->network, layer);
    const size_t units = l->network.widths[layer];
    for (size_t i = 0; i < fan_in * units; i++)
      weights[i] = (2 * seer_random_unit(&l->random) - 1) * sqrt(6 / (double)fan_in);
    weights += (fan_in + 1) * units;
  }
}

static void shuffle(learner *l) {
  for (uint32_t i = 0; i < l->rows->count; i++) {
    const uint64_t other = seer_random_below(&l->random, i + 1);
    l->order[i] = l->order[other];
    l->order[other] = i;
  }
}

static void learn_batch(learner *l, const uint32_t *rows, size_t count, double rate) {
  memset(l->gradient, 0, l->size * sizeof *l->gradient);
  for (size_t i = 0; i < count; i++)
    seer_backprop(&l->network, l->parameters, l->inputs + (size_t)rows[i] * SEER_MODEL_FEATURES,
                  (l->rows->labels[rows[i]] - l->label_mean) / l->label_spread, l->gradient);
  l->first_power *= first_decay;
  l->second_power *= second_decay;
  const double step = rate * sqrt(1 - l->second_power) / (1 - l->first_power);
  for (size_t i = 0; i < l->size; i++) {
    const double slope = l->gradient[i] / (double)count;
    const double first = first_decay * l->first_moment[i] + (1 - first_decay) * slope;
    /* An idle unit's moment would decay into subnormal numbers, which are slow. */
    l->first_moment[i] = fabs(first) < 1e-100 ? 0 : first;
    l->second_moment[i] = second_decay * l->second_moment[i] + (1 - second_decay) * slope * slope;
    l->parameters[i] -= step * first / (sqrt(l->second_moment[i]) + epsilon);
  }
}

static void learn(learner *l, const seer_dataset *dataset, const seer_fit_options *options) {
  const size_t count = l->rows->count;
  const size_t epochs = (size_t)seer_fitter_value(options, SEER_FIT_EPOCHS);
  const size_t batch = (size_t)seer_fitter_value(options, SEER_FIT_BATCH_ROWS);
  const double rate = seer_fitter_value(options, SEER_FIT_LEARNING_RATE);
  for (unsigned feature = 0; feature < SEER_MODEL_FEATURES; feature++)
    standardise(l, feature);
  measure(l->rows->labels, count, 1, &l->label_mean, &l->label_spread);
  draw_weights(l);
  for (size_t epoch = 0; epoch < epochs; epoch++) {
    shuffle(l);
    for (size_t start = 0; start < count; start += batch) {
      const double done = ((double)epoch + (double)start / (double)count) / (double)epochs;
      learn_batch(l, l->order + start, SEER_MIN(batch, count - start), rate * (1 - done));
      seer_fitter_report(dataset, options, done);
    }
  }
}

static void finish(learner *l) {
  const size_t last_layer =
      l->size - 1 - seer_backprop_fan_in(&l->network, l->network.layer_count - 1);
  for (size_t i = 0; i < l->size; i++) {
    const double scale = i >= last_layer ? l->label_spread : 1;
    l->finished[i] = (float)(l->parameters[i] * scale + (i + 1 == l->size ? l->label_mean : 0));
  }
  l->network.parameters = l->finished;
}

static bool allocate(learner *l) {
  l->size = seer_network_parameter_count(&l->network);
  l->inputs = calloc(l->rows->count, SEER_MODEL_FEATURES * sizeof *l->inputs);
  l->order = calloc(l->rows->count, sizeof *l->order);
  l->finished = calloc(l->size, sizeof *l->finished);
  l->parameters = calloc(l->size, 4 * sizeof *l->parameters);
  if (!l->inputs || !l->order || !l->finished || !l->parameters)
    return false;
  l->gradient = l->parameters + l->size;
  l->first_moment = l->gradient + l->size;
  l->second_moment = l->first_moment + l->size;
  return true;
}

seer_status seer_fit_mlp(const seer_dataset *dataset, const seer_fit_options *options,
                         seer_fit_result *result, seer_error *error) {
  learner l = {.rows = &dataset->train,
               .first_power = 1,
               .second_power = 1,
               .random = seer_random_seeded(options->seed)};
  const uint32_t hidden = (uint32_t)seer_fitter_value(options, SEER_FIT_LAYERS);
  for (uint32_t layer = 0; layer < hidden; layer++)
    l.network.widths[layer] = (uint32_t)seer_fitter_value(options, SEER_FIT_WIDTH);
  l.network.widths[hidden] = 1;
  l.network.layer_count = hidden + 1;
  seer_status status = allocate(&l) ? SEER_OK : SEER_OUT_OF_MEMORY(error);
  if (status == SEER_OK) {
    learn(&l, dataset, options);
    finish(&l);
    status = seer_predictor_from_network(seer_fitter_info(dataset, options).label, &l.network,
                                         &result->predictor, error);
  }
  free(l.inputs);
  free(l.order);
  free(l.finished);
  free(l.parameters);
  return status;
}
