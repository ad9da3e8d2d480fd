/* Percentiles of latencies in fixed memory. Each power of two is cut into 128 equal buckets. */
#ifndef SEER_CLIENT_HISTOGRAM_H
#define SEER_CLIENT_HISTOGRAM_H

#include <stdint.h>

enum {
  SEER_HISTOGRAM_BITS = 7,
  SEER_HISTOGRAM_BUCKETS = (64 - SEER_HISTOGRAM_BITS + 1) << SEER_HISTOGRAM_BITS
};

/* All zeros is an empty one. */
typedef struct seer_histogram {
  uint64_t count, max;
  uint64_t buckets[SEER_HISTOGRAM_BUCKETS];
} seer_histogram;

void seer_histogram_add(seer_histogram *histogram, uint64_t value);

/* The least value that so many in a thousand do not exceed, or 0 if there is none. It is never too
 * low, and is too high by less than 1%. */
uint64_t seer_histogram_quantile(const seer_histogram *histogram, uint32_t per_thousand);

#endif
