/* The main function of a program that runs a live cache, with the arguments POLICY and COUNT. */
#ifndef SEER_BENCH_CACHE_PROGRAM_H
#define SEER_BENCH_CACHE_PROGRAM_H

#include "base/units.h"
#include "program.h"

#include <cacheseer/cache.h>

/* Opens *cache, which its caller closes. */
typedef seer_status bench_cache_measure(const char *policy, uint64_t count, seer_cache **cache,
                                        seer_error *error);

static inline int bench_cache_main(int argc, char **argv, const char *usage,
                                   bench_cache_measure *measure) {
  seer_error error;
  if (argc != 3)
    return bench_finish(SEER_FAIL(&error, SEER_BAD_ARGUMENT, "usage: %s", usage), &error);
  seer_cache *cache = NULL;
  uint64_t count = 0;
  seer_status status = seer_parse_count(argv[2], &count, &error);
  if (status == SEER_OK)
    status = measure(argv[1], count, &cache, &error);
  (void)seer_cache_close(cache, NULL);
  return bench_finish(status, &error);
}

#endif
