/* The samples summed by signature: reads seen and time at risk, in each age bucket. That is all
 * that a piecewise-exponential likelihood needs, and a sample that has not come back yet counts
 * simply as time at risk with no read. */
#ifndef SEER_POLICY_SEER_LIFE_TABLE_H
#define SEER_POLICY_SEER_LIFE_TABLE_H

#include "base/isa.h"
#include "policy/seer/model.h"
#include "policy/seer/sample_set.h"
#include "policy/seer/signatures.h"

enum { SEER_BUCKET_PARTS = 128 };

/* Where one sample's observation starts and ends. */
typedef struct seer_outcome {
  uint8_t entry; /* the first bucket in which it counts */
  uint8_t bucket;
  uint8_t parts; /* its time at risk within that last bucket */
  uint8_t was_read;
} seer_outcome;

/* A group is tallied in integers, which are quicker to add up, and then converted in place. */
typedef union seer_group {
  struct {
    int32_t reads[SEER_BUCKET_COUNT];
    int32_t parts[SEER_BUCKET_COUNT];
    int32_t exits[SEER_BUCKET_COUNT]; /* less entries */
  } tally;
  struct {
    seer_by_age reads;
    seer_by_age exposure;
    seer_by_age expected; /* reads, by the model; scratch space for whoever is fitting */
  };
} seer_group;

typedef struct seer_life_table {
  seer_group *groups; /* by the signature's number */
  seer_signatures signatures;
  const seer_sample_set *samples;
  /* These two are by sample. */
  seer_outcome *outcomes;
  uint32_t *group_of; /* 0 if it was left out for lack of room */
} seer_life_table;

/* Finds each sample's outcome as of `now`. The table refers to the samples from then on. */
void seer_life_table_observe(seer_life_table *table, const seer_sample_set *samples,
                             const seer_ages *ages, uint32_t now, seer_isa isa);

/* Sums the outcomes into groups, by the model's present tests. */
void seer_life_table_group(seer_life_table *table, const seer_model *model, seer_isa isa);

#endif
