/* Arrival times at a rate that changes. Time is a series of spans, each with a rate of its own, and
 * a request arrives when they have built up its load. Exponential loads make a Poisson process. */
#ifndef SEER_WORKLOAD_PACE_H
#define SEER_WORKLOAD_PACE_H

#include "workload/generator.h"

#define SEER_LEAST_RATE 1e-3
#define SEER_MOST_RATE 1e8

#define SEER_RATE(config, field, name, fallback, summary)                                          \
  SEER_REAL(config, field, name, fallback, SEER_LEAST_RATE, SEER_MOST_RATE, summary)

typedef struct seer_span {
  double length;
  double rate; /* load in a unit of length; it may be 0 */
} seer_span;

typedef seer_span seer_next_span(seer_generator *generator);

/* How long `load` takes to build up. `present` is what is left of a span, zeroed at first. */
static inline double seer_pace_wait(seer_span *present, double load, seer_next_span *next,
                                    seer_generator *generator) {
  double waited = 0;
  while (load >= present->length * present->rate) {
    load -= present->length * present->rate;
    waited += present->length;
    *present = next(generator);
  }
  const double rest = SEER_MIN(load / present->rate, present->length);
  present->length -= rest;
  return waited + rest;
}

#endif
