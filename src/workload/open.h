/* Opening a synthetic workload as a source. */
#ifndef SEER_WORKLOAD_OPEN_H
#define SEER_WORKLOAD_OPEN_H

#include "base/about.h"
#include "trace/source.h"

enum { SEER_DEFAULT_UNIVERSE = 100000 };

/* Beyond this, a double has too few digits to tell neighbouring keys apart. */
#define SEER_MAX_UNIVERSE (UINT64_C(1) << 40)

typedef struct seer_workload_options {
  uint64_t requests;
  uint64_t universe; /* how many keys there are to choose from */
  uint64_t seed;
} seer_workload_options;

/* The same spec and options give the same requests, whatever the size of the batches. */
seer_status seer_workload_open(const char *spec, const seer_workload_options *options,
                               seer_source **source, seer_error *error);

/* Whether a source from seer_workload_open reads that file, as part of its spec or as a trace. */
bool seer_workload_reads(const seer_source *workload, const char *path);

const seer_registry *seer_workloads(void);

#endif
