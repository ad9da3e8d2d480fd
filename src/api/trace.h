/* What a public trace handle holds. */
#ifndef SEER_API_TRACE_H
#define SEER_API_TRACE_H

#include "trace/source.h"

#include <cacheseer/trace.h>

struct seer_trace {
  seer_source *source;
  char **texts;     /* by option: copies, which the source borrows */
  seer_batch batch; /* allocated by the first read */
  size_t row;       /* the next one to hand out */
  bool has_ended, is_replayed;
  seer_status failure; /* of a read */
  seer_error cause;
};

#endif
