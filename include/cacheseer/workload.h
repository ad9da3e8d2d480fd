/* Generating requests. The same spec and options give the stream of `cacheseer generate`. */
#ifndef CACHESEER_WORKLOAD_H
#define CACHESEER_WORKLOAD_H

#include <cacheseer/trace.h>

SEER_BEGIN_DECLS

typedef struct seer_generate_options {
  size_t struct_size;
  uint64_t requests; /* default: 1,000,000 */
  uint64_t universe; /* how many keys there are; default: 100,000 */
  uint64_t seed;
} seer_generate_options;

/* `spec` is as --workload takes it. `options` may be NULL, and no argument is kept. On failure
 * *trace is NULL. */
SEER_API seer_status seer_trace_from_workload(const char *spec,
                                              const seer_generate_options *options,
                                              seer_trace **trace, seer_error *error);

SEER_END_DECLS

#endif
