#include "model/flat.h"

#include "model/lightgbm_text.h"

#include <math.h>

static void rank_rows(const seer_band *band, const float *rows, seer_flat_ranks *ranks) {
  for (size_t feature = 0; feature < SEER_PREDICTOR_INPUTS; feature++)
    for (size_t row = 0; row < ranks->count; row++) {
      const float value = rows[row * SEER_PREDICTOR_INPUTS + feature];
      const bool is_missing = isnan(value);
      ranks->has_missing |= is_missing;
      ranks->of[feature][row] =
          is_missing ? SEER_FLAT_MISSING : seer_rank(band->cuts[feature], value);
    }
}

static void band_add_portable(const seer_band *band, const seer_flat_ranks *ranks, double *totals) {
  for (size_t i = 0; i < band->tree_count; i++) {
    const seer_flat_tree *tree = &band->trees[i];
    uint32_t slots[SEER_FLAT_ROWS];
    for (size_t row = 0; row < ranks->count; row++)
      slots[row] = 1;
    for (uint32_t level = 0; level < tree->depth; level++)
      for (size_t row = 0; row < ranks->count; row++) {
        const uint32_t slot = slots[row];
        const uint8_t feature = tree->features[slot];
        const uint8_t rank = (uint8_t)(ranks->of[feature % SEER_PREDICTOR_INPUTS][row] +
                                       (feature >> SEER_FLAT_WRAP_BIT));
        slots[row] = 2 * slot + (rank > tree->limits[1][slot]);
      }
    for (size_t row = 0; row < ranks->count; row++)
      totals[row] += tree->leaves[slots[row] - (1U << tree->depth)];
  }
}

static void band_add(const seer_band *band, seer_isa isa, const float *rows, size_t count,
                     double *totals) {
  seer_flat_ranks ranks = {.count = count};
  rank_rows(band, rows, &ranks);
#if SEER_HAS_X86_KERNELS
  enum { FEWEST_FOR_VECTORS = 4 };
  if (isa != SEER_ISA_PORTABLE && count >= FEWEST_FOR_VECTORS) {
    (isa == SEER_ISA_AVX512 ? seer_band_add_avx512 : seer_band_add_avx2)(band, &ranks, totals);
    return;
  }
#endif
  (void)isa;
  band_add_portable(band, &ranks, totals);
}

static double walk(const seer_tree_node *nodes, const float *row) {
  const seer_tree_node *node = nodes;
  while (!seer_is_leaf(node)) {
    const float value = row[node->feature];
    const bool is_missing =
        isnan(value) || (node->is_zero_missing && fabsf(value) <= SEER_LIGHTGBM_ZERO);
    const bool goes_left = is_missing ? node->is_missing_left : value <= node->value;
    node = &nodes[node->right - goes_left];
  }
  return node->value;
}

void seer_flat_add(const seer_flat *flat, const seer_ensemble *ensemble, seer_isa isa,
                   const float *rows, size_t count, double *totals) {
  for (size_t i = 0; i < flat->count; i++) {
    const seer_stretch *stretch = &flat->stretches[i];
    if (stretch->band) {
      band_add(stretch->band, isa, rows, count, totals);
      continue;
    }
    const seer_tree_node *nodes = ensemble->nodes + stretch->first_node;
    const uint32_t *sizes = ensemble->sizes + stretch->first_tree;
    for (size_t tree = 0; tree < stretch->tree_count; nodes += sizes[tree++])
      for (size_t row = 0; row < count; row++)
        totals[row] += walk(nodes, rows + row * SEER_PREDICTOR_INPUTS);
  }
}
