/* Several local files and folders as one trace. */
#ifndef SEER_TRACE_FILES_MERGE_H
#define SEER_TRACE_FILES_MERGE_H

#include "trace/open.h"

/* The paths are not kept. */
seer_status seer_trace_merge(const char *const *paths, size_t count,
                             const seer_open_options *options, seer_source **source,
                             seer_error *error);

#endif
