/* What a predictor is made of, for the code that stores and describes one. */
#ifndef SEER_MODEL_PARTS_H
#define SEER_MODEL_PARTS_H

#include "model/flat.h"

struct seer_predictor {
  seer_predictor_info info;
  seer_ensemble ensemble; /* empty in a network */
  seer_flat flat;
  seer_network network; /* has no layers in an ensemble */
  float *parameters;    /* owns network.parameters */
};

const char *seer_predictor_label_name(seer_predictor_label label);

void seer_network_predict(const seer_network *network, seer_isa isa, const float *rows,
                          size_t count, double *out);

#endif
