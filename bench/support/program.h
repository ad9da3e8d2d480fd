/* What the benchmarks' C programs share. */
#ifndef SEER_BENCH_PROGRAM_H
#define SEER_BENCH_PROGRAM_H

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>
#include <time.h>

static inline int64_t bench_nanoseconds(clockid_t clock) {
  struct timespec now = {0};
  (void)clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Prints the message of a failure, and gives the exit code. */
static inline int bench_finish(seer_status status, const seer_error *error) {
  if (status != SEER_OK)
    fprintf(stderr, "%s\n", error->message);
  return status != SEER_OK;
}

#endif
