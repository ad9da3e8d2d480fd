/* Growing one tree: choosing the tests that best explain what the rest of the model gets wrong. */
#ifndef SEER_POLICY_SEER_SPLITS_H
#define SEER_POLICY_SEER_SPLITS_H

#include "policy/seer/life_table.h"

/* The search sees ages in coarser bands, so that a sample's evidence fits one cache line. */
enum { SEER_BAND_COUNT = 8 };

/* Expected reads by band, then observed ones. */
typedef struct seer_evidence {
  _Alignas(64) float at[2 * SEER_BAND_COUNT];
} seer_evidence;

/* The bins of all a sample's features, in order from the lowest bits up. */
typedef uint64_t seer_bins;

enum { SEER_ROW_CELL_BITS = 13 };

/* Samples whose features fall in the same bins are summed into one row. */
typedef struct seer_split_search {
  /* By node and feature: the evidence of the rows in each bin and below. */
  seer_evidence up_to[SEER_LEAF_COUNT / 2][SEER_FEATURE_COUNT][SEER_BIN_COUNT];
  uint16_t recent_rows[1 << SEER_ROW_CELL_BITS]; /* by a hash of their bins */
  /* These are by row, with room for one more than there are samples. */
  seer_evidence *evidence;
  seer_bins *bins;
  uint8_t *node_of;
  uint16_t *chosen; /* the rows to sum next */
  uint32_t row_count;
  uint8_t features[SEER_FEATURE_COUNT]; /* those that vary between samples */
  uint32_t feature_count;
} seer_split_search;

/* Sets the tests of `tree`. The model must be fitted to the table, and needs fitting again. */
void seer_splits_choose(seer_split_search *search, seer_model *model, seer_life_table *table,
                        uint32_t tree, seer_isa isa);

#endif
