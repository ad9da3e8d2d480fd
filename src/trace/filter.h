/* Changing what a source yields. */
#ifndef SEER_TRACE_FILTER_H
#define SEER_TRACE_FILTER_H

#include "trace/source.h"

typedef struct seer_filter_options {
  uint64_t limit;  /* requests, counted before sampling; 0 means all */
  uint64_t sample; /* the share of keys to keep, in units of SEER_PERCENT; 0 means all */
  uint64_t memory; /* bytes, for finding the sizes that rows lack; 0 means the default */
  bool ignore_size;
  bool ignore_op;
} seer_filter_options;

/* Replaces *source with a filtered one that owns it. Failure or not, the caller closes *source. */
seer_status seer_source_filter(seer_source **source, const seer_filter_options *options,
                               seer_error *error);

#endif
