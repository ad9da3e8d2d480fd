#include "client/histogram.h"

#include "base/compiler.h"

enum { BITS = SEER_HISTOGRAM_BITS, PER_OCTAVE = 1 << BITS };

static uint32_t bucket_of(uint64_t value) {
  const uint32_t shift = (uint32_t)(63 - BITS - __builtin_clzll(value | PER_OCTAVE));
  return shift * PER_OCTAVE + (uint32_t)(value >> shift);
}

static uint64_t highest_in(uint32_t bucket) {
  const uint32_t shift = bucket < PER_OCTAVE ? 0 : bucket / PER_OCTAVE - 1;
  const uint64_t lowest = (uint64_t)(bucket - shift * PER_OCTAVE) << shift;
  return lowest + ((UINT64_C(1) << shift) - 1);
}

void seer_histogram_add(seer_histogram *histogram, uint64_t value) {
  histogram->buckets[bucket_of(value)]++;
  histogram->count++;
  histogram->max = SEER_MAX(histogram->max, value);
}

uint64_t seer_histogram_quantile(const seer_histogram *histogram, uint32_t per_thousand) {
  const uint64_t rank = (uint64_t)(((seer_uint128)histogram->count * per_thousand + 999) / 1000);
  uint32_t bucket = 0;
  for (uint64_t seen = histogram->buckets[0]; seen < rank;)
    seen += histogram->buckets[++bucket];
  const uint64_t highest = highest_in(bucket);
  return SEER_MIN(highest, histogram->max);
}
