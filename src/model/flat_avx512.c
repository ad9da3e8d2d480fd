/* A band for 64 rows at once. */
#include "model/flat.h"

#if SEER_HAS_X86_KERNELS
#include <immintrin.h>

#define KERNEL SEER_INLINE SEER_TARGET_AVX512
typedef __m512i bytes;

KERNEL bytes zeros(void) {
  return _mm512_setzero_si512();
}

KERNEL bytes load(const uint8_t *from) {
  return _mm512_load_si512(from);
}

KERNEL bytes look_up_16(const uint8_t *table, bytes places) {
  return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)table)), places);
}

KERNEL bytes pick(bytes selector, int bit, bytes if_clear, bytes if_set) {
  const __mmask64 is_set = _mm512_test_epi8_mask(selector, _mm512_set1_epi8((char)(1 << bit)));
  return _mm512_mask_blend_epi8(is_set, if_clear, if_set);
}

KERNEL bytes wrap(bytes ranks, bytes features) {
  return pick(features, SEER_FLAT_WRAP_BIT, ranks, _mm512_add_epi8(ranks, _mm512_set1_epi8(1)));
}

KERNEL bytes descend(bytes places, bytes ranks, bytes limits) {
  const bytes left = _mm512_add_epi8(places, places);
  return _mm512_mask_add_epi8(left, _mm512_cmpgt_epu8_mask(ranks, limits), left,
                              _mm512_set1_epi8(1));
}

KERNEL void add_leaves(const double *leaves, bytes places, double *totals) {
  _Alignas(bytes) uint8_t stored[sizeof places];
  _mm512_store_si512(stored, places);
  for (size_t row = 0; row < sizeof stored; row += 8) {
    const __m512i at = _mm512_cvtepu8_epi64(_mm_loadl_epi64((const void *)(stored + row)));
    const __m512d values = _mm512_i64gather_pd(at, leaves, sizeof *leaves);
    _mm512_storeu_pd(totals + row, _mm512_add_pd(_mm512_loadu_pd(totals + row), values));
  }
}

#include "model/flat_kernel.inc"

SEER_TARGET_AVX512 void seer_band_add_avx512(const seer_band *band, const seer_flat_ranks *ranks,
                                             double *totals) {
  add_rows(band, ranks, totals);
}
#endif
