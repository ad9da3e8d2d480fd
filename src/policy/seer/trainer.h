/* One round of training: samples in, a better model out. It touches nothing else of the policy. */
#ifndef SEER_POLICY_SEER_TRAINER_H
#define SEER_POLICY_SEER_TRAINER_H

#include "base/isa.h"
#include "policy/seer/model.h"
#include "policy/seer/sample_set.h"
#include "policy/seer/signatures.h"

/* Working memory only: nothing carries over from one round to the next. */
typedef struct seer_trainer seer_trainer;

typedef struct seer_round {
  const seer_sample_set *samples;
  uint32_t now;
  float first_age, end_age; /* the span of the age buckets */
  seer_isa isa;
} seer_round;

/* Returns NULL when out of memory. */
seer_trainer *seer_trainer_create(uint32_t sample_limit);
uint64_t seer_trainer_memory(uint32_t sample_limit);
void seer_trainer_destroy(seer_trainer *trainer);

void seer_train(seer_trainer *trainer, const seer_round *round, seer_model *model);

/* The signatures that the last round's samples have under the new model. */
const seer_signatures *seer_trainer_signatures(const seer_trainer *trainer);

#endif
