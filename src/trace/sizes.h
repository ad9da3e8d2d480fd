/* Finding the sizes that a log's rows lack, from the other rows of the same key.
 *
 * A get_miss of size 0 takes the size of its key's next sized row, if that comes within
 * SEER_REFILL_WINDOW rows. If the source has unknown sizes, any other read of size 0 takes its
 * object's latest size, or else the next, or else the median size of the trace's first objects.
 * A sized row is one that would store an object of a size above 0. */
#ifndef SEER_TRACE_SIZES_H
#define SEER_TRACE_SIZES_H

#include "trace/source.h"

enum { SEER_REFILL_WINDOW = 4096 };

/* Replaces *source with one that owns it and fills in sizes, if it can lack any. That takes an
 * eighth of `memory`, where 0 means the default. If the source has unknown sizes and no row within
 * reach has a size, the new one has no size column. Failure or not, the caller closes *source. */
seer_status seer_source_fill_sizes(seer_source **source, uint64_t memory, seer_error *error);

#endif
