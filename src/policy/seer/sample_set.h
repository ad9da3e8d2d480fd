/* What training reads of the samples. It is held by column, for vector instructions. */
#ifndef SEER_POLICY_SEER_SAMPLE_SET_H
#define SEER_POLICY_SEER_SAMPLE_SET_H

#include "policy/seer/record.h"

#include <stdbool.h>

enum { SEER_FEWEST_SAMPLES = 1024, SEER_SAMPLE_LIMIT = 16384 };

typedef struct seer_sample_set {
  seer_record *records; /* as the access left them */
  float *entries;       /* the age from which a sample counts; 0 if from the start */
  /* 0 while a sample is open. Then the requests until it closed, negated unless by a read. */
  int32_t *ends;
  uint32_t count, limit;
} seer_sample_set;

enum { SEER_SAMPLE_SIZE = sizeof(seer_record) + sizeof(float) + sizeof(int32_t) };

/* Makes room in an empty set for `limit` samples. Failure or not, the caller frees the set. */
bool seer_sample_set_allocate(seer_sample_set *set, uint32_t limit);
void seer_sample_set_free(seer_sample_set *set);

/* Appends as many of `more` as fit, with times counted from `origin`. */
void seer_sample_set_append(seer_sample_set *set, const seer_sample_set *more, uint32_t origin);

#endif
