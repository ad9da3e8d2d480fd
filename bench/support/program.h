/* What the benchmarks' C programs share. */
#ifndef SEER_BENCH_PROGRAM_H
#define SEER_BENCH_PROGRAM_H

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

/* Prints the message of a failure, and gives the exit code. */
static inline int bench_finish(seer_status status, const seer_error *error) {
  if (status != SEER_OK)
    fprintf(stderr, "%s\n", error->message);
  return status != SEER_OK;
}

#endif
