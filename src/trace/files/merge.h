/* Several files, folders and remote objects as one trace. */
#ifndef SEER_TRACE_FILES_MERGE_H
#define SEER_TRACE_FILES_MERGE_H

#include "trace/open.h"

/* The trace is called after `title`, the first of the `named` paths that the user gave. No argument
 * is kept. */
seer_status seer_trace_merge(const char *const *paths, size_t count, const char *title,
                             size_t named, const seer_open_options *options, seer_source **source,
                             seer_error *error);

#endif
