/* The descent through a band, for any width of vector. The including file defines KERNEL, `bytes`,
 * zeros, load, look_up_16, pick, wrap, descend and add_leaves. */

enum { WIDTH = sizeof(bytes), AT_ONCE = 2 };

/* choices[i], where i is the `bits` bits of `selector` from `lowest` up. Overwrites `choices`. */
KERNEL bytes choose(bytes *choices, int bits, bytes selector, int lowest) {
#pragma GCC unroll 3
  for (int bit = 0; bit < bits; bit++) {
    const size_t pairs = (size_t)1 << (bits - bit - 1);
#pragma GCC unroll 4
    for (size_t i = 0; i < pairs; i++)
      choices[i] = pick(selector, lowest + bit, choices[2 * i], choices[2 * i + 1]);
  }
  return choices[0];
}

KERNEL bytes look_up(const uint8_t *table, int level, bytes places) {
  const int bits = SEER_MAX(level - 4, 0);
  const size_t count = (size_t)1 << bits;
  bytes parts[8];
#pragma GCC unroll 8
  for (size_t i = 0; i < count; i++)
    parts[i] = look_up_16(table + ((size_t)1 << level) + 16 * i, places);
  return choose(parts, bits, places, 4);
}

KERNEL bytes next_places(const seer_flat_tree *tree, int level, bytes places,
                         const seer_flat_ranks *ranks, size_t row, bool has_missing) {
  const bytes features = look_up(tree->features, level, places);
  bytes columns[SEER_PREDICTOR_INPUTS];
#pragma GCC unroll 8
  for (size_t i = 0; i < SEER_PREDICTOR_INPUTS; i++)
    columns[i] = load(ranks->of[i] + row);
  const bytes rank = level == 0 ? load(ranks->of[tree->features[1] % SEER_PREDICTOR_INPUTS] + row)
                                : choose(columns, 3, features, 0);
  return descend(places, has_missing ? wrap(rank, features) : rank,
                 look_up(tree->limits[has_missing], level, places));
}

/* Each level waits for the one above, so two trees go down side by side. */
KERNEL void add_band(const seer_band *band, const seer_flat_ranks *ranks, size_t row, bool has_missing,
                     double *totals) {
  for (size_t first = 0; first < band->tree_count; first += AT_ONCE) {
    const size_t count = SEER_MIN(AT_ONCE, band->tree_count - first);
    const seer_flat_tree *trees = band->trees + first;
    bytes places[AT_ONCE] = {zeros(), zeros()};
#pragma GCC unroll 8
    for (int level = 0; level < SEER_FLAT_DEPTH; level++)
#pragma GCC unroll 2
      for (size_t i = 0; i < AT_ONCE; i++)
        if (i < count && (uint32_t)level < trees[i].depth)
          places[i] = next_places(&trees[i], level, places[i], ranks, row, has_missing);
    for (size_t i = 0; i < count; i++)
      add_leaves(trees[i].leaves, places[i], totals + row);
  }
}

KERNEL void add_rows(const seer_band *band, const seer_flat_ranks *ranks, double *totals) {
  for (size_t row = 0; row < ranks->count; row += WIDTH) {
    if (ranks->has_missing)
      add_band(band, ranks, row, true, totals);
    else
      add_band(band, ranks, row, false, totals);
  }
}
