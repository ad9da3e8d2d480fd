/* Changing what a source yields. */
#ifndef SEER_TRACE_FILTER_H
#define SEER_TRACE_FILTER_H

#include "trace/source.h"

#define SEER_FLAT_CAUTION                                                                          \
  "prompts are not kept whole here: their blocks become independent objects, so a block can hit "  \
  "after its prefix has left, which no LLM server allows. Give the trace itself to compare or "    \
  "mrc "                                                                                           \
  "for the prefix rule"

#define SEER_SAMPLE_BREAKS_PROMPTS                                                                 \
  "--sample picks blocks by key, which would break prompts apart; take the start of the trace "    \
  "with --limit, or add --independent-blocks"

typedef struct seer_filter_options {
  uint64_t limit;       /* requests, counted before sampling; 0 means all */
  uint64_t sample;      /* the share of keys to keep, in units of SEER_PERCENT; 0 means all */
  uint64_t memory;      /* bytes, for finding the sizes that rows lack; 0 means the default */
  uint64_t object_size; /* for every object, in place of the trace's; 0 keeps those */
  bool ignore_size;
  bool ignore_op;
  bool is_flat; /* the requests go to something that cannot keep prompts whole */
} seer_filter_options;

/* Makes the blocks of a trace of prompts independent, with a caution. Other traces stay as they
 * are. */
void seer_source_flatten(seer_source *source);

/* Replaces *source with a filtered one that owns it. Failure or not, the caller closes *source. */
seer_status seer_source_filter(seer_source **source, const seer_filter_options *options,
                               seer_error *error);

#endif
