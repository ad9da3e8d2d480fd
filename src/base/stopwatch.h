/* Reading the system's clocks. A simulation's own time comes from its trace. */
#ifndef SEER_BASE_STOPWATCH_H
#define SEER_BASE_STOPWATCH_H

#include "base/request.h"

#include <time.h>

static inline int64_t seer_nanoseconds_on(clockid_t clock) {
  struct timespec now = {0};
  (void)clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * SEER_NANOS_PER_SECOND + now.tv_nsec;
}

static inline double seer_seconds_on(clockid_t clock) {
  return (double)seer_nanoseconds_on(clock) * 1e-9;
}

#endif
