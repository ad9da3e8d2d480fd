/* Noticing keys that make any comparison of policies meaningless: almost none that repeats, or only
 * a handful. Either usually means that the wrong field was taken for the key. */
#ifndef SEER_TRACE_KEY_WATCH_H
#define SEER_TRACE_KEY_WATCH_H

#include "trace/source.h"

/* Replaces *source with one that owns it, and fills its `key_warning` at the end of the first whole
 * pass. `is_sampled` says that --sample has dropped keys. Failure or not, the caller closes
 * *source. */
seer_status seer_source_watch_keys(seer_source **source, bool is_sampled, seer_error *error);

#endif
