/* A band for 32 rows at once. */
#include "model/flat.h"

#if SEER_HAS_X86_KERNELS
#include <immintrin.h>

#define KERNEL SEER_INLINE SEER_TARGET_AVX2
typedef __m256i bytes;

KERNEL bytes zeros(void) {
  return _mm256_setzero_si256();
}

KERNEL bytes load(const uint8_t *from) {
  return _mm256_load_si256((const void *)from);
}

KERNEL bytes look_up_16(const uint8_t *table, bytes places) {
  return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table)),
                             places);
}

KERNEL bytes pick(bytes selector, int bit, bytes if_clear, bytes if_set) {
  return _mm256_blendv_epi8(if_clear, if_set, _mm256_slli_epi16(selector, 7 - bit));
}

KERNEL bytes wrap(bytes ranks, bytes features) {
  return _mm256_add_epi8(ranks,
                         _mm256_srli_epi16(features, SEER_FLAT_WRAP_BIT) & _mm256_set1_epi8(1));
}

KERNEL bytes descend(bytes places, bytes ranks, bytes limits) {
  const bytes is_right = _mm256_min_epu8(_mm256_subs_epu8(ranks, limits), _mm256_set1_epi8(1));
  return _mm256_add_epi8(_mm256_add_epi8(places, places), is_right);
}

/* Plain loads, since many processors that stop at AVX2 gather slowly. */
KERNEL void add_leaves(const double *leaves, bytes places, double *totals) {
  _Alignas(bytes) volatile uint8_t at[sizeof places];
  *(volatile bytes *)at = places;
  for (size_t row = 0; row < sizeof at; row += 4) {
    const __m256d values = _mm256_setr_pd(leaves[at[row]], leaves[at[row + 1]], leaves[at[row + 2]],
                                          leaves[at[row + 3]]);
    _mm256_storeu_pd(totals + row, _mm256_add_pd(_mm256_loadu_pd(totals + row), values));
  }
}

#include "model/flat_kernel.inc"

SEER_TARGET_AVX2 void seer_band_add_avx2(const seer_band *band, const seer_flat_ranks *ranks,
                                         double *totals) {
  add_rows(band, ranks, totals);
}
#endif
