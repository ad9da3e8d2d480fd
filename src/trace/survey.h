/* What takes a pass over the whole trace before a replay: its footprint and its future. */
#ifndef SEER_TRACE_SURVEY_H
#define SEER_TRACE_SURVEY_H

#include "trace/source.h"

#define SEER_DEFAULT_MEMORY (UINT64_C(1) << 30)

typedef struct seer_survey_options {
  bool need_next_access;
  bool reads_only; /* next accesses are reads, and SEER_NEVER if the object is replaced first */
  uint64_t memory; /* bytes; past this it spills to temporary files or estimates */
  seer_progress progress;
} seer_survey_options;

typedef struct seer_survey {
  uint64_t requests;
  uint64_t objects;
  uint64_t footprint; /* the sum of each object's first non-zero size in a request that stores */
  bool has_sizes;     /* some size is not 1 */
  bool is_estimate;   /* objects and footprint come from a sample of the keys */
} seer_survey;

/* Reads *source to its end, and leaves in *source one that yields the same requests from the start,
 * with a correct next-access column if that is needed and with none if not. A source that cannot
 * rewind is spooled to a temporary file. Failure or not, the caller closes *source. */
seer_status seer_source_survey(seer_source **source, const seer_survey_options *options,
                               seer_survey *survey, seer_error *error);

#endif
